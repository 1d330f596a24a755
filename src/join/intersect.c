/*
 * intersect.c
 *		The step that binds a variable which several patterns constrain.
 *
 * For each input row, each route has a sorted list of the variable's values, and
 * the row is extended by the values that all lists share.  The work for a row is
 * bounded by its shortest list, so a cycle never builds the paths that fail to
 * close it.
 *
 * Short lists are first copied into memory, in one sorted pass over each route.
 * Long ones stay in the store and are only sought in.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/ranges.h"
#include "join/step.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Copying this many values for each row that needs them costs less than seeking. */
#define COPY_PER_ROW 256

#define NOT_COPIED PG_UINT32_MAX

typedef struct Span
{
	uint32 start;
	uint32 length; /* or NOT_COPIED */
} Span;

/* One route's lists for the current batch. */
typedef struct Lists
{
	Span *spans; /* by input row */
	TermId *values;
	uint32 used;
	uint32 capacity;
	int uncopied_rows;
	uint32 position; /* how much of the current row's list is behind us */
} Lists;

struct IntersectState
{
	Lists *lists; /* by route */
	int capacity;
	uint32 *rows; /* those with no empty list */
	int nrows;
	int next_row;

	/* Within a row that is taken in pieces. */
	bool in_row;
	int leader;	 /* the route that proposes values */
	TermId from; /* the least value that can still be shared */
};

static IntersectState *
prepare_state(Step *step)
{
	int nroutes = step->plan->nroutes;
	int count = step->input->count;

	if (step->intersect == NULL)
	{
		step->intersect = palloc0(sizeof(IntersectState));
		step->intersect->lists = palloc0(nroutes * sizeof(Lists));
	}

	IntersectState *state = step->intersect;

	if (count > state->capacity)
	{
		if (state->capacity > 0)
			pfree(state->lists[0].spans);

		Span *spans = palloc(count * (nroutes * sizeof(Span) + sizeof(uint32)));

		for (int i = 0; i < nroutes; i++, spans += count)
			state->lists[i].spans = spans;
		state->rows = (uint32 *) spans;
		state->capacity = count;
	}
	state->next_row = 0;
	state->in_row = false;
	return state;
}

static bool
grow_lists(const Step *step, Lists *lists, size_t needed)
{
	size_t limit = Min(step->memory, MaxAllocSize) / sizeof(TermId);

	if (needed > limit)
		return false;
	lists->capacity = Min(Max(needed * 2, KEY_VECTOR_MAX), limit);
	lists->values = lists->values == NULL
						? palloc(lists->capacity * sizeof(TermId))
						: repalloc(lists->values, lists->capacity * sizeof(TermId));
	return true;
}

/* Copy the list for `key`, unless it is longer than `max_length` or there is no room. */
static Span
copy_list(const Step *step, Source *source, Lists *lists, const TripleKey *key, size_t max_length)
{
	Reader *reader = &source->reader;
	int nkeys = source->route->nkeys;
	Span span = {lists->used, 0};

	for (bool found = reader_find(reader, key, nkeys); found;
		 found = reader_find_more(reader, key, nkeys))
	{
		uint32 count = reader->end - reader->position;
		size_t needed = (size_t) span.start + span.length + count;

		if (span.length + count > max_length ||
			(needed > lists->capacity && !grow_lists(step, lists, needed)))
			return (Span){0, NOT_COPIED};
		memcpy(lists->values + span.start + span.length, reader->col[nkeys] + reader->position,
			   count * sizeof(TermId));
		span.length += count;
	}
	lists->used += span.length;
	return span;
}

/* The inner loop, for keys of one column whose lists lie wholly within the reader's vector. */
static int
copy_from_vector(IntersectState *state, Source *source, Lists *lists, int index)
{
	const Reader *reader = &source->reader;
	const TermId *keys = source->keys[0];
	const uint32 *rows = source->rows;
	const TermId *from = reader->col[1] + reader->position;
	TermId *to = lists->values;
	Span *spans = lists->spans;
	uint32 *kept = state->rows + state->nrows;
	int nstored = reader->count - reader->position;
	Range ranges[RANGES_MAX];
	int nranges = find_ranges(reader->col[0] + reader->position, nstored, keys + index,
							  source->count - index, ranges);
	uint32 used = lists->used;

	for (int i = 0; i < nranges; i++, index++)
	{
		int position = ranges[i].start;
		int length = ranges[i].length;

		/* A repeated key shares the list that was just copied. */
		int ncopied = length & -(int) (keys[index] != keys[index - 1]);

		if (ncopied <= SHORT_RANGE && position + SHORT_RANGE <= nstored)
			memcpy(to + used, from + position, SHORT_RANGE * sizeof(TermId));
		else
			memcpy(to + used, from + position, ncopied * sizeof(TermId));
		used += ncopied;
		spans[rows[index]] = (Span){used - length, length};
		*kept = rows[index];
		kept += length > 0;
	}
	lists->used = used;
	state->nrows = (int) (kept - state->rows);
	return index;
}

