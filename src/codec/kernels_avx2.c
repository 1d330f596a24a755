/*
 * kernels_avx2.c
 *		The kernels for x86-64 processors with AVX2.
 *
 * A vector is four rows.  There are no mask registers, so four bits of RowMarks
 * select a permutation or a mask from a table.
 */
#include "codec/kernel_set.h"

#ifdef KERNELS_X86

#include <immintrin.h>

#include "codec/bit_fields.h"

#define AVX2 __attribute__((target("avx2,bmi2,popcnt")))

#define LANES 4
#define ALL_LANES 15U

/* Halving stops when this many values are left to be compared at once. */
#define SEARCH_WINDOW 16

/* A table with a vector for each mask, whose lanes are f(mask, lane). */
#define TABLE_ROW(f, m)                                                                            \
	{                                                                                              \
		f(m, 0), f(m, 1), f(m, 2), f(m, 3)                                                         \
	}
#define TABLE_ROWS(f, m)                                                                           \
	TABLE_ROW(f, m), TABLE_ROW(f, (m) + 1), TABLE_ROW(f, (m) + 2), TABLE_ROW(f, (m) + 3)
#define TABLE(f)                                                                                   \
	{                                                                                              \
		TABLE_ROWS(f, 0), TABLE_ROWS(f, 4), TABLE_ROWS(f, 8), TABLE_ROWS(f, 12)                    \
	}

/* Permutations move halves of lanes, so taking a lane takes two indexes. */
#define TAKE_LANE(lane) (UINT64_C(0x200000002) * (lane) + UINT64_C(0x100000000))
#define MARKS_BELOW(m, lane) __builtin_popcount((m) & ((1 << (lane)) - 1))
#define EXPAND(m, lane) TAKE_LANE(MARKS_BELOW(m, lane))
#define COMPRESS(m, n)                                                                             \
	TAKE_LANE((MARKS_BELOW(m, 1) <= (n)) + (MARKS_BELOW(m, 2) <= (n)) + (MARKS_BELOW(m, 3) <= (n)))
#define SELECT(m, lane) (UINT64_MAX * ((m) >> (lane) &1))

static const _Alignas(32) uint64_t expansions[16][LANES] = TABLE(EXPAND);
static const _Alignas(32) uint64_t compressions[16][LANES] = TABLE(COMPRESS);
static const _Alignas(32) uint64_t selections[16][LANES] = TABLE(SELECT);

static inline AVX2 __m256i
load(const uint64_t *values)
{
	return _mm256_loadu_si256((const __m256i *) values);
}

static inline AVX2 void
store(uint64_t *out, __m256i vector)
{
	_mm256_storeu_si256((__m256i *) out, vector);
}

static inline AVX2 __m256i
broadcast(uint64_t value)
{
	return _mm256_set1_epi64x((long long) value);
}

static inline AVX2 __m256i
broadcast_last(__m256i vector)
{
	return _mm256_permute4x64_epi64(vector, 0xFF);
}

static inline AVX2 __m256i
permute(__m256i vector, const uint64_t *permutation)
{
	return _mm256_permutevar8x32_epi32(vector, load(permutation));
}

/* Move every lane up by one, and take the first from the last of `before`. */
static inline AVX2 __m256i
shift_in(__m256i vector, __m256i before)
{
	return _mm256_alignr_epi8(vector, _mm256_permute2x128_si256(before, vector, 0x21), 8);
}

/* The second lane in the upper two, and zero in the lower two. */
static inline AVX2 __m256i
lower_half_total(__m256i sums)
{
	return _mm256_blend_epi32(_mm256_permute4x64_epi64(sums, 0x55), _mm256_setzero_si256(), 0x0F);
}

static inline AVX2 unsigned
to_mask(__m256i comparison)
{
	return (unsigned) _mm256_movemask_pd(_mm256_castsi256_pd(comparison));
}

/* The lanes where a > b, unsigned. */
static inline AVX2 unsigned
greater(__m256i a, __m256i b)
{
	__m256i sign = broadcast(UINT64_C(1) << 63);

	return to_mask(_mm256_cmpgt_epi64(_mm256_xor_si256(a, sign), _mm256_xor_si256(b, sign)));
}

static inline unsigned
vector_marks(const RowMarks *marks, size_t row)
{
	return (marks->word[row / 64] >> (row % 64)) & ALL_LANES;
}

static AVX2 void
sequence(uint64_t *out, int count, uint64_t first, uint64_t step)
{
	uint64_t lanes[LANES] = {first, first + step, first + 2 * step, first + 3 * step};
	__m256i values = load(lanes);

	for (int i = 0; i < count; i += LANES)
	{
		store(out + i, values);
		values = _mm256_add_epi64(values, broadcast(step * LANES));
	}
}

