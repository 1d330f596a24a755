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
#define POLL_COUNT 4096

/* Rows are gathered and spread this many at a time, so that their words stay in cache. */
#define CHUNK_ROWS 1024

typedef struct Sort
{
	uint64_t *const *columns;
	int ncolumns;
	uint64_t *scratch;
	void (*poll)(void);
} Sort;

/* Adjacent varying bits of a column, and their place in the gathered word. */
typedef struct BitSpan
{
	uint8_t column;
	uint8_t column_shift;
	uint8_t word_shift;
	uint8_t width;
} BitSpan;

static inline void
sort_poll(const Sort *sort, size_t count)
{
	if (count >= POLL_COUNT)
		sort->poll();
}

static uint64_t
varying_bits(const uint64_t *values, size_t count)
{
	uint64_t bits = 0;

	for (size_t i = 1; i < count; i++)
		bits |= values[i] ^ values[0];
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
	size_t nsorted = 1;

	while (nsorted < count && words[nsorted - 1] <= words[nsorted])
		nsorted++;
	if (count <= INSERTION_SORT_COUNT || nsorted == count)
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

/* Lay the varying bits out in a word, the last column's lowest, and return how many spans. */
static int
spans_of(const uint64_t *varying, int ncolumns, BitSpan *spans)
{
	int nspans = 0;
	int word_shift = 0;

	for (int c = ncolumns - 1; c >= 0; c--)
	{
		for (uint64_t bits = varying[c]; bits != 0;)
		{
			int shift = __builtin_ctzll(bits);
			uint64_t rest = bits & (bits + (UINT64_C(1) << shift));
			int width = word_bit_length(bits ^ rest) - shift;

			spans[nspans++] = (BitSpan){c, shift, word_shift, width};
			word_shift += width;
			bits = rest;
		}
	}
	return nspans;
}

static inline void
move_bits(uint64_t *restrict to, int to_shift, const uint64_t *restrict from, int from_shift,
		  int width, size_t count)
{
	uint64_t mask = field_mask(width);

	for (size_t i = 0; i < count; i++)
		to[i] |= ((from[i] >> from_shift) & mask) << to_shift;
}

/* Sort records whose varying bits fit in a word. */
static void
sort_as_words(const Sort *sort, size_t start, size_t count, const uint64_t *varying)
{
	BitSpan spans[64];
	int nspans = spans_of(varying, sort->ncolumns, spans);
	uint64_t shared[RECORD_SORT_MAX_COLUMNS];
	uint64_t *words = sort->scratch;

	for (int c = 0; c < sort->ncolumns; c++)
		shared[c] = sort->columns[c][start] & ~varying[c];

	for (size_t row = 0; row < count; row += CHUNK_ROWS)
	{
		size_t nrows = count - row < CHUNK_ROWS ? count - row : CHUNK_ROWS;

		memset(words + row, 0, nrows * sizeof(uint64_t));
		for (const BitSpan *span = spans; span < spans + nspans; span++)
			move_bits(words + row, span->word_shift, sort->columns[span->column] + start + row,
					  span->column_shift, span->width, nrows);
		sort_poll(sort, count);
	}

	sort_words(sort, words, sort->columns[0] + start, count, words);

	for (size_t row = 0; row < count; row += CHUNK_ROWS)
	{
		size_t nrows = count - row < CHUNK_ROWS ? count - row : CHUNK_ROWS;

		for (int c = 0; c < sort->ncolumns; c++)
		{
			uint64_t *values = sort->columns[c] + start + row;

			for (size_t i = 0; i < nrows; i++)
				values[i] = shared[c];
		}
		for (const BitSpan *span = spans; span < spans + nspans; span++)
			move_bits(sort->columns[span->column] + start + row, span->column_shift, words + row,
					  span->word_shift, span->width, nrows);
		sort_poll(sort, count);
	}
}

static inline bool
record_precedes(const Sort *sort, size_t a, size_t b)
{
	for (int c = 0; c < sort->ncolumns; c++)
	{
		if (sort->columns[c][a] != sort->columns[c][b])
			return sort->columns[c][a] < sort->columns[c][b];
	}
	return false;
}

static void
insertion_sort_records(const Sort *sort, size_t start, size_t count)
{
	for (size_t i = start + 1; i < start + count; i++)
	{
		for (size_t j = i; j > start && record_precedes(sort, j, j - 1); j--)
		{
			for (int c = 0; c < sort->ncolumns; c++)
			{
				uint64_t value = sort->columns[c][j];

				sort->columns[c][j] = sort->columns[c][j - 1];
				sort->columns[c][j - 1] = value;
			}
		}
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

static void
sort_records(const Sort *sort, size_t start, size_t count)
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
		sort_as_words(sort, start, count, varying);
		return;
	}

	uint32_t ends[1 << PARTITION_BITS] = {0};
	uint32_t done = 0;

	partition(sort, start, count, varying, lead, ends);
	for (int digit = 0; digit < 1 << PARTITION_BITS; done = ends[digit++])
		sort_records(sort, start + done, ends[digit] - done);
}

static inline size_t
drop_duplicates(uint64_t *const *columns, int ncolumns, size_t count)
{
	size_t kept = 1;

	for (size_t i = 1; i < count; i++)
	{
		uint64_t difference = 0;

		for (int c = 0; c < ncolumns; c++)
		{
			uint64_t value = columns[c][i];

			difference |= value ^ columns[c][i - 1];
			columns[c][kept] = value;
		}
		kept += difference != 0;
	}
	return kept;
}

size_t
record_sort(uint64_t *const *columns, int ncolumns, size_t count, uint64_t *scratch,
			void (*poll)(void))
{
	Sort sort = {columns, ncolumns, scratch, poll};

	if (count == 0)
		return 0;
	sort_records(&sort, 0, count);
	return drop_duplicates(columns, ncolumns, count);
}
