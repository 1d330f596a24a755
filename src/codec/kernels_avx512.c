/*
 * kernels_avx512.c
 *		The kernels for x86-64 processors with AVX-512 and its byte permutations.
 *
 * A vector is one block of eight rows, and a byte of RowMarks is its mask.
 */
#include "codec/kernel_set.h"

#ifdef KERNELS_X86

#include <immintrin.h>

#include "codec/bit_fields.h"

#define AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vbmi,bmi2,popcnt")))

#define LANES 8

/* Halving stops when this many values are left to be compared at once. */
#define SEARCH_WINDOW 32

/* Move every lane up by `n`, and fill with zeros. */
#define SHIFT_LANES(vector, n) _mm512_alignr_epi64(vector, _mm512_setzero_si512(), LANES - (n))

static inline AVX512 __m512i
broadcast(uint64_t value)
{
	return _mm512_set1_epi64((long long) value);
}

static inline AVX512 __m512i
broadcast_last(__m512i vector)
{
	return _mm512_permutexvar_epi64(broadcast(LANES - 1), vector);
}

/* 0, step, 2 * step and so on */
static inline AVX512 __m512i
multiples(uint64_t step)
{
	return _mm512_mullo_epi64(_mm512_setr_epi64(0, 1, 2, 3, 4, 5, 6, 7), broadcast(step));
}

static inline __mmask8
block_marks(const RowMarks *marks, size_t row)
{
	return ((const uint8_t *) marks->word)[row / LANES];
}

static AVX512 void
sequence(uint64_t *out, int count, uint64_t first, uint64_t step)
{
	__m512i values = _mm512_add_epi64(broadcast(first), multiples(step));

	for (int i = 0; i < count; i += LANES)
	{
		_mm512_storeu_si512(out + i, values);
		values = _mm512_add_epi64(values, broadcast(step * LANES));
	}
}

static AVX512 void
unpack(uint64_t *out, int count, const uint8_t *fields, int width, uint64_t base)
{
	/* A block is `width` bytes.  Each lane takes the eight that its field starts in. */
	__m512i first_bits = multiples(width);
	__m512i first_bytes = _mm512_shuffle_epi8(_mm512_srli_epi64(first_bits, 3),
											  _mm512_set4_epi32(0x08080808, 0x08080808, 0, 0));
	__m512i bytes = _mm512_add_epi8(first_bytes, broadcast(0x0706050403020100));
	__m512i shifts = _mm512_and_si512(first_bits, broadcast(7));
	__m512i mask = broadcast(field_mask(width));

	for (int i = 0; i < count; i += LANES, fields += width)
	{
		__m512i words = _mm512_permutexvar_epi8(bytes, _mm512_loadu_si512(fields));
		__m512i values = _mm512_and_si512(_mm512_srlv_epi64(words, shifts), mask);

		_mm512_storeu_si512(out + i, _mm512_add_epi64(values, broadcast(base)));
	}
}

static AVX512 void
look_up(uint64_t *values, int count, const uint64_t *table)
{
	__m512i low = _mm512_loadu_si512(table);
	__m512i high = _mm512_loadu_si512(table + LANES);

	for (int i = 0; i < count; i += LANES)
		_mm512_storeu_si512(values + i,
							_mm512_permutex2var_epi64(low, _mm512_loadu_si512(values + i), high));
}

static AVX512 void
interleave(uint64_t *out, int count, const RowMarks *marks, const uint64_t *marked,
		   const uint64_t *plain)
{
	for (int i = 0; i < count; i += LANES)
	{
		__mmask8 mask = block_marks(marks, i);
		int nmarked = __builtin_popcount(mask);
		__m512i values = _mm512_maskz_expand_epi64(mask, _mm512_loadu_si512(marked));

		values = _mm512_mask_expand_epi64(values, ~mask, _mm512_loadu_si512(plain));
		_mm512_storeu_si512(out + i, values);
		marked += nmarked;
		plain += LANES - nmarked;
	}
}

static AVX512 void
separate(const uint64_t *values, int count, const RowMarks *marks, uint64_t *marked,
		 uint64_t *plain)
{
	for (int i = 0; i < count; i += LANES)
	{
		__mmask8 mask = block_marks(marks, i);
		int nmarked = __builtin_popcount(mask);
		__m512i block = _mm512_loadu_si512(values + i);

		_mm512_storeu_si512(marked, _mm512_mask_compress_epi64(block, mask, block));
		_mm512_storeu_si512(plain, _mm512_mask_compress_epi64(block, ~mask, block));
		marked += nmarked;
		plain += LANES - nmarked;
	}
}

static AVX512 void
differences(uint64_t *out, int count, const uint64_t *values)
{
	__m512i before = _mm512_setzero_si512();

	for (int i = 0; i < count; i += LANES)
	{
		__m512i block = _mm512_loadu_si512(values + i);

		_mm512_storeu_si512(out + i,
							_mm512_sub_epi64(block, _mm512_alignr_epi64(block, before, LANES - 1)));
		before = block;
	}
}

