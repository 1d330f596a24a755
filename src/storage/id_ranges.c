/*
 * id_ranges.c
 *		Sets of ids as ascending ranges.
 */
#include "postgres.h"

#include "storage/id_ranges.h"
#include "storage/key_sort.h"

IdRanges *
id_ranges_create(void)
{
	IdRanges *ranges = palloc(sizeof(IdRanges));

	*ranges = (IdRanges){.capacity = 2, .range = palloc(2 * sizeof(IdRange))};
	return ranges;
}

void
id_ranges_add(IdRanges *ranges, TermId low, TermId high)
{
	if (low > high)
		return;
	if (ranges->count > 0)
	{
		IdRange *last = &ranges->range[ranges->count - 1];

		Assert(low >= last->low);
		if (low <= last->high || low - 1 == last->high)
		{
			last->high = Max(last->high, high);
			return;
		}
	}
	if (ranges->count == ranges->capacity)
	{
		ranges->range = repalloc_huge(ranges->range, sizeof(IdRange) * 2 * ranges->capacity);
		ranges->capacity *= 2;
	}
	ranges->range[ranges->count++] = (IdRange){low, high};
}

size_t
ids_sort_distinct(TermId *ids, size_t count)
{
	return keys_sort_distinct(&ids, 1, count);
}

IdRanges *
id_ranges_of_ids(TermId *ids, size_t count)
{
	IdRanges *ranges = id_ranges_create();

	count = ids_sort_distinct(ids, count);
	for (size_t i = 0; i < count; i++)
		id_ranges_add(ranges, ids[i], ids[i]);
	return ranges;
}

const IdRanges *
id_ranges_intersect(const IdRanges *a, const IdRanges *b)
{
	if (a == NULL || b == NULL)
		return a != NULL ? a : b;

	IdRanges *both = id_ranges_create();

	for (int i = 0, j = 0; i < a->count && j < b->count;)
	{
		IdRange first = a->range[i];
		IdRange second = b->range[j];

		id_ranges_add(both, Max(first.low, second.low), Min(first.high, second.high));
		i += first.high <= second.high;
		j += second.high <= first.high;
	}
	return both;
}

IdRanges *
id_ranges_complement(const IdRanges *ranges)
{
	IdRanges *others = id_ranges_create();
	TermId next = TERM_ID_NONE + 1;

	for (int i = 0; i < ranges->count; i++)
	{
		if (ranges->range[i].low > next)
			id_ranges_add(others, next, ranges->range[i].low - 1);
		if (ranges->range[i].high == TERM_ID_MAX)
			return others;
		next = ranges->range[i].high + 1;
	}
	id_ranges_add(others, next, TERM_ID_MAX);
	return others;
}

double
id_ranges_size(const IdRanges *ranges)
{
	double size = 0;

	for (int i = 0; i < ranges->count; i++)
		size += (double) (ranges->range[i].high - ranges->range[i].low) + 1;
	return size;
}
