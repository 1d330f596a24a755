/*
 * demand.c
 *		Fetching into a partial view the rows that a query could use.
 *
 * The patterns with one subject are fetched together, as a star, which a table that is
 * sharded by subject matches on its shards.  The values that a fetch finds for its
 * variables then limit the fetches that it is joined with: a chain of semi-joins.
 *
 * Such limits are lists of Restriction.  demand_node() takes those under which the node's
 * solutions are wanted, and sees to it that these solutions are the same in the view as
 * in the table, whatever else is fetched later.  It returns those that all of them obey,
 * for variables that all of them bind.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/demand.h"
#include "sparql/demand_path.h"
#include "sparql/demand_star.h"
#include "sparql/explain.h"
#include "sparql/found_values.h"
#include "storage/view_open.h"

/*
 * Nothing is known of a star's size beforehand, so each is first given so many rows.  If
 * it has more, it waits for the rest of its join, which may give it limits.
 */
#define TRIAL_ROWS STATEMENT_MAX_VALUES
#define MAX_TRIALS 2

/* One input of a join: a star, or else a node. */
typedef struct Unit
{
	List *triples;
	const AlgNode *node;
	Bitmapset *variables;
	int ntrials;
	bool waiting;
} Unit;

/* The order in which a join's units are fetched. */
typedef enum Urgency
{
	URGENCY_VALUES,
	URGENCY_KNOWN_SUBJECT,
	URGENCY_KNOWN_OBJECT,
	URGENCY_OTHER_NODE,
	URGENCY_OPEN_STAR,
	URGENCY_WAITING_STAR,
	URGENCY_OPEN_PATH
} Urgency;

static List *demand_node(Execution *execution, const AlgNode *node, List *wanted);

static List *
limits_on(List *limits, const Bitmapset *variables)
{
	List *kept = NIL;
	ListCell *cell;

	foreach (cell, limits)
	{
		if (bms_is_member(((const Restriction *) lfirst(cell))->variable, variables))
			kept = lappend(kept, lfirst(cell));
	}
	return kept;
}

/* A graph exists while it has a row, and a query can tell that without matching the row. */
static void
demand_graph_exists(Execution *execution, const AlgTerm *graph, List *wanted)
{
	if (graph->kind == ALG_DEFAULT_GRAPH || view_ncolumns(execution->view) <= COLUMN_G)
		return;

	FetchValues names = demand_term_values(execution, graph, wanted);

	if (names.limited && names.count <= 1)
		fetch_star(execution->view, &(FetchStar){.narms = 1, .arms[0].column[COLUMN_G] = names}, 1);
	else
		demand_note(execution, "every graph", fetch_everything(execution->view));
}

static List *
demand_path_node(Execution *execution, const AlgNode *node, List *wanted)
{
	const AlgTerm *ends = node->ends.term;
	FetchValues subjects = demand_term_values(execution, &ends[COLUMN_S], wanted);
	FetchValues objects = demand_term_values(execution, &ends[COLUMN_O], wanted);
	bool backward = objects.limited && (!subjects.limited || objects.count < subjects.count);
	const AlgTerm *far_end = &ends[backward ? COLUMN_S : COLUMN_O];
	PathDemand demand = {.path = node->path,
						 .max_steps = 1,
						 .start = backward ? objects : subjects,
						 .backward = backward,
						 .graphs = demand_term_values(execution, &ends[COLUMN_G], wanted)};

	if (node->reasons)
		demand_note(execution, "all that a path might derive from",
					fetch_everything(execution->view));
	else if (path_may_be_empty(node->path))
		demand_graph_exists(execution, &ends[COLUMN_G], wanted);
	if (!view_is_partial(execution->view))
		return NIL;
	demand_path(execution->view, &demand);
	if (execution->explaining)
		demand_note(execution,
					psprintf("the path between %s and %s",
							 explain_term(execution->query, &ends[COLUMN_S]),
							 explain_term(execution->query, &ends[COLUMN_O])),
					demand.nrows);
	return far_end->kind == ALG_VARIABLE ? demand_add_limit(NIL, far_end->variable, demand.reached)
										 : NIL;
}

