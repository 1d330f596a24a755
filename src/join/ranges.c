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
#define MIN_TABLE_KEYS 4

/* A search costs as much as spreading this many values, or clearing this many entries. */
#define VALUES_PER_SEARCH 16
#define ENTRIES_PER_SEARCH 512

StaticAssertDecl(KEY_VECTOR_MAX - 1 <= PG_UINT8_MAX, "a range must fit in two bytes");

static void
search_each(const TermId *values, int nvalues, const TermId *keys, int nkeys, Range *ranges)
{
	int start = 0;

	for (int i = 0; i < nkeys; i++)
	{
		int length = 0;

		if (values[start] < keys[i])
			start = values_lower_bound(values, start, nvalues, keys[i]);
		while (values[start + length] == keys[i])
			length++;
		ranges[i] = (Range){start, length};
	}
}

/* No value or key is below `least`, and no key reaches the last value. */
static void
index_table(const TermId *values, int nvalues, TermId least, const TermId *keys, int nkeys,
			Range *ranges)
{
	Range table[TABLE_SIZE];
	int length = 0;

	memset(table, 0, (keys[nkeys - 1] - least + 1) * sizeof(Range));
	for (int i = nvalues - 2; i >= 0; i--)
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

	if (nkeys == 0 || keys[0] >= last_value)
		return 0;
	nkeys = values_lower_bound(keys, 1, Min(nkeys, RANGES_MAX), last_value);

	/* Leave out a far end of the vector that no key comes near. */
	if (nkeys > MIN_TABLE_KEYS && last_value - keys[nkeys - 1] >= TABLE_SIZE / 2)
		nvalues = values_lower_bound(values, 0, nvalues, keys[nkeys - 1] + 1) + 1;

	TermId least = Min(values[0], keys[0]);
	TermId span = Max(values[Max(nvalues - 2, 0)], keys[nkeys - 1]) - least;

	if (span < TABLE_SIZE && nkeys > MIN_TABLE_KEYS &&
		nkeys > nvalues / VALUES_PER_SEARCH + (int) span / ENTRIES_PER_SEARCH)
		index_table(values, nvalues, least, keys, nkeys, ranges);
	else
		search_each(values, nvalues, keys, nkeys, ranges);
	return nkeys;
}
