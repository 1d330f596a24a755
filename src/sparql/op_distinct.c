/*
 * op_distinct.c
 *		DISTINCT, which keeps the order of its input.
 */
#include "postgres.h"

#include "sparql/dedup.h"
#include "sparql/explain.h"
#include "sparql/operator.h"

typedef struct DistinctOp
{
	SparqlOp op;
	bool keep_order;
	bool spilled;

	Dedup *dedup; /* NULL if the input can drop repeats itself */
	RowBuffer result;
	TermId *tuple;
} DistinctOp;

static void
distinct_open(SparqlOp *op, List *restrictions)
{
	DistinctOp *self = (DistinctOp *) op;
	SparqlOp *input = op_input(op);

	row_buffer_init(&self->result, op->execution, input->output);
	self->tuple = palloc(self->result.width * sizeof(TermId));
	self->dedup = self->result.width == 1 && input->methods->next_distinct
					  ? NULL
					  : dedup_begin(self->result.width, self->keep_order);
	op_open(input, restrictions);
}

static Rows *
distinct_next(SparqlOp *op)
{
	DistinctOp *self = (DistinctOp *) op;
	RowBuffer *result = &self->result;

	if (self->dedup == NULL)
		return unconstify(Rows *, op_next_distinct(op_input(op)));

	/* Without variables, all solutions are the same. */
	if (result->width == 0 && result->rows.count > 0)
		return NULL;

	result->rows.count = 0;
	for (const Rows *rows; (rows = op_next(op_input(op))) != NULL;)
	{
		for (int row = 0; row < rows->count; row++)
		{
			rows_pack(rows, row, result->variables, result->width, self->tuple);
			if (dedup_offer(self->dedup, self->tuple))
				row_buffer_add_packed(result, self->tuple);
		}
		if (result->rows.count > 0)
			return &result->rows;
	}

	for (const TermId *tuple;
		 result->rows.count < ROWS_MAX && (tuple = dedup_next_deferred(self->dedup)) != NULL;)
		row_buffer_add_packed(result, tuple);
	return result->rows.count > 0 ? &result->rows : NULL;
}

static void
distinct_close(SparqlOp *op)
{
	DistinctOp *self = (DistinctOp *) op;

	if (self->dedup == NULL)
		return;
	self->spilled |= dedup_has_deferred(self->dedup);
	dedup_end(self->dedup);
}

static void
distinct_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "Distinct");
	explain_append_variables(line, op->execution->query, variable_list(op_input(op)->output));
	if (((DistinctOp *) op)->spilled)
		appendStringInfoString(line, EXPLAIN_SPILLED);
}

static const OpMethods distinct_methods = {
	.open = distinct_open,
	.next = distinct_next,
	.describe = distinct_describe,
	.close = distinct_close,
};

SparqlOp *
distinct_op_over(SparqlOp *input)
{
	DistinctOp *self = op_create(sizeof(DistinctOp), &distinct_methods, input->execution,
								 input->node, input->output);

	self->op.inputs = list_make1(input);
	self->keep_order = input->node->kind == ALG_ORDER;
	return &self->op;
}

SparqlOp *
distinct_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	SparqlOp *op = distinct_op_over(op_build(execution, algebra_input(node), node->possible));

	op->output = bms_int_members(op->output, needed);
	return op;
}
