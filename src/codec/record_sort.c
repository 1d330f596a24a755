/*
 * record_sort.c
 *		Radix sort over only the bits in which records differ.
 *
 * Once those bits fit in a word, they are gathered into one, and the words are
 * sorted and spread out again.  Until then, records are partitioned by their
 * leading bits, which leaves each part with fewer that vary.
 */
#include "codec/record_sort.h"

#include "codec/bit_fields.h"

#define PARTITION_BITS 8
#define MAX_DIGIT_BITS 11
#define INSERTION_SORT_COUNT 24
#define MAX_BRIDGED_BITS 4
#define POLL_COUNT 4096

/* Rows are gathered and spread this many at a time, so that their words stay in cache. */
#define CHUNK_ROWS 256

/* Compilers turn an inner loop of a fixed length into vector code. */
#define UNROLL 8

typedef struct Sort
{
	uint64_t *const *columns;
	int ncolumns;
	uint64_t *scratch;
	void (*poll)(void);
	size_t nsorted; /* distinct records that are in their final places */
} Sort;

/* Adjacent varying bits of a column, and their place in the gathered word. */
typedef struct BitSpan
{
	uint8_t column;
	uint8_t column_shift;
	uint8_t word_shift;
	uint8_t width;
} BitSpan;

/* How some records are gathered into words. */
typedef struct WordLayout
{
	int nspans;
	BitSpan spans[64];
	uint64_t shared[RECORD_SORT_MAX_COLUMNS]; /* the bits that do not vary */
} WordLayout;

static inline size_t
chunk_rows(size_t remaining)
{
	return remaining < CHUNK_ROWS ? remaining : CHUNK_ROWS;
}

static inline void
sort_poll(const Sort *sort, size_t count)
{
	if (count >= POLL_COUNT)
		sort->poll();
}

static uint64_t
varying_bits(const uint64_t *values, size_t count)
{
	uint64_t lanes[UNROLL] = {0};
	uint64_t bits = 0;
	size_t i = 0;

	for (; i + UNROLL <= count; i += UNROLL)
	{
#pragma GCC unroll 8
		for (int lane = 0; lane < UNROLL; lane++)
			lanes[lane] |= values[i + lane] ^ values[0];
	}
	for (; i < count; i++)
		bits |= values[i] ^ values[0];
	for (int lane = 0; lane < UNROLL; lane++)
		bits |= lanes[lane];
	return bits;
}

/* The digit of `width` bits that holds the highest of `varying` starts at this bit. */
static inline int
digit_shift(uint64_t varying, int width)
{
	int length = word_bit_length(varying);

	return length > width ? length - width : 0;
}

/* Find where the words with each digit start once they are in order. */
static inline void
digit_starts(const uint64_t *words, size_t count, int shift, uint32_t ndigits, uint32_t *starts)
{
	uint32_t total = 0;

	memset(starts, 0, ndigits * sizeof(uint32_t));
	for (size_t i = 0; i < count; i++)
		starts[(words[i] >> shift) & (ndigits - 1)]++;
	for (uint32_t digit = 0; digit < ndigits; digit++)
	{
		uint32_t size = starts[digit];

		starts[digit] = total;
		total += size;
	}
}

/* `out` may be `words`. */
static inline void
insertion_sort_words(const uint64_t *words, size_t count, uint64_t *out)
{
	for (size_t i = 0; i < count; i++)
	{
		uint64_t word = words[i];
		size_t j = i;

		for (; j > 0 && out[j - 1] > word; j--)
			out[j] = out[j - 1];
		out[j] = word;
	}
}

