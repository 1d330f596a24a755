/*
 * unit.h
 *		What the unit tests share: a check that stops the test, and seeded random numbers.
 */
#ifndef TEST_UNIT_H
#define TEST_UNIT_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define CHECK(condition) ((condition) ? (void) 0 : check_failed(__FILE__, __LINE__, #condition))

static inline _Noreturn void
check_failed(const char *file, int line, const char *condition)
{
	fprintf(stderr, "%s:%d: check failed: %s\n", file, line, condition);
	abort();
}

/* SplitMix64, from the same seed in every run. */
static inline uint64_t
random_word(void)
{
	static uint64_t state = 1;
	uint64_t word = state += UINT64_C(0x9E3779B97F4A7C15);

	word = (word ^ (word >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
	word = (word ^ (word >> 27)) * UINT64_C(0x94D049BB133111EB);
	return word ^ (word >> 31);
}

static inline int
random_below(int limit)
{
	return (int) (random_word() % (uint64_t) limit);
}

static inline uint64_t
random_bits(int width)
{
	return width == 0 ? 0 : random_word() >> (64 - width);
}

/* Random bytes in a block of just this size, so that the sanitizer guards both its ends. */
static inline void *
random_block(size_t size)
{
	uint8_t *bytes = malloc(size > 0 ? size : 1);

	CHECK(bytes != NULL);
	for (size_t i = 0; i < size; i++)
		bytes[i] = (uint8_t) random_word();
	return bytes;
}

#endif
