/*
 * execution.c
 *		One query over one view: what all of its operators share.
 */
#include "postgres.h"

#include "join/join.h"
#include "miscadmin.h"
#include "sparql/execution.h"
#include "sparql/settings.h"

static IdList *
copy_set(IdList set)
{
	IdList *copy = palloc(sizeof(IdList));

	*copy = set;
	return copy;
}

Execution *
execution_begin(const AlgQuery *query, TripleView *view)
{
	Execution *execution = palloc0(sizeof(Execution));

	execution->query = query;
	execution->view = view;
	execution->context = CurrentMemoryContext;
	execution->nvariables = list_length(query->variables);
	execution->substituted = palloc0(execution->nvariables * sizeof(TermId));
	execution->choices = palloc0(execution->nvariables * sizeof(IdList *));
	for (int v = 0; v < execution->nvariables; v++)
	{
		const TermList *choices = algebra_variable(query, v)->choices;

		if (choices)
			execution->choices[v] = copy_set(execution_ids(execution, choices));
	}

	if (query->dataset.defaults)
	{
		execution->default_graph = DEFAULT_LISTED;
		execution->default_graphs = execution_ids(execution, query->dataset.defaults);
	}
	else if (union_default_graph && !query->on_stored && view_ncolumns(view) > COLUMN_G)
		execution->default_graph = DEFAULT_UNION;
	if (query->dataset.named)
		execution->named_graphs = copy_set(execution_ids(execution, query->dataset.named));
	return execution;
}

List *
restrictions_add(List *restrictions, int variable, IdList values)
{
	Restriction *restriction = palloc(sizeof(Restriction));

	*restriction = (Restriction){variable, values};
	return lappend(list_copy(restrictions), restriction);
}

static void
narrow(IdList *values, bool *limited, IdList to)
{
	*values = *limited ? id_list_intersect(*values, to) : to;
	*limited = true;
}

bool
execution_allowed(const Execution *execution, List *restrictions, int variable, IdList *values)
{
	bool limited = false;
	ListCell *cell;

	if (execution->substituted[variable] != TERM_ID_NONE)
		narrow(values, &limited, (IdList){1, &execution->substituted[variable]});
	if (execution->choices[variable])
		narrow(values, &limited, *execution->choices[variable]);
	foreach (cell, restrictions)
	{
		const Restriction *restriction = lfirst(cell);

		if (restriction->variable == variable)
			narrow(values, &limited, restriction->values);
	}
	return limited;
}

IdList
execution_ids(const Execution *execution, const TermList *terms)
{
	TermId *ids = palloc_extended(terms->count * sizeof(TermId), MCXT_ALLOC_HUGE);

	for (int i = 0; i < terms->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		ids[i] = view_intern(execution->view, terms->terms[i]);
	}
	return id_list_make(ids, terms->count);
}

IdList
execution_constant_ids(const Execution *execution, const AlgTerm *term)
{
	return execution_ids(
		execution, &(TermList){term->constant.data ? 1 : 0, unconstify(Term *, &term->constant)});
}

/* A graph exists for as long as it has a triple. */
static IdList
stored_graphs(TripleView *view, const IdList *wanted)
{
	JoinPattern pattern = {.label = ""};
	JoinVariable variables[KEY_MAX_COLUMNS];

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		pattern.slot[i] = (PatternSlot){.kind = SLOT_VARIABLE, .variable = i};
		variables[i] = (JoinVariable){.name = ""};
	}
	variables[COLUMN_G] = (JoinVariable){.name = "",
										 .wanted = true,
										 .not_none = true,
										 .restricted = wanted != NULL,
										 .values = wanted ? wanted->ids : NULL,
										 .nvalues = wanted ? wanted->count : 0};

	JoinQuery query = {1, &pattern, KEY_MAX_COLUMNS, variables};
	Join *join = join_begin(view, &query);
	TermId *graphs = palloc(0);
	size_t count = 0;
	const TermId *found;

	for (int n; (n = join_next_distinct(join, COLUMN_G, &found)) > 0; count += n)
	{
		graphs = repalloc_huge(graphs, (count + n) * sizeof(TermId));
		memcpy(graphs + count, found, n * sizeof(TermId));
	}
	join_end(join);
	return id_list_make(graphs, count);
}

IdList
execution_named_graphs(const Execution *execution, const IdList *wanted)
{
	if (execution->named_graphs)
		return wanted ? id_list_intersect(*wanted, *execution->named_graphs)
					  : *execution->named_graphs;
	if (view_ncolumns(execution->view) <= COLUMN_G)
		return (IdList){0};
	return stored_graphs(execution->view, wanted);
}