static inline bool
has_room_for_vector(const Step *step, Lists *lists)
{
	size_t needed = (size_t) lists->used + KEY_VECTOR_MAX + SHORT_RANGE;

	return needed <= lists->capacity || grow_lists(step, lists, needed);
}

/* Find one route's list for each of its source's rows, and keep the rows that have one. */
static void
copy_lists(Step *step, Source *source, Lists *lists)
{
	IntersectState *state = step->intersect;
	const Reader *reader = &source->reader;

	lists->used = 0;
	lists->uncopied_rows = 0;
	state->nrows = 0;
	for (int index = 0; index < source->count;)
	{
		int end = source_key_end(source, index);
		Span span = {0, NOT_COPIED};
		bool has_room = has_room_for_vector(step, lists);

		if (has_room)
		{
			TripleKey key = source_key(source, index);

			span = copy_list(step, source, lists, &key, (size_t) (end - index) * COPY_PER_ROW);
		}
		if (span.length == NOT_COPIED)
			lists->uncopied_rows += end - index;
		for (; index < end; index++)
		{
			lists->spans[source->rows[index]] = span;
			if (span.length > 0)
				state->rows[state->nrows++] = source->rows[index];
		}

		if (has_room && source->route->nkeys == 1 && reader->position < reader->count &&
			has_room_for_vector(step, lists))
			index = copy_from_vector(state, source, lists, index);
		CHECK_FOR_INTERRUPTS();
	}
}

/* Drop the rows where one of two lists ends before the other starts.  This needs no branch. */
static void
drop_disjoint(IntersectState *state, const Lists *a, const Lists *b)
{
	uint32 *rows = state->rows;
	int nrows = state->nrows;
	int nkept = 0;

	for (int i = 0; i < nrows; i++)
	{
		uint32 row = rows[i];
		Span left = a->spans[row];
		Span right = b->spans[row];

		rows[nkept] = row;
		if (left.length == NOT_COPIED || right.length == NOT_COPIED)
			nkept++;
		else
			nkept += (a->values[left.start] <= b->values[right.start + right.length - 1]) &
					 (b->values[right.start] <= a->values[left.start + left.length - 1]);
	}
	state->nrows = nkept;
}

void
intersect_begin_batch(Step *step)
{
	IntersectState *state = prepare_state(step);
	int nroutes = step->plan->nroutes;
	int most_uncopied = nroutes - 1;

	state->nrows = step->input->count;
	for (int i = 0; i < nroutes; i++)
	{
		source_begin_batch(step, &step->sources[i], i == 0 ? NULL : state->rows, state->nrows);
		copy_lists(step, &step->sources[i], &state->lists[i]);
		if (i > 0)
			drop_disjoint(state, &state->lists[i - 1], &state->lists[i]);
	}

	/* Take the rows in the order that suits the route which must seek the most. */
	for (int i = 0; i < nroutes; i++)
	{
		if (state->lists[i].uncopied_rows > state->lists[most_uncopied].uncopied_rows)
			most_uncopied = i;
	}
	if (most_uncopied != nroutes - 1)
	{
		source_begin_batch(step, &step->sources[most_uncopied], state->rows, state->nrows);
		memcpy(state->rows, step->sources[most_uncopied].rows, state->nrows * sizeof(uint32));
	}
}

/* Point at some of a row's list, from its first value at or after `from`; 0 if there is none. */
static int
read_list(Step *step, int route, uint32 row, TermId from, const TermId **values)
{
	Lists *lists = &step->intersect->lists[route];
	Span span = lists->spans[row];

	if (span.length != NOT_COPIED)
	{
		const TermId *list = lists->values + span.start;

		lists->position = values_lower_bound(list, (int) lists->position, (int) span.length, from);
		*values = list + lists->position;
		return (int) (span.length - lists->position);
	}

	Source *source = &step->sources[route];
	int nkeys = source->route->nkeys;
	TripleKey key = {{0}};

	for (int i = 0; i < nkeys; i++)
		key.col[i] = step->input->columns[source->key_columns[i]][row];
	key.col[nkeys] = from;
	if (!reader_find(&source->reader, &key, nkeys))
		return 0;
	*values = source->reader.col[nkeys] + source->reader.position;
	return source->reader.end - source->reader.position;
}

