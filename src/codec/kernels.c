/*
 * kernels.c
 *		The choice of kernels, and the searches that are built on them.
 */
#include "codec/kernels.h"

#include "codec/kernel_set.h"

/* When one array is this many times the other, seeking in it beats merging. */
#define GALLOP_RATIO 32

const KernelSet *kernels = &kernels_scalar;

int
kernels_available(const KernelSet *sets[KERNEL_MAX_SETS])
{
	int count = 0;

	sets[count++] = &kernels_scalar;
#ifdef KERNELS_X86
	/* These checks also ask whether the operating system saves the registers. */
	if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2") ||
		!__builtin_cpu_supports("popcnt"))
		return count;
	sets[count++] = &kernels_avx2;
	if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
		__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vbmi"))
		sets[count++] = &kernels_avx512;
#endif
	return count;
}

void
kernels_select(bool allow_vector)
{
	const KernelSet *sets[KERNEL_MAX_SETS];
	int count = kernels_available(sets);

	kernels = sets[allow_vector ? count - 1 : 0];
}

const char *
kernels_name(void)
{
	return kernels->name;
}

int
values_lower_bound(const uint64_t *values, int from, int to, uint64_t value)
{
	return kernels->lower_bound(values, from, to, value);
}

int
records_lower_bound(const uint64_t *const *columns, int from, int to, const uint64_t *key, int nkey)
{
	/* Narrow [from, to) to the records that equal the key in each column so far. */
	for (int c = 0; c < nkey && from < to; c++)
	{
		const uint64_t *values = columns[c];

		if (values[from] < key[c])
			from = kernels->lower_bound(values, from, to, key[c]);
		if (c == nkey - 1 || from == to || values[from] != key[c])
			break;
		if (values[to - 1] > key[c])
			to = kernels->lower_bound(values, from, to, key[c] + 1);
	}
	return from < to ? from : to;
}

/* Seek each of `few` in `many`.  `out` may be either: it never overtakes what is being read. */
static size_t
intersect_galloping(const uint64_t *few, size_t nfew, const uint64_t *many, size_t nmany,
					uint64_t *out)
{
	size_t count = 0;
	size_t position = 0;

	for (size_t i = 0; i < nfew && position < nmany; i++)
	{
		uint64_t value = few[i];
		size_t step = GALLOP_RATIO;

		while (step < nmany - position && many[position + step - 1] < value)
		{
			position += step;
			if (step <= INT32_MAX / 2)
				step *= 2;
		}
		if (step > nmany - position)
			step = nmany - position;
		position += kernels->lower_bound(many + position, 0, (int) step, value);
		if (position < nmany && many[position] == value)
		{
			out[count++] = value;
			position++;
		}
	}
	return count;
}

size_t
values_intersect(const uint64_t *a, size_t na, const uint64_t *b, size_t nb, uint64_t *out)
{
	if (na <= nb / GALLOP_RATIO)
		return intersect_galloping(a, na, b, nb, out);
	if (nb <= na / GALLOP_RATIO)
		return intersect_galloping(b, nb, a, na, out);
	return kernels->intersect(a, na, b, nb, out);
}
