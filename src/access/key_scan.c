/*
 * key_scan.c
 *		Reading the keys of one order whose columns lie in given ranges.
 */
#include "postgres.h"

#include "access/key_scan.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* An estimate counts this many stretches of matches, and then takes this many samples. */
#define ESTIMATE_STEPS 64
#define ESTIMATE_SAMPLES 32

/* With fewer samples that have a match, their share says little. */
#define ENOUGH_HITS 4

/* Keys are merged by counting, rather than reading, once this many in a row were alike. */
#define LONG_STRETCH 64

struct KeyScan
{
	TripleView *view;
	int order_number;
	KeyOrder order;
	KeyCursor *cursor;

	/* By position in the order: */
	const IdRanges *ranges[KEY_MAX_COLUMNS];
	int hint[KEY_MAX_COLUMNS];
	TripleKey lowest; /* no match has a column outside these two */
	TripleKey highest;
	int nprefix; /* the leading positions with a single id */
	int nranged; /* no position from here on has ranges */

	int depth; /* if keys are merged; otherwise -1 */
	bool counted;
	KeyCursor *counter;
	TripleKey stretch; /* the keys merged last, and how many they were */
	uint64 stretch_length;

	KeyVector keys;
	int keys_used;
	bool started;
	bool at_end;

	int capacity;
	TermId *rows; /* room for each column, and then for weights */
};

KeyScan *
key_scan_begin(TripleView *view, int order)
{
	KeyScan *scan = palloc0(sizeof(KeyScan));

	scan->view = view;
	scan->order_number = order;
	scan->order = view_order(view, order)->order;
	scan->cursor = view_cursor(view, order);
	scan->rows = palloc(0);
	key_scan_restart(scan, (const IdRanges *[KEY_MAX_COLUMNS]){0});
	return scan;
}

void
key_scan_end(KeyScan *scan)
{
	cursor_close(scan->cursor);
	if (scan->counter != NULL)
		cursor_close(scan->counter);
	pfree(scan->rows);
	pfree(scan);
}

void
key_scan_restart(KeyScan *scan, const IdRanges *const *ranges)
{
	scan->nprefix = scan->nranged = 0;
	for (int i = 0; i < scan->order.ncolumns; i++)
	{
		const IdRanges *allowed = ranges[scan->order.column[i]];

		scan->ranges[i] = allowed;
		scan->hint[i] = 0;
		scan->lowest.col[i] = allowed ? allowed->range[0].low : 0;
		scan->highest.col[i] = allowed ? allowed->range[allowed->count - 1].high : TERM_ID_MAX;
		if (scan->nprefix == i && id_ranges_is_single(allowed))
			scan->nprefix++;
		if (allowed != NULL)
			scan->nranged = i + 1;
	}
	cursor_restrict(scan->cursor, &scan->lowest, scan->nprefix);
	scan->depth = -1;
	scan->keys.count = scan->keys_used = 0;
	scan->started = scan->at_end = false;
}

void
key_scan_merge_keys(KeyScan *scan, int depth, bool counted)
{
	Assert(depth >= scan->nranged);
	scan->depth = depth;
	scan->counted = counted;
	scan->stretch_length = 0;
	if (counted && scan->counter == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(GetMemoryChunkContext(scan));

		scan->counter = view_cursor(scan->view, scan->order_number);
		MemoryContextSwitchTo(caller_context);
	}
}

/* The first position at which a key of the vector is out of range; -1 if the key matches. */
static inline int
first_mismatch(KeyScan *scan, int row)
{
	for (int i = scan->nprefix; i < scan->nranged; i++)
	{
		if (scan->ranges[i] != NULL &&
			!id_ranges_contain(scan->ranges[i], scan->keys.col[i][row], &scan->hint[i]))
			return i;
	}
	return -1;
}

