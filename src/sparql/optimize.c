/*
 * optimize.c
 *		Gathering triple patterns into as few, and as large, joins as possible.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/optimizer.h"

/* The variables that a node reads or binds beyond its first input; false if that is volatile. */
static bool
own_variables(const AlgNode *node, Bitmapset **variables)
{
	bool is_volatile = false;
	ListCell *cell;

	*variables = NULL;
	for_each_from (cell, node->inputs, 1)
	{
		*variables = bms_add_members(*variables, ((AlgNode *) lfirst(cell))->mentions);
		is_volatile |= ((AlgNode *) lfirst(cell))->is_volatile;
	}
	foreach (cell, node->items)
	{
		const AlgExpr *expr = algebra_item_expr(node, lfirst(cell));

		*variables = bms_add_members(*variables, expr->mentions);
		is_volatile |= expr->is_volatile;
		if (node->kind == ALG_EXTEND)
			*variables = bms_add_member(*variables, ((AlgItem *) lfirst(cell))->variable);
	}
	return !is_volatile;
}

/* Whether the node may as well be applied after its first input has been joined with others. */
static bool
commutes_with_join(const AlgNode *node, const Bitmapset *others)
{
	Bitmapset *own;

	switch (node->kind)
	{
		case ALG_FILTER:
		case ALG_EXTEND:
		case ALG_LEFT_JOIN:
		case ALG_SEMI_JOIN:
		case ALG_ANTI_JOIN:
		case ALG_MINUS:
			return own_variables(node, &own) && is_settled_by(own, algebra_input(node), others);
		default:
			return false;
	}
}

/* Basic graph patterns, none of which shares a variable with another. */
static List *
connected_parts(List *triples)
{
	List *parts = NIL;

	while (triples != NIL)
	{
		List *part = list_make1(linitial(triples));
		Bitmapset *variables = triple_variables(linitial(triples));
		int size;

		triples = list_delete_first(triples);
		do
		{
			ListCell *cell;

			CHECK_FOR_INTERRUPTS();
			size = list_length(part);
			foreach (cell, triples)
			{
				Bitmapset *own = triple_variables(lfirst(cell));

				if (bms_overlap(own, variables))
				{
					variables = bms_add_members(variables, own);
					part = lappend(part, lfirst(cell));
					triples = foreach_delete_current(triples, cell);
				}
				bms_free(own);
			}
		} while (list_length(part) > size);
		parts = lappend(parts, algebra_bgp(part));
	}
	return parts;
}

/* Parts that only another input connects are kept apart, or they would be multiplied first. */
static AlgNode *
merge_patterns(List *inputs)
{
	List *triples = NIL;
	List *others = NIL;
	ListCell *cell;

	foreach (cell, inputs)
	{
		AlgNode *input = lfirst(cell);

		if (input->kind == ALG_BGP)
			triples = list_concat(triples, input->items);
		else
			others = lappend(others, input);
	}
	if (others == NIL)
		return algebra_bgp(triples);
	return algebra_combine(ALG_JOIN, list_concat(others, connected_parts(triples)));
}

static List *
flatten(AlgKind kind, List *inputs)
{
	List *flat = NIL;
	ListCell *cell;

	foreach (cell, inputs)
	{
		AlgNode *input = lfirst(cell);

		flat = input->kind == kind ? list_concat(flat, input->inputs) : lappend(flat, input);
	}
	return flat;
}

/* The first input that commutes with the join, or -1. */
static int
find_commuting(List *inputs)
{
	Bitmapset *seen = NULL;
	Bitmapset *repeated = NULL;
	ListCell *cell;

	foreach (cell, inputs)
	{
		const Bitmapset *own = ((AlgNode *) lfirst(cell))->possible;

		repeated = bms_join(repeated, bms_intersect(seen, own));
		seen = bms_add_members(seen, own);
	}
	foreach (cell, inputs)
	{
		const AlgNode *input = lfirst(cell);

		if (input->inputs != NIL &&
			commutes_with_join(input,
							   bms_join(bms_difference(seen, input->possible), bms_copy(repeated))))
			return foreach_current_index(cell);
	}
	return -1;
}

