/*
 * plan.c
 *		From algebra to operators, with joins ordered by the store's own counts.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "sparql/operator.h"

/* The share of solutions taken to pass a condition that says nothing about ids. */
#define CONDITION_SELECTIVITY 0.3

/* What a path is taken to reach from one node. */
#define PATH_FANOUT 100.0

/* With no end bound, a path must seem larger than the patterns that could bind one. */
#define PATH_PAIRS_PER_ROW 10.0
#define PATH_MIN_PAIRS 1e5

/* More than any pattern has. */
#define UNBOUNDED_ROWS 1e15

/*
 * Every join estimates all that is below it, which for a chain of them would take
 * quadratic time.  So one that lies deeper than this is taken to be small.
 */
#define MAX_ESTIMATED_JOINS 12

static double
estimate_path(Execution *execution, const AlgNode *node, List *restrictions)
{
	KeyCursor *cursor = view_cursor(execution->view, 0);
	double pairs = Max(PATH_PAIRS_PER_ROW * (double) cursor_estimate(cursor), PATH_MIN_PAIRS);

	cursor_close(cursor);
	for (int column = COLUMN_S; column <= COLUMN_O; column += COLUMN_O - COLUMN_S)
	{
		const AlgTerm *end = &node->ends.term[column];
		IdList values = {1};

		if (end->kind == ALG_CONSTANT ||
			execution_allowed(execution, restrictions, end->variable, &values))
			pairs = Min(pairs, (double) values.count * PATH_FANOUT);
	}
	return pairs;
}

/* `depth` counts the joins above the node. */
static double estimate_node(Execution *execution, const AlgNode *node, List *restrictions,
							int depth);

/* Inputs that share a variable are taken to have about one partner for each solution. */
static double
estimate_join(Execution *execution, const AlgNode *node, List *restrictions, int depth)
{
	Bitmapset *seen = NULL;
	double rows = 1;
	ListCell *cell;

	foreach (cell, node->inputs)
	{
		const AlgNode *input = lfirst(cell);
		double own = estimate_node(execution, input, restrictions, depth + 1);

		rows =
			bms_overlap(seen, input->possible) ? Min(rows, own) : Min(rows * own, UNBOUNDED_ROWS);
		seen = bms_add_members(seen, input->possible);
	}
	return rows;
}

static double
estimate_filter(Execution *execution, const AlgNode *node, List *restrictions, int depth)
{
	List *all = filter_restrictions(execution, node->items, restrictions);
	int others = list_length(node->items) - (list_length(all) - list_length(restrictions));

	return estimate_node(execution, algebra_input(node), all, depth) *
		   pow(CONDITION_SELECTIVITY, others);
}

static double
estimate_node(Execution *execution, const AlgNode *node, List *restrictions, int depth)
{
	double rows = 0;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case ALG_BGP:
			return bgp_estimate(execution, node, restrictions);
		case ALG_PATH:
			return estimate_path(execution, node, restrictions);
		case ALG_VALUES:
			return list_length(node->items);
		case ALG_JOIN:
			return depth < MAX_ESTIMATED_JOINS ? estimate_join(execution, node, restrictions, depth)
											   : 1;
		case ALG_UNION:
			foreach (cell, node->inputs)
				rows += estimate_node(execution, lfirst(cell), restrictions, depth);
			return rows;
		case ALG_FILTER:
			return estimate_filter(execution, node, restrictions, depth);
		case ALG_GROUP:
			if (node->variables == NIL)
				return 1;
			return estimate_node(execution, algebra_input(node), restrictions, depth) *
				   CONDITION_SELECTIVITY;
		case ALG_SLICE:
			rows =
				estimate_node(execution, algebra_input(node), NIL, depth) - (double) node->offset;
			return node->limit == NO_LIMIT ? Max(rows, 0) : Min(Max(rows, 0), (double) node->limit);
		default:
			return estimate_node(execution, algebra_input(node), restrictions, depth);
	}
}

double
estimate_rows(Execution *execution, const AlgNode *node, List *restrictions)
{
	return estimate_node(execution, node, restrictions, 0);
}

typedef struct JoinInput
{
	AlgNode *node;
	double rows;
} JoinInput;

/* Whether `a` should follow the variables `bound` rather than `b`. */
static bool
joins_better(const JoinInput *a, const JoinInput *b, const Bitmapset *bound)
{
	bool a_connects = bms_overlap(a->node->possible, bound);
	bool b_connects = bms_overlap(b->node->possible, bound);

	return a_connects != b_connects ? a_connects : a->rows < b->rows;
}

/* A chain of joins of two: the smallest input first, then always the smallest that connects. */
static const AlgNode *
order_join(Execution *execution, const AlgNode *node)
{
	int count = list_length(node->inputs);
	JoinInput *inputs = palloc(count * sizeof(JoinInput));
	AlgNode *joined = NULL;

	for (int i = 0; i < count; i++)
	{
		inputs[i].node = list_nth(node->inputs, i);
		inputs[i].rows = estimate_rows(execution, inputs[i].node, NIL);
	}
	while (count > 0)
	{
		int best = 0;

		for (int i = 1; i < count; i++)
		{
			if (joins_better(&inputs[i], &inputs[best], joined ? joined->possible : NULL))
				best = i;
		}
		joined = joined ? algebra_make(&(AlgNode){.kind = ALG_JOIN,
												  .inputs = list_make2(joined, inputs[best].node),
												  .is_ordered = true})
						: inputs[best].node;
		count--;
		memmove(&inputs[best], &inputs[best + 1], (count - best) * sizeof(JoinInput));
	}
	return joined;
}

SparqlOp *
op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (node->kind)
	{
		case ALG_BGP:
			return bgp_op_build(execution, node, needed);
		case ALG_PATH:
			return path_op_build(execution, node, needed);
		case ALG_VALUES:
			return values_op_build(execution, node, needed);
		case ALG_SERVICE:
			query_text_error(execution->query->source, node->location,
							 ERRCODE_FEATURE_NOT_SUPPORTED,
							 "SERVICE is refused, because queries never use the network.",
							 "Load the service's data into a table, and join the results in SQL.");
		case ALG_JOIN:
			return join_op_build(execution, node->is_ordered ? node : order_join(execution, node),
								 needed);
		case ALG_LEFT_JOIN:
		case ALG_SEMI_JOIN:
		case ALG_ANTI_JOIN:
		case ALG_MINUS:
			return join_op_build(execution, node, needed);
		case ALG_UNION:
			return union_op_build(execution, node, needed);
		case ALG_FILTER:
			return filter_op_build(execution, node, needed);
		case ALG_EXTEND:
			return extend_op_build(execution, node, needed);
		case ALG_GRAPH:
			return graph_op_build(execution, node, needed);
		case ALG_GROUP:
			return group_op_build(execution, node, needed);
		case ALG_ORDER:
			return order_op_build(execution, node, needed);
		case ALG_PROJECT:
			/* It only narrows what is needed. */
			return op_build(execution, algebra_input(node), bms_intersect(needed, node->possible));
		case ALG_DISTINCT:
			return distinct_op_build(execution, node, needed);
		case ALG_SLICE:
			return slice_op_build(execution, node, needed);
	}
	pg_unreachable();
}