/* Seek the lowest key that could match and exceeds `key` at or before a position. */
static bool
seek_beyond(KeyScan *scan, TripleKey key, int position)
{
	for (; position >= scan->nprefix; position--)
	{
		const IdRanges *ranges = scan->ranges[position];

		if (key.col[position] >= scan->highest.col[position])
			continue;

		TermId next = key.col[position] + 1;
		TermId low = ranges ? ranges->range[id_ranges_find(ranges, next, 0)].low : 0;

		key.col[position] = Max(next, low);
		for (int i = position + 1; i < scan->order.ncolumns; i++)
			key.col[i] = scan->lowest.col[i];
		return cursor_seek(scan->cursor, &key, &scan->keys);
	}
	return false;
}

static inline TripleKey
last_key(const KeyScan *scan)
{
	return key_vector_get(&scan->keys, scan->order.ncolumns, scan->keys.count - 1);
}

/* Read on, from the lowest key after the spent vector that could match. */
static bool
next_vector(KeyScan *scan)
{
	CHECK_FOR_INTERRUPTS();
	scan->keys_used = 0;
	if (!scan->started)
	{
		scan->started = true;
		return cursor_seek(scan->cursor, &scan->lowest, &scan->keys);
	}

	int mismatch = first_mismatch(scan, scan->keys.count - 1);

	if (mismatch >= 0)
		return seek_beyond(scan, last_key(scan), mismatch);
	if (scan->depth >= 0 && scan->stretch_length >= LONG_STRETCH)
		return seek_beyond(scan, last_key(scan), scan->depth - 1);
	return cursor_next(scan->cursor, &scan->keys);
}

static void
take_keys(KeyScan *scan, int limit, KeyBatch *batch)
{
	int count = Min(scan->keys.count - scan->keys_used, limit - batch->count);

	if (scan->nranged == scan->nprefix)
	{
		for (int i = 0; i < scan->order.ncolumns; i++)
			memcpy(batch->column[scan->order.column[i]] + batch->count,
				   scan->keys.col[i] + scan->keys_used, count * sizeof(TermId));
		batch->count += count;
		scan->keys_used += count;
		return;
	}
	for (; count > 0; count--)
	{
		int row = scan->keys_used++;

		if (first_mismatch(scan, row) >= 0)
			continue;
		for (int i = 0; i < scan->order.ncolumns; i++)
			batch->column[scan->order.column[i]][batch->count] = scan->keys.col[i][row];
		batch->count++;
	}
}

static inline bool
is_in_stretch(const KeyScan *scan, int row)
{
	for (int i = scan->nprefix; i < scan->depth; i++)
	{
		if (scan->keys.col[i][row] != scan->stretch.col[i])
			return false;
	}
	return true;
}

/* Merge the keys from the next one on.  A long stretch that ends the vector is taken whole. */
static void
take_stretch(KeyScan *scan, KeyBatch *batch)
{
	int first = scan->keys_used;

	if (scan->stretch_length == 0 || !is_in_stretch(scan, first))
	{
		scan->stretch = key_vector_get(&scan->keys, scan->order.ncolumns, first);
		scan->stretch_length = 0;
	}
	if (is_in_stretch(scan, scan->keys.count - 1))
		scan->keys_used = scan->keys.count;
	while (scan->keys_used < scan->keys.count && is_in_stretch(scan, scan->keys_used))
		scan->keys_used++;
	if (first_mismatch(scan, first) >= 0)
		return;

	uint64 weight = scan->keys_used - first;

	if (scan->counted && scan->keys_used == scan->keys.count &&
		scan->stretch_length + weight >= LONG_STRETCH)
	{
		cursor_restrict(scan->counter, &scan->stretch, scan->depth);
		weight = cursor_count(scan->counter) - scan->stretch_length;
	}
	scan->stretch_length += weight;
	for (int i = 0; i < scan->order.ncolumns; i++)
		batch->column[scan->order.column[i]][batch->count] = scan->stretch.col[i];
	if (scan->counted)
		batch->weight[batch->count] = weight;
	batch->count++;
}