/* Where four fields of a block are.  Each half of a vector loads the bytes of two. */
typedef struct FieldLayout
{
	int low_offset;
	int high_offset;
	__m256i bytes;
	__m256i shifts;
} FieldLayout;

static inline AVX2 FieldLayout
field_layout(int first_field, int width)
{
	int low = first_field * width;
	int high = low + 2 * width;
	__m256i bits = _mm256_setr_epi64x(low % 8, low % 8 + width, high % 8, high % 8 + width);
	__m256i first_bytes =
		_mm256_shuffle_epi8(_mm256_srli_epi64(bits, 3),
							_mm256_setr_epi64x(0, 0x0808080808080808, 0, 0x0808080808080808));

	return (FieldLayout){low / 8, high / 8,
						 _mm256_add_epi8(first_bytes, broadcast(0x0706050403020100)),
						 _mm256_and_si256(bits, broadcast(7))};
}

static inline AVX2 __m256i
fields_get(const uint8_t *block, const FieldLayout *layout, __m256i mask)
{
	__m256i bytes = _mm256_loadu2_m128i((const __m128i *) (block + layout->high_offset),
										(const __m128i *) (block + layout->low_offset));

	return _mm256_and_si256(
		_mm256_srlv_epi64(_mm256_shuffle_epi8(bytes, layout->bytes), layout->shifts), mask);
}

static AVX2 void
unpack(uint64_t *out, int count, const uint8_t *fields, int width, uint64_t base)
{
	FieldLayout first = field_layout(0, width);
	FieldLayout second = field_layout(LANES, width);
	__m256i mask = broadcast(field_mask(width));

	for (int i = 0; i < count; i += KERNEL_BLOCK, fields += width)
	{
		store(out + i, _mm256_add_epi64(fields_get(fields, &first, mask), broadcast(base)));
		store(out + i + LANES,
			  _mm256_add_epi64(fields_get(fields, &second, mask), broadcast(base)));
	}
}

/* Gathers are no faster than this. */
static void
look_up(uint64_t *values, int count, const uint64_t *table)
{
	kernels_scalar.look_up(values, count, table);
}

static AVX2 void
interleave(uint64_t *out, int count, const RowMarks *marks, const uint64_t *marked,
		   const uint64_t *plain)
{
	for (int i = 0; i < count; i += LANES)
	{
		unsigned mask = vector_marks(marks, i);
		int nmarked = __builtin_popcount(mask);

		store(out + i,
			  _mm256_blendv_epi8(permute(load(plain), expansions[mask ^ ALL_LANES]),
								 permute(load(marked), expansions[mask]), load(selections[mask])));
		marked += nmarked;
		plain += LANES - nmarked;
	}
}

static AVX2 void
separate(const uint64_t *values, int count, const RowMarks *marks, uint64_t *marked,
		 uint64_t *plain)
{
	for (int i = 0; i < count; i += LANES)
	{
		unsigned mask = vector_marks(marks, i);
		int nmarked = __builtin_popcount(mask);
		__m256i vector = load(values + i);

		store(marked, permute(vector, compressions[mask]));
		store(plain, permute(vector, compressions[mask ^ ALL_LANES]));
		marked += nmarked;
		plain += LANES - nmarked;
	}
}

static AVX2 void
differences(uint64_t *out, int count, const uint64_t *values)
{
	__m256i before = _mm256_setzero_si256();

	for (int i = 0; i < count; i += LANES)
	{
		__m256i vector = load(values + i);

		store(out + i, _mm256_sub_epi64(vector, shift_in(vector, before)));
		before = vector;
	}
}

static AVX2 void
prefix_sum(uint64_t *values, int count, uint64_t start)
{
	__m256i carry = broadcast(start);

	for (int i = 0; i < count; i += LANES)
	{
		__m256i sums = load(values + i);

		sums = _mm256_add_epi64(sums, _mm256_slli_si256(sums, 8));
		sums = _mm256_add_epi64(sums, lower_half_total(sums));
		store(values + i, _mm256_add_epi64(sums, carry));
		carry = _mm256_add_epi64(carry, broadcast_last(sums));
	}
}

static inline AVX2 __m256i
add_unless(unsigned closed, __m256i sums, __m256i more)
{
	return _mm256_add_epi64(sums, _mm256_andnot_si256(load(selections[closed & ALL_LANES]), more));
}

static AVX2 void
restarting_sum(uint64_t *values, int count, const RowMarks *marks)
{
	__m256i carry = _mm256_setzero_si256();

	for (int i = 0; i < count; i += LANES)
	{
		/* A lane is closed once its sum has reached back to a mark. */
		unsigned closed = vector_marks(marks, i);
		__m256i sums = load(values + i);

		sums = add_unless(closed, sums, _mm256_slli_si256(sums, 8));
		sums = add_unless(closed | (closed & 4) << 1, sums, lower_half_total(sums));
		closed |= 0 - closed;
		store(values + i, add_unless(closed, sums, carry));
		carry = add_unless(closed >> 3 & 1 ? ALL_LANES : 0, broadcast_last(sums), carry);
	}
}

