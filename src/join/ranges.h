/*
 * ranges.h
 *		Finding many sorted keys in one sorted vector.
 */
#ifndef JOIN_RANGES_H
#define JOIN_RANGES_H

#include "storage/key.h"

/* The most keys that one call finds. */
#define RANGES_MAX 512

/* The values that equal a key.  An empty range starts anywhere in the vector. */
typedef struct Range
{
	uint8 start;
	uint8 length;
} Range;

/*
 * Find the range of each key among at most KEY_VECTOR_MAX values, and return for
 * how many keys that was done.  It stops before a key that is not less than the
 * last value, whose range may go on in the next vector.  Both arrays may have repeats.
 */
extern int find_ranges(const TermId *values, int nvalues, const TermId *keys, int nkeys,
					   Range *ranges);

#endif
