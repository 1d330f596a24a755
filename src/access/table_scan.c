/*
 * table_scan.c
 *		Whole-table scans, for COPY, ALTER TABLE and ANALYZE.
 *
 * Queries use the planner's own scan node instead, which knows their conditions.
 */
#include "postgres.h"

#include "access/row_handle.h"
#include "access/row_reader.h"
#include "access/table_am.h"
#include "commands/vacuum.h"
#include "common/pg_prng.h"
#include "pgstat.h"
#include "storage/fold.h"
#include "storage/write.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

/* ANALYZE takes this many rows for each unit of its target, and is offered a few times more. */
#define SAMPLE_ROWS_PER_TARGET 300
#define OVERSAMPLING 2

/* ANALYZE samples blocks, so the table's rows are dealt out evenly among them. */
typedef struct Sampler
{
	KeyCursor *cursor;
	KeyVector keys;
	uint64 first_rank; /* of keys[0] */
	uint64 rank;	   /* of the next row to consider */
	uint64 block_end;
	double rows_per_block;
	double dead_per_block;
	double dead_to_report;
	BlockNumber nblocks;
	uint64 mean_gap;
	uint64 gap; /* rows to pass over before the next is offered */
	MemoryContext row_context;
} Sampler;

typedef struct TripleScanDesc
{
	TableScanDescData base;
	MemoryContext context;
	TripleView *view; /* opened by the first read; a TID scan does none */
	RowReader *reader;
	ItemPointerData handle;
	Sampler *sampler;
} TripleScanDesc;

TableScanDesc
triple_scan_begin(Relation table, Snapshot snapshot, int nkeys, ScanKey keys,
				  ParallelTableScanDesc parallel, uint32 flags)
{
	TripleScanDesc *scan = palloc0(sizeof(TripleScanDesc));

	if (nkeys > 0 || parallel != NULL)
		elog(ERROR, "triple tables support neither scan keys nor block-parallel scans");
	RelationIncrementReferenceCount(table);
	scan->base = (TableScanDescData){.rs_rd = table, .rs_snapshot = snapshot, .rs_flags = flags};
	scan->context = CurrentMemoryContext;
	return &scan->base;
}

void
triple_scan_rescan(TableScanDesc base, ScanKey keys, bool set_params, bool allow_strategy,
				   bool allow_sync, bool allow_pagemode)
{
	TripleScanDesc *scan = (TripleScanDesc *) base;

	/* A snapshot that is not MVCC may see more by now. */
	if (scan->reader != NULL)
	{
		row_reader_end(scan->reader);
		row_handle_end_scan(&scan->handle);
	}
	if (scan->view != NULL)
		view_close(scan->view);
	scan->reader = NULL;
	scan->view = NULL;
}

void
triple_scan_end(TableScanDesc base)
{
	triple_scan_rescan(base, NULL, false, false, false, false);
	RelationDecrementReferenceCount(base->rs_rd);
	if (base->rs_flags & SO_TEMP_SNAPSHOT)
		UnregisterSnapshot(base->rs_snapshot);
	pfree(base);
}

bool
triple_scan_next(TableScanDesc base, ScanDirection direction, TupleTableSlot *slot)
{
	TripleScanDesc *scan = (TripleScanDesc *) base;
	Snapshot snapshot = base->rs_snapshot;
	TripleKey row;

	if (ScanDirectionIsBackward(direction))
		elog(ERROR, "triple tables cannot be scanned backward");
	if (scan->reader == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(scan->context);

		scan->view = table_view_open(base->rs_rd, snapshot, STORE_TABLE_ONLY);
		scan->reader = row_reader_begin(scan->view);
		scan->handle = row_handle_begin_scan(base->rs_rd, InvalidCommandId);
		MemoryContextSwitchTo(caller_context);
	}
	if (!row_reader_next(scan->reader, slot, &row))
		return false;

	/* Such a snapshot is shown only committed rows, so there is nobody to wait for. */
	if (snapshot->snapshot_type == SNAPSHOT_DIRTY)
		snapshot->xmin = snapshot->xmax = InvalidTransactionId;

	TripleKey key = key_from_row(&view_order(scan->view, 0)->order, &row);

	row_handle_move_scan(&scan->handle, &key);
	slot->tts_tid = scan->handle;
	slot->tts_tableOid = RelationGetRelid(base->rs_rd);
	pgstat_count_heap_getnext(base->rs_rd);
	return true;
}

