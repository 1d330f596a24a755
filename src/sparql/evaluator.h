/*
 * evaluator.h
 *		Evaluating an expression for a batch of solutions.
 *
 * A variable's ids are decoded for the whole batch, and only once one of its terms
 * is needed: integers, BOUND and comparisons with IRIs get by on the ids.
 */
#ifndef SPARQL_EVALUATOR_H
#define SPARQL_EVALUATOR_H

#include "sparql/operator.h"
#include "sparql/value.h"

typedef struct Evaluator Evaluator;

/* For an operator's rows, which have columns for the `available` variables. */
extern Evaluator *evaluator_build(SparqlOp *owner, const AlgExpr *expr, const Bitmapset *available);

/* A List of them, for a List of AlgExpr. */
extern List *evaluators_build(SparqlOp *owner, List *exprs, const Bitmapset *available);

/* List, in ascending order, the rows for which all are true, and return their number. */
extern int evaluators_select(List *evaluators, const Rows *rows, int *selection);

/* The id of each row's value; TERM_ID_NONE for an error. */
extern void evaluator_ids(Evaluator *evaluator, const Rows *rows, TermId *ids);

/*
 * Or one value at a time, for the `count` selected rows, or all if `selection` is NULL.
 * A value lasts until the next, as does what the caller allocates in the scratch context.
 */
extern void evaluator_start(Evaluator *evaluator, const Rows *rows, const int *selection,
							int count);
extern Value evaluator_value(Evaluator *evaluator, int row);
extern MemoryContext evaluator_scratch(const Evaluator *evaluator);

/* The id for a value, which is local to the view if the table lacks its term. */
extern TermId value_id(TripleView *view, Value value);

#endif
