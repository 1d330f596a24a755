/*
 * lookup.c
 *		The step that joins a batch with one route.
 *
 * The batch's keys are sorted, so this is a merge that seeks over the gaps.  With
 * few keys it is an index look-up, and with many it has become a scan.
 */
#include "postgres.h"

#include "join/ranges.h"
#include "join/step.h"
#include "miscadmin.h"

void
lookup_begin_batch(Step *step)
{
	step->lookup = (LookupState){0};
	if (!step->uses_domain)
		source_begin_batch(step, &step->sources[0], NULL, step->input->count);
}

/* Check a pattern of one variable against the bitmap that it was folded into. */
static bool
run_on_domain(Step *step)
{
	const Source *source = &step->sources[0];
	Batch *output = &step->output;
	uint32 *parents = output->parents + output->count;
	int first = step->lookup.first;
	int count = Min(step->input->count - first, output->capacity - output->count);
	int nkept = domain_select(&source->route->variables[0]->domain,
							  step->input->columns[source->key_columns[0]] + first, count, parents);

	for (int i = 0; i < nkept; i++)
		parents[i] += first;
	for (int i = 0; i < nkept && output->weights != NULL; i++)
		output->weights[output->count + i] = 1;
	step_emit(step, output->count + nkept);
	step->lookup.first += count;
	return step->lookup.first == step->input->count;
}

/*
 * The inner loop, for keys of one column: go on for as long as a key's rows lie
 * wholly within the reader's vector and fit in the output.  Returns the new end
 * of the output.  The arguments after `end` are constants in each caller.
 */
static pg_attribute_always_inline int
merge_vector(Step *step, int end, int nfresh, bool weigh)
{
	const Source *source = &step->sources[0];
	const Reader *reader = &source->reader;
	const uint32 *rows = source->rows + step->lookup.first;
	uint32 *parents = step->output.parents;
	uint64 *weights = step->output.weights;
	const TermId *from[KEY_MAX_COLUMNS - 1] = {NULL};
	TermId *to[KEY_MAX_COLUMNS - 1] = {NULL};
	int capacity = step->output.capacity;
	int nstored = reader->count - reader->position;
	Range ranges[RANGES_MAX];
	int nranges = find_ranges(reader->col[0] + reader->position, nstored,
							  source->keys[0] + step->lookup.first,
							  source->count - step->lookup.first, ranges);
	int index = 0;

	for (int i = 0; i < nfresh; i++)
	{
		from[i] = reader->col[1 + i] + reader->position;
		to[i] = step->output.columns[i];
	}
	for (; index < nranges && end < capacity; index++)
	{
		int position = ranges[index].start;
		int length = ranges[index].length;
		uint32 parent = rows[index];

		if (nfresh == 0)
		{
			parents[end] = parent;
			if (weigh)
				weights[end] = length;
			end += length > 0;
		}
		else if (length <= SHORT_RANGE && position + SHORT_RANGE <= nstored &&
				 end + SHORT_RANGE <= capacity)
		{
			for (int k = 0; k < SHORT_RANGE; k++)
				parents[end + k] = parent;
			for (int i = 0; i < nfresh; i++)
				memcpy(to[i] + end, from[i] + position, SHORT_RANGE * sizeof(TermId));
			end += length;
		}
		else if (end + length <= capacity)
		{
			for (int k = 0; k < length; k++, end++)
			{
				parents[end] = parent;
				for (int i = 0; i < nfresh; i++)
					to[i][end] = from[i][position + k];
			}
		}
		else
			break;
	}
	step->lookup.first += index;
	step->lookup.last = step->lookup.first;
	return end;
}

static int
merge_vector_any(Step *step, int end)
{
	if (step->tallies && step->output.weights != NULL)
		return merge_vector(step, end, 0, true);
	if (step->nfresh == 0)
		return merge_vector(step, end, 0, false);
	if (step->nfresh == 1)
		return merge_vector(step, end, 1, false);
	return merge_vector(step, end, step->nfresh, false);
}

/* Seek the next key; false if nothing matches it. */
static bool
begin_key(Step *step)
{
	LookupState *state = &step->lookup;
	Source *source = &step->sources[0];
	int nkeys = source->route->nkeys;

	state->key = source_key(source, state->first);
	state->last = source_key_end(source, state->first);
	state->row = state->first;
	if (step->tallies && step->output.weights != NULL)
	{
		state->tally = reader_count(&source->reader, &state->key, nkeys);
		return state->tally > 0;
	}

	bool found = reader_find(&source->reader, &state->key, nkeys);

	state->position = source->reader.position;
	return found;
}

/* Pass on the current key's rows, once each; false if the output fills first. */
static bool
tally_key(Step *step, int *end)
{
	LookupState *state = &step->lookup;
	Batch *output = &step->output;

	for (; state->row < state->last; state->row++, (*end)++)
	{
		if (*end == output->capacity)
			return false;
		output->parents[*end] = step->sources[0].rows[state->row];
		if (output->weights != NULL)
			output->weights[*end] = state->tally;
	}
	return true;
}

/* Pair the current key's rows with all its matches; false if the output fills first. */
static bool
expand_key(Step *step, int *end)
{
	LookupState *state = &step->lookup;
	Source *source = &step->sources[0];
	Reader *reader = &source->reader;
	Batch *output = &step->output;
	int nkeys = source->route->nkeys;

	while (*end < output->capacity)
	{
		int count = Min(reader->end - state->position, output->capacity - *end);
		uint32 *parents = output->parents + *end;
		uint32 parent = source->rows[state->row];

		for (int k = 0; k < count; k++)
			parents[k] = parent;
		for (int i = 0; i < step->nfresh; i++)
			memcpy(output->columns[i] + *end, reader->col[nkeys + i] + state->position,
				   count * sizeof(TermId));
		*end += count;
		state->position += count;
		if (state->position < reader->end)
			break;

		if (++state->row == state->last)
		{
			if (!reader_find_more(reader, &state->key, nkeys))
				return true;
			state->row = state->first;
		}
		state->position = reader->position;
	}
	return false;
}

bool
lookup_run(Step *step)
{
	if (step->uses_domain)
		return run_on_domain(step);

	LookupState *state = &step->lookup;
	const Source *source = &step->sources[0];
	int end = step->output.count;

	while (state->first < source->count)
	{
		bool found = state->first < state->last || begin_key(step);

		if (found && !(step->tallies ? tally_key(step, &end) : expand_key(step, &end)))
			break;
		state->first = state->last;
		if (source->route->nkeys == 1 && source->reader.position < source->reader.count)
			end = merge_vector_any(step, end);
		CHECK_FOR_INTERRUPTS();
	}
	step_emit(step, end);
	return state->first == source->count;
}
