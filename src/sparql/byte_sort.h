/*
 * byte_sort.h
 *		Sorting byte strings as memcmp() does, on disk once they outgrow work_mem.
 */
#ifndef SPARQL_BYTE_SORT_H
#define SPARQL_BYTE_SORT_H

#include "lib/stringinfo.h"

typedef struct ByteSort ByteSort;

/* In the current memory context.  If `bound` is not 0, only so many strings will be read. */
extern ByteSort *byte_sort_begin(int64 bound);

/* Write a string into the empty buffer that the first returns, and add it with the second. */
extern StringInfo byte_sort_start(ByteSort *sort);
extern void byte_sort_put(ByteSort *sort);

/* The next string, unaligned and valid until the next call; NULL at the end. */
extern const char *byte_sort_next(ByteSort *sort, int *len);

/* After reading has begun. */
extern bool byte_sort_used_disk(ByteSort *sort);

extern void byte_sort_end(ByteSort *sort);

#endif
