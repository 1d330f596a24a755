/*
 * check.h
 *		Verifying a table and its indexes.
 *
 * Each check raises an error at its first fault.  They run beside writers and
 * VACUUM, given a snapshot that the caller holds, and never show a term.
 */
#ifndef STORAGE_CHECK_H
#define STORAGE_CHECK_H

#include "storage/meta.h"
#include "storage/store.h"
#include "utils/snapshot.h"

/* Frames and checksums from `*block` on, which is left after the last one tried. */
extern void check_pages(Relation rel, BlockNumber *block);

/* The order, counts, links and transaction ids of every run and event tree. */
extern void check_structure(const Store *store, const StoreOrder *order);

/* That every id of every row stands for a term that its column can hold. */
extern void check_row_terms(const Store *store, Snapshot snapshot);

/* That an index shows the snapshot the same rows as its table. */
extern void check_index_rows(const Store *store, const StoreOrder *index, Snapshot snapshot);

#endif
