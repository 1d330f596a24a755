/*
 * pack_test.c
 *		Packed pages: round trips, searches, sizes, damage, and the format itself.
 */
#include <string.h>

#include "codec/kernel_set.h"
#include "codec/pack_group.h"
#include "records.h"

#define CAPACITY 8000

static const KernelSet *sets[KERNEL_MAX_SETS];
static int nsets;

/* A page's bytes, followed by exactly PACK_SLACK of rubbish. */
typedef struct Packed
{
	uint8_t *bytes;
	size_t size;
	int nrows;
} Packed;

static Packed
packed_copy(const uint8_t *bytes, size_t size, int nrows)
{
	Packed packed = {random_block(size + PACK_SLACK), size, nrows};

	memcpy(packed.bytes, bytes, size);
	return packed;
}

/* Pack as many of the records as one page holds. */
static Packed
pack(const Record *records, int ncolumns, int count)
{
	static PackGroup group;
	static uint8_t page[CAPACITY];
	PackWriter *writer = malloc(pack_writer_size());
	int done = 0;

	pack_writer_reset(writer, ncolumns, CAPACITY);
	while (done < count)
	{
		int nrows = count - done < PACK_GROUP_ROWS ? count - done : PACK_GROUP_ROWS;

		for (int c = 0; c < ncolumns; c++)
		{
			for (int i = 0; i < PACK_GROUP_ROWS; i++)
				group.col[c][i] = i < nrows ? records[done + i].col[c] : random_word();
		}
		if (!pack_writer_add(writer, &group, nrows))
			break;
		done += nrows;
	}

	size_t size = pack_writer_finish(writer, page);

	CHECK(size <= CAPACITY && (done > 0 || count == 0));
	free(writer);
	return packed_copy(page, size, done);
}

static void
check_contents(Packed packed, const Record *records, int ncolumns)
{
	PackPage page;
	PackGroup group;
	uint64_t mask[PACK_MAX_COLUMNS];
	uint64_t expected_mask[PACK_MAX_COLUMNS] = {0};
	int row = 0;

	CHECK(pack_open(&page, packed.bytes, packed.size));
	CHECK(page.ncolumns == ncolumns && page.nrows == packed.nrows);
	for (int g = 0; g < page.ngroups; g++)
	{
		int nrows = pack_unpack(&page, g, &group);

		CHECK(nrows > 0 && row == g * PACK_GROUP_ROWS);
		for (int i = 0; i < nrows; i++, row++)
		{
			for (int c = 0; c < ncolumns; c++)
			{
				CHECK(group.col[c][i] == records[row].col[c]);
				expected_mask[c] |= records[row].col[c] ^ records[0].col[c];
			}
		}
	}
	CHECK(row == packed.nrows);
	CHECK(pack_unpack(&page, page.ngroups, &group) == -1 && pack_unpack(&page, -1, &group) == -1);
	CHECK(pack_mask(&page, mask) && memcmp(mask, expected_mask, sizeof(mask)) == 0);
}

static void
check_search(Packed packed, const Record *records, int ncolumns)
{
	PackPage page;

	CHECK(pack_open(&page, packed.bytes, packed.size));
	for (int trial = 0; trial < 100; trial++)
	{
		int row =
			trial % 2 ? random_below(page.nrows) : random_below(page.ngroups) * PACK_GROUP_ROWS;
		Record key = records[row];
		int nkey = random_below(ncolumns + 1);
		int expected = 0;

		key.col[random_below(ncolumns)] +=
			trial % 10 ? (uint64_t) random_below(3) - 1 : random_id();
		for (int g = 0; g < page.ngroups; g++)
		{
			if (record_order_by(&records[g * PACK_GROUP_ROWS], &key, nkey) <= 0)
				expected = g;
		}
		CHECK(pack_find_group(&page, key.col, nkey, expected - random_below(3)) == expected);
		CHECK(pack_find_group(&page, key.col, nkey, random_below(page.ngroups + 2) - 1) ==
			  expected);
	}
}

/* The sanitizers judge most of this.  Returns whether the damage was noticed. */
static bool
read_damaged(Packed packed)
{
	static const uint64_t key[PACK_MAX_COLUMNS] = {1, 2, 3, 4, 5, 6};
	uint64_t mask[PACK_MAX_COLUMNS];
	PackPage page;

	if (!pack_open(&page, packed.bytes, packed.size))
		return true;

	int group = pack_find_group(&page, key, PACK_MAX_COLUMNS, 1);

	CHECK(group == 0 || (group > 0 && group < page.ngroups));
	return !pack_mask(&page, mask);
}

static void
check_damage(Packed packed)
{
	Packed copy = packed_copy(packed.bytes, random_below((int) packed.size), 0);

	CHECK(read_damaged(copy));
	free(copy.bytes);

	copy = packed_copy(packed.bytes, packed.size, 0);
	for (int trial = 0; trial < 20; trial++)
	{
		/* Mostly near the front, where each byte steers the reader. */
		size_t position = random_bits(4 + random_below(10)) % packed.size;

		kernels = sets[trial % nsets];
		copy.bytes[position] ^= 1 + random_bits(random_below(8));
		read_damaged(copy);
		if (trial % 4 != 0)
			copy.bytes[position] = packed.bytes[position];
	}
	free(copy.bytes);
}

