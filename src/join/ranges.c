/*
 * ranges.c
 *		Finding many sorted keys in one sorted vector.
 *
 * A merge mispredicts a branch for nearly every key, and a binary search waits
 * for one load after another.  But ids are mostly dense, so where there are
 * enough keys, the vector is spread over a table that the keys simply index.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/ranges.h"

#define TABLE_SIZE 8192

/* A search costs as much as spreading this many values, or clearing this many entries. */
#define VALUES_PER_SEARCH 16
#define ENTRIES_PER_SEARCH 512

StaticAssertDecl(KEY_VECTOR_MAX - 1 <= PG_UINT8_MAX, "a range must fit in two bytes");

static void
search_each(const TermId *values, int from, int to, const TermId *keys, int nkeys, Range *ranges)
{
	for (int i = 0; i < nkeys; i++)
	{
		int length = 0;

		if (values[from] < keys[i])
			from = values_lower_bound(values, from, to, keys[i]);
		while (values[from + length] == keys[i])
			length++;
		ranges[i] = (Range){from, length};
	}
}

/* The values in [from, to) are those between the first key and the last. */
static void
index_table(const TermId *values, int from, int to, const TermId *keys, int nkeys, Range *ranges)
{
	Range table[TABLE_SIZE];
	TermId least = keys[0];
	int length = 0;

	memset(table, 0, (keys[nkeys - 1] - least + 1) * sizeof(Range));
	for (int i = to - 1; i >= from; i--)
	{
		length = (length & -(int) (values[i] == values[i + 1])) + 1;
		table[values[i] - least] = (Range){i, length};
	}
	for (int i = 0; i < nkeys; i++)
		ranges[i] = table[keys[i] - least];
}

int
find_ranges(const TermId *values, int nvalues, const TermId *keys, int nkeys, Range *ranges)
{
	TermId last_value = values[nvalues - 1];
	int from = 0;

	if (nkeys == 0 || keys[0] >= last_value)
		return 0;
	nkeys = values_lower_bound(keys, 1, Min(nkeys, RANGES_MAX), last_value);

	TermId span = keys[nkeys - 1] - keys[0];

	if (nkeys > 4 && span < TABLE_SIZE)
	{
		from = values_lower_bound(values, 0, nvalues, keys[0]);

		int to = values_lower_bound(values, from, nvalues, keys[nkeys - 1] + 1);

		if (nkeys > (to - from) / VALUES_PER_SEARCH + (int) span / ENTRIES_PER_SEARCH)
		{
			index_table(values, from, to, keys, nkeys, ranges);
			return nkeys;
		}
	}
	search_each(values, from, nvalues, keys, nkeys, ranges);
	return nkeys;
}