static int
largest_statistics_target(Relation table)
{
	int largest = Max(default_statistics_target, 1);

	for (int i = 0; i < RelationGetDescr(table)->natts; i++)
	{
		HeapTuple column = SearchSysCacheAttNum(RelationGetRelid(table), i + 1);
		bool isnull;
		Datum target = SysCacheGetAttr(ATTNUM, column, Anum_pg_attribute_attstattarget, &isnull);

		if (!isnull)
			largest = Max(largest, DatumGetInt16(target));
		ReleaseSysCache(column);
	}
	return largest;
}

static Sampler *
begin_sampling(TripleScanDesc *scan)
{
	MemoryContext caller_context = MemoryContextSwitchTo(scan->context);
	Relation table = scan->base.rs_rd;
	Sampler *sampler = palloc0(sizeof(Sampler));
	Survey pending = {0};
	Meta meta;

	scan->view = table_view_open(table, SnapshotSelf, STORE_TABLE_ONLY);
	sampler->cursor = view_cursor(scan->view, 0);
	sampler->nblocks = Max(RelationGetNumberOfBlocks(table), 1);
	sampler->row_context =
		AllocSetContextCreate(scan->context, "sampled row", ALLOCSET_SMALL_SIZES);

	uint64 rows = cursor_count(sampler->cursor);
	uint64 wanted = (uint64) largest_statistics_target(table) * SAMPLE_ROWS_PER_TARGET;

	sampler->rows_per_block = (double) rows / sampler->nblocks;
	sampler->mean_gap =
		(uint64) (sampler->rows_per_block * (double) Min(sampler->nblocks, wanted)) /
		(wanted * OVERSAMPLING);

	/* ANALYZE overwrites the count of dead rows, which is what brings autovacuum. */
	meta_read(table, &meta);
	keyset_survey(table, &meta.keysets[KEYSET_ROWS], false, &pending);
	sampler->dead_per_block = (double) pending.nevents * DEAD_ROWS_PER_EVENT / sampler->nblocks;
	MemoryContextSwitchTo(caller_context);
	return sampler;
}

bool
triple_analyze_next_block(TableScanDesc base, BlockNumber block, BufferAccessStrategy strategy)
{
	TripleScanDesc *scan = (TripleScanDesc *) base;

	if (scan->sampler == NULL)
		scan->sampler = begin_sampling(scan);

	Sampler *sampler = scan->sampler;

	sampler->rank = (uint64) (sampler->rows_per_block * block + 0.5);
	sampler->block_end = (uint64) (sampler->rows_per_block * (block + 1) + 0.5);
	sampler->dead_to_report = sampler->dead_per_block;
	return true;
}

bool
triple_analyze_next_tuple(TableScanDesc base, TransactionId oldest_xmin, double *live_rows,
						  double *dead_rows, TupleTableSlot *slot)
{
	TripleScanDesc *scan = (TripleScanDesc *) base;
	Sampler *sampler = scan->sampler;
	uint64 passed = Min(sampler->gap, sampler->block_end - sampler->rank);

	ExecClearTuple(slot);
	*dead_rows += sampler->dead_to_report;
	sampler->dead_to_report = 0;
	*live_rows += (double) passed;
	sampler->rank += passed;
	sampler->gap -= passed;
	if (sampler->rank == sampler->block_end)
		return false;
	while (sampler->rank >= sampler->first_rank + sampler->keys.count)
	{
		sampler->first_rank += sampler->keys.count;
		if (!cursor_next(sampler->cursor, &sampler->keys))
		{
			sampler->keys.count = 0;
			return false;
		}
	}

	const KeyOrder *order = &view_order(scan->view, 0)->order;
	TripleKey key = key_vector_get(&sampler->keys, order->ncolumns,
								   (int) (sampler->rank - sampler->first_rank));
	TripleKey row = key_to_row(order, &key);
	MemoryContext caller_context = MemoryContextSwitchTo(sampler->row_context);
	Datum terms[KEY_MAX_COLUMNS];

	MemoryContextReset(sampler->row_context);
	view_decode(scan->view, row.col, order->ncolumns, terms);
	store_terms_in_slot(slot, terms);
	MemoryContextSwitchTo(caller_context);
	ItemPointerSet(&slot->tts_tid, sampler->rank / MaxOffsetNumber % MaxBlockNumber,
				   sampler->rank % MaxOffsetNumber + 1);
	*live_rows += 1;
	sampler->rank++;
	sampler->gap = pg_prng_uint64_range(&pg_global_prng_state, 0, 2 * sampler->mean_gap);
	return true;
}
