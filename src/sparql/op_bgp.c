/*
 * op_bgp.c
 *		A basic graph pattern, which the join engine matches.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/explain.h"
#include "sparql/operator.h"

/* A basic graph pattern in the join engine's terms. */
typedef struct Translation
{
	JoinQuery query;
	int *variable_of;	 /* by the join's variable: the query's, or NO_VARIABLE */
	const char *refusal; /* why nothing can match, or NULL */
} Translation;

typedef struct BgpOp
{
	SparqlOp op;
	Translation translation;
	Join *join; /* NULL if nothing can match */
	Rows rows;
} BgpOp;

/* A triple may be in several of the graphs that FROM merges, and must still count once. */
static bool
merges_graphs(const Execution *execution, const AlgTriple *triple)
{
	return triple->term[COLUMN_G].kind == ALG_DEFAULT_GRAPH &&
		   execution->default_graph == DEFAULT_LISTED && execution->default_graphs.count > 1;
}

static PatternSlot
variable_slot(Translation *translation, int variable, const char *name)
{
	JoinQuery *query = &translation->query;
	int index = 0;

	while (index < query->nvariables &&
		   (variable == NO_VARIABLE || translation->variable_of[index] != variable))
		index++;
	if (index == query->nvariables)
	{
		translation->variable_of[index] = variable;
		query->variables[query->nvariables++] = (JoinVariable){.name = name};
	}
	return (PatternSlot){.kind = SLOT_VARIABLE, .variable = index};
}

static PatternSlot
term_slot(Execution *execution, Translation *translation, const AlgTerm *term)
{
	if (term->kind == ALG_VARIABLE)
		return variable_slot(translation, term->variable,
							 execution->explaining ? explain_term(execution->query, term) : "");

	TermId id = term->constant.data ? view_lookup(execution->view, term->constant) : TERM_ID_NONE;

	if (id == TERM_ID_NONE && translation->refusal == NULL)
		translation->refusal =
			execution->explaining
				? psprintf("%s is not in the table", explain_term(execution->query, term))
				: "";
	return (PatternSlot){.kind = SLOT_CONSTANT, .constant = id};
}

static PatternSlot
graph_slot(Execution *execution, Translation *translation, const AlgTriple *triple)
{
	const AlgTerm *graph = &triple->term[COLUMN_G];
	PatternSlot slot = {.kind = SLOT_CONSTANT, .constant = TERM_ID_NONE};

	if (graph->kind == ALG_DEFAULT_GRAPH && execution->default_graph != DEFAULT_LISTED)
		return execution->default_graph == DEFAULT_UNION ? (PatternSlot){.kind = SLOT_ANY_GRAPH}
														 : slot;
	if (view_ncolumns(execution->view) <= COLUMN_G)
		translation->refusal = "the table has no named graphs";
	else if (merges_graphs(execution, triple))
		slot = variable_slot(translation, NO_VARIABLE, "_:from");
	else if (graph->kind != ALG_DEFAULT_GRAPH)
		slot = term_slot(execution, translation, graph);
	else if (execution->default_graphs.count == 1)
		slot.constant = execution->default_graphs.ids[0];
	else
		translation->refusal = "the default graph is empty";

	if (slot.kind == SLOT_VARIABLE)
		translation->query.variables[slot.variable].not_none = true;
	else if (graph->kind == ALG_CONSTANT && execution->named_graphs &&
			 !id_list_contains(*execution->named_graphs, slot.constant))
		translation->refusal = "the graph is not in the dataset";
	return slot;
}

static void
translate_bgp(Execution *execution, const AlgNode *node, Translation *translation)
{
	JoinQuery *query = &translation->query;
	int most_variables = bms_num_members(node->possible) + list_length(node->items);
	ListCell *cell;

	*translation = (Translation){.variable_of = palloc(most_variables * sizeof(int))};
	query->patterns = palloc(list_length(node->items) * sizeof(JoinPattern));
	query->variables = palloc(most_variables * sizeof(JoinVariable));
	foreach (cell, node->items)
	{
		const AlgTriple *triple = lfirst(cell);
		JoinPattern *pattern = &query->patterns[query->npatterns++];

		CHECK_FOR_INTERRUPTS();
		for (int column = COLUMN_S; column <= COLUMN_O; column++)
			pattern->slot[column] = term_slot(execution, translation, &triple->term[column]);
		pattern->slot[COLUMN_G] = graph_slot(execution, translation, triple);
		pattern->label = execution->explaining ? explain_triple(execution->query, triple) : "";
	}
}

