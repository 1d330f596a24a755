/*
 * key_sort.h
 *		Sorting keys within a memory limit, dropping duplicates.
 */
#ifndef STORAGE_KEY_SORT_H
#define STORAGE_KEY_SORT_H

#include "storage/key.h"

typedef struct KeySorter KeySorter;

/* It belongs to the current memory context and resource owner, and starts small. */
extern KeySorter *key_sorter_begin(int ncolumns, size_t memory_limit);

/* Add `count` keys in any order, held by column. */
extern void key_sorter_add(KeySorter *sorter, const TermId *const *columns, int count);

/* The next keys in order, valid until the next call.  The first call ends the input. */
extern bool key_sorter_next(KeySorter *sorter, KeyVector *out);

extern void key_sorter_end(KeySorter *sorter);

#endif
