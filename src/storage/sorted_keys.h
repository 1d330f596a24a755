/*
 * sorted_keys.h
 *		A temporary order: keys sorted into a private run, for seeking.
 */
#ifndef STORAGE_SORTED_KEYS_H
#define STORAGE_SORTED_KEYS_H

#include "storage/key.h"

typedef struct SortedKeys SortedKeys;

/* They belong to the current memory context and resource owner, and spill past the limit. */
extern SortedKeys *sorted_keys_begin(int ncolumns, size_t memory_limit);

/* Add keys in any order, held by column.  Duplicates are dropped. */
extern void sorted_keys_add(SortedKeys *keys, const TermId *const *columns, int count);

/* End the input.  The keys may then be read, as from a cursor. */
extern void sorted_keys_finish(SortedKeys *keys);

extern bool sorted_keys_seek(SortedKeys *keys, const TripleKey *key, KeyVector *out);
extern bool sorted_keys_next(SortedKeys *keys, KeyVector *out);

/* Whether finished keys hold a temporary file.  If not, dropping their memory ends them too. */
extern bool sorted_keys_spilled(const SortedKeys *keys);

extern void sorted_keys_end(SortedKeys *keys);

#endif