static List *
limits_of_values(const Execution *execution, const AlgNode *node)
{
	List *limits = NIL;

	for (int i = 0; i < list_length(node->variables); i++)
	{
		int variable = list_nth_int(node->variables, i);
		ListCell *cell;

		if (!bms_is_member(variable, node->certain))
			continue;

		FoundValues *found = found_values_create();

		foreach (cell, node->items)
		{
			CHECK_FOR_INTERRUPTS();
			found_values_add(found, view_intern(execution->view, ((const Term *) lfirst(cell))[i]));
		}
		limits = demand_add_limit(limits, variable, found_values_end(found));
	}
	return limits;
}

static Unit *
star_with_room(List *units, const AlgTerm *subject)
{
	ListCell *cell;

	foreach (cell, units)
	{
		Unit *unit = lfirst(cell);

		if (unit->triples == NIL || list_length(unit->triples) == FETCH_MAX_ARMS)
			continue;

		const AlgTerm *own = &((const AlgTriple *) linitial(unit->triples))->term[COLUMN_S];

		if (subject->kind == ALG_VARIABLE && own->kind == ALG_VARIABLE &&
			subject->variable == own->variable)
			return unit;
	}
	return NULL;
}

static List *
add_units(List *units, const AlgNode *node)
{
	ListCell *cell;

	check_stack_depth();
	if (node->kind == ALG_JOIN)
	{
		foreach (cell, node->inputs)
			units = add_units(units, lfirst(cell));
		return units;
	}
	if (node->kind != ALG_BGP)
	{
		Unit *unit = palloc(sizeof(Unit));

		*unit = (Unit){.node = node, .variables = node->possible};
		return lappend(units, unit);
	}
	foreach (cell, node->items)
	{
		AlgTriple *triple = lfirst(cell);
		Unit *unit = star_with_room(units, &triple->term[COLUMN_S]);

		CHECK_FOR_INTERRUPTS();
		if (unit == NULL)
			units = lappend(units, unit = palloc0(sizeof(Unit)));
		unit->triples = lappend(unit->triples, triple);
		unit->variables = bms_add_members(unit->variables, triple_variables(triple));
	}
	return units;
}

static bool
is_known(const Execution *execution, const AlgTerm *term, const Bitmapset *limited)
{
	return term->kind == ALG_CONSTANT || bms_is_member(term->variable, limited) ||
		   execution->choices[term->variable] != NULL;
}

static Urgency
triple_urgency(const Execution *execution, const AlgTriple *triple, const Bitmapset *limited,
			   Urgency otherwise)
{
	if (is_known(execution, &triple->term[COLUMN_S], limited))
		return URGENCY_KNOWN_SUBJECT;
	return is_known(execution, &triple->term[COLUMN_O], limited) ? URGENCY_KNOWN_OBJECT : otherwise;
}

static Urgency
unit_urgency(const Execution *execution, const Unit *unit, const Bitmapset *limited)
{
	Urgency urgency = URGENCY_OPEN_STAR;
	ListCell *cell;

	if (unit->waiting)
		return URGENCY_WAITING_STAR;
	if (unit->node != NULL && unit->node->kind == ALG_PATH)
		return triple_urgency(execution, &unit->node->ends, limited, URGENCY_OPEN_PATH);
	if (unit->node != NULL)
		return unit->node->kind == ALG_VALUES ? URGENCY_VALUES : URGENCY_OTHER_NODE;
	foreach (cell, unit->triples)
		urgency = Min(urgency, triple_urgency(execution, lfirst(cell), limited, URGENCY_OPEN_STAR));
	return urgency;
}

static Bitmapset *
limited_variables(List *limits)
{
	Bitmapset *variables = NULL;
	ListCell *cell;

	foreach (cell, limits)
		variables = bms_add_member(variables, ((const Restriction *) lfirst(cell))->variable);
	return variables;
}

static Unit *
most_urgent(const Execution *execution, List *units, const Bitmapset *limited)
{
	Unit *best = linitial(units);
	ListCell *cell;

	foreach (cell, units)
	{
		if (unit_urgency(execution, lfirst(cell), limited) < unit_urgency(execution, best, limited))
			best = lfirst(cell);
	}
	return best;
}

