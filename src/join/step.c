/*
 * step.c
 *		What all steps do: sort their keys before reading, and finish their rows after.
 */
#include "postgres.h"

#include "join/row_sort.h"
#include "join/step.h"

/* Scanning a pattern this often costs about as much as sorting all of it. */
#define MAX_PARTIAL_SORTS 8

/* Room for `length` values, until the next call. */
static uint32 *
part_scratch(Part *part, size_t length)
{
	if (length > part->scratch_length)
	{
		if (part->scratch != NULL)
			pfree(part->scratch);
		part->scratch_length = Max(length, 2 * part->scratch_length);
		part->scratch = palloc(part->scratch_length * sizeof(uint32));
	}
	return part->scratch;
}

void
batch_resize(Batch *batch, bool weighted)
{
	size_t capacity = batch->wanted_capacity;
	size_t nvalues = capacity * (batch->ncolumns + weighted);

	if (batch->memory != NULL)
		pfree(batch->memory);
	batch->memory = palloc(nvalues * sizeof(TermId) + capacity * sizeof(uint32));
	batch->capacity = batch->wanted_capacity;

	TermId *values = batch->memory;

	for (int i = 0; i < batch->ncolumns; i++)
		batch->columns[i] = values + i * capacity;
	batch->weights = weighted ? values + batch->ncolumns * capacity : NULL;
	batch->parents = (uint32 *) (values + nvalues);
}

static inline void
gather(TermId *pg_restrict to, const TermId *pg_restrict from, const uint32 *pg_restrict rows,
	   int count)
{
	for (int i = 0; i < count; i++)
		to[i] = from[rows[i]];
}

static inline void
number_rows(uint32 *rows, int count)
{
	for (int i = 0; i < count; i++)
		rows[i] = i;
}

static inline bool
values_are_sorted(const TermId *values, int count)
{
	int i = 1;

	while (i < count && values[i - 1] <= values[i])
		i++;
	return i >= count;
}

static void
reserve_keys(Source *source, int count)
{
	if (count <= source->capacity)
		return;

	int nkeys = source->route->nkeys;

	if (source->keys[0] != NULL)
		pfree(source->keys[0]);
	source->capacity = count;
	source->keys[0] = palloc(count * (nkeys * sizeof(TermId) + sizeof(uint32)));
	for (int i = 1; i < nkeys; i++)
		source->keys[i] = source->keys[i - 1] + count;
	source->rows = (uint32 *) (source->keys[0] + (size_t) nkeys * count);
}

/* Keep one row for each key, with the weight of them all. */
static void
merge_equal_keys(Source *source, uint64 *weights)
{
	int count = 0;

	for (int first = 0, end; first < source->count; first = end)
	{
		uint32 row = source->rows[first];

		end = source_key_end(source, first);
		for (int i = first + 1; i < end && weights != NULL; i++)
			weights[row] = count_add(weights[row], weights[source->rows[i]]);
		for (int i = 0; i < source->route->nkeys; i++)
			source->keys[i][count] = source->keys[i][first];
		source->rows[count++] = row;
	}
	source->count = count;
}

/* Sort the pattern's matches, as far as the domains allow them, for the source to read. */
static void
sort_matches(Step *step, Source *source)
{
	const Route *route = source->route;

	reader_attach(&source->reader, NULL);

	SortedKeys *sorted = sorted_keys_begin(route->nvariables, step->memory);
	Part *matches = part_of_pattern(step->part->engine, route->pattern, PART_VALUES,
									route->variables, route->nvariables);

	part_start(matches);
	while (part_next(matches))
		sorted_keys_add(sorted, matches->columns, matches->count);
	part_destroy(matches);
	sorted_keys_finish(sorted);
	reader_attach(&source->reader, sorted);
}

/* For a few batches, it is cheaper to scan the pattern and sort only what each one needs. */
static void
prepare_temporary_order(Step *step, Source *source)
{
	bool many_batches = step->expected_rows > (double) MAX_PARTIAL_SORTS * step->part->max_rows;

	if (source->partial_sorts >= (many_batches ? 1 : MAX_PARTIAL_SORTS))
	{
		sort_matches(step, source);
		source->fully_sorted = true;
		return;
	}

	Variable *const *variables = source->route->variables;
	int nkeys = source->route->nkeys;
	Domain own_domains[KEY_MAX_COLUMNS];

	for (int i = 0; i < nkeys; i++)
	{
		IdSet *values = id_set_create();

		id_set_add(values, source->keys[i], source->count);
		own_domains[i] = variables[i]->domain;
		variables[i]->domain = domain_of_set(values);
	}
	sort_matches(step, source);
	for (int i = 0; i < nkeys; i++)
	{
		domain_free(&variables[i]->domain);
		variables[i]->domain = own_domains[i];
	}
	source->partial_sorts++;
}

