/*
 * source_restrict.c
 *		Handing the conditions of joined scans to the join engine.
 *
 * The engine takes constants and lists of ids.  What else a scan asks is applied
 * in one of two ways: first, by scanning for the ids that pass and listing those,
 * or last, to the engine's matches.  Whichever looks at fewer rows is chosen.
 */
#include "postgres.h"

#include "join/id_set.h"
#include "miscadmin.h"
#include "planner/source_patterns.h"
#include "utils/memutils.h"

/* A scan of so few keys is filtered first without asking how large the join is. */
#define FEW_KEYS 256

/* Find the ids that pass in a pattern's late columns, unless they would exceed work_mem. */
static void
list_passing_ids(PatternSource *source, PatternState *pattern)
{
	TripleView *view = source->base.node->view;
	KeyScan *scan =
		row_filter_scan(pattern->filter, view, pattern->late, REPEATS_IGNORED, &(int){0});
	uint64 limit = Min((uint64) work_mem * 1024, MaxAllocSize) / sizeof(TermId);
	IdSet *sets[KEY_MAX_COLUMNS] = {0};
	uint64 total = 0;

	for (KeyBatch batch; total <= limit && key_scan_next(scan, KEY_BATCH_MAX, &batch);)
	{
		source->rows_rejected += batch.count;
		row_filter_batch(pattern->filter, view, &batch, pattern->late);
		source->rows_rejected -= batch.count;
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		{
			if (!(pattern->late & 1 << i))
				continue;
			if (sets[i] == NULL)
				sets[i] = id_set_create();
			total += id_set_add_new(sets[i], batch.column[i], batch.count, batch.column[i]);
		}
	}
	key_scan_end(scan);
	pattern->is_too_large = total > limit;
	pattern->listed = pattern->is_too_large ? 0 : pattern->late;
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		int count = sets[i] != NULL && pattern->listed ? (int) id_set_size(sets[i]) : 0;
		TermId *ids = MemoryContextAlloc(source->generation_context, count * sizeof(TermId));

		pattern->passing[i] = (IdList){count > 0 ? id_set_read(sets[i], 0, ids, count) : 0, ids};
		if (sets[i] != NULL)
			id_set_free(sets[i]);
	}
}

static bool
build_query(PatternSource *source, List *hints)
{
	PatternQuery *query = source->query;
	int width = query->npatterns * query->ncolumns;
	ListCell *cell;

	pattern_query_clear(query);
	foreach (cell, hints)
	{
		const IdHint *hint = lfirst(cell);
		int column = hint->column - source->first_column;
		IdList values = hint->values;
		size_t size = values.count * sizeof(TermId);

		if (column < 0 || column >= width)
			continue;

		/* EXPLAIN ANALYZE reads them once more, when the hints are gone. */
		if (source->base.node->base.ss.ps.instrument != NULL)
			values.ids = memcpy(palloc_extended(size, MCXT_ALLOC_HUGE), values.ids, size);
		pattern_query_list(query, column, values);
	}
	for (int i = 0; i < width; i++)
	{
		const PatternState *pattern = &source->patterns[i / query->ncolumns];
		int column = i % query->ncolumns;

		pattern_query_restrict(query, i, pattern->filter->ranges[column]);
		if (pattern->listed & 1 << column)
			pattern_query_list(query, i, pattern->passing[column]);
	}
	if (!pattern_query_build(query))
		return false;
	for (int i = 0; i < query->npatterns; i++)
	{
		PatternState *pattern = &source->patterns[i];

		pattern->late = pattern->filter->tested;
		for (int column = 0; column < query->ncolumns; column++)
		{
			if (pattern->filter->ranges[column] != NULL &&
				!pattern_query_class(query, i * query->ncolumns + column)->is_enforced)
				pattern->late |= 1 << column;
		}

		/* A test that an earlier listing has made need not be made again. */
		if ((pattern->late & ~pattern->listed) == 0)
			pattern->late = 0;
	}
	return true;
}

/* Filter first the patterns that are smaller than the join; true if there were any. */
static bool
filter_small_patterns(PatternSource *source)
{
	TripleView *view = source->base.node->view;
	double matches = -1;
	bool changed = false;

	for (int i = 0; i < source->query->npatterns; i++)
	{
		PatternState *pattern = &source->patterns[i];

		if (pattern->late == 0 || pattern->is_too_large)
			continue;
		if (pattern->nkeys < 0)
		{
			KeyScan *scan = row_filter_scan(pattern->filter, view, 0, REPEATS_LISTED, &(int){0});

			pattern->nkeys = key_scan_estimate(scan);
			key_scan_end(scan);
		}
		if (pattern->nkeys > FEW_KEYS && matches < 0)
			matches = join_estimate(view, &source->query->query);
		if (pattern->nkeys <= Max(FEW_KEYS, 2 * matches))
		{
			list_passing_ids(source, pattern);
			changed = true;
		}
	}
	return changed;
}

bool
pattern_source_restrict(PatternSource *source, List *hints)
{
	return build_query(source, hints) &&
		   (!filter_small_patterns(source) || build_query(source, hints));
}