/* Only the solutions within `bounds` are wanted. */
static List *
demand_join(Execution *execution, const AlgNode *join, List *wanted, List *bounds)
{
	List *units = add_units(NIL, join);
	List *limits = NIL;

	wanted = list_copy(wanted);
	while (units != NIL && view_is_partial(execution->view))
	{
		Unit *unit = most_urgent(execution, units, limited_variables(wanted));
		bool is_trial = !unit->waiting && list_length(units) > 1;
		List *found = NIL;
		ListCell *cell;

		CHECK_FOR_INTERRUPTS();
		if (unit->node != NULL)
			found = demand_node(execution, unit->node, wanted);
		else if (!demand_star(execution, unit->triples, wanted, bounds,
							  is_trial ? TRIAL_ROWS : FETCH_ALL_ROWS, &found))
		{
			unit->ntrials++;
			unit->waiting = true;
			continue;
		}
		units = list_delete_ptr(units, unit);
		limits = list_concat(limits, found);
		wanted = list_concat(wanted, found);

		Bitmapset *newly_limited = limited_variables(found);

		foreach (cell, units)
		{
			Unit *other = lfirst(cell);

			if (other->ntrials < MAX_TRIALS && bms_overlap(other->variables, newly_limited))
				other->waiting = false;
		}
	}
	return limits;
}

static void
demand_subpatterns(Execution *execution, const AlgExpr *expr, List *wanted)
{
	ListCell *cell;

	check_stack_depth();
	if (expr == NULL || !expr->has_exists)
		return;
	if (expr->kind == EXPR_EXISTS)
		demand_node(execution, expr->pattern, wanted);
	foreach (cell, expr->args)
		demand_subpatterns(execution, lfirst(cell), wanted);
}

static List *
demand_node(Execution *execution, const AlgNode *node, List *wanted)
{
	List *limits = NIL;
	ListCell *cell;

	check_stack_depth();
	if (!view_is_partial(execution->view))
		return NIL;
	wanted = limits_on(wanted, node->possible);
	switch (node->kind)
	{
		case ALG_BGP:
		case ALG_JOIN:
			return demand_join(execution, node, wanted, NIL);
		case ALG_PATH:
			return demand_path_node(execution, node, wanted);
		case ALG_VALUES:
			return limits_of_values(execution, node);
		case ALG_SERVICE:
			return NIL;
		case ALG_UNION:
			foreach (cell, node->inputs)
				demand_node(execution, lfirst(cell), wanted);
			return NIL;

			/* The right side matters only where it agrees with a solution of the left. */
		case ALG_LEFT_JOIN:
		case ALG_SEMI_JOIN:
		case ALG_ANTI_JOIN:
		case ALG_MINUS:
			limits = demand_node(execution, linitial(node->inputs), wanted);
			demand_node(execution, lsecond(node->inputs), limits);
			break;
		case ALG_GRAPH:
			demand_graph_exists(execution, &node->graph, wanted);
			limits =
				demand_node(execution, algebra_input(node),
							demand_add_limit(wanted, node->variable,
											 demand_term_values(execution, &node->graph, wanted)));
			break;

			/* Solutions that are not wanted still count towards these. */
		case ALG_GROUP:
		case ALG_SLICE:
			limits = demand_node(execution, algebra_input(node), NIL);
			break;
		case ALG_FILTER:
			limits =
				demand_join(execution, algebra_input(node), wanted, demand_bounds(node->items));
			break;
		case ALG_EXTEND:
		case ALG_ORDER:
		case ALG_PROJECT:
		case ALG_DISTINCT:
			limits = demand_node(execution, algebra_input(node), wanted);
			break;
	}
	foreach (cell, node->items)
		demand_subpatterns(execution, algebra_item_expr(node, lfirst(cell)), limits);
	return limits_on(limits, node->certain);
}

void
demand_query(Execution *execution)
{
	if (!view_is_partial(execution->view))
		return;
	view_drop_rows(execution->view);
	demand_node(execution, execution->query->root, NIL);
}

void
demand_walk(TripleView *view, const AlgPath *step, TermId source, int max_steps)
{
	if (!view_is_partial(view))
		return;
	view_drop_rows(view);
	demand_path(view, &(PathDemand){.path = step,
									.max_steps = max_steps,
									.start = only_values((IdList){1, &source})});
}

void
demand_predicates(TripleView *view, const TermList *predicates)
{
	if (!view_is_partial(view))
		return;
	view_drop_rows(view);
	demand_path(view,
				&(PathDemand){.path = &(AlgPath){.kind = AST_PATH_LINK, .predicates = *predicates},
							  .max_steps = 1});
}
