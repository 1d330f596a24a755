/*
 * plan.c
 *		Choosing where a part's plan starts.
 *
 * Planning spends in proportion to what is at stake.  A small start is taken
 * without even counting the other patterns; only a plan that turns out costly
 * pays for counting them all and for trying other starts.
 */
#include "postgres.h"

#include <float.h>

#include "join/measure.h"
#include "join/planner.h"
#include "miscadmin.h"

/* A start of no more rows than this is tried at once. */
#define SMALL_START 128

#define MAX_STARTS 5

/* Plan further while running would take this many times longer than planning has. */
#define RUN_TO_PLAN_RATIO 16

/* List the part's variables, and set their scratch fields. */
static void
collect_variables(Planner *planner)
{
	Part *part = planner->part;
	Walkers *walkers = &planner->walkers;

	for (int i = 0; i < part->npatterns; i++)
	{
		for (int v = 0; v < part->patterns[i]->nvariables; v++)
			part->patterns[i]->variables[v]->uses = 0;
	}
	walkers->variables = palloc(sizeof(Variable *) * KEY_MAX_COLUMNS * part->npatterns);
	for (int i = 0; i < part->npatterns; i++)
	{
		for (int v = 0; v < part->patterns[i]->nvariables; v++)
		{
			Variable *variable = part->patterns[i]->variables[v];

			if (variable->uses++ == 0)
				walkers->variables[walkers->nvariables++] = variable;
		}
	}

	for (int v = 0; v < walkers->nvariables; v++)
	{
		Variable *variable = walkers->variables[v];

		variable->samples = palloc0(MAX_WALKERS * sizeof(TermId));
		variable->ignorable =
			part->mode == PART_VALUES && variable->uses == 1 && !variable_is_filtered(variable);
	}
	for (int i = 0; i < part->noutputs; i++)
		part->outputs[i]->ignorable = false;

	/* A variable that is repeated within its pattern has to be read, to be compared. */
	for (int i = 0; i < part->npatterns; i++)
	{
		Variable **variable = part->patterns[i]->variable;

		for (int a = 0; a < KEY_MAX_COLUMNS; a++)
		{
			for (int b = 0; b < a && variable[a] != NULL; b++)
				variable[a]->ignorable &= variable[a] != variable[b];
		}
	}
}

static Start
pattern_start(const Part *part, int index)
{
	Pattern *pattern = part->patterns[index];

	pattern_measure(part->engine, pattern);
	CHECK_FOR_INTERRUPTS();
	return (Start){.pattern = index,
				   .rows = pattern->size,
				   .cost = pattern->scan_size * COST_SCAN + pattern->size * COST_PROBE};
}

static int
list_domain_starts(const Walkers *walkers, Start *starts)
{
	int count = 0;

	for (int v = 0; v < walkers->nvariables; v++)
	{
		Variable *variable = walkers->variables[v];
		double size = (double) variable->domain.size;

		if (variable->domain.limited)
			starts[count++] = (Start){
				.pattern = -1, .variable = variable, .rows = size, .cost = size * COST_PROBE};
	}
	return count;
}

static int
compare_starts(const void *a, const void *b)
{
	const Start *left = a;
	const Start *right = b;

	if (left->cost != right->cost)
		return left->cost < right->cost ? -1 : 1;
	return left->pattern - right->pattern;
}

/* Look for a small start among the domains, and the patterns that name a subject or an object. */
static bool
find_small_start(const Part *part, const Start *domains, int ndomains, Start *start)
{
	start->rows = DBL_MAX;
	for (int i = 0; i < ndomains; i++)
	{
		if (domains[i].rows < start->rows)
			*start = domains[i];
	}
	for (int i = 0; i < part->npatterns && start->rows > SMALL_START; i++)
	{
		if (pattern_is_constant_at(part->patterns[i], COLUMN_S) ||
			pattern_is_constant_at(part->patterns[i], COLUMN_O))
			*start = pattern_start(part, i);
	}
	return start->rows <= SMALL_START;
}

static bool
worth_more_planning(const Part *part, double effort_before)
{
	return part->plan.cost > RUN_TO_PLAN_RATIO * (part->engine->effort - effort_before +
												  4 * COST_SEEK * part->npatterns);
}

void
part_plan(Part *part, bool estimate)
{
	Planner planner = {.part = part,
					   .estimate = estimate,
					   .walkers = {.engine = part->engine, .min_count = estimate ? 8 : 2}};
	double effort_before = part->engine->effort;

	collect_variables(&planner);

	Start *starts = palloc(sizeof(Start) * (part->npatterns + planner.walkers.nvariables));
	int nstarts = list_domain_starts(&planner.walkers, starts);
	Start first = {.pattern = 0};
	bool only_start = part->npatterns == 1 && nstarts == 0;
	bool planned = only_start || find_small_start(part, starts, nstarts, &first);

	part->plan.cost = DBL_MAX;
	if (planned)
		plan_greedily(&planner, &first, DBL_MAX, &part->plan);
	if (only_start || !worth_more_planning(part, effort_before))
		return;

	for (int i = 0; i < part->npatterns; i++)
		starts[nstarts++] = pattern_start(part, i);
	qsort(starts, nstarts, sizeof(Start), compare_starts);
	for (int i = 0; i < Min(nstarts, MAX_STARTS); i++)
	{
		Plan plan;

		if (starts[i].cost >= part->plan.cost || !worth_more_planning(part, effort_before))
			break;
		if (planned && starts[i].pattern == first.pattern && starts[i].variable == first.variable)
			continue;
		if (plan_greedily(&planner, &starts[i], part->plan.cost, &plan))
			part->plan = plan;
	}
}
