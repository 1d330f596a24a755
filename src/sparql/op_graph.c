/*
 * op_graph.c
 *		GRAPH, where its pattern has to be evaluated for one graph after another.
 */
#include "postgres.h"

#include "sparql/explain.h"
#include "sparql/operator.h"

typedef struct GraphOp
{
	SparqlOp op;
	List *restrictions;
	IdList graphs;
	size_t current;
	RowBuffer result;
} GraphOp;

static void
graph_open(SparqlOp *op, List *restrictions)
{
	GraphOp *self = (GraphOp *) op;
	const AlgTerm *name = &op->node->graph;
	IdList wanted;
	bool limited = true;

	if (name->kind == ALG_VARIABLE)
		limited = execution_allowed(op->execution, restrictions, name->variable, &wanted);
	else
		wanted = execution_constant_ids(op->execution, name);
	self->graphs = execution_named_graphs(op->execution, limited ? &wanted : NULL);
	self->restrictions = restrictions;
	self->current = 0;
	row_buffer_init(&self->result, op->execution, op->output);
}

/* Join the rows with the binding of the graph's variable, which they may have bound themselves. */
static void
bind_graph(GraphOp *self, const Rows *rows, TermId graph)
{
	const AlgTerm *name = &self->op.node->graph;
	int variable = name->kind == ALG_VARIABLE ? name->variable : NO_VARIABLE;
	const TermId *own =
		variable != NO_VARIABLE && bms_is_member(variable, op_input(&self->op)->output)
			? rows->column[variable]
			: unbound_column;
	RowBuffer *result = &self->result;

	row_buffer_reserve(result, rows->count);
	result->rows.count = 0;
	for (int row = 0; row < rows->count; row++)
	{
		if (own[row] != TERM_ID_NONE && own[row] != graph)
			continue;
		for (int i = 0; i < result->width; i++)
		{
			int v = result->variables[i];

			result->column[v][result->rows.count] = v == variable ? graph : rows->column[v][row];
		}
		result->rows.count++;
	}
}

static Rows *
graph_next(SparqlOp *op)
{
	GraphOp *self = (GraphOp *) op;
	SparqlOp *input = op_input(op);

	while (self->current < self->graphs.count)
	{
		TermId graph = self->graphs.ids[self->current];

		op->execution->substituted[op->node->variable] = graph;
		if (!input->is_open)
			op_open(input, self->restrictions);

		const Rows *rows = op_next(input);

		if (rows == NULL)
		{
			op_close(input);
			self->current++;
			continue;
		}
		bind_graph(self, rows, graph);
		if (self->result.rows.count > 0)
			return &self->result.rows;
	}
	return NULL;
}

static void
graph_close(SparqlOp *op)
{
	op->execution->substituted[op->node->variable] = TERM_ID_NONE;
}

static void
graph_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "For each graph ");
	explain_append_term(line, op->execution->query, &op->node->graph);
}

static const OpMethods graph_methods = {
	.open = graph_open,
	.next = graph_next,
	.describe = graph_describe,
	.close = graph_close,
};

SparqlOp *
graph_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	SparqlOp *op = op_create(sizeof(GraphOp), &graph_methods, execution, node, needed);
	Bitmapset *from_input = bms_copy(op->output);

	if (node->graph.kind == ALG_VARIABLE)
		from_input = bms_add_member(from_input, node->graph.variable);
	op_add_input(op, algebra_input(node), from_input);
	return op;
}
