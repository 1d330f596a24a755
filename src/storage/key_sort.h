/*
 * key_sort.h
 *		Sorting keys within a memory limit, dropping duplicates.
 */
#ifndef STORAGE_KEY_SORT_H
#define STORAGE_KEY_SORT_H

#include "storage/cursor.h"

typedef struct KeySorter KeySorter;

/* It belongs to the current memory context and resource owner, and starts small. */
extern KeySorter *key_sorter_begin(int ncolumns, size_t memory_limit);

/* Add `count` keys in any order, held by column. */
extern void key_sorter_add(KeySorter *sorter, const TermId *const *columns, int count);

/* Add the rest of a cursor's keys, rearranged into an order with no column that `from` lacks. */
extern void key_sorter_add_cursor(KeySorter *sorter, KeyCursor *keys, const KeyOrder *from,
								  const KeyOrder *to);

/* The next keys in order, valid until the next call.  The first call ends the input. */
extern bool key_sorter_next(KeySorter *sorter, KeyVector *out);

extern void key_sorter_end(KeySorter *sorter);

/* Sort keys in the caller's memory, held by column, and return how many distinct ones are left. */
extern size_t keys_sort_distinct(TermId *const *columns, int ncolumns, size_t count);

#endif
