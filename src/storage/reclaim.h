/*
 * reclaim.h
 *		Freeing dead pages, and giving space back to the file system.
 *
 * Callers hold the table's ShareUpdateExclusiveLock.
 */
#ifndef STORAGE_RECLAIM_H
#define STORAGE_RECLAIM_H

#include "storage/census.h"

/* Mark the dead pages of a census free.  No reader may be able to reach them. */
extern void free_dead_pages(Relation rel, Census *census);

/* If much of the file is free, move its last pages forward; true if that left dead ones. */
extern bool compact_relation(const StoreOrder *order, const Census *census);

/* Whether enough free pages end the file to be worth a lock. */
extern bool worth_truncating(const Census *census);

/* Cut free pages off the end.  The caller holds the table's AccessExclusiveLock. */
extern void truncate_relation(Relation rel);

#endif
