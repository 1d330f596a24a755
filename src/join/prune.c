/*
 * prune.c
 *		Semi-joins: folding patterns into bitmaps that narrow their variables' domains.
 */
#include "postgres.h"

#include <float.h>

#include "join/measure.h"
#include "join/prune.h"
#include "miscadmin.h"

/* Read the pattern's matches within the domains, and make their values the new domains. */
static void
run_fold(Part *matches)
{
	Engine *engine = matches->engine;
	MemoryContext caller = MemoryContextSwitchTo(engine->context);
	IdSet *sets[KEY_MAX_COLUMNS];
	int nsets = matches->noutputs;

	for (int i = 0; i < nsets; i++)
		sets[i] = id_set_create();
	MemoryContextSwitchTo(caller);

	part_start(matches);
	while (part_next(matches))
	{
		for (int i = 0; i < nsets; i++)
			id_set_add(sets[i], matches->columns[i], matches->count);
	}

	matches->patterns[0]->folded_at = ++engine->clock;
	for (int i = 0; i < nsets; i++)
	{
		Variable *variable = matches->outputs[i];
		Domain domain = domain_of_set(sets[i]);

		if (!variable->domain.limited || domain.size < variable->domain.size)
			variable->narrowed_at = engine->clock;
		domain_free(&variable->domain);
		variable->domain = domain;
	}
}

void
prune_by_pattern(Engine *engine, Pattern *pattern, Variable *variable)
{
	Part *matches = part_of_pattern(engine, pattern, PART_VALUES, &variable, 1);

	run_fold(matches);
	part_destroy(matches);
}

/* Whether folding the pattern again could remove anything. */
static bool
is_stale(const Pattern *pattern)
{
	for (int i = 0; i < pattern->nvariables; i++)
	{
		if (pattern->variables[i]->narrowed_at > pattern->folded_at)
			return true;
	}
	return pattern->folded_at == 0;
}

/* A pattern has about this many matches at most, if each value in a domain has few. */
static double
rough_size(Engine *engine, Pattern *pattern)
{
	pattern_measure(engine, pattern);

	double size = pattern->size;

	for (int column = COLUMN_S; column <= COLUMN_O; column += COLUMN_O - COLUMN_S)
	{
		const Variable *variable = pattern->variable[column];

		if (variable != NULL && variable->domain.limited)
			size = Min(size, (double) variable->domain.size);
	}
	return size;
}

/* Fold a pattern on all the variables that it shares, if the budget allows. */
static void
fold_shared(Engine *engine, Pattern *pattern, double *budget)
{
	Variable *shared[KEY_MAX_COLUMNS];
	int nshared = 0;

	for (int i = 0; i < pattern->nvariables; i++)
	{
		if (pattern->variables[i]->npatterns > 1)
			shared[nshared++] = pattern->variables[i];
	}
	if (nshared == 0 || !is_stale(pattern) || rough_size(engine, pattern) * COST_FOLD > *budget)
		return;

	Part *matches = part_of_pattern(engine, pattern, PART_VALUES, shared, nshared);
	MemoryContext caller = MemoryContextSwitchTo(matches->context);

	part_plan(matches, *budget < DBL_MAX);
	MemoryContextSwitchTo(caller);

	double cost = matches->plan.cost + matches->plan.rows * nshared * COST_FOLD;

	if (cost <= *budget)
	{
		run_fold(matches);
		if (*budget < DBL_MAX)
			*budget -= cost;
	}
	part_destroy(matches);
}

static void
fold_outwards(Part *part, double *budget)
{
	size_t size = part->npatterns * sizeof(Pattern *);
	Pattern **left = memcpy(palloc(size), part->patterns, size);

	for (int nleft = part->npatterns; nleft > 0; nleft--)
	{
		int best = 0;
		double best_size = DBL_MAX;

		for (int i = 0; i < nleft; i++)
		{
			double candidate_size = rough_size(part->engine, left[i]);

			if (candidate_size < best_size)
			{
				best = i;
				best_size = candidate_size;
			}
		}
		fold_shared(part->engine, left[best], budget);
		left[best] = left[nleft - 1];
		CHECK_FOR_INTERRUPTS();
	}
	pfree(left);
}

void
prune_outwards(Part *part)
{
	double budget = DBL_MAX;

	fold_outwards(part, &budget);
}

uint64
prune_work(const Part *part)
{
	double keys = 0;

	for (int i = 0; i < part->npatterns; i++)
	{
		pattern_measure(part->engine, part->patterns[i]);
		keys += part->patterns[i]->size;
	}
	return (uint64) (keys * COST_FOLD / COST_PROBE) + PRUNE_FIRST_WORK_LIMIT;
}

void
prune_part(Part *part, double budget)
{
	double half = budget / 2;

	fold_outwards(part, &half);
	budget = budget / 2 + half;

	/* Then back up the plan's tree: without cycles, every row that is left leads to a match. */
	for (int i = part->plan.nsteps - 1; i >= 0; i--)
	{
		const PlanStep *step = &part->plan.steps[i];

		for (int r = 0; r < step->nroutes; r++)
		{
			if (step->routes[r].complete)
				fold_shared(part->engine, step->routes[r].pattern, &budget);
		}
	}
}

/* The one variable that ties a pattern to the others or to the target; NULL if several do. */
static Variable *
sole_tie(const Pattern *pattern, const Variable *target)
{
	Variable *tie = NULL;

	for (int i = 0; i < pattern->nvariables; i++)
	{
		Variable *variable = pattern->variables[i];

		if (variable->npatterns == 1 && variable != target)
			continue;
		if (tie != NULL)
			return NULL;
		tie = variable;
	}
	return tie;
}

Pattern *
part_find_fringe(const Part *part, const Variable *target, Variable **tie)
{
	CHECK_FOR_INTERRUPTS();
	for (int i = 0; i < part->npatterns; i++)
	{
		*tie = sole_tie(part->patterns[i], target);
		if (*tie != NULL)
			return part->patterns[i];
	}
	return NULL;
}

void
part_remove_pattern(Part *part, const Pattern *pattern)
{
	int index = 0;

	for (int v = 0; v < pattern->nvariables; v++)
		pattern->variables[v]->npatterns--;
	while (part->patterns[index] != pattern)
		index++;
	part->patterns[index] = part->patterns[--part->npatterns];
}

void
prune_fringes(Part *part, Variable *target)
{
	Pattern *pattern;
	Variable *tie;

	/* Otherwise a fringe would be read in full, however selective the rest is. */
	prune_outwards(part);
	while ((pattern = part_find_fringe(part, target, &tie)) != NULL)
	{
		if (is_stale(pattern) || tie->npatterns == 1)
			prune_by_pattern(part->engine, pattern, tie);
		part_remove_pattern(part, pattern);
	}
}
