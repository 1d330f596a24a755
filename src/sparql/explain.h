/*
 * explain.h
 *		Plans as text.
 */
#ifndef SPARQL_EXPLAIN_H
#define SPARQL_EXPLAIN_H

#include "sparql/operator.h"

#define EXPLAIN_SPILLED ", past work_mem"

/* After a run with `explaining` set: a List of lines, in the database's encoding. */
extern List *explain_plan(SparqlOp *root);

/* Add a line, in the database's encoding, below the operator's own. */
extern void explain_add_detail(SparqlOp *op, const char *line);

/* These append UTF-8, with IRIs shortened by the query's prefixes. */
extern void explain_append_term(StringInfo out, const AlgQuery *query, const AlgTerm *term);
extern void explain_append_expr(StringInfo out, const AlgQuery *query, const AlgExpr *expr);
extern void explain_append_exprs(StringInfo out, const AlgQuery *query, List *exprs,
								 const char *separator);

extern void explain_append_aggregate(StringInfo out, const AlgQuery *query,
									 const AlgAggregate *aggregate);

/* Each after a space. */
extern void explain_append_variables(StringInfo out, const AlgQuery *query, List *variables);

/* These return text in the database's encoding. */
extern char *explain_term(const AlgQuery *query, const AlgTerm *term);
extern char *explain_expr(const AlgQuery *query, const AlgExpr *expr);
extern char *explain_triple(const AlgQuery *query, const AlgTriple *triple);

#endif
