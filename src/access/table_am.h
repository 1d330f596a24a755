/*
 * table_am.h
 *		The table access method `triplestore`, and its callbacks by file.
 */
#ifndef ACCESS_TABLE_AM_H
#define ACCESS_TABLE_AM_H

#include "access/skey.h"
#include "access/tableam.h"
#include "compat.h"
#include "storage/view_open.h"

extern void table_am_init(void);

extern bool is_triple_table(Relation rel);

/* Raises an error unless it is one. */
extern void check_is_triple_table(Relation rel);

/* A view of a locked table that includes what this backend has buffered.  Checks no privileges. */
extern TripleView *table_view_open(Relation table, Snapshot snapshot, StoreAccess access);

/* Called when a table is about to be emptied, while its rows can still be read. */
extern void (*table_truncate_hook)(Relation table);

/* Gives triple_stats() a table's `history` row; false if it has none. */
extern bool (*history_size_hook)(Relation table, uint64 *entries, uint64 *bytes);

/* table_scan.c */
extern TableScanDesc triple_scan_begin(Relation table, Snapshot snapshot, int nkeys, ScanKey keys,
									   ParallelTableScanDesc parallel, uint32 flags);
extern void triple_scan_end(TableScanDesc base);
extern void triple_scan_rescan(TableScanDesc base, ScanKey keys, bool set_params,
							   bool allow_strategy, bool allow_sync, bool allow_pagemode);
extern bool triple_scan_next(TableScanDesc base, ScanDirection direction, TupleTableSlot *slot);
extern bool triple_analyze_next_block(TableScanDesc base, BlockNumber block,
									  BufferAccessStrategy strategy);
extern bool triple_analyze_next_tuple(TableScanDesc base, TransactionId oldest_xmin,
									  double *live_rows, double *dead_rows, TupleTableSlot *slot);

/* table_row.c */
extern bool triple_fetch(Relation table, ItemPointer tid, Snapshot snapshot, TupleTableSlot *slot);
extern bool triple_tid_valid(TableScanDesc scan, ItemPointer tid);
extern void triple_latest_tid(TableScanDesc scan, ItemPointer tid);
extern bool triple_satisfies_snapshot(Relation table, TupleTableSlot *slot, Snapshot snapshot);
extern void triple_insert(Relation table, TupleTableSlot *slot, CommandId cid, int options,
						  struct BulkInsertStateData *bulk);
extern TM_Result triple_delete(Relation table, ItemPointer tid, CommandId cid, Snapshot snapshot,
							   Snapshot crosscheck, bool wait, TM_FailureData *failure,
							   bool changing_partition);
extern TM_Result triple_update(Relation table, ItemPointer tid, TupleTableSlot *slot, CommandId cid,
							   Snapshot snapshot, Snapshot crosscheck, bool wait,
							   TM_FailureData *failure, LockTupleMode *mode,
							   TU_UpdateIndexes *update_indexes);
extern TM_Result triple_lock(Relation table, ItemPointer tid, Snapshot snapshot,
							 TupleTableSlot *slot, CommandId cid, LockTupleMode mode,
							 LockWaitPolicy wait_policy, uint8 flags, TM_FailureData *failure);

/* table_file.c */
extern void triple_set_new_file(Relation table, const RelFileLocator *file, char persistence,
								TransactionId *freeze_xid, MultiXactId *min_multi);
extern void triple_truncate_in_place(Relation table);
extern void triple_copy_file(Relation table, const RelFileLocator *file);
extern void triple_rewrite(Relation table, Relation new_table, Relation index, bool use_sort,
						   TransactionId oldest_xmin, TransactionId *xid_cutoff,
						   MultiXactId *multi_cutoff, double *rows, double *rows_removed,
						   double *rows_recently_dead);

/* table_vacuum.c */
extern void triple_vacuum(Relation table, struct VacuumParams *params,
						  BufferAccessStrategy strategy);

/* The rows of a table or an index that are committed or our own: counted, or else estimated. */
extern double count_stored_rows(const StoreOrder *order, bool exact);

#endif
