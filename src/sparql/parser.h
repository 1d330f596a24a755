/*
 * parser.h
 *		Entry points of the one grammar for patterns, paths and SPARQL 1.1.
 *
 * Trees are built in the current memory context.  A syntax error is raised with
 * its line and column.  Rules about the scope of variables are checked later, by
 * the translation to algebra.
 */
#ifndef SPARQL_PARSER_H
#define SPARQL_PARSER_H

#include "sparql/ast.h"

/* How deeply brackets of any kind may nest. */
#define PARSER_MAX_DEPTH 200

/* The inside of a WHERE clause after a prologue, or else a whole query. */
extern AstQuery *parse_pattern(const QueryText *source);

/* A property path after a prologue. */
extern AstPath *parse_path(const QueryText *source);

extern AstQuery *parse_query(const QueryText *source);

/* A List of AstUpdate. */
extern List *parse_update(const QueryText *source);

/* A query; or else NULL, and an update. */
extern AstQuery *parse_request(const QueryText *source, List **updates);

#endif
