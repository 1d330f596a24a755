/*
 * translate.h
 *		From syntax trees to algebra, by section 18.2 of the standard.
 *
 * This is where the rules about the scope of variables and blank nodes are checked.
 */
#ifndef SPARQL_TRANSLATE_H
#define SPARQL_TRANSLATE_H

#include "sparql/parameters.h"

/* The results of any form but SELECT are all the variables in scope. */
extern AlgQuery *translate_query(const QueryText *source, const AstQuery *ast,
								 const Parameters *parameters);

/* The WHERE clause of an update, as a query for all the variables in scope. */
extern AlgQuery *translate_update(const QueryText *source, const AstUpdate *ast,
								  const Parameters *parameters);

/* A path on its own, as parse_path() returns it. */
extern AlgPath *translate_lone_path(const QueryText *source, const AstPath *ast,
									const Parameters *parameters);

/* The term for a constant or a parameter; no term if it is NULL or unknown.  Refuses an array. */
extern Term translate_constant(const QueryText *source, const AstTerm *ast,
							   const Parameters *parameters);

/* Likewise, but with all the terms of an array. */
extern TermList translate_constants(const QueryText *source, const AstTerm *ast,
									const Parameters *parameters);

/* The result variable of this name, or NO_VARIABLE. */
extern int query_result_named(const AlgQuery *query, const char *name);

#endif