static void
test_random_page(int ncolumns, int count)
{
	Record *records = random_records(ncolumns, count);

	kernels = sets[0];

	Packed packed = pack(records, ncolumns, count);

	for (int i = 0; i < nsets; i++)
	{
		kernels = sets[i];

		Packed again = pack(records, ncolumns, count);

		CHECK(again.size == packed.size && memcmp(again.bytes, packed.bytes, packed.size) == 0);
		check_contents(again, records, ncolumns);
		free(again.bytes);
	}
	if (count > 0)
		check_search(packed, records, ncolumns);
	check_damage(packed);
	free(packed.bytes);
	free(records);
}

static double
bits_per_record(Record (*make)(int row))
{
	int count = 1100 * PACK_GROUP_ROWS;
	Record *records = malloc(count * sizeof(Record));

	for (int i = 0; i < count; i++)
		records[i] = make(i);

	Packed packed = pack(records, 3, count);

	CHECK(packed.nrows < count);
	check_contents(packed, records, 3);
	check_search(packed, records, 3);
	free(packed.bytes);
	free(records);
	return 8.0 * (double) packed.size / packed.nrows;
}

static Record
one_object(int row)
{
	return (Record){{7, 1000 + row, 500}};
}

static Record
two_objects(int row)
{
	return (Record){{7, 1000 + row, 500 + random_bits(1)}};
}

static Record
two_distant_objects(int row)
{
	return (Record){{7, 1000 + row, 500 + 100000 * random_bits(1)}};
}

static Record
four_distant_objects(int row)
{
	return (Record){{7, 1000 + row, 500 + 100000 * random_bits(2)}};
}

static Record
rare_integers(int row)
{
	return (Record){{7, 1000 + row, random_bits(4) + (row % 64 == 9 ? UINT64_C(3) << 62 : 0)}};
}

static Record
four_objects_each(int row)
{
	static uint64_t head;

	if (row % 4 == 0)
		head = random_bits(20);
	return (Record){{7, 1000 + row / 4, head + row % 4}};
}

static Record
incompressible(int row)
{
	return (Record){{(uint64_t) row << 40 | random_bits(40), random_word(), random_word()}};
}

/* Each bound is out of reach without the encoding that the data calls for. */
static void
test_sizes(void)
{
	CHECK(bits_per_record(one_object) < 0.5);
	CHECK(bits_per_record(two_objects) < 1.7);
	CHECK(bits_per_record(two_distant_objects) < 2.3);
	CHECK(bits_per_record(four_distant_objects) < 3.5);
	CHECK(bits_per_record(rare_integers) < 6.5);
	CHECK(bits_per_record(four_objects_each) < 7.5);
	CHECK(bits_per_record(incompressible) < 176);
}

/* A page worked out from docs/page-format.md, so that the format cannot drift. */
static void
test_known_page(void)
{
	/* clang-format off */
	static const uint8_t bytes[] = {
		6, 4, 1, 0,								/* six columns, four rows, one group */
		7, 0, 0, 0, 0, 0, 0, 0, 0,				/* starter (7, 10, 20, 300, 50, 1000) */
		10, 0, 0, 0, 0, 0, 0, 0, 0,
		20, 0, 0, 0, 0, 0, 0, 0, 0,
		44, 1, 0, 0, 0, 0, 0, 0, 0,
		50, 0, 0, 0, 0, 0, 0, 0, 0,
		232, 3, 0, 0, 0, 0, 0, 0, 0,
		27, 0,									/* the body's end */
		0x00,									/* constant */
		0x01,									/* sequence */
		0x02, 2, 1, 0xB1,						/* values: 19 + (1, 0, 3, 2) */
		0x13, 255, 0x04, 0, 0x90, 0x03, 0, 0,	/* deltas: 200 in the third row, else 0 */
		0x05, 0, 20, 1, 4, 0x02,				/* head deltas: 10; tails: 2 + (0, 1) */
		0x22, 2, 8, 0, 0, 200, 0x06,			/* values: entries 1000 + (0, 200), codes */
	};
	/* clang-format on */
	static const Record records[] = {{{7, 10, 20, 300, 50, 1000}},
									 {{7, 11, 19, 300, 52, 1200}},
									 {{7, 12, 22, 500, 60, 1200}},
									 {{7, 13, 21, 500, 63, 1000}}};
	Packed packed = packed_copy(bytes, sizeof(bytes), 4);

	check_contents(packed, records, 6);
	free(packed.bytes);
}

/* Found by fuzzing: vector kernels once read such a code from the bytes after the entries. */
static void
test_code_without_entry(void)
{
	static const uint8_t bytes[] = {0x22, 3, 8, 0, 0, 10, 20, 0xE4};
	static const uint64_t starter = 100;
	Packed body = packed_copy(bytes, sizeof(bytes), 4);
	PackGroup group;

	for (int i = 0; i < nsets; i++)
	{
		kernels = sets[i];
		CHECK(pack_group_read(body.bytes, body.size, &starter, 1, body.nrows, &group));
		CHECK(group.col[0][2] == 120 && group.col[0][3] == 0);
	}
	free(body.bytes);
}

int
main(void)
{
	nsets = kernels_available(sets);
	test_known_page();
	test_code_without_entry();
	test_sizes();
	for (int ncolumns = 1; ncolumns <= PACK_MAX_COLUMNS; ncolumns++)
	{
		for (int count = 0; count <= PACK_GROUP_ROWS + 1; count++)
			test_random_page(ncolumns, count);
		for (int trial = 0; trial < 80; trial++)
			test_random_page(ncolumns, (int) random_bits(8 + random_below(6)));
	}
	return 0;
}
