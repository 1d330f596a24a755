/*
 * row_sort.c
 *		Ordering the rows of a batch by some of their columns.
 *
 * The ids of one column mostly lie close together, so two radix passes over the
 * highest bits in which they differ nearly always settle their order.
 */
#include "postgres.h"

#include "join/row_sort.h"
#include "port/pg_bitutils.h"

#define INSERTION_SORT_MAX 24
#define MAX_DIGIT_BITS 11

static inline bool
row_precedes(const TermId *const *columns, int ncolumns, uint32 a, uint32 b)
{
	for (int i = 0; i < ncolumns; i++)
	{
		if (columns[i][a] != columns[i][b])
			return columns[i][a] < columns[i][b];
	}
	return false;
}

bool
rows_are_sorted(const TermId *const *columns, int ncolumns, const uint32 *rows, int count)
{
	if (ncolumns == 1)
	{
		const TermId *values = columns[0];

		for (int i = 1; i < count; i++)
		{
			if (values[rows[i]] < values[rows[i - 1]])
				return false;
		}
		return true;
	}
	for (int i = 1; i < count; i++)
	{
		if (row_precedes(columns, ncolumns, rows[i], rows[i - 1]))
			return false;
	}
	return true;
}

static void
insertion_sort(const TermId *const *columns, int ncolumns, uint32 *rows, int count)
{
	for (int i = 1; i < count; i++)
	{
		uint32 row = rows[i];
		int hole = i;

		for (; hole > 0 && row_precedes(columns, ncolumns, row, rows[hole - 1]); hole--)
			rows[hole] = rows[hole - 1];
		rows[hole] = row;
	}
}

/* Sort by the 2 * `digit_bits` bits of (value - least) that start at bit `shift`. */
static void
radix_sort(const TermId *values, TermId least, int shift, int digit_bits, uint32 *rows, int count,
		   uint32 *scratch)
{
	uint32 low_starts[1 << MAX_DIGIT_BITS];
	uint32 high_starts[1 << MAX_DIGIT_BITS];
	uint32 ndigits = (uint32) 1 << digit_bits;
	uint32 *moved_rows = scratch;
	uint32 *moved_digits = scratch + count;

	memset(low_starts, 0, ndigits * sizeof(uint32));
	memset(high_starts, 0, ndigits * sizeof(uint32));
	for (int i = 0; i < count; i++)
	{
		uint32 key = (uint32) ((values[rows[i]] - least) >> shift);

		low_starts[key & (ndigits - 1)]++;
		high_starts[key >> digit_bits]++;
	}
	for (uint32 digit = 0, low_sum = 0, high_sum = 0; digit < ndigits; digit++)
	{
		uint32 low_count = low_starts[digit];
		uint32 high_count = high_starts[digit];

		low_starts[digit] = low_sum;
		high_starts[digit] = high_sum;
		low_sum += low_count;
		high_sum += high_count;
	}
	for (int i = 0; i < count; i++)
	{
		uint32 key = (uint32) ((values[rows[i]] - least) >> shift);
		uint32 place = low_starts[key & (ndigits - 1)]++;

		moved_rows[place] = rows[i];
		moved_digits[place] = key >> digit_bits;
	}
	for (int i = 0; i < count; i++)
		rows[high_starts[moved_digits[i]]++] = moved_rows[i];
}

/* Each level of recursion settles at least ten bits of at most four columns. */
void
rows_sort(const TermId *const *columns, int ncolumns, uint32 *rows, int count, uint32 *scratch)
{
	if (count <= INSERTION_SORT_MAX)
	{
		insertion_sort(columns, ncolumns, rows, count);
		return;
	}

	const TermId *values = columns[0];
	TermId least = PG_UINT64_MAX;
	TermId greatest = 0;

	for (int i = 0; i < count; i++)
	{
		least = Min(least, values[rows[i]]);
		greatest = Max(greatest, values[rows[i]]);
	}

	int shift = 0;

	if (least < greatest)
	{
		int bits = pg_leftmost_one_pos64(greatest - least) + 1;
		int digit_bits = Min(pg_leftmost_one_pos32(count) + 1, MAX_DIGIT_BITS);

		digit_bits = Min(digit_bits, (bits + 1) / 2);
		shift = Max(bits - 2 * digit_bits, 0);
		radix_sort(values, least, shift, digit_bits, rows, count, scratch);
	}

	/* Ties go on to the lower bits, or else to the next column. */
	int settled = shift == 0;

	for (int start = 0, end; start < count && settled < ncolumns; start = end)
	{
		TermId key = (values[rows[start]] - least) >> shift;

		end = start + 1;
		while (end < count && (values[rows[end]] - least) >> shift == key)
			end++;
		if (end - start > 1)
			rows_sort(columns + settled, ncolumns - settled, rows + start, end - start, scratch);
	}
}
