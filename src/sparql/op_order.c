/*
 * op_order.c
 *		ORDER BY: each row is sorted as the bytes of its keys, followed by its ids.
 *
 * Under a LIMIT, most rows are turned away by their first key, before the terms of
 * the others have been decoded.
 */
#include "postgres.h"

#include "sparql/byte_sort.h"
#include "sparql/cutoff.h"
#include "sparql/evaluator.h"
#include "sparql/explain.h"

typedef struct OrderOp
{
	SparqlOp op;
	List *keys;	 /* of Evaluator */
	int64 bound; /* 0 if all rows may be read */
	bool spilled;

	ByteSort *sort;
	int64 left; /* rows that may still be read */
	RowBuffer result;
} OrderOp;

/* The rows of a batch that go into the sort. */
typedef struct Candidates
{
	Cutoff *cutoff; /* or NULL */
	int rows[ROWS_MAX];
	int key_ends[ROWS_MAX];
	StringInfoData first_keys;
} Candidates;

static void
order_open(SparqlOp *op, List *restrictions)
{
	OrderOp *order = (OrderOp *) op;

	order->sort = NULL;
	row_buffer_init(&order->result, op->execution, op->output);
	op_open(op_input(op), restrictions);
}

static void
append_key(const OrderOp *order, int index, int row, StringInfo string)
{
	Evaluator *key = list_nth(order->keys, index);
	Value value = evaluator_value(key, row);
	MemoryContext caller = MemoryContextSwitchTo(evaluator_scratch(key));

	value_append_sort_key(string, value,
						  ((AlgItem *) list_nth(order->op.node->items, index))->descending);
	MemoryContextSwitchTo(caller);
}

/* Choose the rows that may be wanted, and keep their first keys. */
static int
select_rows(OrderOp *order, const Rows *rows, Candidates *candidates)
{
	StringInfo keys = &candidates->first_keys;
	int count = 0;

	evaluator_start(linitial(order->keys), rows, NULL, rows->count);
	resetStringInfo(keys);
	for (int row = 0; row < rows->count; row++)
	{
		int start = keys->len;

		append_key(order, 0, row, keys);
		if (candidates->cutoff &&
			!cutoff_offer(candidates->cutoff, keys->data + start, keys->len - start))
			keys->len = start;
		else
		{
			candidates->rows[count] = row;
			candidates->key_ends[count++] = keys->len;
		}
	}
	return count;
}

static void
add_rows(OrderOp *order, const Rows *rows, Candidates *candidates)
{
	int count = select_rows(order, rows, candidates);

	for (int key = 1; key < list_length(order->keys); key++)
		evaluator_start(list_nth(order->keys, key), rows, candidates->rows, count);
	for (int i = 0, start = 0; i < count; start = candidates->key_ends[i++])
	{
		StringInfo string = byte_sort_start(order->sort);
		int row = candidates->rows[i];

		appendBinaryStringInfo(string, candidates->first_keys.data + start,
							   candidates->key_ends[i] - start);
		for (int key = 1; key < list_length(order->keys); key++)
			append_key(order, key, row, string);
		for (int column = 0; column < order->result.width; column++)
			appendBinaryStringInfo(
				string, (const char *) &rows->column[order->result.variables[column]][row],
				sizeof(TermId));
		byte_sort_put(order->sort);
	}
}

static void
sort_input(OrderOp *order)
{
	Candidates *candidates = palloc(sizeof(Candidates));

	candidates->cutoff = cutoff_create(order->bound);
	initStringInfo(&candidates->first_keys);
	order->sort = byte_sort_begin(order->bound);
	for (const Rows *rows; (rows = op_next(op_input(&order->op))) != NULL;)
		add_rows(order, rows, candidates);
	op_close(op_input(&order->op));
	order->left = order->bound > 0 ? order->bound : PG_INT64_MAX;
}

static Rows *
order_next(SparqlOp *op)
{
	OrderOp *order = (OrderOp *) op;
	RowBuffer *result = &order->result;
	const char *string;
	int len;

	if (order->sort == NULL)
		sort_input(order);
	result->rows.count = 0;
	for (; order->left > 0 && result->rows.count < ROWS_MAX &&
		   (string = byte_sort_next(order->sort, &len)) != NULL;
		 order->left--)
		row_buffer_add_packed(result, string + len - result->width * sizeof(TermId));
	return result->rows.count > 0 ? &result->rows : NULL;
}

static void
order_close(SparqlOp *op)
{
	OrderOp *order = (OrderOp *) op;

	if (order->sort == NULL)
		return;
	order->spilled |= byte_sort_used_disk(order->sort);
	byte_sort_end(order->sort);
}

static void
order_describe(SparqlOp *op, StringInfo line)
{
	OrderOp *order = (OrderOp *) op;
	ListCell *cell;

	appendStringInfoString(line, "Sort by");
	foreach (cell, op->node->items)
	{
		const AlgItem *item = lfirst(cell);

		appendStringInfoString(line, item->descending ? " DESC(" : " ");
		explain_append_expr(line, op->execution->query, item->expr);
		appendStringInfoString(line, item->descending ? ")" : "");
	}
	if (order->bound > 0)
		appendStringInfo(line, ", keeping " INT64_FORMAT, order->bound);
	if (order->spilled)
		appendStringInfoString(line, EXPLAIN_SPILLED);
}

static const OpMethods order_methods = {
	.open = order_open,
	.next = order_next,
	.describe = order_describe,
	.close = order_close,
};

SparqlOp *
order_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	OrderOp *order = op_create(sizeof(OrderOp), &order_methods, execution, node, needed);
	List *exprs = NIL;
	ListCell *cell;

	foreach (cell, node->items)
		exprs = lappend(exprs, ((AlgItem *) lfirst(cell))->expr);

	SparqlOp *input = op_add_input(&order->op, algebra_input(node),
								   bms_union(order->op.output, exprs_mentions(exprs)));

	order->keys = evaluators_build(&order->op, exprs, input->output);
	return &order->op;
}

void
order_op_set_bound(SparqlOp *op, int64 bound)
{
	if (op->methods == &order_methods)
		((OrderOp *) op)->bound = bound;
}
