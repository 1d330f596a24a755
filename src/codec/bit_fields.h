/*
 * bit_fields.h
 *		Arrays of fixed-width fields, least significant bit first.
 *
 * A field is 0 to 56 bits wide, or 64, so that one unaligned word always holds
 * it.  Readers and writers touch up to eight bytes past the end of an array.
 */
#ifndef CODEC_BIT_FIELDS_H
#define CODEC_BIT_FIELDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define FIELD_MAX_UNALIGNED_WIDTH 56

static inline uint64_t
word_little_endian(uint64_t word)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
	return __builtin_bswap64(word);
#else
	return word;
#endif
}

static inline uint64_t
word_load(const uint8_t *bytes)
{
	uint64_t word;

	memcpy(&word, bytes, sizeof(word));
	return word_little_endian(word);
}

static inline void
word_store(uint8_t *bytes, uint64_t word)
{
	word = word_little_endian(word);
	memcpy(bytes, &word, sizeof(word));
}

static inline int
word_bit_length(uint64_t word)
{
	return 64 - __builtin_clzll(word | 1) - (word == 0);
}

/* Without an instruction for it, the compiler's built-in is a slower call into its library. */
static inline int
word_bit_count(uint64_t word)
{
	word -= (word >> 1) & UINT64_C(0x5555555555555555);
	word = (word & UINT64_C(0x3333333333333333)) + ((word >> 2) & UINT64_C(0x3333333333333333));
	word = (word + (word >> 4)) & UINT64_C(0x0F0F0F0F0F0F0F0F);
	return (int) ((word * UINT64_C(0x0101010101010101)) >> 56);
}

/* The narrowest field that holds every number from 0 to `largest`. */
static inline int
field_width(uint64_t largest)
{
	int width = word_bit_length(largest);

	return width > FIELD_MAX_UNALIGNED_WIDTH ? 64 : width;
}

static inline bool
field_width_is_valid(int width)
{
	return width <= FIELD_MAX_UNALIGNED_WIDTH || width == 64;
}

static inline uint64_t
field_mask(int width)
{
	return width == 64 ? UINT64_MAX : (UINT64_C(1) << width) - 1;
}

static inline size_t
fields_size(int count, int width)
{
	return ((size_t) count * width + 7) / 8;
}

static inline uint64_t
field_get(const uint8_t *fields, int index, int width)
{
	size_t bit = (size_t) index * width;

	return (word_load(fields + bit / 8) >> (bit % 8)) & field_mask(width);
}

/* Write each value's distance from `base`, and return the end of the array. */
static inline uint8_t *
fields_write(uint8_t *out, const uint64_t *values, int count, int width, uint64_t base)
{
	if (width == 64)
	{
		for (size_t i = 0; i < (size_t) count; i++)
			word_store(out + i * 8, values[i] - base);
	}
	else if (width > 0)
	{
		uint8_t *next = out;
		uint64_t pending = 0;
		unsigned npending = 0;

		for (int i = 0; i < count; i++)
		{
			pending |= (values[i] - base) << npending;
			npending += width;
			word_store(next, pending);
			next += npending / 8;
			pending >>= npending & ~7U;
			npending %= 8;
		}
	}
	return out + fields_size(count, width);
}

#endif
