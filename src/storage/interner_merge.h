/*
 * interner_merge.h
 *		Merging sorted sequences of entries that were spilled to a spool.
 */
#ifndef STORAGE_INTERNER_MERGE_H
#define STORAGE_INTERNER_MERGE_H

#include "storage/spool.h"

typedef struct EntryMerge EntryMerge;

/*
 * If there are more sequences than the memory can read at once, some are first
 * merged into longer ones.  That replaces the spool's contents and the ranges.
 */
extern EntryMerge *entry_merge_begin(Spool *spool, SpoolRange *ranges, int count,
									 size_t memory_limit);

/* The reader that is on the next entry, repeats included; NULL at the end. */
extern const SpoolReader *entry_merge_next(EntryMerge *merge);

extern void entry_merge_end(EntryMerge *merge);

#endif
