/*
 * op_values.c
 *		VALUES: solutions that the query itself lists.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/explain.h"
#include "sparql/operator.h"

typedef struct ValuesOp
{
	SparqlOp op;
	RowBuffer all;

	IdList **allowed; /* by position in `all`; NULL if any value will do */
	int next_row;
	RowBuffer result;
} ValuesOp;

static void
values_open(SparqlOp *op, List *restrictions)
{
	ValuesOp *values = (ValuesOp *) op;

	values->allowed = palloc0(values->all.width * sizeof(IdList *));
	for (int i = 0; i < values->all.width; i++)
	{
		IdList *set = palloc(sizeof(IdList));

		if (execution_allowed(op->execution, restrictions, values->all.variables[i], set))
			values->allowed[i] = set;
	}
	values->next_row = 0;
	row_buffer_init(&values->result, op->execution, op->output);
}

static bool
is_allowed(const ValuesOp *values, int row)
{
	for (int i = 0; i < values->all.width; i++)
	{
		TermId id = values->all.column[values->all.variables[i]][row];

		if (values->allowed[i] && id != TERM_ID_NONE && !id_list_contains(*values->allowed[i], id))
			return false;
	}
	return true;
}

static Rows *
values_next(SparqlOp *op)
{
	ValuesOp *values = (ValuesOp *) op;
	RowBuffer *result = &values->result;

	result->rows.count = 0;
	for (; values->next_row < values->all.rows.count && result->rows.count < ROWS_MAX;
		 values->next_row++)
	{
		if (is_allowed(values, values->next_row))
			row_buffer_append(result, &values->all.rows, values->next_row, 1);
	}
	return result->rows.count > 0 ? &result->rows : NULL;
}

static void
values_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "Values");
	explain_append_variables(line, op->execution->query, op->node->variables);
}

static const OpMethods values_methods = {
	.open = values_open,
	.next = values_next,
	.describe = values_describe,
};

SparqlOp *
values_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	ValuesOp *values = op_create(sizeof(ValuesOp), &values_methods, execution, node, needed);
	RowBuffer *all = &values->all;
	ListCell *row;
	ListCell *column;

	row_buffer_init(all, execution, node->possible);
	row_buffer_reserve(all, list_length(node->items));
	foreach (row, node->items)
	{
		CHECK_FOR_INTERRUPTS();
		foreach (column, node->variables)
		{
			Term term = ((Term *) lfirst(row))[foreach_current_index(column)];

			all->column[lfirst_int(column)][all->rows.count] =
				term.data ? view_intern(execution->view, term) : TERM_ID_NONE;
		}
		all->rows.count++;
	}
	return &values->op;
}