/* False if some variable is left without a value. */
static bool
restrict_variables(Execution *execution, Translation *translation, List *restrictions)
{
	for (int i = 0; i < translation->query.nvariables; i++)
	{
		JoinVariable *variable = &translation->query.variables[i];
		int number = translation->variable_of[i];
		IdList values = execution->default_graphs;

		variable->restricted =
			number == NO_VARIABLE || execution_allowed(execution, restrictions, number, &values);
		if (number != NO_VARIABLE && variable->not_none && execution->named_graphs)
		{
			values = execution_named_graphs(execution, variable->restricted ? &values : NULL);
			variable->restricted = true;
		}
		variable->values = variable->restricted ? values.ids : NULL;
		variable->nvalues = variable->restricted ? values.count : 0;
		if (variable->restricted && values.count == 0)
			return false;
	}
	return true;
}

double
bgp_estimate(Execution *execution, const AlgNode *node, List *restrictions)
{
	Translation translation;

	translate_bgp(execution, node, &translation);
	if (translation.refusal || !restrict_variables(execution, &translation, restrictions))
		return 0;
	return join_estimate(execution->view, &translation.query);
}

static void
bgp_open(SparqlOp *op, List *restrictions)
{
	BgpOp *bgp = (BgpOp *) op;

	bgp->join = NULL;
	if (bgp->translation.refusal == NULL &&
		restrict_variables(op->execution, &bgp->translation, restrictions))
		bgp->join = join_begin(op->execution->view, &bgp->translation.query);
}

static Rows *
bgp_next(SparqlOp *op)
{
	BgpOp *bgp = (BgpOp *) op;
	const JoinQuery *query = &bgp->translation.query;
	JoinBatch batch;

	if (bgp->join == NULL || !join_next(bgp->join, &batch))
		return NULL;
	for (int i = 0; i < query->nvariables; i++)
	{
		if (query->variables[i].wanted)
			bgp->rows.column[bgp->translation.variable_of[i]] = batch.values[i];
	}
	bgp->rows.count = batch.count;
	return &bgp->rows;
}

static uint64
bgp_count(SparqlOp *op)
{
	BgpOp *bgp = (BgpOp *) op;

	return bgp->join ? join_count(bgp->join) : 0;
}

static Rows *
bgp_next_distinct(SparqlOp *op)
{
	BgpOp *bgp = (BgpOp *) op;
	int variable = bms_singleton_member(op->output);
	int index = 0;

	if (bgp->join == NULL)
		return NULL;
	while (bgp->translation.variable_of[index] != variable)
		index++;
	bgp->rows.count = join_next_distinct(bgp->join, index, &bgp->rows.column[variable]);
	return bgp->rows.count > 0 ? &bgp->rows : NULL;
}

/* The plan shows the first run. */
static void
bgp_close(SparqlOp *op)
{
	BgpOp *bgp = (BgpOp *) op;
	ListCell *cell;

	if (bgp->join == NULL)
		return;
	if (op->execution->explaining && op->details == NIL && op->node->items != NIL)
	{
		foreach (cell, join_explain(bgp->join))
			explain_add_detail(op, lfirst(cell));
	}
	join_end(bgp->join);
}

static void
bgp_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, op->node->items == NIL ? "One empty solution" : "Match");
}

static const OpMethods bgp_methods = {
	.open = bgp_open,
	.next = bgp_next,
	.describe = bgp_describe,
	.close = bgp_close,
	.count = bgp_count,
	.next_distinct = bgp_next_distinct,
};

SparqlOp *
bgp_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	bool merges = false;
	ListCell *cell;

	foreach (cell, node->items)
		merges |= merges_graphs(execution, lfirst(cell));

	BgpOp *bgp =
		op_create(sizeof(BgpOp), &bgp_methods, execution, node, merges ? node->possible : needed);
	Translation *translation = &bgp->translation;

	translate_bgp(execution, node, translation);
	for (int i = 0; i < translation->query.nvariables; i++)
		translation->query.variables[i].wanted =
			translation->variable_of[i] != NO_VARIABLE &&
			bms_is_member(translation->variable_of[i], bgp->op.output);
	if (execution->explaining && translation->refusal)
		explain_add_detail(&bgp->op, psprintf("No match: %s", translation->refusal));
	bgp->rows = rows_make(execution);
	if (!merges)
		return &bgp->op;

	SparqlOp *distinct = distinct_op_over(&bgp->op);

	distinct->output = bms_intersect(needed, node->possible);
	return distinct;
}
