/*
 * part.c
 *		Setting up the steps of a part's plan, with their columns and their memory.
 */
#include "postgres.h"

#include "join/step.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define FIRST_BATCH 256
#define MIN_BATCH 8
#define MAX_BATCH 131072

#define MIN_STEP_MEMORY ((size_t) 16 * 1024)
#define AUXILIARY_MEMORY ((size_t) 128 * 1024)

/* Find for each variable the last step that reads it. */
static void
find_last_steps(const Part *part)
{
	for (int i = 0; i < part->plan.nsteps; i++)
	{
		const PlanStep *plan = &part->plan.steps[i];

		for (int r = 0; r < plan->nroutes; r++)
		{
			for (int v = 0; v < plan->routes[r].nvariables; v++)
			{
				plan->routes[r].variables[v]->last_step = i;
				plan->routes[r].variables[v]->column = -1;
			}
		}
	}
	for (int i = 0; i < part->noutputs; i++)
		part->outputs[i]->last_step = part->plan.nsteps;
}

static void
set_up_sources(Step *step)
{
	step->sources = palloc0(step->plan->nroutes * sizeof(Source));
	for (int r = 0; r < step->plan->nroutes; r++)
	{
		Source *source = &step->sources[r];
		const Route *route = &step->plan->routes[r];

		source->route = route;
		for (int i = 0; i < route->nkeys; i++)
			source->key_columns[i] = route->variables[i]->column;
		if (route->kind != ROUTE_STORED)
			reader_open(&source->reader, step->part->engine, route);
		if (route->kind == ROUTE_STORED && route->complete &&
			(!step->part->auxiliary || route->pattern->order_read < 0))
			route->pattern->order_read = route->order;
	}
}

/* Decide which columns a step makes.  `live` lists the variables in its input, then its output. */
static void
lay_out_step(Step *step, int index, Variable **live, int *nlive)
{
	const Route *route = &step->plan->routes[0];
	bool keeps_matches = step->part->mode == PART_ROWS;
	bool fresh_is_read = false;
	bool fresh_is_checked = false;

	step->nfresh = route->nvariables - route->nkeys;
	step->merges_input = !keeps_matches && step->plan->nroutes == 1;
	for (int i = 0; i < step->nfresh; i++)
	{
		Variable *variable = route->variables[route->nkeys + i];

		step->fresh[i] = (FreshColumn){variable, variable->column};
		fresh_is_read |= variable->column < 0 && variable->last_step > index;
		fresh_is_checked |= variable->column >= 0 || variable_is_filtered(variable);
		step->merges_input &= variable->column < 0;
	}
	step->merges_output = !keeps_matches && !fresh_is_read;
	step->tallies = step->merges_output && !fresh_is_checked && step->plan->nroutes == 1;
	if (step->tallies)
		step->nfresh = 0;

	step->carried = palloc(*nlive * sizeof(int));
	for (int i = 0; i < *nlive; i++)
	{
		Variable *variable = live[i];
		bool is_key = false;

		if (variable->last_step <= index)
			continue;
		for (int k = 0; k < route->nkeys; k++)
			is_key |= route->variables[k] == variable;
		step->merges_input &= is_key;
		step->carried[step->ncarried] = variable->column;
		variable->column = step->nfresh + step->ncarried;
		live[step->ncarried++] = variable;
	}
	*nlive = step->ncarried;
	for (int i = 0; i < step->nfresh; i++)
	{
		if (step->fresh[i].must_equal < 0)
		{
			step->fresh[i].variable->column = i;
			live[(*nlive)++] = step->fresh[i].variable;
		}
	}
	step->output.ncolumns = step->nfresh + step->ncarried;
	step->output.columns = palloc(step->output.ncolumns * sizeof(TermId *));
}

