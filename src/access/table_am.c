/*
 * table_am.c
 *		The table access method `triplestore`: its routine, and the callbacks that
 *		take only a few lines.
 */
#include "postgres.h"

#include "access/ddl_guard.h"
#include "access/htup_details.h"
#include "access/sysattr.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "compat.h"
#include "storage/bufmgr.h"
#include "storage/copy.h"
#include "storage/trigram_index.h"

PG_FUNCTION_INFO_V1(triplestore_handler);

/* A virtual slot that also has an xmin, and whose copies keep its TID. */
static TupleTableSlotOps triple_slot_ops;

/* Foreign keys skip their check for an unchanged row unless its xmin is their own transaction. */
static Datum
slot_system_column(TupleTableSlot *slot, int attribute, bool *isnull)
{
	if (attribute != MinTransactionIdAttributeNumber ||
		!TransactionIdIsValid(GetCurrentTransactionIdIfAny()))
		refuse_system_column();
	*isnull = false;
	return TransactionIdGetDatum(GetCurrentTransactionId());
}

#if PG_VERSION_NUM >= 170000
/* The same question, as newer servers ask it. */
static bool
slot_is_from_this_transaction(TupleTableSlot *slot)
{
	return true;
}
#endif

/* ANALYZE sorts its sample by TID. */
static HeapTuple
slot_copy_heap_tuple(TupleTableSlot *slot)
{
	HeapTuple tuple = TTSOpsVirtual.copy_heap_tuple(slot);

	tuple->t_self = slot->tts_tid;
	return tuple;
}

/* Logical replication locks the copy of a row that it has found. */
static void
slot_copy(TupleTableSlot *to, TupleTableSlot *from)
{
	TTSOpsVirtual.copyslot(to, from);
	to->tts_tid = from->tts_tid;
}

static const TupleTableSlotOps *
triple_slot_callbacks(Relation table)
{
	return &triple_slot_ops;
}

static void
triple_insert_speculative(Relation table, TupleTableSlot *slot, CommandId cid, int options,
						  struct BulkInsertStateData *bulk, uint32 token)
{
	triple_insert(table, slot, cid, options, bulk);
}

/* No index of ours is unique, so none can find a conflict. */
static void
triple_complete_speculative(Relation table, TupleTableSlot *slot, uint32 token, bool succeeded)
{
	if (!succeeded)
		elog(ERROR, "unexpected conflict in triple table \"%s\"", RelationGetRelationName(table));
}

static void
triple_multi_insert(Relation table, TupleTableSlot **slots, int nslots, CommandId cid, int options,
					struct BulkInsertStateData *bulk)
{
	for (int i = 0; i < nslots; i++)
		triple_insert(table, slots[i], cid, options, bulk);
}

static void
triple_finish_bulk_insert(Relation table, int options)
{
	write_buffer_flush(table, NULL);
}

#if PG_VERSION_NUM >= 170000
/* Only the numbers of the sampled blocks matter, so the stream reads none of them. */
static bool
triple_analyze_next_in_stream(TableScanDesc scan, ReadStream *stream)
{
	BufferAccessStrategy strategy;
	BlockNumber block = read_stream_next_block(stream, &strategy);

	return BlockNumberIsValid(block) && triple_analyze_next_block(scan, block, strategy);
}
#endif

static void
triple_index_validate_scan(Relation table, Relation index, struct IndexInfo *info,
						   Snapshot snapshot, struct ValidateIndexState *state)
{
	Store *store = store_open(table, STORE_TABLE_ONLY);
	StoreOrder order = store_order_of_index(index);

	if (!is_trigram_index(index))
		index_catch_up(store, &order);
	store_close(store);
}

static bool
triple_needs_toast_table(Relation table)
{
	return false;
}

static void
triple_estimate_size(Relation table, int32 *widths, BlockNumber *pages, double *rows,
					 double *all_visible_fraction)
{
	*pages = RelationGetNumberOfBlocks(table);
	*rows = count_stored_rows(&(StoreOrder){table, table_key_order(RelationGetDescr(table)->natts)},
							  false);
	*all_visible_fraction = 0;
}

/*
 * The remaining callbacks serve only indexes that point at rows, and scans that
 * divide a table by block.  The planner is offered no such scan, so it is the
 * build of some other kind of index that gets here.
 */
static _Noreturn void
refuse_other_index(Relation table)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("a triple table can have only blockmask indexes"),
					errdetail("Its rows have no fixed place for another kind of index to point at, "
							  "and are unique already."),
					errhint("Use CREATE INDEX ... USING blockmask, and no PRIMARY KEY or UNIQUE "
							"constraint.")));
}

static Size
refuse_parallel_estimate(Relation table)
{
	refuse_other_index(table);
}

static Size
refuse_parallel_initialize(Relation table, ParallelTableScanDesc scan)
{
	refuse_other_index(table);
}

static void
refuse_parallel_reinitialize(Relation table, ParallelTableScanDesc scan)
{
	refuse_other_index(table);
}

