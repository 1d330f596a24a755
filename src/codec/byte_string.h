/*
 * byte_string.h
 *		Comparing and hashing byte strings.
 */
#ifndef CODEC_BYTE_STRING_H
#define CODEC_BYTE_STRING_H

#include "codec/bit_fields.h"

/* Bytes that someone else owns.  The pointer is valid even if there are none. */
typedef struct ByteString
{
	const uint8_t *data;
	uint32_t len;
} ByteString;

/* The little-endian number in `size` bytes, at most eight, at any alignment. */
static inline uint64_t
number_get(const uint8_t *bytes, size_t size)
{
	uint64_t value = 0;

	memcpy(&value, bytes, size);
	return word_little_endian(value);
}

static inline void
number_put(uint8_t *bytes, size_t size, uint64_t value)
{
	value = word_little_endian(value);
	memcpy(bytes, &value, size);
}

/* The length of the longest prefix that two strings share. */
static inline uint32_t
string_shared(ByteString a, ByteString b)
{
	uint32_t limit = a.len < b.len ? a.len : b.len;
	uint32_t at = 0;

	for (; at + 8 <= limit; at += 8)
	{
		uint64_t difference = word_load(a.data + at) ^ word_load(b.data + at);

		if (difference != 0)
			return at + __builtin_ctzll(difference) / 8;
	}
	while (at < limit && a.data[at] == b.data[at])
		at++;
	return at;
}

static inline int
string_compare(ByteString a, ByteString b)
{
	int order = memcmp(a.data, b.data, a.len < b.len ? a.len : b.len);

	return order != 0 ? order : (a.len > b.len) - (a.len < b.len);
}

static inline bool
string_equal(ByteString a, ByteString b)
{
	return a.len == b.len && memcmp(a.data, b.data, a.len) == 0;
}

/* At most the first `len` bytes. */
static inline ByteString
string_prefix(ByteString string, uint32_t len)
{
	return (ByteString){string.data, string.len < len ? string.len : len};
}

static inline uint64_t
byte_string_hash_mix(uint64_t state, uint64_t word)
{
	state = (state ^ word) * UINT64_C(0x9E3779B97F4A7C15);
	return state ^ state >> 32;
}

/*
 * Hashes are stored, so this is part of the format, and the same on every
 * platform.  Its two lanes let the multiplications overlap.
 */
static inline uint32_t
byte_string_hash(ByteString string)
{
	uint64_t even = byte_string_hash_mix(1, string.len);
	uint64_t odd = UINT64_C(0xBF58476D1CE4E5B9);

	if (string.len >= 8)
	{
		const uint8_t *at = string.data;
		const uint8_t *end = at + string.len;

		for (; end - at > 16; at += 16)
		{
			even = byte_string_hash_mix(even, word_load(at));
			odd = byte_string_hash_mix(odd, word_load(at + 8));
		}
		if (end - at > 8)
			even = byte_string_hash_mix(even, word_load(at));
		odd = byte_string_hash_mix(odd, word_load(end - 8));
	}
	else
	{
		for (uint32_t i = 0; i < string.len; i++)
			odd = odd << 8 | string.data[i];
	}
	return (uint32_t) byte_string_hash_mix(byte_string_hash_mix(even, 0),
										   byte_string_hash_mix(odd, 0) * 3);
}

#endif
