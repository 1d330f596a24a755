/*
 * record_sort_test.c
 *		The radix sort against qsort().
 */
#include <string.h>

#include "codec/record_sort.h"
#include "records.h"

static int npolls;

static void
count_poll(void)
{
	npolls++;
}

static void
test_sort(int ncolumns, int count)
{
	Record *records = random_records(ncolumns, count);
	uint64_t *scratch = random_block(count * sizeof(uint64_t));
	uint64_t *columns[RECORD_SORT_MAX_COLUMNS];

	/* Leave some in order; shuffle the rest, with duplicates. */
	for (int swaps = random_below(3) * count; swaps > 0; swaps--)
	{
		Record *a = &records[random_below(count)];
		Record *b = &records[random_below(count)];
		Record saved = *a;

		*a = *b;
		if (random_below(16) != 0)
			*b = saved;
	}
	for (int c = 0; c < ncolumns; c++)
	{
		columns[c] = random_block(count * sizeof(uint64_t));
		for (int i = 0; i < count; i++)
			columns[c][i] = records[i].col[c];
	}

	size_t nsorted = record_sort(columns, ncolumns, count, scratch, count_poll);
	size_t ndistinct = 0;

	qsort(records, count, sizeof(Record), record_order);
	for (int i = 0; i < count; i++)
	{
		if (i > 0 && record_order(&records[i - 1], &records[i]) == 0)
			continue;
		for (int c = 0; c < ncolumns; c++)
			CHECK(columns[c][ndistinct] == records[i].col[c]);
		ndistinct++;
	}
	CHECK(nsorted == ndistinct);

	for (int c = 0; c < ncolumns; c++)
		free(columns[c]);
	free(scratch);
	free(records);
}

int
main(void)
{
	for (int ncolumns = 1; ncolumns <= RECORD_SORT_MAX_COLUMNS; ncolumns++)
	{
		for (int trial = 0; trial < 600; trial++)
			test_sort(ncolumns, (int) random_bits(random_below(13)));
		npolls = 0;
		test_sort(ncolumns, 60000);
		CHECK(npolls > 0);
	}
	return 0;
}