/* Sort `words` into `out`, which is either the same array or `spare`. */
static void
sort_words(const Sort *sort, uint64_t *words, uint64_t *spare, size_t count, uint64_t *out)
{
	size_t nordered = 1;

	while (nordered < count && words[nordered - 1] <= words[nordered])
		nordered++;
	if (count <= INSERTION_SORT_COUNT || nordered == count)
	{
		insertion_sort_words(words, count, out);
		return;
	}

	int width = word_bit_length(count) < MAX_DIGIT_BITS ? word_bit_length(count) : MAX_DIGIT_BITS;
	int shift = digit_shift(varying_bits(words, count), width);
	uint32_t ndigits = 1U << width;
	uint32_t next[1 << MAX_DIGIT_BITS];

	digit_starts(words, count, shift, ndigits, next);
	sort_poll(sort, count);
	for (size_t i = 0; i < count; i++)
		spare[next[(words[i] >> shift) & (ndigits - 1)]++] = words[i];
	sort_poll(sort, count);

	/* One insertion sort finishes each stretch of small buckets. */
	uint32_t start = 0;
	uint32_t done = 0;

	for (uint32_t digit = 0; digit < ndigits; start = next[digit++])
	{
		if (next[digit] - start > INSERTION_SORT_COUNT)
		{
			insertion_sort_words(spare + done, start - done, out + done);
			sort_words(sort, spare + start, words + start, next[digit] - start, out + start);
			done = next[digit];
		}
	}
	insertion_sort_words(spare + done, count - done, out + done);
}

/*
 * Lay the varying bits out in a word, the last column's lowest.  Constant bits
 * between them come along while there are bits to spare, which makes fewer spans.
 */
static void
layout_init(WordLayout *layout, const Sort *sort, size_t start, const uint64_t *varying, int spare)
{
	int word_shift = 0;

	layout->nspans = 0;
	for (int c = sort->ncolumns - 1; c >= 0; c--)
	{
		BitSpan *span = NULL;

		layout->shared[c] = sort->columns[c][start] & ~varying[c];
		for (uint64_t bits = varying[c]; bits != 0; bits &= bits - 1)
		{
			int bit = __builtin_ctzll(bits);
			int gap = span != NULL ? bit - span->column_shift - span->width : 0;

			if (span == NULL || gap > spare || gap > MAX_BRIDGED_BITS)
			{
				span = &layout->spans[layout->nspans++];
				*span = (BitSpan){c, bit, word_shift, 0};
				gap = 0;
			}
			span->width += gap + 1;
			word_shift += gap + 1;
			spare -= gap;
		}
	}
}

static inline void
move_bits(uint64_t *restrict to, int to_shift, const uint64_t *restrict from, int from_shift,
		  int width, size_t count)
{
	uint64_t mask = field_mask(width);
	size_t i = 0;

	for (; i + UNROLL <= count; i += UNROLL)
	{
#pragma GCC unroll 8
		for (int lane = 0; lane < UNROLL; lane++)
			to[i + lane] |= ((from[i + lane] >> from_shift) & mask) << to_shift;
	}
	for (; i < count; i++)
		to[i] |= ((from[i] >> from_shift) & mask) << to_shift;
}

/* Replace the first column of a chunk of records by their words. */
static void
gather_chunk(const Sort *sort, const WordLayout *layout, size_t start, size_t count)
{
	uint64_t words[CHUNK_ROWS];

	memset(words, 0, count * sizeof(uint64_t));
	for (const BitSpan *span = layout->spans; span < layout->spans + layout->nspans; span++)
		move_bits(words, span->word_shift, sort->columns[span->column] + start, span->column_shift,
				  span->width, count);
	memcpy(sort->columns[0] + start, words, count * sizeof(uint64_t));
}

/* Append the records that a chunk of words stand for to those already sorted. */
static void
spread_chunk(Sort *sort, const WordLayout *layout, const uint64_t *words, size_t count)
{
	for (int c = 0; c < sort->ncolumns; c++)
	{
		uint64_t *values = sort->columns[c] + sort->nsorted;
		uint64_t shared = layout->shared[c];

		for (size_t i = 0; i < count; i++)
			values[i] = shared;
	}
	for (const BitSpan *span = layout->spans; span < layout->spans + layout->nspans; span++)
		move_bits(sort->columns[span->column] + sort->nsorted, span->column_shift, words,
				  span->word_shift, span->width, count);
	sort->nsorted += count;
}

