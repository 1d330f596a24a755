/*
 * op_extend.c
 *		BIND, and the expressions of SELECT and GROUP BY.
 */
#include "postgres.h"

#include "sparql/evaluator.h"
#include "sparql/explain.h"

typedef struct ExtendOp
{
	SparqlOp op;
	List *items;	  /* of AlgItem: those whose values are needed */
	List *evaluators; /* one for each */
	Bitmapset *computed;

	RowBuffer values;
	Rows rows;
} ExtendOp;

static void
extend_open(SparqlOp *op, List *restrictions)
{
	ExtendOp *extend = (ExtendOp *) op;

	row_buffer_init(&extend->values, op->execution, extend->computed);
	extend->rows = rows_make(op->execution);
	op_open(op_input(op), restrictions);
}

static Rows *
extend_next(SparqlOp *op)
{
	ExtendOp *extend = (ExtendOp *) op;
	const Rows *input = op_next(op_input(op));
	ListCell *item;
	ListCell *evaluator;

	if (input == NULL)
		return NULL;
	for (int v = -1; (v = bms_next_member(op_input(op)->output, v)) >= 0;)
		extend->rows.column[v] = input->column[v];
	extend->rows.count = input->count;
	extend->rows.serial = input->serial;
	row_buffer_reserve(&extend->values, input->count);
	forboth (item, extend->items, evaluator, extend->evaluators)
	{
		int v = ((AlgItem *) lfirst(item))->variable;

		evaluator_ids(lfirst(evaluator), &extend->rows, extend->values.column[v]);
		extend->rows.column[v] = extend->values.column[v];
	}
	return &extend->rows;
}

static void
extend_describe(SparqlOp *op, StringInfo line)
{
	ListCell *cell;

	appendStringInfoString(line, "Bind");
	foreach (cell, ((ExtendOp *) op)->items)
	{
		const AlgItem *item = lfirst(cell);

		appendStringInfoString(line, " (");
		explain_append_expr(line, op->execution->query, item->expr);
		appendStringInfoString(line, " AS");
		explain_append_variables(line, op->execution->query, list_make1_int(item->variable));
		appendStringInfoChar(line, ')');
	}
}

static const OpMethods extend_methods = {
	.open = extend_open,
	.next = extend_next,
	.describe = extend_describe,
};

SparqlOp *
extend_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	Bitmapset *from_input = bms_copy(needed);
	List *items = NIL;
	ListCell *cell;

	for (int i = list_length(node->items) - 1; i >= 0; i--)
	{
		AlgItem *item = list_nth(node->items, i);

		if (bms_is_member(item->variable, from_input))
		{
			items = lcons(item, items);
			from_input = bms_add_members(from_input, item->expr->mentions);
		}
	}
	if (items == NIL)
		return op_build(execution, algebra_input(node), needed);

	ExtendOp *extend = op_create(sizeof(ExtendOp), &extend_methods, execution, node, needed);
	SparqlOp *input = op_add_input(&extend->op, algebra_input(node), from_input);

	extend->items = items;
	foreach (cell, items)
	{
		const AlgItem *item = lfirst(cell);
		Evaluator *evaluator =
			evaluator_build(&extend->op, item->expr, bms_union(input->output, extend->computed));

		extend->evaluators = lappend(extend->evaluators, evaluator);
		extend->computed = bms_add_member(extend->computed, item->variable);
	}
	return &extend->op;
}
