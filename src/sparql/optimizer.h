/*
 * optimizer.h
 *		What optimize.c and optimize_filter.c share.
 */
#ifndef SPARQL_OPTIMIZER_H
#define SPARQL_OPTIMIZER_H

#include "sparql/optimize.h"

/*
 * Moving a node copies those that it passes, so the work could grow with the square
 * of a query's size.  Once the budget is spent, things stay where they are.
 */
typedef struct Optimizer
{
	int64 budget;
} Optimizer;

#define OPTIMIZER_BUDGET 50000

extern AlgNode *optimize_node(Optimizer *optimizer, const AlgNode *node);

/* Join optimized nodes; the conditions that the right one can test by itself move into it. */
extern AlgNode *optimize_pair(Optimizer *optimizer, AlgKind kind, AlgNode *left, AlgNode *right,
							  List *conditions);

/* optimize_filter.c: the solutions of an optimized node for which all conditions hold. */
extern AlgNode *optimize_filter(Optimizer *optimizer, AlgNode *node, List *conditions);

/* The conditions taken apart at "&&". */
extern List *split_conjuncts(List *conditions);

/* Optimize the patterns of EXISTS in an expression, in place. */
extern void optimize_subpatterns(Optimizer *optimizer, AlgExpr *expr);

/*
 * Whether `variables` have the same values in the solutions of `node` before and
 * after a join with solutions that may bind `others`.
 */
static inline bool
is_settled_by(const Bitmapset *variables, const AlgNode *node, const Bitmapset *others)
{
	return bms_is_subset(bms_intersect(variables, others), node->certain);
}

#endif
