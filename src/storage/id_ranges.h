/*
 * id_ranges.h
 *		Sets of ids as ascending ranges: what a scan may be narrowed to.
 *
 * Where a set is optional, a NULL pointer stands for every id.
 */
#ifndef STORAGE_ID_RANGES_H
#define STORAGE_ID_RANGES_H

#include "term/term_id.h"

#define TERM_ID_MAX PG_UINT64_MAX

/* Inclusive at both ends. */
typedef struct IdRange
{
	TermId low;
	TermId high;
} IdRange;

/* Ranges neither overlap nor touch. */
typedef struct IdRanges
{
	int count;
	int capacity;
	IdRange *range;
} IdRanges;

extern IdRanges *id_ranges_create(void);

/* Add a range, unless it is empty.  It must not start before the last one does. */
extern void id_ranges_add(IdRanges *ranges, TermId low, TermId high);

/* The ids of an array, which gets sorted. */
extern IdRanges *id_ranges_of_ids(TermId *ids, size_t count);

/* Sort ids and drop repeats, returning how many are left. */
extern size_t ids_sort_distinct(TermId *ids, size_t count);

/* The result may be one of the arguments, if the other is NULL. */
extern const IdRanges *id_ranges_intersect(const IdRanges *a, const IdRanges *b);

/* All other ids but TERM_ID_NONE. */
extern IdRanges *id_ranges_complement(const IdRanges *ranges);

/* The number of ids. */
extern double id_ranges_size(const IdRanges *ranges);

static inline bool
id_ranges_is_single(const IdRanges *ranges)
{
	return ranges != NULL && ranges->count == 1 && ranges->range[0].low == ranges->range[0].high;
}

/* The first range that ends at or after `id`, or else `count`.  Tries the range `hint` first. */
static inline int
id_ranges_find(const IdRanges *ranges, TermId id, int hint)
{
	const IdRange *range = ranges->range;
	int low = 0;
	int high = ranges->count;

	if ((hint == high || id <= range[hint].high) && (hint == 0 || id > range[hint - 1].high))
		return hint;
	while (low < high)
	{
		int middle = low + (high - low) / 2;

		if (range[middle].high < id)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* `*hint` starts as zero, and speeds up ids that are close to the last. */
static inline bool
id_ranges_contain(const IdRanges *ranges, TermId id, int *hint)
{
	*hint = id_ranges_find(ranges, id, *hint);
	return *hint < ranges->count && ranges->range[*hint].low <= id;
}

#endif