void
source_begin_batch(Step *step, Source *source, const uint32 *rows, int count)
{
	int nkeys = source->route->nkeys;
	const TermId *columns[KEY_MAX_COLUMNS];

	reserve_keys(source, step->input->count);
	source->count = count;
	for (int i = 0; i < nkeys; i++)
		columns[i] = step->input->columns[source->key_columns[i]];
	if (rows != NULL)
		memcpy(source->rows, rows, count * sizeof(uint32));
	else
		number_rows(source->rows, count);

	if (rows == NULL && nkeys == 1 && values_are_sorted(columns[0], count))
		memcpy(source->keys[0], columns[0], count * sizeof(TermId));
	else
	{
		if (!rows_are_sorted(columns, nkeys, source->rows, count))
		{
			rows_sort(columns, nkeys, source->rows, count,
					  part_scratch(step->part, (size_t) 2 * count));
			step->scattered = true;
		}
		for (int i = 0; i < nkeys; i++)
			gather(source->keys[i], columns[i], source->rows, count);
	}

	if (step->merges_input)
		merge_equal_keys(source, step->input->weights);
	if (source->route->kind == ROUTE_TEMPORARY && !source->fully_sorted && count > 0)
		prepare_temporary_order(step, source);
}

/* Of the rows being made, keep those at `positions`. */
static void
keep_rows(Step *step, const uint32 *positions, int count)
{
	Batch *output = &step->output;
	uint32 *parents = output->parents + output->count;

	for (int i = 0; i < count; i++)
		parents[i] = parents[positions[i]];
	for (int column = 0; column < step->nfresh; column++)
	{
		TermId *values = output->columns[column] + output->count;

		for (int i = 0; i < count; i++)
			values[i] = values[positions[i]];
	}
}

/* Drop the rows being made whose value in a fresh column is not allowed. */
static int
check_column(Step *step, int column, int count)
{
	const FreshColumn *fresh = &step->fresh[column];
	const TermId *values = step->output.columns[column] + step->output.count;
	const uint32 *parents = step->output.parents + step->output.count;
	uint32 *positions = part_scratch(step->part, count);
	int nkept = 0;

	if (fresh->must_equal >= 0)
	{
		const TermId *bound = step->input->columns[fresh->must_equal];

		for (int i = 0; i < count; i++)
		{
			positions[nkept] = i;
			nkept += values[i] == bound[parents[i]];
		}
	}
	else if (fresh->variable->domain.limited)
		nkept = domain_select(&fresh->variable->domain, values, count, positions);
	else
	{
		for (int i = 0; i < count; i++)
		{
			positions[nkept] = i;
			nkept += values[i] != TERM_ID_NONE;
		}
	}
	if (nkept < count)
		keep_rows(step, positions, nkept);
	return nkept;
}

/* Let one row stand for neighbours with the same parent. */
static int
merge_siblings(uint32 *parents, uint64 *weights, int count)
{
	int nmerged = 0;

	for (int i = 0; i < count; i++)
	{
		if (nmerged == 0 || parents[nmerged - 1] != parents[i])
		{
			if (weights != NULL)
				weights[nmerged] = 0;
			parents[nmerged++] = parents[i];
		}
		if (weights != NULL)
			weights[nmerged - 1]++;
	}
	return nmerged;
}

void
step_emit(Step *step, int end)
{
	const Batch *input = step->input;
	Batch *output = &step->output;
	uint32 *parents = output->parents + output->count;
	uint64 *weights = output->weights != NULL ? output->weights + output->count : NULL;
	int count = end - output->count;

	for (int i = 0; i < step->nfresh && step->plan->routes[0].kind != ROUTE_DOMAIN; i++)
	{
		if (count > 0 &&
			(step->fresh[i].must_equal >= 0 || variable_is_filtered(step->fresh[i].variable)))
			count = check_column(step, i, count);
	}

	if (step->merges_output && !step->tallies)
		count = merge_siblings(parents, weights, count);
	if (weights != NULL && step->merges_output)
	{
		for (int i = 0; i < count; i++)
			weights[i] = count_multiply(weights[i], input->weights[parents[i]]);
	}
	else if (weights != NULL)
		gather(weights, input->weights, parents, count);

	for (int i = 0; i < step->ncarried; i++)
		gather(output->columns[step->nfresh + i] + output->count, input->columns[step->carried[i]],
			   parents, count);
	output->count += count;
	step->rows_out += count;
}
