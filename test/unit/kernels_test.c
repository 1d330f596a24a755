/*
 * kernels_test.c
 *		Every kernel against its scalar twin, and the searches against naive loops.
 */
#include <string.h>

#include "codec/bit_fields.h"
#include "codec/kernel_set.h"
#include "codec/kernels.h"
#include "unit.h"

static const KernelSet *const scalar = &kernels_scalar;

static bool
same_values(const uint64_t *a, const uint64_t *b, size_t count)
{
	return memcmp(a, b, count * sizeof(uint64_t)) == 0;
}

static bool
same_marks(RowMarks a, RowMarks b)
{
	return same_values(a.word, b.word, 2);
}

/* Just the room that a kernel may use for `count` rows. */
static uint64_t *
random_rows(int count)
{
	size_t nblocks = (count + KERNEL_BLOCK - 1) / KERNEL_BLOCK;

	return random_block(nblocks * KERNEL_BLOCK * sizeof(uint64_t));
}

static RowMarks
random_marks(int count)
{
	RowMarks marks = {{0, 0}};
	int density = random_below(9);

	for (int i = 0; i < count; i++)
		marks.word[i / 64] |= (uint64_t) (random_below(8) < density) << (i % 64);
	return marks;
}

static void
test_unpack(int count, int width)
{
	uint8_t *fields = random_block(fields_size(count, width) + PACK_SLACK);
	uint64_t *values = random_rows(count);
	uint64_t *out = random_rows(count);
	uint64_t base = random_word();

	for (int i = 0; i < count; i++)
		values[i] = base + random_bits(width);
	CHECK(fields_write(fields, values, count, width, base) == fields + fields_size(count, width));
	kernels->unpack(out, count, fields, width, base);
	CHECK(same_values(out, values, count));
	free(fields);
	free(values);
	free(out);
}

/* Each step starts from what the one before left in both arrays. */
static void
test_transforms(int count)
{
	uint64_t *got = random_rows(count);
	uint64_t *expected = random_rows(count);
	uint64_t *input = random_rows(count);
	uint64_t *table = random_rows(KERNEL_TABLE_SIZE);
	RowMarks marks = random_marks(count);
	uint64_t first = random_word();
	uint64_t step = random_word();

	kernels->sequence(got, count, first, step);
	scalar->sequence(expected, count, first, step);
	CHECK(same_values(got, expected, count));

	kernels->look_up(got, count, table);
	scalar->look_up(expected, count, table);
	CHECK(same_values(got, expected, count));

	kernels->restarting_sum(got, count, &marks);
	scalar->restarting_sum(expected, count, &marks);
	CHECK(same_values(got, expected, count));

	kernels->differences(got, count, input);
	scalar->differences(expected, count, input);
	CHECK(same_values(got, expected, count));

	kernels->prefix_sum(got, count, first);
	for (int i = 0; i < count; i++)
		CHECK(got[i] == input[i] + first);

	free(got);
	free(expected);
	free(input);
	free(table);
}

static void
test_separate_and_interleave(int count)
{
	uint64_t *values = random_rows(count);
	uint64_t *out = random_rows(count);
	uint64_t *parts[2] = {random_rows(KERNEL_PADDED_ROWS), random_rows(KERNEL_PADDED_ROWS)};
	int taken[2] = {0, 0};
	RowMarks marks = random_marks(count);

	kernels->separate(values, count, &marks, parts[1], parts[0]);
	for (int i = 0; i < count; i++)
	{
		int part = marks_test(&marks, i);

		CHECK(parts[part][taken[part]++] == values[i]);
	}
	kernels->interleave(out, count, &marks, parts[1], parts[0]);
	CHECK(same_values(out, values, count));
	free(values);
	free(out);
	free(parts[0]);
	free(parts[1]);
}

static void
test_summaries(int count, int width)
{
	uint64_t *values = random_rows(count);
	uint64_t base = random_word();
	uint64_t span = random_bits(width);

	for (int i = 0; i < count; i++)
		values[i] = base + random_bits(width) - 1;

	CHECK(same_marks(kernels->mark_changes(values, count), scalar->mark_changes(values, count)));
	CHECK(same_marks(kernels->mark_outside(values, count, base, span),
					 scalar->mark_outside(values, count, base, span)));
	CHECK(kernels->range(values, count).least == scalar->range(values, count).least);
	CHECK(kernels->range(values, count).greatest == scalar->range(values, count).greatest);
	free(values);
}

