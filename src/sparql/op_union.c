/*
 * op_union.c
 *		UNION: the solutions of each input in turn.
 */
#include "postgres.h"

#include "common/int.h"
#include "sparql/operator.h"

typedef struct UnionOp
{
	SparqlOp op;
	List *restrictions;
	int current;
	Rows rows;
} UnionOp;

static void
union_open(SparqlOp *op, List *restrictions)
{
	UnionOp *self = (UnionOp *) op;

	self->restrictions = restrictions;
	self->current = 0;
	self->rows = rows_make(op->execution);
}

static Rows *
union_next(SparqlOp *op)
{
	UnionOp *self = (UnionOp *) op;

	for (; self->current < list_length(op->inputs); self->current++)
	{
		SparqlOp *input = list_nth(op->inputs, self->current);

		if (!input->is_open)
			op_open(input, self->restrictions);

		const Rows *rows = op_next(input);

		if (rows)
		{
			for (int v = -1; (v = bms_next_member(op->output, v)) >= 0;)
				self->rows.column[v] =
					bms_is_member(v, input->output) ? rows->column[v] : unbound_column;
			self->rows.count = rows->count;
			return &self->rows;
		}
		op_close(input);
	}
	return NULL;
}

static uint64
union_count(SparqlOp *op)
{
	uint64 count = 0;
	ListCell *cell;

	foreach (cell, op->inputs)
	{
		op_open(lfirst(cell), ((UnionOp *) op)->restrictions);
		if (pg_add_u64_overflow(count, op_count(lfirst(cell)), &count))
			count = PG_UINT64_MAX;
		op_close(lfirst(cell));
	}
	return count;
}

static void
union_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "Union");
}

static const OpMethods union_methods = {
	.open = union_open,
	.next = union_next,
	.describe = union_describe,
	.count = union_count,
};

SparqlOp *
union_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	SparqlOp *op = op_create(sizeof(UnionOp), &union_methods, execution, node, needed);
	ListCell *cell;

	foreach (cell, node->inputs)
		op_add_input(op, lfirst(cell), op->output);
	return op;
}
