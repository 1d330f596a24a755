/*
 * optimize_filter.c
 *		Testing conditions as early as possible, and EXISTS as a join.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/optimizer.h"

List *
split_conjuncts(List *conditions)
{
	List *conjuncts = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, conditions)
	{
		AlgExpr *condition = lfirst(cell);

		if (condition->kind == EXPR_CALL && condition->builtin == FN_AND)
			conjuncts = list_concat(conjuncts, split_conjuncts(condition->args));
		else
			conjuncts = lappend(conjuncts, condition);
	}
	return conjuncts;
}

void
optimize_subpatterns(Optimizer *optimizer, AlgExpr *expr)
{
	ListCell *cell;

	check_stack_depth();
	if (expr == NULL || !expr->has_exists || expr->is_optimized)
		return;
	expr->is_optimized = true;
	if (expr->kind == EXPR_EXISTS)
		expr->pattern = optimize_node(optimizer, expr->pattern);
	foreach (cell, expr->args)
		optimize_subpatterns(optimizer, lfirst(cell));
}

/*
 * EXISTS puts the values of the `outer` variables into its pattern.  Whether that
 * just selects among the solutions that the pattern has anyway, as a join does.
 */
static bool
substitutes_like_join(const AlgNode *node, const Bitmapset *outer)
{
	Bitmapset *own;
	ListCell *cell;

	check_stack_depth();
	if (!bms_overlap(node->mentions, outer))
		return true;
	switch (node->kind)
	{
		case ALG_BGP:
		case ALG_VALUES:
			return true;
		case ALG_PATH:
			return !path_may_be_empty(node->path);
		case ALG_JOIN:
		case ALG_UNION:
		case ALG_DISTINCT:
		case ALG_PROJECT:
			foreach (cell, node->inputs)
			{
				if (!substitutes_like_join(lfirst(cell), outer))
					return false;
			}
			return true;
		case ALG_FILTER:
		case ALG_LEFT_JOIN:
			own = exprs_mentions(node->items);
			if (node->kind == ALG_LEFT_JOIN)
				own = bms_add_members(own, ((AlgNode *) lsecond(node->inputs))->mentions);
			return is_settled_by(own, algebra_input(node), outer) &&
				   substitutes_like_join(algebra_input(node), outer);
		default:
			return false;
	}
}

/* A semi-join or an anti-join in place of the condition; NULL if it is of no such form. */
static AlgNode *
exists_as_join(Optimizer *optimizer, AlgNode *node, const AlgExpr *condition)
{
	bool negated = condition->kind == EXPR_CALL && condition->builtin == FN_NOT;
	const AlgExpr *exists = negated ? linitial(condition->args) : condition;

	if (exists->kind != EXPR_EXISTS || exists->is_volatile || exists->is_optimized)
		return NULL;

	AlgNode *pattern = exists->pattern;
	List *conditions = NIL;

	/* The pattern's outermost filters see the variables of both sides, as those of OPTIONAL do. */
	if (pattern->kind == ALG_FILTER)
	{
		conditions = pattern->items;
		pattern = algebra_input(pattern);
	}
	if (!substitutes_like_join(pattern, node->possible))
		return NULL;
	return optimize_pair(optimizer, negated ? ALG_ANTI_JOIN : ALG_SEMI_JOIN, node,
						 optimize_node(optimizer, pattern), conditions);
}

/* Whether the condition, as !BOUND(?x) can, keeps just the rows that OPTIONAL did not extend. */
static bool
asks_for_no_partner(const AlgNode *node, const AlgExpr *condition)
{
	if (node->kind != ALG_LEFT_JOIN || condition->kind != EXPR_CALL || condition->builtin != FN_NOT)
		return false;

	const AlgExpr *bound = linitial(condition->args);

	return bound->kind == EXPR_CALL && bound->builtin == FN_BOUND &&
		   !bms_is_empty(bound->mentions) &&
		   bms_is_subset(bound->mentions, ((AlgNode *) lsecond(node->inputs))->certain) &&
		   !bms_overlap(bound->mentions, algebra_input(node)->possible);
}

