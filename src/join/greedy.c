/*
 * greedy.c
 *		Ordering a part's steps, from a given start.
 */
#include "postgres.h"

#include "join/planner.h"
#include "miscadmin.h"

/* So few rows are not worth a sample that could only reorder their last look-ups. */
#define FEW_ROWS 128

/* So few rows can skip through a column without first asking how many values it has. */
#define FEW_SKIPPING_ROWS 16

/* Values that a detour gives, when they have not been counted. */
#define USUAL_DETOUR 8

/* Rows in a batch of scattered keys, at the default work_mem. */
#define USUAL_BATCH 16384

/* In which order candidates are considered. */
typedef enum Urgency
{
	URGENCY_CHECK,	/* it binds nothing, so it can only remove rows */
	URGENCY_EXTEND, /* it binds something that other patterns need */
	URGENCY_LOOSE,	/* the same, but only a predicate or a graph ties it to the rows */
	URGENCY_LEAF,	/* it binds only variables of its own */
	URGENCY_NONE	/* it shares nothing with the rows so far */
} Urgency;

typedef struct Candidate
{
	Pattern *pattern;
	bool done;

	/* What follows holds until another of its variables is bound. */
	int nbound;
	Urgency urgency;
	Route direct;
	bool selective;
	bool tried;
	Trial trial;
} Candidate;

typedef struct Greedy
{
	Planner *planner;
	Engine *engine;
	Walk *walk;
	Plan *plan;
	int ncandidates;
	Candidate *candidates;
	bool sampling;			   /* the walkers still follow the plan */
	const Variable *sorted_by; /* the rows so far */
} Greedy;

static bool
has_bound_node(const Pattern *pattern)
{
	return (pattern->variable[COLUMN_S] != NULL && pattern->variable[COLUMN_S]->bound) ||
		   (pattern->variable[COLUMN_O] != NULL && pattern->variable[COLUMN_O]->bound);
}

static void
refresh(const Greedy *greedy, Candidate *candidate)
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

static const Trial *
try_candidate(Greedy *greedy, Candidate *candidate)
{
	Trial *trial = &candidate->trial;

	if (candidate->tried)
		return trial;
	candidate->tried = true;
	if (!greedy->sampling)
		trial->fanout = trial->scanned = 1;
	else if (candidate->selective)
		walk_try(greedy->walk, &candidate->direct, trial);
	else if (candidate->nbound > 0)
		walk_guess(greedy->walk, candidate->pattern, trial);
	else
	{
		pattern_measure(greedy->engine, candidate->pattern);
		trial->fanout = candidate->pattern->size;
		trial->scanned = candidate->pattern->scan_size;
	}
	return trial;
}

static bool
follows_order(const Greedy *greedy, const Route *route)
{
	return route->nkeys > 0 && route->variables[0] == greedy->sorted_by;
}

static bool
constrains(const Candidate *candidate, const Variable *variable)
{
	return !candidate->done && pattern_has_variable(candidate->pattern, variable) &&
		   has_bound_node(candidate->pattern);
}

/* A variable that the candidate would bind, and that another pattern also ties to the rows. */
static Variable *
closing_variable(const Greedy *greedy, const Candidate *candidate)
{
	for (int v = 0; v < candidate->direct.nvariables; v++)
	{
		Variable *variable = candidate->direct.variables[v];

		if (variable->bound || variable->uses == 1 || !constrains(candidate, variable))
			continue;
		for (int i = 0; i < greedy->ncandidates; i++)
		{
			if (&greedy->candidates[i] != candidate && constrains(&greedy->candidates[i], variable))
				return variable;
		}
	}
	return NULL;
}

/* Lower is better.  A check that needs no sort goes first; other steps go by their fanout. */
static double
rank(Greedy *greedy, Candidate *candidate)
{
	bool in_order = follows_order(greedy, &candidate->direct);

	if (candidate->urgency == URGENCY_CHECK)
		return !candidate->selective ? 2 : !in_order;

	double fanout = try_candidate(greedy, candidate)->fanout;

	if (closing_variable(greedy, candidate) != NULL)
		fanout /= 2;
	return fanout * (in_order ? 0.8 : 1) * (candidate->selective ? 1 : 2);
}