/* Join first, and do what is optional, computed or tested afterwards.  The inputs are optimized. */
static AlgNode *
optimize_join(Optimizer *optimizer, List *inputs)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	inputs = flatten(ALG_JOIN, inputs);
	optimizer->budget -= list_length(inputs);

	int position = optimizer->budget > 0 ? find_commuting(inputs) : -1;

	if (position < 0)
		return merge_patterns(inputs);

	const AlgNode *later = list_nth(inputs, position);

	lfirst(list_nth_cell(inputs, position)) = algebra_input(later);

	AlgNode *joined = optimize_join(optimizer, inputs);

	if (later->kind == ALG_FILTER)
		return optimize_filter(optimizer, joined, later->items);
	return algebra_with_inputs(later, lcons(joined, list_copy_tail(later->inputs, 1)));
}

AlgNode *
optimize_pair(Optimizer *optimizer, AlgKind kind, AlgNode *left, AlgNode *right, List *conditions)
{
	List *inside = NIL;
	List *on_pairs = NIL;
	ListCell *cell;

	foreach (cell, split_conjuncts(conditions))
	{
		AlgExpr *condition = lfirst(cell);

		if (!condition->is_volatile && is_settled_by(condition->mentions, right, left->possible))
			inside = lappend(inside, condition);
		else
		{
			optimize_subpatterns(optimizer, condition);
			on_pairs = lappend(on_pairs, condition);
		}
	}
	return algebra_pair(kind, left, optimize_filter(optimizer, right, inside), on_pairs);
}

/* Compute for the rows that a slice keeps, not for all that are sorted. */
static AlgNode *
optimize_slice(const AlgNode *slice, AlgNode *input)
{
	if (input->kind != ALG_PROJECT || algebra_input(input)->kind != ALG_ORDER)
		return algebra_with_inputs(slice, list_make1(input));

	AlgNode *order = algebra_input(input);
	AlgNode *extend = algebra_input(order);
	Bitmapset *keys;

	if (extend->kind != ALG_EXTEND || !own_variables(order, &keys) ||
		bms_overlap(keys, bms_difference(extend->possible, algebra_input(extend)->possible)))
		return algebra_with_inputs(slice, list_make1(input));

	AlgNode *node = algebra_with_inputs(order, extend->inputs);

	node = algebra_with_inputs(slice, list_make1(node));
	node = algebra_with_inputs(extend, list_make1(node));
	return algebra_with_inputs(input, list_make1(node));
}

/* The matches of a basic graph pattern differ from one another already. */
static bool
is_distinct(const AlgNode *node)
{
	if (node->kind == ALG_PROJECT)
		return bms_equal(node->possible, algebra_input(node)->possible) &&
			   is_distinct(algebra_input(node));
	if (node->kind == ALG_FILTER || node->kind == ALG_ORDER)
		return is_distinct(algebra_input(node));
	return node->kind == ALG_BGP || node->kind == ALG_GROUP || node->kind == ALG_DISTINCT;
}

AlgNode *
optimize_node(Optimizer *optimizer, const AlgNode *node)
{
	check_stack_depth();
	if (node->inputs == NIL)
		return unconstify(AlgNode *, node);

	List *inputs = list_make1(optimize_node(optimizer, algebra_input(node)));
	ListCell *cell;

	for_each_from (cell, node->inputs, 1)
		inputs = lappend(inputs, optimize_node(optimizer, lfirst(cell)));

	switch (node->kind)
	{
		case ALG_JOIN:
			return node->is_ordered ? algebra_with_inputs(node, inputs)
									: optimize_join(optimizer, inputs);
		case ALG_UNION:
			return algebra_combine(ALG_UNION, flatten(ALG_UNION, inputs));
		case ALG_FILTER:
			return optimize_filter(optimizer, linitial(inputs), split_conjuncts(node->items));
		case ALG_LEFT_JOIN:
			return optimize_pair(optimizer, ALG_LEFT_JOIN, linitial(inputs), lsecond(inputs),
								 node->items);
		case ALG_SLICE:
			return optimize_slice(node, linitial(inputs));
		case ALG_DISTINCT:
			if (is_distinct(linitial(inputs)))
				return linitial(inputs);
			break;
		default:
			break;
	}
	foreach (cell, node->items)
		optimize_subpatterns(optimizer, algebra_item_expr(node, lfirst(cell)));
	return algebra_with_inputs(node, inputs);
}

AlgNode *
optimize(const AlgNode *node)
{
	return optimize_node(&(Optimizer){OPTIMIZER_BUDGET}, node);
}
