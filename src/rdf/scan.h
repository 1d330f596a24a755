/*
 * scan.h
 *		Skipping the ordinary bytes of IRIs and strings, a vector at a time.
 *
 * Each function stops at a zero byte at the latest, and may read 15 bytes past
 * the one at which it stops.  SSE2 is part of every x86-64 processor, so there is
 * nothing to choose at run time.
 */
#ifndef RDF_SCAN_H
#define RDF_SCAN_H

#ifdef __SSE2__
#include <emmintrin.h>

#include "port/pg_bitutils.h"
#endif

static inline bool
is_ascii_letter(char c)
{
	return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool
is_ascii_digit(char c)
{
	return c >= '0' && c <= '9';
}

static inline bool
is_line_break(char c)
{
	return c == '\n' || c == '\r';
}

/* An ASCII character that an IRI may hold. */
static inline bool
is_iri_byte(char c)
{
	switch (c)
	{
		case '<':
		case '>':
		case '"':
		case '{':
		case '}':
		case '|':
		case '^':
		case '`':
		case '\\':
			return false;
		default:
			return (int8) c > ' ';
	}
}

/* The first byte that is not is_iri_byte(). */
static inline const char *
skip_iri_bytes_scalar(const char *p)
{
	while (is_iri_byte(*p))
		p++;
	return p;
}

/* The first quote, backslash, control character or byte that is not ASCII. */
static inline const char *
skip_string_bytes_scalar(const char *p, char quote)
{
	while ((int8) *p >= ' ' && *p != quote && *p != '\\')
		p++;
	return p;
}

#ifdef __SSE2__

static inline __m128i
bytes_equal(__m128i bytes, char c)
{
	return _mm_cmpeq_epi8(bytes, _mm_set1_epi8(c));
}

/* The comparison is signed, so that bytes which are not ASCII are below everything. */
static inline __m128i
bytes_below(__m128i bytes, char c)
{
	return _mm_cmplt_epi8(bytes, _mm_set1_epi8(c));
}

static inline const char *
skip_iri_bytes(const char *p)
{
	for (;; p += sizeof(__m128i))
	{
		__m128i bytes = _mm_loadu_si128((const __m128i *) p);

		/* '<' and '>' differ in this bit alone, and so do '\' and '^'. */
		__m128i paired = _mm_or_si128(bytes, _mm_set1_epi8(2));
		__m128i stops = _mm_or_si128(bytes_equal(paired, '>'), bytes_equal(paired, '^'));

		/* This moves '{', '|' and '}' to the three lowest values. */
		__m128i shifted = _mm_add_epi8(bytes, _mm_set1_epi8(0x80 - '{'));

		stops = _mm_or_si128(stops, bytes_below(shifted, PG_INT8_MIN + 3));
		stops = _mm_or_si128(stops, bytes_below(bytes, ' ' + 1));
		stops = _mm_or_si128(stops, _mm_or_si128(bytes_equal(bytes, '"'), bytes_equal(bytes, '`')));

		uint32 mask = _mm_movemask_epi8(stops);

		if (mask != 0)
			return p + pg_rightmost_one_pos32(mask);
	}
}

static inline const char *
skip_string_bytes(const char *p, char quote)
{
	for (;; p += sizeof(__m128i))
	{
		__m128i bytes = _mm_loadu_si128((const __m128i *) p);
		__m128i stops = _mm_or_si128(bytes_equal(bytes, quote), bytes_equal(bytes, '\\'));
		uint32 mask = _mm_movemask_epi8(_mm_or_si128(stops, bytes_below(bytes, ' ')));

		if (mask != 0)
			return p + pg_rightmost_one_pos32(mask);
	}
}

#else
#define skip_iri_bytes skip_iri_bytes_scalar
#define skip_string_bytes skip_string_bytes_scalar
#endif

#endif
