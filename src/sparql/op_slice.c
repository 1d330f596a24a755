/*
 * op_slice.c
 *		OFFSET and LIMIT.
 */
#include "postgres.h"

#include "common/int.h"
#include "sparql/operator.h"

typedef struct SliceOp
{
	SparqlOp op;
	int64 to_skip;
	int64 to_return;
	Rows rows;
} SliceOp;

/* Restrictions would change which solutions fall in the slice, so they stop here. */
static void
slice_open(SparqlOp *op, List *restrictions)
{
	SliceOp *slice = (SliceOp *) op;

	slice->to_skip = op->node->offset;
	slice->to_return = op->node->limit == NO_LIMIT ? PG_INT64_MAX : op->node->limit;
	slice->rows = rows_make(op->execution);
	op_open(op_input(op), NIL);
}

static Rows *
slice_next(SparqlOp *op)
{
	SliceOp *slice = (SliceOp *) op;

	for (const Rows *rows; slice->to_return > 0 && (rows = op_next(op_input(op))) != NULL;)
	{
		int skipped = (int) Min(slice->to_skip, rows->count);

		slice->to_skip -= skipped;
		if (skipped == rows->count)
			continue;
		for (int v = -1; (v = bms_next_member(op->output, v)) >= 0;)
			slice->rows.column[v] = rows->column[v] + skipped;
		slice->rows.count = (int) Min(slice->to_return, rows->count - skipped);
		slice->to_return -= slice->rows.count;
		return &slice->rows;
	}
	return NULL;
}

static void
slice_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "Slice");
	if (op->node->offset > 0)
		appendStringInfo(line, " OFFSET " INT64_FORMAT, op->node->offset);
	if (op->node->limit != NO_LIMIT)
		appendStringInfo(line, " LIMIT " INT64_FORMAT, op->node->limit);
}

static const OpMethods slice_methods = {
	.open = slice_open,
	.next = slice_next,
	.describe = slice_describe,
};

SparqlOp *
slice_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	SparqlOp *op = op_create(sizeof(SliceOp), &slice_methods, execution, node, needed);
	SparqlOp *input = op_add_input(op, algebra_input(node), op->output);
	int64 bound;

	if (node->limit != NO_LIMIT)
		op_expect_early_stop(input);
	if (node->limit > 0 && !pg_add_s64_overflow(node->offset, node->limit, &bound))
		order_op_set_bound(input, bound);
	return op;
}
