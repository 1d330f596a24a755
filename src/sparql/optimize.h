/*
 * optimize.h
 *		Rewriting the algebra into a form with the same solutions that costs less.
 *
 * The rules need no table.  Joins are ordered later, by op_build().
 */
#ifndef SPARQL_OPTIMIZE_H
#define SPARQL_OPTIMIZE_H

#include "sparql/algebra.h"

extern AlgNode *optimize(const AlgNode *node);

/* Join optimized nodes; the conditions that the right one can test by itself move into it. */
extern AlgNode *optimize_pair(AlgKind kind, AlgNode *left, AlgNode *right, List *conditions);

/* optimize_filter.c: the solutions of an optimized node for which all conditions hold. */
extern AlgNode *optimize_filter(AlgNode *node, List *conditions);

/* The conditions taken apart at "&&". */
extern List *split_conjuncts(List *conditions);

/* Optimize the patterns of EXISTS in an expression, in place. */
extern void optimize_subpatterns(AlgExpr *expr);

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