static AVX512 void
prefix_sum(uint64_t *values, int count, uint64_t start)
{
	__m512i carry = broadcast(start);

	for (int i = 0; i < count; i += LANES)
	{
		__m512i sums = _mm512_loadu_si512(values + i);

		sums = _mm512_add_epi64(sums, SHIFT_LANES(sums, 1));
		sums = _mm512_add_epi64(sums, SHIFT_LANES(sums, 2));
		sums = _mm512_add_epi64(sums, SHIFT_LANES(sums, 4));
		_mm512_storeu_si512(values + i, _mm512_add_epi64(sums, carry));
		carry = _mm512_add_epi64(carry, broadcast_last(sums));
	}
}

static AVX512 void
restarting_sum(uint64_t *values, int count, const RowMarks *marks)
{
	__m512i carry = _mm512_setzero_si512();

	for (int i = 0; i < count; i += LANES)
	{
		/* A lane stays open for as long as its sum has not reached back to a mark. */
		unsigned closed = block_marks(marks, i);
		__m512i sums = _mm512_loadu_si512(values + i);

		sums = _mm512_mask_add_epi64(sums, ~closed, sums, SHIFT_LANES(sums, 1));
		closed |= closed << 1;
		sums = _mm512_mask_add_epi64(sums, ~closed, sums, SHIFT_LANES(sums, 2));
		closed |= closed << 2;
		sums = _mm512_mask_add_epi64(sums, ~closed, sums, SHIFT_LANES(sums, 4));
		closed |= closed << 4;
		sums = _mm512_mask_add_epi64(sums, ~closed, sums, carry);
		_mm512_storeu_si512(values + i, sums);
		carry = broadcast_last(sums);
	}
}

static AVX512 RowMarks
mark_changes(const uint64_t *values, int count)
{
	__m512i before = broadcast(~values[0]);
	RowMarks marks = {{0, 0}};

	for (int i = 0; i < count; i += LANES)
	{
		__m512i block = _mm512_loadu_si512(values + i);

		marks_set_block(
			&marks, i,
			_mm512_cmpneq_epu64_mask(block, _mm512_alignr_epi64(block, before, LANES - 1)));
		before = block;
	}
	return marks_truncate(marks, count);
}

static AVX512 RowMarks
mark_outside(const uint64_t *values, int count, uint64_t base, uint64_t span)
{
	RowMarks marks = {{0, 0}};

	for (int i = 0; i < count; i += LANES)
	{
		__m512i offsets = _mm512_sub_epi64(_mm512_loadu_si512(values + i), broadcast(base));

		marks_set_block(&marks, i, _mm512_cmpgt_epu64_mask(offsets, broadcast(span)));
	}
	return marks_truncate(marks, count);
}

static AVX512 ValueRange
range(const uint64_t *values, int count)
{
	int whole = count - count % LANES;
	__m512i least =
		_mm512_mask_loadu_epi64(broadcast(values[0]), (1U << (count % LANES)) - 1, values + whole);
	__m512i greatest = least;

	for (int i = 0; i < whole; i += LANES)
	{
		__m512i block = _mm512_loadu_si512(values + i);

		least = _mm512_min_epi64(least, block);
		greatest = _mm512_max_epi64(greatest, block);
	}
	return (ValueRange){_mm512_reduce_min_epi64(least), _mm512_reduce_max_epi64(greatest)};
}

static AVX512 int
lower_bound(const uint64_t *values, int from, int to, uint64_t value)
{
	if (from >= to)
		return to;

	int count = search_narrow(values, &from, to - from, value, SEARCH_WINDOW);
	uint64_t present = (UINT64_C(1) << count) - 1;

	values += from;
	for (int i = 0; i < count; i += LANES, present >>= LANES)
	{
		__m512i block = _mm512_maskz_loadu_epi64(present, values + i);

		from += __builtin_popcount(_mm512_mask_cmplt_epu64_mask(present, block, broadcast(value)));
	}
	return from;
}

static AVX512 size_t
intersect(const uint64_t *a, size_t na, const uint64_t *b, size_t nb, uint64_t *out)
{
	size_t count = 0;
	size_t i = 0;
	size_t j = 0;

	while (i + LANES <= na && j + LANES <= nb)
	{
		__m512i left = _mm512_loadu_si512(a + i);
		__m512i right = _mm512_loadu_si512(b + j);
		__m512i left_last = broadcast(a[i + LANES - 1]);
		__m512i right_last = broadcast(b[j + LANES - 1]);
		__mmask8 unmatched = 0xFF;

#pragma GCC unroll 8
		for (int lane = 0; lane < LANES; lane++)
			unmatched = _mm512_mask_cmpneq_epu64_mask(unmatched, left, broadcast(b[j + lane]));

		/* Passing every value that is settled keeps the output behind the input in `a`. */
		i += __builtin_popcount(_mm512_cmple_epu64_mask(left, right_last));
		j += __builtin_popcount(_mm512_cmple_epu64_mask(right, left_last));

		__mmask8 matched = ~unmatched;
		int nmatched = __builtin_popcount(matched);

		_mm512_mask_storeu_epi64(out + count, (1U << nmatched) - 1,
								 _mm512_mask_compress_epi64(left, matched, left));
		count += nmatched;
	}
	return count + kernels_scalar.intersect(a + i, na - i, b + j, nb - j, out + count);
}

const KernelSet kernels_avx512 = {
	.name = "avx512",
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

#endif