/*
 * Keep the candidates that are in a row's list, and count them.  This also shows
 * whether the list has ended, or how far the next candidates can leap.
 */
static int
filter_candidates(Step *step, int route, uint32 row, TermId *candidates, int count)
{
	IntersectState *state = step->intersect;
	int nkept = 0;

	for (int done = 0; done < count;)
	{
		const TermId *values;
		int nvalues = read_list(step, route, row, candidates[done], &values);

		if (nvalues == 0)
		{
			state->in_row = false;
			break;
		}

		TermId last = values[nvalues - 1];
		int end = count;

		if (last < candidates[count - 1])
			end = values_lower_bound(candidates, done, count, last + 1);
		else
		{
			int next = values_lower_bound(values, 0, nvalues, candidates[count - 1]);

			state->from = Max(state->from, values[next]);
			nvalues = next + 1;
		}

		size_t nshared =
			values_intersect(candidates + done, end - done, values, nvalues, candidates + done);

		memmove(candidates + nkept, candidates + done, nshared * sizeof(TermId));
		nkept += (int) nshared;
		done = end;
	}
	return nkept;
}

/* Write some more of a row's shared values to `shared`, and count them. */
static int
intersect_piece(Step *step, uint32 row, TermId *shared, int room)
{
	IntersectState *state = step->intersect;
	int nroutes = step->plan->nroutes;

	if (!state->in_row)
	{
		state->in_row = true;
		state->from = 0;
		state->leader = 0;
		for (int i = 0; i < nroutes; i++)
		{
			state->lists[i].position = 0;
			if (state->lists[i].spans[row].length < state->lists[state->leader].spans[row].length)
				state->leader = i;
		}
	}

	const TermId *values;
	int count = read_list(step, state->leader, row, state->from, &values);

	if (count == 0)
	{
		state->in_row = false;
		return 0;
	}
	count = Min(count, Min(room, KEY_VECTOR_MAX));
	memcpy(shared, values, count * sizeof(TermId));
	state->from = shared[count - 1] + 1;
	if (state->from == 0)
		state->in_row = false;

	for (int i = 0; i < nroutes; i++)
	{
		if (i != state->leader)
			count = filter_candidates(step, i, row, shared, count);
	}
	return count;
}

/* Like values_intersect(), but quicker where both lists are short. */
static inline int
intersect_pair(const TermId *a, uint32 na, const TermId *b, uint32 nb, TermId *shared)
{
	if (na > SHORT_RANGE || nb > 8 * SHORT_RANGE)
		return (int) values_intersect(a, na, b, nb, shared);

	int count = 0;

	for (uint32 i = 0; i < na; i++)
	{
		const TermId *found = b;

		for (size_t left = nb, half; (half = left / 2) > 0; left -= half)
			found += half & -(size_t) (found[half] <= a[i]);
		shared[count] = a[i];
		count += *found == a[i];
	}
	return count;
}

/* Intersect a whole row at once, if it has two lists in memory and there is room; else -1. */
static inline int
intersect_whole(const Step *step, uint32 row, TermId *shared, int room)
{
	const IntersectState *state = step->intersect;

	if (step->plan->nroutes != 2 || state->in_row)
		return -1;

	const Lists *shorter = &state->lists[0];
	const Lists *longer = &state->lists[1];

	if (shorter->spans[row].length > longer->spans[row].length)
	{
		shorter = &state->lists[1];
		longer = &state->lists[0];
	}

	Span a = shorter->spans[row];
	Span b = longer->spans[row];

	if (b.length == NOT_COPIED || a.length > (uint32) room)
		return -1;
	return intersect_pair(shorter->values + a.start, a.length, longer->values + b.start, b.length,
						  shared);
}

bool
intersect_run(Step *step)
{
	IntersectState *state = step->intersect;
	Batch *output = &step->output;
	int end = output->count;

	while (state->next_row < state->nrows && end < output->capacity)
	{
		uint32 row = state->rows[state->next_row];
		TermId *shared = output->columns[0] + end;
		int count = intersect_whole(step, row, shared, output->capacity - end);

		if (count < 0)
			count = intersect_piece(step, row, shared, output->capacity - end);
		for (int i = 0; i < count; i++)
			output->parents[end++] = row;
		state->next_row += !state->in_row;
		CHECK_FOR_INTERRUPTS();
	}
	step_emit(step, end);
	return state->next_row == state->nrows;
}
