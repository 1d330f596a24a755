/*
 * key_spill.h
 *		Sorted batches of keys in a temporary file, and their merge.
 *
 * Every call allocates in the current memory context, which must be the same
 * throughout.  The caller frees it after key_spill_end().
 */
#ifndef STORAGE_KEY_SPILL_H
#define STORAGE_KEY_SPILL_H

#include "storage/key.h"
#include "utils/resowner.h"

/* What a spill takes besides the memory that it is given for merging. */
#define KEY_SPILL_MEMORY (12 * (size_t) 1024 + 3 * (size_t) BLCKSZ)

typedef struct KeySpill KeySpill;

/* The file belongs to `owner`.  Only key_spill_merge() and key_spill_next() use `merge_memory`. */
extern KeySpill *key_spill_begin(int ncolumns, size_t merge_memory, ResourceOwner owner);

/* Write out one or more distinct keys in ascending order. */
extern void key_spill_add(KeySpill *spill, TermId *const *columns, size_t count);

/* After each batch: whether so many have gathered that key_spill_merge() should be called. */
extern bool key_spill_is_crowded(const KeySpill *spill);
extern void key_spill_merge(KeySpill *spill);

/* The next distinct keys of all batches, valid until the next call.  The first ends the input. */
extern bool key_spill_next(KeySpill *spill, KeyVector *out);

extern void key_spill_end(KeySpill *spill);

#endif
