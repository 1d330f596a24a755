/*
 * lookup.c
 *		The step that joins a batch with one route.
 *
 * The batch's keys are sorted, so this is a merge that seeks over the gaps.  With
 * few keys it is an index look-up, and with many it has become a scan.
 */
#include "postgres.h"

#include "codec/kernels.h"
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
 * Find the next keys that lie wholly within the reader's vector, and count them.
 * Keys of two columns are taken for as long as the first stays the same.
 */
static int
find_next_keys(const Source *source, int first, Range *ranges)
{
	const Reader *reader = &source->reader;
	int last_column = source->route->nkeys - 1;
	int keys_end = source->count;
	int stored_end = reader->count;

	if (last_column < 0 || last_column > 1 || first == keys_end || reader->position == stored_end)
		return 0;
	if (last_column == 1)
	{
		TermId leading = source->keys[0][first];

		if (leading != reader->col[0][reader->position] || leading == PG_UINT64_MAX)
			return 0;
		keys_end = values_lower_bound(source->keys[0], first, Min(keys_end, first + RANGES_MAX),
									  leading + 1);
		stored_end = values_lower_bound(reader->col[0], reader->position, stored_end, leading + 1);
	}
	return find_ranges(reader->col[last_column] + reader->position, stored_end - reader->position,
					   source->keys[last_column] + first, keys_end - first, ranges);
}

/*
 * The inner loop: make the rows of keys that have been found, while they fit, and
 * return the new end of the output.  The last two arguments are constants.
 */
static pg_attribute_always_inline int
expand_ranges(Step *step, const Range *ranges, int nranges, int end, int nfresh, bool weigh)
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
	int index = 0;

	for (int i = 0; i < nfresh; i++)
	{
		from[i] = reader->col[source->route->nkeys + i] + reader->position;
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

/* Deal with the keys that need no further seek. */
static int
merge_vector(Step *step, int end)
{
	Range ranges[RANGES_MAX];
	int nranges = find_next_keys(&step->sources[0], step->lookup.first, ranges);

	if (nranges == 0)
		return end;
	if (step->tallies && step->output.weights != NULL)
		return expand_ranges(step, ranges, nranges, end, 0, true);
	if (step->nfresh == 0)
		return expand_ranges(step, ranges, nranges, end, 0, false);
	if (step->nfresh == 1)
		return expand_ranges(step, ranges, nranges, end, 1, false);
	return expand_ranges(step, ranges, nranges, end, step->nfresh, false);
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

/* Pair one input row with the rest of the reader's range, as far as there is room. */
static int
pair_row_with_range(Step *step, int end)
{
	LookupState *state = &step->lookup;
	const Source *source = &step->sources[0];
	const Reader *reader = &source->reader;
	int count = Min(reader->end - state->position, step->output.capacity - end);
	uint32 *parents = step->output.parents + end;
	uint32 parent = source->rows[state->row];

	for (int k = 0; k < count; k++)
		parents[k] = parent;
	for (int i = 0; i < step->nfresh; i++)
		memcpy(step->output.columns[i] + end,
			   reader->col[source->route->nkeys + i] + state->position, count * sizeof(TermId));
	state->position += count;
	if (state->position == reader->end)
	{
		state->position = reader->position;
		state->row++;
	}
	return end + count;
}

/* Pair the rest of the key's input rows with a range of one, as far as there is room. */
static int
pair_rows_with_match(Step *step, int end)
{
	LookupState *state = &step->lookup;
	const Source *source = &step->sources[0];
	int count = Min(state->last - state->row, step->output.capacity - end);

	memcpy(step->output.parents + end, source->rows + state->row, count * sizeof(uint32));
	for (int i = 0; i < step->nfresh; i++)
	{
		TermId *values = step->output.columns[i] + end;
		TermId value = source->reader.col[source->route->nkeys + i][state->position];

		for (int k = 0; k < count; k++)
			values[k] = value;
	}
	state->row += count;
	return end + count;
}

/* Pair the current key's rows with all its matches; false if the output fills first. */
static bool
expand_key(Step *step, int *end)
{
	LookupState *state = &step->lookup;
	Source *source = &step->sources[0];
	Reader *reader = &source->reader;

	while (*end < step->output.capacity)
	{
		*end = reader->end - reader->position == 1 ? pair_rows_with_match(step, *end)
												   : pair_row_with_range(step, *end);
		if (state->row < state->last)
			continue;
		if (!reader_find_more(reader, &state->key, source->route->nkeys))
			return true;
		state->row = state->first;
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
		end = merge_vector(step, end);
		CHECK_FOR_INTERRUPTS();
	}
	step_emit(step, end);
	return state->first == source->count;
}