static Candidate *
choose(Greedy *greedy)
{
	Urgency most_urgent = URGENCY_NONE;
	bool only_leaves = true;
	bool few_rows = greedy->walk->rows <= FEW_ROWS;

	for (int i = 0; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = &greedy->candidates[i];

		if (candidate->done)
			continue;
		refresh(greedy, candidate);
		most_urgent = Min(most_urgent, candidate->urgency);
		only_leaves &= candidate->urgency == URGENCY_LEAF || candidate->urgency == URGENCY_CHECK;
	}
	if (only_leaves && few_rows && !greedy->planner->estimate)
		greedy->sampling = false;

	Candidate *best = NULL;
	double best_rank = 0;

	for (int i = 0; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = &greedy->candidates[i];

		if (candidate->done)
			continue;

		/* Leaves wait for the end, unless they remove many rows. */
		if (candidate->urgency != most_urgent &&
			(candidate->urgency != URGENCY_LEAF || most_urgent == URGENCY_CHECK || few_rows ||
			 try_candidate(greedy, candidate)->fanout > 0.7))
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

static void
append_step(Greedy *greedy, const Route *routes, int nroutes)
{
	PlanStep *step = &greedy->plan->steps[greedy->plan->nsteps++];

	step->nroutes = nroutes;
	step->routes = memcpy(palloc(nroutes * sizeof(Route)), routes, nroutes * sizeof(Route));
	step->rows = greedy->sampling ? greedy->walk->rows : -1;
	greedy->plan->cost += greedy->walk->rows * COST_ROW;
	for (int i = 0; i < nroutes; i++)
	{
		for (int v = 0; v < routes[i].nvariables; v++)
			routes[i].variables[v]->bound = true;
	}
	greedy->sorted_by =
		routes[nroutes - 1].nvariables > 0 ? routes[nroutes - 1].variables[0] : NULL;
}

/* Few rows are far apart in the store, so that each has a seek to itself. */
static double
probe_cost(const Greedy *greedy, const Route *route)
{
	double rows = greedy->walk->rows;

	return Min(rows, FEW_ROWS) * COST_SEEK / 4 +
		   rows * COST_PROBE * (follows_order(greedy, route) ? 0.5 : 1);
}

static double
temporary_order_cost(const Greedy *greedy, Pattern *pattern)
{
	double scans = 1 + greedy->walk->rows / USUAL_BATCH;

	pattern_measure(greedy->engine, pattern);
	return pattern->scan_size * COST_FOLD +
		   Min((scans - 1) * pattern->scan_size * COST_FOLD + greedy->walk->rows * COST_SORT,
			   pattern->size * COST_SORT);
}

static void
take_domain(Greedy *greedy, Variable *variable)
{
	Route route = route_domain(variable);

	if (greedy->sampling)
		walk_domain(greedy->walk, variable);
	append_step(greedy, &route, 1);
}

/* List a domain first, if seeking its values beats reading all that the pattern has. */
static bool
take_domain_of(Greedy *greedy, Candidate *candidate)
{
	Pattern *pattern = candidate->pattern;

	for (int i = 0; i < pattern->nvariables && candidate->nbound > 0; i++)
	{
		Variable *variable = pattern->variables[i];
		double size = (double) variable->domain.size;

		if (variable->bound || !variable->domain.limited)
			continue;
		variable->bound = true;

		Route route = route_direct(greedy->engine, pattern);
		bool seeks =
			route_is_selective(greedy->engine, &route) && route.nkeys > candidate->direct.nkeys;

		variable->bound = false;
		if (seeks && (candidate->selective
						  ? size * COST_PROBE < try_candidate(greedy, candidate)->scanned * COST_ROW
						  : size <= FEW_ROWS && variable == pattern->variable[COLUMN_P]))
		{
			take_domain(greedy, variable);
			return true;
		}
	}
	return false;
}

/* Whether binding a predicate or a graph first beats a temporary order, and what it costs. */
static bool
choose_detour(Greedy *greedy, const Candidate *candidate, Route *detour, double *cost)
{
	double rows = greedy->walk->rows;

	if (candidate->selective || !route_detour(greedy->engine, candidate->pattern, detour))
		return false;

	bool risky = detour->nkeys == 0 && rows > FEW_SKIPPING_ROWS &&
				 !route_is_selective(greedy->engine, detour);

	*cost = (risky ? estimate_detour(greedy->engine, detour, rows) : USUAL_DETOUR) *
			(COST_SEEK + rows * COST_PROBE / 2);
	return !risky || greedy->planner->part->auxiliary ||
		   *cost <= temporary_order_cost(greedy, candidate->pattern);
}

/* How a candidate can list a variable's values, if it can at a fair price. */
static bool
list_route(Greedy *greedy, Candidate *candidate, Variable *variable, double wedges, Route *route)
{
	Route detour;
	double cost;

	if (route_list(greedy->engine, candidate->pattern, variable, route))
		return true;
	*route = route_temporary(candidate->pattern, variable);
	return (!candidate->selective && !choose_detour(greedy, candidate, &detour, &cost)) ||
		   (wedges > USUAL_BATCH &&
			wedges * COST_PROBE > temporary_order_cost(greedy, candidate->pattern));
}

static void
follow_list(Greedy *greedy, Candidate *candidate, const Route *route, bool first)
{
	Trial trial = {.generation = -1};

	if (!greedy->sampling)
		return;
	if (route->kind == ROUTE_STORED)
		walk_advance(greedy->walk, route, &trial);
	else
		walk_adopt(greedy->walk, route->pattern,
				   first ? try_candidate(greedy, candidate)->fanout : 0.5);
}

/* Bind a variable by intersecting all the patterns that tie it to the rows, if several do. */
static bool
take_intersection(Greedy *greedy, Candidate *chosen)
{
	Variable *variable = closing_variable(greedy, chosen);

	if (variable == NULL)
		return false;

	Route *routes = palloc(variable->uses * sizeof(Route));
	Candidate **members = palloc(variable->uses * sizeof(Candidate *));
	double rows = greedy->walk->rows;
	double wedges = rows * try_candidate(greedy, chosen)->fanout;
	int count = 0;

	for (int i = -1; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = i < 0 ? chosen : &greedy->candidates[i];

		if ((i < 0 || candidate != chosen) && constrains(candidate, variable) &&
			list_route(greedy, candidate, variable, wedges, &routes[count]))
			members[count++] = candidate;
	}
	if (count < 2)
		return false;

	for (int i = 0; i < count; i++)
	{
		greedy->plan->cost += probe_cost(greedy, &routes[i]) + wedges * COST_SCAN +
							  rows * Min(try_candidate(greedy, members[i])->scanned, 256) / 4;
		if (routes[i].kind == ROUTE_TEMPORARY)
			greedy->plan->cost += temporary_order_cost(greedy, routes[i].pattern);
	}
	for (int i = 0; i < count; i++)
	{
		follow_list(greedy, members[i], &routes[i], i == 0);
		members[i]->done = routes[i].complete;
		variable->bound = true;
	}

	/* A list that needs no sort goes first, and spares the others its empty rows. */
	for (int i = 1; i < count; i++)
	{
		if (follows_order(greedy, &routes[i]))
		{
			Route first = routes[0];

			routes[0] = routes[i];
			routes[i] = first;
			break;
		}
	}
	append_step(greedy, routes, count);
	return true;
}

/* Join a pattern that no order suits as it is: by detours, or else by sorting or scanning it. */
static void
take_awkward(Greedy *greedy, Candidate *candidate)
{
	Pattern *pattern = candidate->pattern;
	double fanout = try_candidate(greedy, candidate)->fanout;
	Route detours[KEY_MAX_COLUMNS];
	int ndetours = 0;
	double cost;

	while (choose_detour(greedy, candidate, &detours[ndetours], &cost))
	{
		greedy->plan->cost += cost;
		append_step(greedy, &detours[ndetours++], 1);
		greedy->plan->steps[greedy->plan->nsteps - 1].rows = -1;
		refresh(greedy, candidate);
	}

	Route route = candidate->direct;

	if (!candidate->selective && candidate->nbound > 0 && !greedy->planner->part->auxiliary)
	{
		route = route_temporary(pattern, NULL);
		greedy->plan->cost += temporary_order_cost(greedy, pattern);
	}
	else if (!candidate->selective && greedy->sampling)
	{
		pattern_measure(greedy->engine, pattern);
		greedy->plan->cost += greedy->walk->rows * pattern->scan_size * COST_SCAN;
	}
	greedy->plan->cost += probe_cost(greedy, &route);

	/* The walkers have not followed the detours. */
	for (int i = 0; i < ndetours; i++)
		detours[i].variables[detours[i].nvariables - 1]->bound = false;
	if (greedy->sampling)
		walk_adopt(greedy->walk, pattern, fanout);
	append_step(greedy, &route, 1);
}

static void
take_direct(Greedy *greedy, Candidate *candidate)
{
	double rows = greedy->walk->rows;
	double cost = probe_cost(greedy, &candidate->direct);

	/* The step will fold its pattern into a bitmap if that is cheaper. */
	if (candidate->urgency == URGENCY_CHECK && candidate->direct.nvariables == 1 &&
		candidate->pattern->measured)
		cost = Min(cost, candidate->pattern->size * COST_FOLD + rows * COST_SCAN);
	if (greedy->sampling)
	{
		walk_advance(greedy->walk, &candidate->direct, &candidate->trial);
		cost += rows * candidate->trial.scanned * COST_SCAN;
	}
	greedy->plan->cost += cost;
	append_step(greedy, &candidate->direct, 1);
}

static void
take(Greedy *greedy, Candidate *candidate)
{
	if (take_domain_of(greedy, candidate) || take_intersection(greedy, candidate))
		return;
	if (candidate->selective)
		take_direct(greedy, candidate);
	else
		take_awkward(greedy, candidate);
	candidate->done = true;
}

bool
plan_greedily(Planner *planner, const Start *start, double max_cost, Plan *plan)
{
	Part *part = planner->part;
	Walk *walk = &planner->walk;
	Greedy greedy = {.planner = planner,
					 .engine = part->engine,
					 .walk = walk,
					 .plan = plan,
					 .ncandidates = part->npatterns,
					 .candidates = palloc(part->npatterns * sizeof(Candidate)),
					 .sampling = true};
	bool limited = false;

	/* Every step binds a variable or settles a pattern. */
	*plan = (Plan){.steps = palloc((part->npatterns + walk->nvariables) * sizeof(PlanStep))};
	for (int i = 0; i < part->npatterns; i++)
		greedy.candidates[i] = (Candidate){.pattern = part->patterns[i], .nbound = -1};
	for (int v = 0; v < walk->nvariables; v++)
	{
		walk->variables[v]->bound = false;
		limited |= walk->variables[v]->domain.limited;
	}
	greedy.sampling = part->npatterns > 1 || limited || planner->estimate;
	walk_reset(walk);

	Candidate *next = start->pattern >= 0 ? &greedy.candidates[start->pattern] : NULL;

	if (next != NULL)
	{
		refresh(&greedy, next);
		take(&greedy, next);
	}
	else
		take_domain(&greedy, start->variable);
	while (plan->cost <= max_cost && (next = choose(&greedy)) != NULL)
	{
		take(&greedy, next);
		CHECK_FOR_INTERRUPTS();
	}
	plan->rows = walk->rows;
	pfree(greedy.candidates);
	return plan->cost <= max_cost;
}
