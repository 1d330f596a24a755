/*
 * write.h
 *		Writing changes to a table and its indexes.
 */
#ifndef STORAGE_WRITE_H
#define STORAGE_WRITE_H

#include "storage/cursor_open.h"
#include "storage/event.h"
#include "storage/interner.h"
#include "storage/key_sort.h"
#include "storage/store.h"

/*
 * Autovacuum waits for a fifth of a table to be dead, and reads slow down well
 * before that many changes are pending; so each counts as this many dead rows.
 */
#define DEAD_ROWS_PER_EVENT 10

/*
 * Told of every key, in the table's order, that a command adds or removes,
 * whether or not that changes the table.
 */
extern void (*store_change_hook)(Relation table, CommandId cid, const KeyVector *keys);

/* Write events whose keys are in the table's order and ascending, and stamp them. */
extern void store_write_events(Store *store, Event *events, int count);

typedef struct Addition
{
	Interner *rows; /* in the table's column sequence */
	uint64 nrows;
	TransactionId xid;
	CommandId cid;

	/* If set, rows that this snapshot sees are not counted, and mostly not written. */
	Snapshot compare_with;
} Addition;

/* Add rows, as a run if they are many and as events if not, and count the distinct ones. */
extern uint64 store_add_rows(Store *store, const Addition *addition);

/* Give an index the table's events, which may be in any order. */
extern void index_write_events(const Store *store, const StoreOrder *index, const EventTree *tree,
							   const Event *events, int count, uint32 epoch);

/* What a cursor over the table's own order returns, in the index's.  Closes the cursor. */
extern KeySorter *index_sort_keys(const Store *store, const StoreOrder *index,
								  KeyCursor *table_keys);

/* The same as a run, not yet listed. */
extern Run index_build_run(const Store *store, const StoreOrder *index, KeyCursor *table_keys);

/* Give an index its copy of one of the table's runs, unless it has that already. */
extern void index_write_run(const Store *store, const StoreOrder *index, const Run *table_run);

/* Resolve an interner's rows against a table and sort them into its order. */
extern KeySorter *sort_interned_rows(Relation table, const KeyOrder *order, Interner *rows);

/* List a finished run, if it has keys, under the stamp that it has. */
extern void publish_run(Relation rel, const Run *run);

/* The memory that one load or index build may use. */
extern size_t load_memory_limit(void);

#endif