bool
key_scan_next(KeyScan *scan, int limit, KeyBatch *batch)
{
	if (limit > scan->capacity)
	{
		scan->rows = repalloc(scan->rows, sizeof(TermId) * (KEY_MAX_COLUMNS + 1) * limit);
		scan->capacity = limit;
	}
	batch->count = 0;
	for (size_t i = 0; i < KEY_MAX_COLUMNS; i++)
		batch->column[i] = scan->rows + i * limit;
	batch->weight =
		scan->depth >= 0 && scan->counted ? scan->rows + (size_t) KEY_MAX_COLUMNS * limit : NULL;

	while (batch->count < limit && !scan->at_end)
	{
		if (scan->keys_used < scan->keys.count && scan->depth >= 0)
			take_stretch(scan, batch);
		else if (scan->keys_used < scan->keys.count)
			take_keys(scan, limit, batch);
		else if (scan->nranged > scan->nprefix && batch->count * 8 >= limit)
			break;
		else
			scan->at_end = !next_vector(scan);
	}
	return batch->count > 0;
}

void
key_scan_jump(KeyScan *scan, double fraction)
{
	double all = (double) cursor_estimate(scan->cursor);

	if (scan->nranged > scan->nprefix && all > 0)
	{
		TripleKey start = {{0}};

		memcpy(start.col, scan->lowest.col, scan->nprefix * sizeof(TermId));

		double before = (double) cursor_estimate_range(scan->cursor, &start, &scan->lowest);
		double within = (double) cursor_estimate_range(scan->cursor, &scan->lowest, &scan->highest);

		fraction = Min((before + fraction * within) / all, 1);
	}
	scan->started = true;
	scan->keys_used = 0;
	scan->at_end = !cursor_sample(scan->cursor, fraction, &scan->keys);
}

static int
count_vector_matches(KeyScan *scan)
{
	int matches = 0;

	for (int row = 0; row < scan->keys.count; row++)
		matches += first_mismatch(scan, row) < 0;
	return matches;
}

/* Add the matches of the vector and of the stretch that it ends in, and seek past them. */
static bool
estimate_stretch(KeyScan *scan, double *matches)
{
	TripleKey last = last_key(scan);
	int position = scan->nranged - 1;

	*matches += count_vector_matches(scan);

	int mismatch = first_mismatch(scan, scan->keys.count - 1);

	if (mismatch >= 0)
		return seek_beyond(scan, last, mismatch);

	TripleKey end = scan->highest;

	memcpy(end.col, last.col, position * sizeof(TermId));
	end.col[position] = scan->ranges[position]->range[scan->hint[position]].high;

	uint64 rest = cursor_estimate_range(scan->cursor, &last, &end);

	*matches += rest > 0 ? (double) (rest - 1) : 0;
	return seek_beyond(scan, end, position);
}

double
key_scan_estimate(KeyScan *scan)
{
	double matches = 0;

	if (scan->nranged == scan->nprefix)
		return (double) cursor_estimate(scan->cursor);

	bool more = next_vector(scan);

	for (int step = 0; more && step < ESTIMATE_STEPS; step++)
		more = estimate_stretch(scan, &matches);
	if (!more)
		return matches;

	TripleKey reached = key_vector_get(&scan->keys, scan->order.ncolumns, 0);
	double all = (double) cursor_estimate_range(scan->cursor, &scan->lowest, &scan->highest);
	double rest = (double) cursor_estimate_range(scan->cursor, &reached, &scan->highest);
	double share = 0;
	int hits = 0;

	for (int i = 0; i < ESTIMATE_SAMPLES && rest < all; i++)
	{
		key_scan_jump(scan, 1 - rest / all * (i + 0.5) / ESTIMATE_SAMPLES);

		int found = scan->at_end ? 0 : count_vector_matches(scan);

		share += found > 0 ? (double) found / scan->keys.count / ESTIMATE_SAMPLES : 0;
		hits += found > 0;
	}
	if (hits < ENOUGH_HITS)
		share = Min(matches / Max(all - rest, 1), (hits + 0.5) / ESTIMATE_SAMPLES);
	return matches + rest * share;
}