static IndexFetchTableData *
refuse_index_fetch_begin(Relation table)
{
	refuse_other_index(table);
}

static void
refuse_index_fetch_change(IndexFetchTableData *fetch)
{
	refuse_other_index(fetch->rel);
}

static bool
refuse_index_fetch_tuple(IndexFetchTableData *fetch, ItemPointer tid, Snapshot snapshot,
						 TupleTableSlot *slot, bool *call_again, bool *all_dead)
{
	refuse_other_index(fetch->rel);
}

static TransactionId
refuse_index_delete(Relation table, TM_IndexDeleteOp *deletion)
{
	refuse_other_index(table);
}

static double
refuse_index_build(Relation table, Relation index, struct IndexInfo *info, bool allow_sync,
				   bool any_visible, bool progress, BlockNumber start, BlockNumber nblocks,
				   IndexBuildCallback callback, void *callback_state, TableScanDesc scan)
{
	refuse_other_index(table);
}

static bool
refuse_sample_block(TableScanDesc scan, struct SampleScanState *state)
{
	refuse_tablesample();
}

static bool
refuse_sample_tuple(TableScanDesc scan, struct SampleScanState *state, TupleTableSlot *slot)
{
	refuse_tablesample();
}

static const TableAmRoutine triple_routine = {
	.type = T_TableAmRoutine,
	.slot_callbacks = triple_slot_callbacks,

	.scan_begin = triple_scan_begin,
	.scan_end = triple_scan_end,
	.scan_rescan = triple_scan_rescan,
	.scan_getnextslot = triple_scan_next,
#if PG_VERSION_NUM >= 170000
	.scan_analyze_next_block = triple_analyze_next_in_stream,
#else
	.scan_analyze_next_block = triple_analyze_next_block,
#endif
	.scan_analyze_next_tuple = triple_analyze_next_tuple,

	.tuple_fetch_row_version = triple_fetch,
	.tuple_tid_valid = triple_tid_valid,
	.tuple_get_latest_tid = triple_latest_tid,
	.tuple_satisfies_snapshot = triple_satisfies_snapshot,
	.tuple_insert = triple_insert,
	.tuple_insert_speculative = triple_insert_speculative,
	.tuple_complete_speculative = triple_complete_speculative,
	.multi_insert = triple_multi_insert,
	.finish_bulk_insert = triple_finish_bulk_insert,
	.tuple_delete = triple_delete,
	.tuple_update = triple_update,
	.tuple_lock = triple_lock,

	.relation_set_new_filelocator = triple_set_new_file,
	.relation_nontransactional_truncate = triple_truncate_in_place,
	.relation_copy_data = triple_copy_file,
	.relation_copy_for_cluster = triple_rewrite,
	.relation_vacuum = triple_vacuum,
	.relation_size = table_block_relation_size,
	.relation_needs_toast_table = triple_needs_toast_table,
	.relation_estimate_size = triple_estimate_size,
	.index_validate_scan = triple_index_validate_scan,

	.parallelscan_estimate = refuse_parallel_estimate,
	.parallelscan_initialize = refuse_parallel_initialize,
	.parallelscan_reinitialize = refuse_parallel_reinitialize,
	.index_fetch_begin = refuse_index_fetch_begin,
	.index_fetch_reset = refuse_index_fetch_change,
	.index_fetch_end = refuse_index_fetch_change,
	.index_fetch_tuple = refuse_index_fetch_tuple,
	.index_delete_tuples = refuse_index_delete,
	.index_build_range_scan = refuse_index_build,
	.scan_sample_next_block = refuse_sample_block,
	.scan_sample_next_tuple = refuse_sample_tuple,
};

Datum
triplestore_handler(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(&triple_routine);
}

bool
is_triple_table(Relation rel)
{
	return rel->rd_tableam == &triple_routine;
}

void
check_is_triple_table(Relation rel)
{
	if (!is_triple_table(rel))
		ereport(ERROR, (errcode(ERRCODE_WRONG_OBJECT_TYPE),
						errmsg("\"%s\" is not a triple table", RelationGetRelationName(rel)),
						errhint("Create one with triple_create(), or with CREATE TABLE ... USING "
								"triplestore.")));
}

TripleView *
table_view_open(Relation table, Snapshot snapshot, StoreAccess access)
{
	write_buffer_flush(table, snapshot);
	return view_open(table, snapshot, access);
}

void
table_am_init(void)
{
	triple_slot_ops = TTSOpsVirtual;
	triple_slot_ops.getsysattr = slot_system_column;
#if PG_VERSION_NUM >= 170000
	triple_slot_ops.is_current_xact_tuple = slot_is_from_this_transaction;
#endif
	triple_slot_ops.copy_heap_tuple = slot_copy_heap_tuple;
	triple_slot_ops.copyslot = slot_copy;
	write_buffer_init();
	ddl_guard_init();
}
