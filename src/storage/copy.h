/*
 * copy.h
 *		Copying a table into a new index or a new file.
 *
 * Changes that are not yet settled keep their transaction and their stamp, so the
 * copy is right for every snapshot, however old.
 */
#ifndef STORAGE_COPY_H
#define STORAGE_COPY_H

#include "storage/store.h"

/* Fill an empty index. */
extern void index_build_from_table(const Store *store, const StoreOrder *index);

/* Give an index the changes that it missed while it was being built concurrently. */
extern void index_catch_up(const Store *store, const StoreOrder *index);

/*
 * Fill an empty table from one that is exclusively locked, with a dictionary of
 * only the terms in use.  No xid before `horizon` is left in it.
 */
extern void table_rewrite(const Store *store, Relation new_table, TransactionId horizon);

#endif
