/*
 * greedy.c
 *		Making a plan from a given start: how to join each candidate, and what that costs.
 */
#include "postgres.h"

#include "join/candidate.h"
#include "join/measure.h"
#include "miscadmin.h"

/* So few rows can skip through a column without first asking how many values it has. */
#define FEW_SKIPPING_ROWS 16

/* Values that a detour gives, when they have not been counted. */
#define USUAL_DETOUR 8

/* Rows in a batch of scattered keys, at the default work_mem. */
#define USUAL_BATCH 16384

static void
append_step(Greedy *greedy, const Route *routes, int nroutes)
{
	PlanStep *step = &greedy->plan->steps[greedy->plan->nsteps++];

	step->nroutes = nroutes;
	step->routes = memcpy(palloc(nroutes * sizeof(Route)), routes, nroutes * sizeof(Route));
	step->rows = greedy->sampling ? greedy->walkers->rows : -1;
	greedy->plan->cost += greedy->walkers->rows * COST_ROW;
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
	double rows = greedy->walkers->rows;

	return Min(rows, FEW_ROWS) * COST_SEEK / 4 +
		   rows * COST_PROBE * (follows_order(greedy, route) ? 0.5 : 1);
}

static double
temporary_order_cost(const Greedy *greedy, Pattern *pattern)
{
	double scans = 1 + greedy->walkers->rows / USUAL_BATCH;

	pattern_measure(greedy->engine, pattern);
	return pattern->scan_size * COST_FOLD +
		   Min((scans - 1) * pattern->scan_size * COST_FOLD + greedy->walkers->rows * COST_SORT,
			   pattern->size * COST_SORT);
}

static void
take_domain(Greedy *greedy, Variable *variable)
{
	Route route = route_domain(variable);

	if (greedy->sampling)
		walkers_domain(greedy->walkers, variable);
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
						  ? size * COST_PROBE < candidate_try(greedy, candidate)->scanned * COST_ROW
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
	double rows = greedy->walkers->rows;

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
		walkers_advance(greedy->walkers, route, &trial);
	else
		walkers_adopt(greedy->walkers, route->pattern,
					  first ? candidate_try(greedy, candidate)->fanout : 0.5);
}

/* Bind a variable by intersecting all the patterns that tie it to the rows, if several do. */
static bool
take_intersection(Greedy *greedy, Candidate *chosen)
{
	Variable *variable = candidate_closing_variable(chosen);

	if (variable == NULL)
		return false;

	Route *routes = greedy->list_routes;
	Candidate **members = greedy->list_members;
	double rows = greedy->walkers->rows;
	double wedges = rows * candidate_try(greedy, chosen)->fanout;
	int count = 0;

	for (int i = -1; i < greedy->ncandidates; i++)
	{
		Candidate *candidate = i < 0 ? chosen : &greedy->candidates[i];

		if ((i < 0 || candidate != chosen) && candidate_ties(candidate, variable) &&
			list_route(greedy, candidate, variable, wedges, &routes[count]))
			members[count++] = candidate;
	}
	if (count < 2)
		return false;

	for (int i = 0; i < count; i++)
	{
		greedy->plan->cost += probe_cost(greedy, &routes[i]) + wedges * COST_SCAN +
							  rows * Min(candidate_try(greedy, members[i])->scanned, 256) / 4;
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
	double fanout = candidate_try(greedy, candidate)->fanout;
	Route detours[KEY_MAX_COLUMNS];
	int ndetours = 0;
	double cost;

	while (choose_detour(greedy, candidate, &detours[ndetours], &cost))
	{
		greedy->plan->cost += cost;
		append_step(greedy, &detours[ndetours++], 1);
		greedy->plan->steps[greedy->plan->nsteps - 1].rows = -1;
		candidate_refresh(greedy, candidate);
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
		greedy->plan->cost += greedy->walkers->rows * pattern->scan_size * COST_SCAN;
	}
	greedy->plan->cost += probe_cost(greedy, &route);

	/* The walkers have not followed the detours. */
	for (int i = 0; i < ndetours; i++)
		detours[i].variables[detours[i].nvariables - 1]->bound = false;
	if (greedy->sampling)
		walkers_adopt(greedy->walkers, pattern, fanout);
	append_step(greedy, &route, 1);
}

static void
take_direct(Greedy *greedy, Candidate *candidate)
{
	double rows = greedy->walkers->rows;
	double cost = probe_cost(greedy, &candidate->direct);

	/* The step will fold its pattern into a bitmap if that is cheaper. */
	if (candidate->urgency == URGENCY_CHECK && candidate->direct.nvariables == 1 &&
		candidate->pattern->measured)
		cost = Min(cost, candidate->pattern->size * COST_FOLD + rows * COST_SCAN);
	if (greedy->sampling)
	{
		walkers_advance(greedy->walkers, &candidate->direct, &candidate->trial);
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
	Walkers *walkers = &planner->walkers;
	Greedy greedy = {.planner = planner,
					 .engine = part->engine,
					 .walkers = walkers,
					 .plan = plan,
					 .ncandidates = part->npatterns,
					 .candidates = palloc(part->npatterns * sizeof(Candidate)),
					 .list_routes = palloc(part->npatterns * sizeof(Route)),
					 .list_members = palloc(part->npatterns * sizeof(Candidate *)),
					 .sampling = true};
	bool limited = false;

	/* Every step binds a variable or settles a pattern. */
	*plan = (Plan){.steps = palloc((part->npatterns + walkers->nvariables) * sizeof(PlanStep))};
	for (int i = 0; i < part->npatterns; i++)
		greedy.candidates[i] = (Candidate){.pattern = part->patterns[i], .nbound = -1};
	for (int v = 0; v < walkers->nvariables; v++)
	{
		walkers->variables[v]->bound = false;
		limited |= walkers->variables[v]->domain.limited;
	}
	greedy.sampling = part->npatterns > 1 || limited || planner->estimate;
	walkers_reset(walkers);

	Candidate *next = start->pattern >= 0 ? &greedy.candidates[start->pattern] : NULL;

	if (next != NULL)
	{
		candidate_refresh(&greedy, next);
		take(&greedy, next);
	}
	else
		take_domain(&greedy, start->variable);
	while (plan->cost <= max_cost && (next = candidate_choose(&greedy)) != NULL)
	{
		take(&greedy, next);
		CHECK_FOR_INTERRUPTS();
	}
	plan->rows = walkers->rows;
	pfree(greedy.candidates);
	pfree(greedy.list_routes);
	pfree(greedy.list_members);
	return plan->cost <= max_cost;
}
