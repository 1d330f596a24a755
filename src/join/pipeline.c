/*
 * pipeline.c
 *		Running a part's plan: batches of rows flow through its steps.
 *
 * One loop drives all steps, always the last one that has work, so no more than a
 * batch for each step exists at a time.  Batches start small, for a prompt first
 * row, and grow only while that makes their seeks cheaper.
 */
#include "postgres.h"

#include "join/measure.h"
#include "join/prune.h"
#include "join/step.h"
#include "miscadmin.h"

#define LARGE_BATCH 16384
#define BATCH_GROWTH 4

/* A batch is large enough once each vector that it reads serves this many of its rows. */
#define ROWS_PER_LOAD 32

/* Pruning is first considered after this many rows, and may cost this share of the waste. */
#define FIRST_REVIEW 32768
#define PRUNING_SHARE 0.125

void
part_rewind(Part *part)
{
	for (int i = 0; i < part->plan.nsteps; i++)
	{
		part->steps[i].busy = false;
		part->steps[i].output.count = 0;
	}
	part->steps[0].input->count = 1;
	if (part->mode == PART_COUNT)
		part->steps[0].input->weights[0] = 1;
	part->current = part->first_open = 0;
	part->finished = false;
}

static uint64
count_loads(const Step *step)
{
	uint64 loads = 0;

	for (int r = 0; r < step->plan->nroutes; r++)
		loads += step->sources[r].reader.loads;
	return loads;
}

/* A pattern of one variable is better tested as a bitmap than sought for many scattered keys. */
static void
consider_folding(Step *step)
{
	const Route *route = &step->plan->routes[0];

	if (step->uses_domain || step->scattered_rows == 0 || step->part->auxiliary ||
		!route->complete || route->nvariables != 1 || route->nkeys != 1)
		return;

	double rows = Max(step->expected_rows, (double) (step->rows_in + step->input->count));

	if (rows < JOIN_BATCH_MAX)
		return;
	pattern_measure(step->part->engine, route->pattern);
	if (rows * COST_PROBE > route->pattern->scan_size * COST_FOLD)
	{
		prune_by_pattern(step->part->engine, route->pattern, route->variables[0]);
		step->uses_domain = true;
	}
}

static void
begin_batch(Step *step)
{
	consider_folding(step);
	for (Source *source = step->sources; source < step->sources + step->plan->nroutes; source++)
	{
		if (source->route->kind == ROUTE_STORED && source->reader.cursor == NULL)
			reader_open(&source->reader, step->part->engine, source->route);
	}
	step->busy = true;
	step->scattered = false;
	step->loads = count_loads(step);
	if (step->plan->nroutes > 1)
		intersect_begin_batch(step);
	else
		lookup_begin_batch(step);
}

/* Prune if many more rows are made than come out, as seen so far or as the plan expects. */
static void
review_waste(Part *part)
{
	const Step *last = &part->steps[part->plan.nsteps - 1];
	double expected = 0;
	double seen = 0;

	for (const Step *step = part->steps; step < last; step++)
	{
		expected += Max(step->plan->rows - part->plan.rows, 0);
		seen += Max((double) step[1].rows_in - (double) last->rows_out, 0);
	}
	part->next_review = part->work * 4;
	if (seen >= (double) part->work / 4)
		prune_part(part, Max(seen, expected) * COST_PROBE * PRUNING_SHARE);
}

static inline bool
batch_is_full(const Batch *batch)
{
	/* Filling the last few places would take as many rounds as there are filtered rows. */
	return batch->count > 0 && batch->count >= batch->capacity - batch->capacity / 4;
}

static void
grow_batch(Batch *batch, int max_rows)
{
	if (batch_is_full(batch))
		batch->wanted_capacity =
			Max(batch->capacity, Min(batch->capacity * BATCH_GROWTH, max_rows));
}

static void
end_batch(Step *step)
{
	Part *part = step->part;
	Batch *input = step->input;
	const Route *route = &step->plan->routes[0];
	bool rereads = (step->scattered || route->nkeys == 0) &&
				   (count_loads(step) - step->loads) * ROWS_PER_LOAD > (uint64) input->count;
	bool wants_more = rereads || (step->scattered && step->merges_input);

	/* Fresh memory is slow to touch, so a large batch grows only once it has proved useful. */
	if (input->capacity >= LARGE_BATCH && step->rows_in < (uint64) BATCH_GROWTH * input->capacity)
		wants_more = false;
	grow_batch(input, wants_more ? part->max_rows : Min(part->max_rows, JOIN_BATCH_MAX));

	/* Cursors are large, so a long plan has them only for the steps that are busy. */
	for (int r = 0; r < step->plan->nroutes && part->plan.nsteps > LONG_PLAN; r++)
	{
		if (step->plan->routes[r].kind == ROUTE_STORED)
			reader_close(&step->sources[r].reader);
	}

	step->busy = false;
	step->rows_in += input->count;
	step->scattered_rows += step->scattered ? input->count : 0;
	input->count = 0;
	if (part->work >= Max(part->next_review, FIRST_REVIEW) && !part->auxiliary &&
		part->plan.nsteps > 2)
		review_waste(part);
}

static void
run_step(Step *step)
{
	uint64 rows_before = step->rows_out;
	bool used_up = step->plan->nroutes > 1 ? intersect_run(step) : lookup_run(step);

	step->part->work += step->rows_out - rows_before;
	if (used_up)
		end_batch(step);
}

/* Run steps until the last one's output is full, all have ended, or the limit is passed. */
static void
fill_last_batch(Part *part)
{
	int last = part->plan.nsteps - 1;

	for (;;)
	{
		Step *step = &part->steps[part->current];
		Batch *output = &step->output;

		CHECK_FOR_INTERRUPTS();
		if (part->work_limit > 0 && part->work > part->work_limit)
			return;
		if (step->input->count > 0)
		{
			if (!step->busy)
				begin_batch(step);
			if (output->count == 0 && output->capacity < output->wanted_capacity)
				batch_resize(output, part->mode == PART_COUNT);
			run_step(step);
			if (!batch_is_full(output))
				continue;
			if (part->current == last)
				return;
			part->current++;
		}
		else if (part->current > part->first_open)
			part->current--;
		else if (part->current < last)
			part->first_open = ++part->current;
		else
		{
			part->finished = true;
			return;
		}
	}
}

bool
part_next(Part *part)
{
	MemoryContext caller = MemoryContextSwitchTo(part->context);
	Batch *output = &part->steps[part->plan.nsteps - 1].output;

	grow_batch(output, Min(part->max_rows, JOIN_BATCH_MAX));
	output->count = 0;
	fill_last_batch(part);
	MemoryContextSwitchTo(caller);

	part->count = output->count;
	part->weights = output->weights;
	for (int i = 0; i < part->noutputs && part->count > 0; i++)
		part->columns[i] = output->columns[part->output_columns[i]];
	return part->count > 0;
}