static AlgNode *place_condition(Optimizer *optimizer, AlgNode *node, AlgExpr *condition);

static AlgNode *
place_in_input(Optimizer *optimizer, AlgNode *node, int position, AlgExpr *condition)
{
	List *inputs = list_copy(node->inputs);

	lfirst(list_nth_cell(inputs, position)) =
		place_condition(optimizer, list_nth(inputs, position), condition);
	return algebra_with_inputs(node, inputs);
}

/* The input that can test the condition for the whole node, or -1. */
static int
input_to_test(const AlgNode *node, const AlgExpr *condition)
{
	const Bitmapset *variables = condition->mentions;
	ListCell *cell;

	switch (node->kind)
	{
		case ALG_JOIN:
			foreach (cell, node->inputs)
			{
				if (is_settled_by(variables, lfirst(cell), node->possible))
					return foreach_current_index(cell);
			}
			return -1;
		case ALG_LEFT_JOIN:
			return is_settled_by(variables, algebra_input(node),
								 ((AlgNode *) lsecond(node->inputs))->possible)
					   ? 0
					   : -1;
		case ALG_EXTEND:
		case ALG_PROJECT:
			return bms_equal(bms_intersect(variables, node->possible),
							 bms_intersect(variables, algebra_input(node)->possible))
					   ? 0
					   : -1;
		case ALG_GROUP:
			return node->variables != NIL && bms_is_subset(variables, variable_set(node->variables))
					   ? 0
					   : -1;
		case ALG_SEMI_JOIN:
		case ALG_ANTI_JOIN:
		case ALG_MINUS:
		case ALG_DISTINCT:
		case ALG_ORDER:
			return 0;
		default:
			return -1;
	}
}

static AlgNode *
place_condition(Optimizer *optimizer, AlgNode *node, AlgExpr *condition)
{
	int position = condition->is_volatile ? -1 : input_to_test(node, condition);
	ListCell *cell;

	check_stack_depth();
	optimizer->budget -=
		1 + list_length(node->inputs) + (node->kind == ALG_FILTER ? list_length(node->items) : 0);

	/* EXISTS costs more than most joins, so it waits for them to drop what they can. */
	if (position >= 0 && !(condition->has_exists && node->kind == ALG_JOIN))
		return place_in_input(optimizer, node, position, condition);

	/* The condition stays, for EXISTS may yet put a value in for the variable. */
	if (asks_for_no_partner(node, condition))
		node = algebra_pair(ALG_ANTI_JOIN, algebra_input(node), lsecond(node->inputs), node->items);
	else if (condition->has_exists)
	{
		AlgNode *join = exists_as_join(optimizer, node, condition);

		if (join)
			return join;
		optimize_subpatterns(optimizer, condition);
	}
	else if (node->kind == ALG_UNION)
	{
		List *branches = NIL;

		foreach (cell, node->inputs)
			branches = lappend(branches, place_condition(optimizer, lfirst(cell), condition));
		return algebra_with_inputs(node, branches);
	}

	if (node->kind != ALG_FILTER)
		return algebra_wrap(ALG_FILTER, node, list_make1(condition));

	AlgNode *input = algebra_input(node);

	if (!condition->is_volatile && input_to_test(input, condition) >= 0)
		return place_in_input(optimizer, node, 0, condition);
	return algebra_wrap(ALG_FILTER, input, lappend(list_copy(node->items), condition));
}

AlgNode *
optimize_filter(Optimizer *optimizer, AlgNode *node, List *conditions)
{
	List *unplaced = NIL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		if (optimizer->budget > 0)
			node = place_condition(optimizer, node, lfirst(cell));
		else
		{
			optimize_subpatterns(optimizer, lfirst(cell));
			unplaced = lappend(unplaced, lfirst(cell));
		}
	}
	return algebra_wrap(ALG_FILTER, node, unplaced);
}