/* Half the memory is for batches, and half for lists and temporary orders. */
static void
share_memory(Part *part)
{
	size_t row_size = 2 * sizeof(uint32);
	int nshares = 0;

	for (int i = 0; i < part->plan.nsteps; i++)
	{
		const Step *step = &part->steps[i];

		row_size +=
			(step->output.ncolumns + (part->mode == PART_COUNT)) * sizeof(TermId) + sizeof(uint32);
		for (int r = 0; r < step->plan->nroutes; r++)
		{
			row_size += (step->plan->routes[r].nkeys + 1) * sizeof(TermId);
			nshares += (step->plan->nroutes > 1) + (step->plan->routes[r].kind == ROUTE_TEMPORARY);
		}
	}

	size_t for_batches = nshares > 0 ? part->memory / 2 : part->memory;

	part->max_rows = (int) Min(Max(for_batches / row_size, MIN_BATCH), MAX_BATCH);
	for (int i = 0; i < part->plan.nsteps; i++)
	{
		part->steps[i].memory = Max(part->memory / 2 / Max(nshares, 1), MIN_STEP_MEMORY);
		part->steps[i].output.wanted_capacity = Min(FIRST_BATCH, part->max_rows);

		/* Each batch costs such a step a scan, however few rows it has. */
		for (int r = 0; r < part->plan.steps[i].nroutes; r++)
		{
			if (part->plan.steps[i].routes[r].kind == ROUTE_TEMPORARY)
				part->steps[i].input->wanted_capacity = part->max_rows;
		}
	}
}

void
part_start(Part *part)
{
	if (part->context == NULL)
		part->context = CurrentMemoryContext;

	MemoryContext caller = MemoryContextSwitchTo(part->context);

	if (part->plan.steps == NULL)
		part_plan(part, false);
	find_last_steps(part);

	Variable **live = palloc(sizeof(Variable *) * KEY_MAX_COLUMNS * part->plan.nsteps);
	int nlive = 0;
	Batch *input = palloc0(sizeof(Batch));
	double expected_rows = 1;

	input->wanted_capacity = 1;
	batch_resize(input, part->mode == PART_COUNT);
	part->steps = palloc0(part->plan.nsteps * sizeof(Step));
	for (int i = 0; i < part->plan.nsteps; i++)
	{
		Step *step = &part->steps[i];

		step->part = part;
		step->plan = &part->plan.steps[i];
		step->input = input;
		step->expected_rows = expected_rows;
		set_up_sources(step);
		lay_out_step(step, i, live, &nlive);
		input = &step->output;
		expected_rows = step->plan->rows;
		CHECK_FOR_INTERRUPTS();
	}
	share_memory(part);

	part->columns = palloc(part->noutputs * sizeof(TermId *));
	part->output_columns = palloc(part->noutputs * sizeof(int));
	for (int i = 0; i < part->noutputs; i++)
		part->output_columns[i] = part->outputs[i]->column;
	part_rewind(part);
	MemoryContextSwitchTo(caller);
}

void
part_stop(Part *part)
{
	for (int i = 0; i < part->plan.nsteps && part->steps != NULL; i++)
	{
		for (int r = 0; r < part->plan.steps[i].nroutes; r++)
			reader_close(&part->steps[i].sources[r].reader);
	}
}

void
part_limit_work(Part *part, uint64 limit)
{
	if (part->context == NULL)
		part->context = AllocSetContextCreate(CurrentMemoryContext, "triplestore join attempt",
											  ALLOCSET_DEFAULT_SIZES);
	part->work_limit = limit;
}

void
part_abandon_plan(Part *part)
{
	part_stop(part);
	MemoryContextReset(part->context);
	part->plan = (Plan){0};
	part->steps = NULL;
	part->scratch = NULL;
	part->scratch_length = 0;
	part->work = part->work_limit = part->next_review = 0;
}

Part *
part_of_pattern(Engine *engine, Pattern *pattern, PartMode mode, Variable *const *outputs,
				int noutputs)
{
	MemoryContext context =
		AllocSetContextCreate(engine->context, "triplestore join pattern", ALLOCSET_DEFAULT_SIZES);
	Part *part = MemoryContextAlloc(context, sizeof(Part));

	*part = (Part){.engine = engine,
				   .mode = mode,
				   .npatterns = 1,
				   .patterns = MemoryContextAlloc(context, sizeof(Pattern *)),
				   .noutputs = noutputs,
				   .outputs = MemoryContextAlloc(context, noutputs * sizeof(Variable *)),
				   .memory = Min(engine->memory, AUXILIARY_MEMORY),
				   .auxiliary = true,
				   .context = context};
	part->patterns[0] = pattern;
	for (int i = 0; i < noutputs; i++)
		part->outputs[i] = outputs[i];
	return part;
}

void
part_destroy(Part *part)
{
	part_stop(part);
	MemoryContextDelete(part->context);
}