/* Sort in the space of the records' own columns, to leave the scratch memory untouched. */
static void
sort_as_words(Sort *sort, const WordLayout *layout, size_t start, size_t count)
{
	uint64_t *words = sort->columns[0] + start;

	for (size_t row = 0; row < count; row += CHUNK_ROWS)
	{
		gather_chunk(sort, layout, start + row, chunk_rows(count - row));
		sort_poll(sort, count);
	}

	sort_words(sort, words, sort->ncolumns > 1 ? sort->columns[1] + start : sort->scratch, count,
			   words);

	uint64_t previous = ~words[0];

	for (size_t row = 0; row < count; row += CHUNK_ROWS)
	{
		uint64_t distinct[CHUNK_ROWS];
		size_t ndistinct = 0;

		for (size_t i = row; i < row + chunk_rows(count - row); i++)
		{
			distinct[ndistinct] = words[i];
			ndistinct += words[i] != previous;
			previous = words[i];
		}
		spread_chunk(sort, layout, distinct, ndistinct);
		sort_poll(sort, count);
	}
}

static inline int
record_compare(const Sort *sort, size_t a, size_t b)
{
	for (int c = 0; c < sort->ncolumns; c++)
	{
		if (sort->columns[c][a] != sort->columns[c][b])
			return sort->columns[c][a] < sort->columns[c][b] ? -1 : 1;
	}
	return 0;
}

/* Insert each of a few records among those that precede it here, unless it is there already. */
static void
insertion_sort_records(Sort *sort, size_t start, size_t count)
{
	size_t first = sort->nsorted;

	for (size_t row = start; row < start + count; row++)
	{
		size_t place = sort->nsorted;
		int order = 1;

		while (place > first && (order = record_compare(sort, place - 1, row)) > 0)
			place--;
		if (order == 0)
			continue;
		for (int c = 0; c < sort->ncolumns; c++)
		{
			uint64_t *values = sort->columns[c];
			uint64_t value = values[row];

			for (size_t i = sort->nsorted; i > place; i--)
				values[i] = values[i - 1];
			values[place] = value;
		}
		sort->nsorted++;
	}
}

/* Order records by the leading digit of column `lead`, and say where each digit's part ends. */
static void
partition(const Sort *sort, size_t start, size_t count, const uint64_t *varying, int lead,
		  uint32_t ends[1 << PARTITION_BITS])
{
	const uint64_t *keys = sort->columns[lead] + start;
	int shift = digit_shift(varying[lead], PARTITION_BITS);
	uint32_t starts[1 << PARTITION_BITS];

	digit_starts(keys, count, shift, 1 << PARTITION_BITS, starts);

	/* The leading column moves last, because it tells the others where to go. */
	for (int c = sort->ncolumns - 1; c >= lead; c--)
	{
		uint64_t *values = sort->columns[c] + start;

		if (varying[c] == 0)
			continue;
		sort_poll(sort, count);
		memcpy(ends, starts, sizeof(starts));
		for (size_t i = 0; i < count; i++)
			sort->scratch[ends[(keys[i] >> shift) % (1 << PARTITION_BITS)]++] = values[i];
		memcpy(values, sort->scratch, count * sizeof(uint64_t));
	}
}

/* Sort records, which all follow those already sorted, and append them to those. */
static void
sort_records(Sort *sort, size_t start, size_t count)
{
	uint64_t varying[RECORD_SORT_MAX_COLUMNS];
	int nvarying = 0;
	int lead = 0;

	if (count <= INSERTION_SORT_COUNT / 2)
	{
		insertion_sort_records(sort, start, count);
		return;
	}

	for (int c = sort->ncolumns - 1; c >= 0; c--)
	{
		varying[c] = varying_bits(sort->columns[c] + start, count);
		nvarying += __builtin_popcountll(varying[c]);
		if (varying[c] != 0)
			lead = c;
		sort_poll(sort, count);
	}
	if (nvarying <= 64)
	{
		WordLayout layout;

		layout_init(&layout, sort, start, varying, 64 - nvarying);
		sort_as_words(sort, &layout, start, count);
		return;
	}

	uint32_t ends[1 << PARTITION_BITS] = {0};
	uint32_t done = 0;

	partition(sort, start, count, varying, lead, ends);
	for (int digit = 0; digit < 1 << PARTITION_BITS; done = ends[digit++])
		sort_records(sort, start + done, ends[digit] - done);
}

size_t
record_sort(uint64_t *const *columns, int ncolumns, size_t count, uint64_t *scratch,
			void (*poll)(void))
{
	Sort sort = {columns, ncolumns, scratch, poll, 0};

	sort_records(&sort, 0, count);
	return sort.nsorted;
}
