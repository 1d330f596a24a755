/*
 * prefilter.h
 *		Pushing any condition on one variable into a basic graph pattern.
 *
 * The condition is tested once for each value that the variable takes in its smallest
 * triple pattern, and the join is then restricted to those that pass.
 */
#ifndef SPARQL_PREFILTER_H
#define SPARQL_PREFILTER_H

#include "sparql/operator.h"

typedef struct Prefilter
{
	int variable;
	SparqlOp *values; /* those that pass */
} Prefilter;

/* For a filter: a List of those that are estimated to test fewer values than it would rows. */
extern List *prefilters_build(SparqlOp *filter, List *restrictions);

/* False if the values that pass do not fit in work_mem. */
extern bool prefilter_run(const Prefilter *prefilter, IdList *values);

/* Whether a condition is among those that it tests. */
extern bool prefilter_tests(const Prefilter *prefilter, const AlgExpr *condition);

#endif
