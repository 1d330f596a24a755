/*
 * kernels.h
 *		Loops over sorted vectors, chosen at run time for the processor.
 *
 * Every vector kernel has a scalar twin that gives the same result.
 */
#ifndef CODEC_KERNELS_H
#define CODEC_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Use the best kernels that the processor has, or the scalar ones. */
extern void kernels_select(bool allow_vector);

/* "avx512", "avx2" or "scalar" */
extern const char *kernels_name(void);

/* The first position in [from, to) whose value is at least `value`; `to` if there is none. */
extern int values_lower_bound(const uint64_t *values, int from, int to, uint64_t value);

/* The same over records held by column, comparing the first `nkey` columns with `key`. */
extern int records_lower_bound(const uint64_t *const *columns, int from, int to,
							   const uint64_t *key, int nkey);

/*
 * Write the values that two strictly ascending arrays share to `out`, which has
 * room for the shorter one and may be `a`, and return how many there are.
 */
extern size_t values_intersect(const uint64_t *a, size_t na, const uint64_t *b, size_t nb,
							   uint64_t *out);

#endif
