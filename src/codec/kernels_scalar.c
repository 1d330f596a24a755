/*
 * kernels_scalar.c
 *		The kernels in portable C: the fallback, and the reference for the others.
 */
#include "codec/bit_fields.h"
#include "codec/kernel_set.h"

static void
sequence(uint64_t *out, int count, uint64_t first, uint64_t step)
{
	for (int i = 0; i < count; i++, first += step)
		out[i] = first;
}

static void
unpack(uint64_t *out, int count, const uint8_t *fields, int width, uint64_t base)
{
	for (int i = 0; i < count; i++)
		out[i] = base + field_get(fields, i, width);
}

static void
look_up(uint64_t *values, int count, const uint64_t *table)
{
	for (int i = 0; i < count; i++)
		values[i] = table[values[i] % KERNEL_TABLE_SIZE];
}

static void
interleave(uint64_t *out, int count, const RowMarks *marks, const uint64_t *marked,
		   const uint64_t *plain)
{
	for (int i = 0; i < count; i++)
	{
		bool is_marked = marks_test(marks, i);

		out[i] = *(is_marked ? marked : plain);
		marked += is_marked;
		plain += !is_marked;
	}
}

static void
separate(const uint64_t *values, int count, const RowMarks *marks, uint64_t *marked,
		 uint64_t *plain)
{
	for (int i = 0; i < count; i++)
	{
		bool is_marked = marks_test(marks, i);

		*marked = *plain = values[i];
		marked += is_marked;
		plain += !is_marked;
	}
}

static void
differences(uint64_t *out, int count, const uint64_t *values)
{
	out[0] = values[0];
	for (int i = 1; i < count; i++)
		out[i] = values[i] - values[i - 1];
}

static void
prefix_sum(uint64_t *values, int count, uint64_t start)
{
	for (int i = 0; i < count; i++)
		values[i] = start += values[i];
}

static void
restarting_sum(uint64_t *values, int count, const RowMarks *marks)
{
	uint64_t sum = 0;

	for (int i = 0; i < count; i++)
		values[i] = sum = values[i] + (sum & ((uint64_t) marks_test(marks, i) - 1));
}

static RowMarks
mark_changes(const uint64_t *values, int count)
{
	RowMarks marks = {{1, 0}};

	for (int i = 1; i < count; i++)
		marks.word[i / 64] |= (uint64_t) (values[i] != values[i - 1]) << (i % 64);
	return marks;
}

static RowMarks
mark_outside(const uint64_t *values, int count, uint64_t base, uint64_t span)
{
	RowMarks marks = {{0, 0}};

	for (int i = 0; i < count; i++)
		marks.word[i / 64] |= (uint64_t) (values[i] - base > span) << (i % 64);
	return marks;
}

static ValueRange
range(const uint64_t *values, int count)
{
	ValueRange result = {INT64_MAX, INT64_MIN};

	for (int i = 0; i < count; i++)
	{
		int64_t value = (int64_t) values[i];

		result.least = value < result.least ? value : result.least;
		result.greatest = value > result.greatest ? value : result.greatest;
	}
	return result;
}

static int
lower_bound(const uint64_t *values, int from, int to, uint64_t value)
{
	if (from >= to)
		return to;
	search_narrow(values, &from, to - from, value, 1);
	return from + (values[from] < value);
}

static size_t
intersect(const uint64_t *a, size_t na, const uint64_t *b, size_t nb, uint64_t *out)
{
	size_t count = 0;

	for (size_t i = 0, j = 0; i < na && j < nb;)
	{
		uint64_t left = a[i];
		uint64_t right = b[j];

		/* count <= i, and where they are equal this rewrites a[i] with itself. */
		out[count] = left;
		count += left == right;
		i += left <= right;
		j += left >= right;
	}
	return count;
}

const KernelSet kernels_scalar = {
	.name = "scalar",
	.sequence = sequence,
	.unpack = unpack,
	.look_up = look_up,
	.interleave = interleave,
	.separate = separate,
	.differences = differences,
	.prefix_sum = prefix_sum,
	.restarting_sum = restarting_sum,
	.mark_changes = mark_changes,
	.mark_outside = mark_outside,
	.range = range,
	.lower_bound = lower_bound,
	.intersect = intersect,
};
