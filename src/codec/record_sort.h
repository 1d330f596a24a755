/*
 * record_sort.h
 *		Radix sort of records of 64-bit columns, in memory.
 */
#ifndef CODEC_RECORD_SORT_H
#define CODEC_RECORD_SORT_H

#include <stddef.h>
#include <stdint.h>

#define RECORD_SORT_MAX_COLUMNS 4

/* One pass over this many records takes well under a second. */
#define RECORD_SORT_MAX_COUNT ((size_t) 1 << 26)

/*
 * Sort records held by column, drop duplicates and return how many are left.
 * `scratch` has room for one more column.  `poll` is called between long passes
 * and need not return: the sort owns nothing.
 */
extern size_t record_sort(uint64_t *const *columns, int ncolumns, size_t count, uint64_t *scratch,
						  void (*poll)(void));

#endif