/* Ascending values that cross the sign bit, where a signed comparison would go wrong. */
static uint64_t *
ascending_values(int count, int least_gap, int gap_bits)
{
	uint64_t *values = random_block(count * sizeof(uint64_t));
	uint64_t value = (UINT64_C(1) << 63) - 100;

	for (int i = 0; i < count; i++)
		values[i] = value += least_gap + random_bits(gap_bits);
	return values;
}

static void
test_lower_bound(int count)
{
	uint64_t *values = ascending_values(count, 0, random_below(4));

	for (int trial = 0; trial < 40; trial++)
	{
		int to = trial % 2 ? count : random_below(count + 1);
		int from = random_below(to + 1);
		uint64_t value =
			trial < 2 ? 0 - (uint64_t) trial : values[random_below(count)] + trial % 3 - 1;
		int expected = from;

		while (expected < to && values[expected] < value)
			expected++;
		CHECK(values_lower_bound(values, from, to, value) == expected);
	}
	free(values);
}

static void
test_records_lower_bound(void)
{
	static const uint64_t digits[] = {0, 1, UINT64_C(1) << 63, UINT64_MAX};
	uint64_t columns[3][64];
	const uint64_t *pointers[3] = {columns[0], columns[1], columns[2]};
	int numbers[64];
	int count = 0;

	/* Records are numbers of three digits in base four, so they compare as those do. */
	for (int number = 0; number < 64; number++)
	{
		if (random_below(3) != 0)
			continue;
		for (int c = 0; c < 3; c++)
			columns[c][count] = digits[number >> (4 - 2 * c) & 3];
		numbers[count++] = number;
	}
	for (int number = 0; number < 64; number++)
	{
		uint64_t key[3] = {digits[number >> 4], digits[number >> 2 & 3], digits[number & 3]};
		int nkey = random_below(4);
		int ignored_bits = 2 * (3 - nkey);
		int from = random_below(count / 4 + 1);
		int expected = from;

		while (expected < count && numbers[expected] >> ignored_bits < number >> ignored_bits)
			expected++;
		CHECK(records_lower_bound(pointers, from, count, key, nkey) == expected);
	}
}

static void
test_intersect(int na, int nb)
{
	uint64_t *a = ascending_values(na, 1, random_below(8));
	uint64_t *b = ascending_values(nb, 1, random_below(8));
	uint64_t *expected = random_block(na * sizeof(uint64_t));
	uint64_t *out = random_block((na < nb ? na : nb) * sizeof(uint64_t));
	size_t count = 0;

	for (int i = 0; i < na; i++)
	{
		for (int j = 0; j < nb; j++)
		{
			if (a[i] == b[j])
				expected[count++] = a[i];
		}
	}
	CHECK(values_intersect(a, na, b, nb, out) == count && same_values(out, expected, count));
	CHECK(values_intersect(a, na, b, nb, a) == count && same_values(a, expected, count));
	free(a);
	free(b);
	free(expected);
	free(out);
}

static void
test_kernels_in_use(void)
{
	for (int count = 1; count <= PACK_GROUP_ROWS; count++)
	{
		for (int width = 0; width <= 64; width++)
		{
			if (field_width_is_valid(width))
				test_unpack(count, width);
			test_summaries(count, width);
		}
		for (int trial = 0; trial < 10; trial++)
		{
			test_transforms(count);
			test_separate_and_interleave(count);
			test_lower_bound(count + trial * trial * trial);
			test_records_lower_bound();
			test_intersect((int) random_bits(random_below(11)),
						   (int) random_bits(random_below(11)));
		}
	}
}

int
main(void)
{
	const KernelSet *sets[KERNEL_MAX_SETS];
	int nsets = kernels_available(sets);

	for (int i = 0; i < nsets; i++)
	{
		kernels = sets[i];
		test_kernels_in_use();
		printf("checked the %s kernels\n", kernels_name());
	}

	kernels_select(false);
	CHECK(strcmp(kernels_name(), "scalar") == 0);
	kernels_select(true);
	CHECK(kernels == sets[nsets - 1]);
	return 0;
}
