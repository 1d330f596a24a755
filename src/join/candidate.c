/*
 * candidate.c
 *		Choosing the pattern that a plan joins next.
 */
#include "postgres.h"

#include "join/candidate.h"
#include "join/measure.h"

static bool
has_bound_node(const Pattern *pattern)
{
	return (pattern->variable[COLUMN_S] != NULL && pattern->variable[COLUMN_S]->bound) ||
		   (pattern->variable[COLUMN_O] != NULL && pattern->variable[COLUMN_O]->bound);
}

void
candidate_refresh(const Greedy *greedy, Candidate *candidate)
{
	Pattern *pattern = candidate->pattern;
	int nbound = 0;
	bool binds = false;
	bool binds_needed = false;

	for (int i = 0; i < pattern->nvariables; i++)
	{
		const Variable *variable = pattern->variables[i];

		nbound += variable->bound;
		binds |= !variable->bound && !variable->ignorable;
		binds_needed |= !variable->bound && (variable->uses > 1 || variable->domain.limited);
	}
	if (nbound == candidate->nbound)
		return;

	candidate->nbound = nbound;
	candidate->tried = false;
	candidate->trial.generation = -1;
	candidate->direct = route_direct(greedy->engine, pattern);
	candidate->selective = route_is_selective(greedy->engine, &candidate->direct);
	if (nbound == 0)
		candidate->urgency = URGENCY_NONE;
	else if (!binds)
		candidate->urgency = URGENCY_CHECK;
	else if (!binds_needed)
		candidate->urgency = URGENCY_LEAF;
	else
		candidate->urgency =
			candidate->selective || has_bound_node(pattern) ? URGENCY_EXTEND : URGENCY_LOOSE;
}

const Trial *
candidate_try(Greedy *greedy, Candidate *candidate)
{
	Trial *trial = &candidate->trial;

	if (candidate->tried)
		return trial;
	candidate->tried = true;
	if (!greedy->sampling)
		trial->fanout = trial->scanned = 1;
	else if (candidate->selective)
		walkers_try(greedy->walkers, &candidate->direct, trial);
	else if (candidate->nbound > 0)
		walkers_guess(greedy->walkers, candidate->pattern, trial);
	else
	{
		pattern_measure(greedy->engine, candidate->pattern);
		trial->fanout = candidate->pattern->size;
		trial->scanned = candidate->pattern->scan_size;
	}
	return trial;
}

bool
candidate_ties(const Candidate *candidate, const Variable *variable)
{
	return !candidate->done && pattern_has_variable(candidate->pattern, variable) &&
		   has_bound_node(candidate->pattern);
}

Variable *
candidate_closing_variable(const Candidate *candidate)
{
	for (int v = 0; v < candidate->direct.nvariables; v++)
	{
		Variable *variable = candidate->direct.variables[v];

		if (!variable->bound && variable->ties > 1 && has_bound_node(candidate->pattern))
			return variable;
	}
	return NULL;
}

static void
count_ties(const Greedy *greedy)
{
	for (int v = 0; v < greedy->walkers->nvariables; v++)
		greedy->walkers->variables[v]->ties = 0;
	for (int i = 0; i < greedy->ncandidates; i++)
	{
		const Pattern *pattern = greedy->candidates[i].pattern;

		if (greedy->candidates[i].done || !has_bound_node(pattern))
			continue;
		for (int v = 0; v < pattern->nvariables; v++)
			pattern->variables[v]->ties++;
	}
}

/* Leaves wait for the end, unless they remove many rows, or let a long plan drop a column. */
static bool
leaf_is_due(Greedy *greedy, Candidate *leaf)
{
	if (greedy->plan->nsteps >= LONG_PLAN)
		return candidate_try(greedy, leaf)->fanout < 1.1;
	return greedy->walkers->rows > FEW_ROWS && candidate_try(greedy, leaf)->fanout < 0.7;
}

/* Lower is better.  A check that needs no sort goes first; other steps go by their fanout. */
static double
rank(Greedy *greedy, Candidate *candidate)
{
	bool in_order = follows_order(greedy, &candidate->direct);

	if (candidate->urgency == URGENCY_CHECK)
		return !candidate->selective ? 2 : !in_order;

	double fanout = candidate_try(greedy, candidate)->fanout;

	if (candidate->urgency == URGENCY_LEAF || candidate_closing_variable(candidate) != NULL)
		fanout /= 2;
	return fanout * (in_order ? 0.8 : 1) * (candidate->selective ? 1 : 2);
}

Candidate *
candidate_choose(Greedy *greedy)
{
	Urgency most_urgent = URGENCY_NONE;
	bool only_leaves = true;

	for (int i = 0; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = &greedy->candidates[i];

		if (candidate->done)
			continue;
		candidate_refresh(greedy, candidate);
		most_urgent = Min(most_urgent, candidate->urgency);
		only_leaves &= candidate->urgency == URGENCY_LEAF || candidate->urgency == URGENCY_CHECK;
	}
	if (only_leaves && greedy->walkers->rows <= FEW_ROWS && !greedy->planner->estimate)
		greedy->sampling = false;
	count_ties(greedy);

	Candidate *best = NULL;
	double best_rank = 0;

	for (int i = 0; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = &greedy->candidates[i];

		if (candidate->done)
			continue;
		if (candidate->urgency != most_urgent &&
			(candidate->urgency != URGENCY_LEAF || most_urgent == URGENCY_CHECK ||
			 !leaf_is_due(greedy, candidate)))
			continue;

		double candidate_rank = rank(greedy, candidate);

		if (best == NULL || candidate_rank < best_rank)
		{
			best = candidate;
			best_rank = candidate_rank;
		}
	}
	return best;
}
