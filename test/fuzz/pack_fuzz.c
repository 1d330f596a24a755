/*
 * pack_fuzz.c
 *		The page decoder on arbitrary bytes.
 *
 * It must stay within the page and its slack, every set of kernels must agree,
 * and whatever it reads must survive being packed again.
 */
#include <string.h>

#include "../unit/unit.h"
#include "codec/kernel_set.h"
#include "codec/pack_group.h"

extern int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The bytes, then exactly PACK_SLACK more that must make no difference. */
static uint8_t *
with_slack(const uint8_t *data, size_t size, int filler)
{
	uint8_t *copy = malloc(size + PACK_SLACK);

	CHECK(copy != NULL);
	memcpy(copy, data, size);
	memset(copy + size, filler, PACK_SLACK);
	return copy;
}

static void
check_same_rows(const PackGroup *a, const PackGroup *b, int ncolumns, int nrows)
{
	for (int c = 0; c < ncolumns; c++)
		CHECK(memcmp(a->col[c], b->col[c], nrows * sizeof(uint64_t)) == 0);
}

static void
check_repacking(const PackGroup *rows, int ncolumns, int nrows)
{
	static uint8_t body[PACK_BODY_ROOM(PACK_MAX_COLUMNS) + PACK_SLACK];
	static PackGroup again;
	uint64_t starter[PACK_MAX_COLUMNS];
	size_t size = pack_group_write(rows, ncolumns, nrows, body);

	for (int c = 0; c < ncolumns; c++)
		starter[c] = rows->col[c][0];
	CHECK(size + sizeof(uint64_t) <= PACK_BODY_ROOM(ncolumns));
	CHECK(pack_group_read(body, size, starter, ncolumns, nrows, &again));
	check_same_rows(rows, &again, ncolumns, nrows);
}

static void
read_as_page(const uint8_t *bytes, size_t size)
{
	static PackGroup rows;
	uint64_t key[PACK_MAX_COLUMNS];
	PackPage page;

	if (!pack_open(&page, bytes, size))
		return;
	pack_mask(&page, key);
	for (int group = 0; group < page.ngroups; group++)
	{
		int nrows = pack_unpack(&page, group, &rows);
		int found = pack_find_group(&page, key, 1 + group % page.ncolumns, group);

		CHECK(nrows == -1 || (nrows > 0 && group * PACK_GROUP_ROWS + nrows <= page.nrows));
		CHECK(found >= 0 && found < page.ngroups);
		for (int c = 0; c < page.ncolumns && nrows > 0; c++)
			key[c] = rows.col[c][nrows - 1];
	}
}

/* Few inputs get the lengths in a page right, so the same bytes also serve as one body. */
static void
read_as_body(const uint8_t *data, size_t size, int ncolumns, int nrows)
{
	static const uint64_t starter[PACK_MAX_COLUMNS] = {1, UINT64_C(3) << 62, 1000,
													   0, UINT64_MAX,		 5};
	static PackGroup rows[KERNEL_MAX_SETS];
	const KernelSet *sets[KERNEL_MAX_SETS];
	int nsets = kernels_available(sets);
	bool sound[KERNEL_MAX_SETS];

	for (int i = 0; i < nsets; i++)
	{
		uint8_t *body = with_slack(data, size, 0xFF - 0x7F * i);

		kernels = sets[i];
		sound[i] = pack_group_read(body, size, starter, ncolumns, nrows, &rows[i]);
		CHECK(sound[i] == sound[0]);
		if (sound[i])
		{
			check_same_rows(&rows[0], &rows[i], ncolumns, nrows);
			check_repacking(&rows[i], ncolumns, nrows);
		}
		free(body);
	}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	uint8_t *page = with_slack(data, size, 0xFF);

	read_as_page(page, size);
	free(page);
	if (size >= 2)
		read_as_body(data + 2, size - 2, 1 + data[0] % PACK_MAX_COLUMNS,
					 1 + data[1] % PACK_GROUP_ROWS);
	return 0;
}