static AVX2 RowMarks
mark_changes(const uint64_t *values, int count)
{
	__m256i before = broadcast(~values[0]);
	RowMarks marks = {{0, 0}};

	for (int i = 0; i < count; i += KERNEL_BLOCK)
	{
		__m256i low = load(values + i);
		__m256i high = load(values + i + LANES);
		unsigned same = to_mask(_mm256_cmpeq_epi64(low, shift_in(low, before))) |
						to_mask(_mm256_cmpeq_epi64(high, shift_in(high, low))) << LANES;

		marks_set_block(&marks, i, (uint8_t) ~same);
		before = high;
	}
	return marks_truncate(marks, count);
}

static AVX2 RowMarks
mark_outside(const uint64_t *values, int count, uint64_t base, uint64_t span)
{
	RowMarks marks = {{0, 0}};

	for (int i = 0; i < count; i += KERNEL_BLOCK)
	{
		__m256i low = _mm256_sub_epi64(load(values + i), broadcast(base));
		__m256i high = _mm256_sub_epi64(load(values + i + LANES), broadcast(base));

		marks_set_block(&marks, i,
						greater(low, broadcast(span)) | greater(high, broadcast(span)) << LANES);
	}
	return marks_truncate(marks, count);
}

static inline AVX2 __m256i
lesser_of(__m256i a, __m256i b)
{
	return _mm256_blendv_epi8(a, b, _mm256_cmpgt_epi64(a, b));
}

static inline AVX2 __m256i
greater_of(__m256i a, __m256i b)
{
	return _mm256_blendv_epi8(b, a, _mm256_cmpgt_epi64(a, b));
}

static AVX2 ValueRange
range(const uint64_t *values, int count)
{
	if (count < LANES)
		return kernels_scalar.range(values, count);

	/* The last four values stand in for a short block, and may be seen twice. */
	__m256i least = load(values + count - LANES);
	__m256i greatest = least;

	for (int i = 0; i + LANES < count; i += 2 * LANES)
	{
		__m256i low = load(values + i);
		__m256i high = i + 2 * LANES <= count ? load(values + i + LANES) : low;

		least = lesser_of(least, lesser_of(low, high));
		greatest = greater_of(greatest, greater_of(low, high));
	}
	least = lesser_of(least, _mm256_permute4x64_epi64(least, 0x4E));
	least = lesser_of(least, _mm256_srli_si256(least, 8));
	greatest = greater_of(greatest, _mm256_permute4x64_epi64(greatest, 0x4E));
	greatest = greater_of(greatest, _mm256_srli_si256(greatest, 8));
	return (ValueRange){_mm256_extract_epi64(least, 0), _mm256_extract_epi64(greatest, 0)};
}

static AVX2 int
lower_bound(const uint64_t *values, int from, int to, uint64_t value)
{
	if (to - from < SEARCH_WINDOW)
		return kernels_scalar.lower_bound(values, from, to, value);

	/* Any full window that covers what is left gives the same answer. */
	search_narrow(values, &from, to - from, value, SEARCH_WINDOW);
	if (from > to - SEARCH_WINDOW)
		from = to - SEARCH_WINDOW;
	values += from;
	for (int i = 0; i < SEARCH_WINDOW; i += LANES)
		from += __builtin_popcount(greater(broadcast(value), load(values + i)));
	return from;
}

static AVX2 size_t
intersect(const uint64_t *a, size_t na, const uint64_t *b, size_t nb, uint64_t *out)
{
	size_t count = 0;
	size_t i = 0;
	size_t j = 0;

	while (i + LANES <= na && j + LANES <= nb)
	{
		__m256i left = load(a + i);
		uint64_t left_last = a[i + LANES - 1];
		uint64_t right_last = b[j + LANES - 1];
		unsigned matched = 0;
		size_t left_settled = 0;
		size_t right_settled = 0;

#pragma GCC unroll 4
		for (int lane = 0; lane < LANES; lane++)
		{
			matched |= to_mask(_mm256_cmpeq_epi64(left, broadcast(b[j + lane])));
			left_settled += a[i + lane] <= right_last;
			right_settled += b[j + lane] <= left_last;
		}

		/* Passing every value that is settled keeps the output behind the input in `a`. */
		i += left_settled;
		j += right_settled;

		int nmatched = __builtin_popcount(matched);

		_mm256_maskstore_epi64((long long *) (out + count), load(selections[(1U << nmatched) - 1]),
							   permute(left, compressions[matched]));
		count += nmatched;
	}
	return count + kernels_scalar.intersect(a + i, na - i, b + j, nb - j, out + count);
}

const KernelSet kernels_avx2 = {
	.name = "avx2",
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
