/*
 * explain.c
 *		Describing what a join did, in lines of text.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/count.h"
#include "join/explain.h"
#include "join/step.h"
#include "lib/stringinfo.h"

static uint64
count_matches(Engine *engine, Pattern *pattern)
{
	Part *part = part_of_pattern(engine, pattern, PART_COUNT, NULL, 0);
	uint64 count = count_part(part);

	part_destroy(part);
	return count;
}

static uint64
count_unpruned_matches(Engine *engine, Pattern *pattern)
{
	Domain domains[KEY_MAX_COLUMNS];
	int nvariables = pattern->nvariables;

	for (int i = 0; i < nvariables; i++)
	{
		domains[i] = pattern->variables[i]->domain;
		pattern->variables[i]->domain = (Domain){0};
	}

	uint64 count = count_matches(engine, pattern);

	for (int i = 0; i < nvariables; i++)
		pattern->variables[i]->domain = domains[i];
	return count;
}

static void
append_order(StringInfo line, const ViewOrder *order)
{
	appendStringInfo(line, "%s (", order->name);
	for (int i = 0; i < order->order.ncolumns; i++)
		appendStringInfo(line, "%s%c", i > 0 ? ", " : "", "spog"[order->order.column[i]]);
	appendStringInfoChar(line, ')');
}

static void
append_variables(StringInfo line, Variable *const *variables, int count)
{
	for (int i = 0; i < count; i++)
	{
		const char *name = variables[i]->name != NULL ? variables[i]->name : "_";

		/* A blank node or a parameter has its own mark. */
		appendStringInfo(line, "%s%s%s", i > 0 ? ", " : "",
						 strchr("?$[", name[0]) != NULL || strncmp(name, "_:", 2) == 0 ? "" : "?",
						 name);
	}
}

static List *
explain_pattern(List *lines, Engine *engine, Pattern *pattern, int number)
{
	const char *label = pattern->source->label;
	int order = pattern->order_read;
	uint64 before = count_unpruned_matches(engine, pattern);
	uint64 after = count_matches(engine, pattern);
	StringInfoData line;

	pattern->order_read = order;
	lines = lappend(lines, psprintf("Pattern %d: %s", number, label != NULL ? label : ""));
	initStringInfo(&line);
	appendStringInfo(&line, "  " UINT64_FORMAT " before pruning, " UINT64_FORMAT " after; ", before,
					 after);
	if (order < 0)
		appendStringInfoString(&line, "not read");
	else
	{
		appendStringInfoString(&line, "read from ");
		append_order(&line, engine->orders[order]);
	}
	if (pattern->folded_at > 0)
		appendStringInfoString(&line, "; folded into a bitmap");
	return lappend(lines, line.data);
}

static void
append_route(StringInfo line, const Engine *engine, const Route *route, const Pattern *patterns)
{
	appendStringInfo(line, "pattern %d", (int) (route->pattern - patterns) + 1);
	if (route->nkeys > 0)
	{
		appendStringInfoString(line, " by ");
		append_variables(line, route->variables, route->nkeys);
	}
	if (route->kind == ROUTE_TEMPORARY)
		appendStringInfoString(line, " in a temporary order");
	else if (!route->complete)
	{
		appendStringInfoString(line, " in ");
		append_order(line, engine->orders[route->order]);
	}
}

static void
append_action(StringInfo line, const Step *step, const Pattern *patterns)
{
	const Route *route = &step->plan->routes[0];
	int nfresh = route->nvariables - route->nkeys;

	if (route->kind == ROUTE_WEIGHTS)
	{
		appendStringInfoString(line, "weigh by the matches that hang from ");
		append_variables(line, route->variables, 1);
		return;
	}
	if (route->kind == ROUTE_DOMAIN)
		appendStringInfoString(line, "list the values");
	else if (step->plan->nroutes > 1)
		appendStringInfoString(line, "intersect ");
	else if (!route->complete)
		appendStringInfoString(line, "skip through ");
	else if (step->uses_domain)
		appendStringInfoString(line, "test the bitmap of ");
	else
		appendStringInfoString(line, nfresh == 0		 ? "check "
									 : route->nkeys == 0 ? "scan "
														 : "seek ");

	for (int r = 0; r < step->plan->nroutes && route->kind != ROUTE_DOMAIN; r++)
	{
		appendStringInfoString(line, r > 0 ? " and " : "");
		append_route(line, step->part->engine, &step->plan->routes[r], patterns);
	}
	if (nfresh > 0)
	{
		appendStringInfoString(line, step->merges_output && step->part->mode == PART_COUNT
										 ? ", counting "
										 : ", giving ");
		append_variables(line, route->variables + route->nkeys, nfresh);
	}
}

static List *
explain_steps(List *lines, const Part *part, const Pattern *patterns, int *number)
{
	for (int i = 0; i < part->plan.nsteps && part->steps != NULL; i++)
	{
		const Step *step = &part->steps[i];
		StringInfoData line;

		initStringInfo(&line);
		appendStringInfo(&line, "Step %d: ", ++*number);
		append_action(&line, step, patterns);
		appendStringInfo(&line, ": " UINT64_FORMAT " %s", step->rows_out,
						 step->rows_out == 1 ? "row" : "rows");
		if (step->plan->rows >= 0)
			appendStringInfo(&line, " (estimated %.0f)", step->plan->rows);
		lines = lappend(lines, line.data);
	}
	return lines;
}

List *
explain_parts(Engine *engine, Pattern *patterns, int npatterns, const Part *parts, int nparts)
{
	List *lines = NIL;
	int number = 0;

	for (int i = 0; i < npatterns; i++)
		lines = explain_pattern(lines, engine, &patterns[i], i + 1);
	for (int i = 0; i < nparts; i++)
		lines = explain_steps(lines, &parts[i], patterns, &number);
	if (nparts > 1)
		lines = lappend(lines, psprintf("Product of %d unconnected parts", nparts));
	return lappend(lines, psprintf("Kernels: %s", kernels_name()));
}
