/*
 * query.h
 *		From the text of a query to its operators, in one step.
 */
#ifndef SPARQL_QUERY_H
#define SPARQL_QUERY_H

#include "sparql/operator.h"
#include "sparql/parameters.h"

/* What a function accepts as its query. */
typedef enum QuerySyntax
{
	SYNTAX_PATTERN, /* a pattern or a SELECT query, without RAND() and its like */
	SYNTAX_SELECT,
	SYNTAX_ASK,
	SYNTAX_GRAPH, /* CONSTRUCT or DESCRIBE */
	SYNTAX_QUERY, /* any form */
	SYNTAX_ANY	  /* any form, or a pattern */
} QuerySyntax;

typedef struct SparqlQuery
{
	const AstQuery *ast;
	const Parameters *parameters;
	AlgQuery *algebra;
} SparqlQuery;

/* Parse and translate, in the current memory context. */
extern SparqlQuery *query_prepare(const text *query, QuerySyntax syntax,
								  const Parameters *parameters);

/*
 * Optimize a query for a view and build its operators, which are not yet open.
 * Only the `needed` variables will be read.  Do this once for a query.
 */
extern SparqlOp *query_plan(AlgQuery *query, TripleView *view, const Bitmapset *needed,
							bool explaining);

/* Instead of query_plan(): whether it has a solution, and about how many. */
extern bool query_has_solution(AlgQuery *query, TripleView *view);
extern double query_estimate(AlgQuery *query, TripleView *view);

#endif
