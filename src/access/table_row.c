/*
 * table_row.c
 *		The executor's operations on single rows: fetch, insert, delete, update
 *		and lock.
 */
#include "postgres.h"

#include "access/publication_guard.h"
#include "access/row_handle.h"
#include "access/row_merges.h"
#include "access/row_reader.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "commands/trigger.h"
#include "compat.h"
#include "pgstat.h"
#include "storage/dictionary.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

/* One call's work on a row.  The executor's own context lasts as long as the query. */
typedef struct RowCall
{
	MemoryContext context;
	MemoryContext caller_context;
	Store *store;
	Dictionary *dictionary;
	HandledRow row;
} RowCall;

/* False if the TID is another table's. */
static bool
begin_call(RowCall *call, Relation table, StoreAccess access, ItemPointer tid)
{
	call->context =
		AllocSetContextCreate(CurrentMemoryContext, "triple row", ALLOCSET_DEFAULT_SIZES);
	call->caller_context = MemoryContextSwitchTo(call->context);
	call->store = store_open(table, access);
	call->dictionary = NULL;
	return row_handle_resolve(table, tid, &call->row);
}

static void
end_call(RowCall *call)
{
	if (call->dictionary != NULL)
		dictionary_close(call->dictionary);
	store_close(call->store);
	MemoryContextSwitchTo(call->caller_context);
	MemoryContextDelete(call->context);
}

static Dictionary *
call_dictionary(RowCall *call)
{
	if (call->dictionary == NULL)
		call->dictionary = dictionary_open_current(call->store->table);
	return call->dictionary;
}

static TripleKey
intern_row(RowCall *call, const Term *terms)
{
	TripleKey row = {{0}};

	dictionary_intern(call_dictionary(call), terms, call->store->shape.ncolumns, row.col);
	return key_from_row(&call->store->orders[0].order, &row);
}

/* A row that we inserted ourselves has no ids until it has been written out. */
static RowVersion *
call_version(RowCall *call)
{
	if (call->row.has_terms)
	{
		write_buffer_flush(call->store->table, NULL);
		call->row.version = (RowVersion){.key = intern_row(call, call->row.terms)};
		call->row.has_terms = false;
	}
	return &call->row.version;
}

static bool
call_row_is_visible(RowCall *call, Snapshot snapshot)
{
	if (snapshot->snapshot_type == SNAPSHOT_ANY)
		return true;
	write_buffer_flush(call->store->table, snapshot);
	return row_is_visible(call->store, &call_version(call)->key, snapshot);
}

/* The slot gets a handle that, unlike a scan's, will go on meaning this row. */
static void
store_row(RowCall *call, ItemPointer tid, bool version_changed, TupleTableSlot *slot)
{
	Relation table = call->store->table;
	ItemPointerData handle = *tid;
	Datum terms[KEY_MAX_COLUMNS] = {0};

	if (call->row.has_terms)
	{
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			terms[i] = call->row.terms[i].data ? term_to_datum(call->row.terms[i]) : (Datum) 0;
	}
	else
	{
		TripleKey row = key_to_row(&call->store->orders[0].order, &call->row.version.key);

		dictionary_decode(call_dictionary(call), row.col, call->store->shape.ncolumns, terms);
	}
	if (version_changed || row_handle_is_scan(&handle))
		handle = row_handle_for_version(table, &call->row.version, call->row.read_at);
	ExecClearTuple(slot);
	store_terms_in_slot(slot, terms);
	ExecMaterializeSlot(slot);
	slot->tts_tid = handle;
	slot->tts_tableOid = RelationGetRelid(table);
}

bool
triple_fetch(Relation table, ItemPointer tid, Snapshot snapshot, TupleTableSlot *slot)
{
	RowCall call;
	bool found =
		begin_call(&call, table, STORE_TABLE_ONLY, tid) && call_row_is_visible(&call, snapshot);

	if (found)
		store_row(&call, tid, false, slot);
	end_call(&call);
	return found;
}

bool
triple_tid_valid(TableScanDesc scan, ItemPointer tid)
{
	HandledRow row;

	return ItemPointerIsValid(tid) && row_handle_resolve(scan->rs_rd, tid, &row);
}

void
triple_latest_tid(TableScanDesc scan, ItemPointer tid)
{
	RowCall call;

	write_buffer_flush(scan->rs_rd, scan->rs_snapshot);
	if (begin_call(&call, scan->rs_rd, STORE_TABLE_ONLY, tid) &&
		row_follow_updates(call.store, call_version(&call), call.row.read_at, scan->rs_snapshot))
		*tid = row_handle_for_version(scan->rs_rd, &call.row.version, call.row.read_at);
	end_call(&call);
}

bool
triple_satisfies_snapshot(Relation table, TupleTableSlot *slot, Snapshot snapshot)
{
	RowCall call;
	bool visible = begin_call(&call, table, STORE_TABLE_ONLY, &slot->tts_tid) &&
				   call_row_is_visible(&call, snapshot);

	end_call(&call);
	return visible;
}

/* Only AFTER triggers come back for a new row. */
static void
buffer_row(Relation table, TupleTableSlot *slot, CommandId cid, bool frozen)
{
	Term row[KEY_MAX_COLUMNS];
	const TriggerDesc *triggers = table->trigdesc;

	write_buffer_add(table, slot, cid, frozen, row);
	if (triggers != NULL && (triggers->trig_insert_after_row || triggers->trig_update_after_row))
		slot->tts_tid = row_handle_for_terms(table, row);
	else
		slot->tts_tid = row_handle_unused();
	slot->tts_tableOid = RelationGetRelid(table);
}

void
triple_insert(Relation table, TupleTableSlot *slot, CommandId cid, int options,
			  struct BulkInsertStateData *bulk)
{
	check_table_is_unpublished(table, CMD_INSERT);

	/* A trigger may mark a history, which must be able to tell the new rows from the old. */
	buffer_row(table, slot, cid, (options & TABLE_INSERT_FROZEN) != 0 && table->trigdesc == NULL);
	pgstat_count_heap_insert(table, 1);
}

/* Logical replication passes none for a row that it has locked, since a heap needs none. */
static Snapshot
snapshot_or_self(Snapshot snapshot)
{
	return snapshot != InvalidSnapshot ? snapshot : SnapshotSelf;
}

static void
begin_claim(RowCall *call, Relation table, ItemPointer tid, TM_FailureData *failure)
{
	if (!begin_call(call, table, STORE_WRITE, tid))
		elog(ERROR, "row does not belong to triple table \"%s\"", RelationGetRelationName(table));
	failure->ctid = *tid;
}

static TM_Result
remove_row(RowCall *call, const RowClaim *claim, TM_FailureData *failure)
{
	RowVersion *version = call_version(call);
	TM_Result result = row_claim(call->store, version, claim, failure);

	if (result == TM_Ok)
	{
		row_handle_note_removal(call->store->table, &version->key, claim->cid);
		row_merges_forget(call->store->table, &version->key, claim->cid);
	}
	return result;
}

TM_Result
triple_delete(Relation table, ItemPointer tid, CommandId cid, Snapshot snapshot,
			  Snapshot crosscheck, bool wait, TM_FailureData *failure, bool changing_partition)
{
	RowClaim claim = {.kind = changing_partition ? EVENT_MOVE : EVENT_REMOVE,
					  .cid = cid,
					  .snapshot = snapshot_or_self(snapshot),
					  .crosscheck = crosscheck,
					  .wait_policy = wait ? LockWaitBlock : LockWaitSkip};
	RowCall call;

	check_table_is_unpublished(table, CMD_DELETE);
	begin_claim(&call, table, tid, failure);

	TM_Result result = remove_row(&call, &claim, failure);

	end_call(&call);
	if (result == TM_Ok)
		pgstat_count_heap_delete(table);
	return result;
}

TM_Result
triple_update(Relation table, ItemPointer tid, TupleTableSlot *slot, CommandId cid,
			  Snapshot snapshot, Snapshot crosscheck, bool wait, TM_FailureData *failure,
			  LockTupleMode *mode, TU_UpdateIndexes *update_indexes)
{
	RowClaim claim = {.kind = EVENT_UPDATE,
					  .cid = cid,
					  .snapshot = snapshot_or_self(snapshot),
					  .crosscheck = crosscheck,
					  .wait_policy = wait ? LockWaitBlock : LockWaitSkip};
	StringInfoData scratch[KEY_MAX_COLUMNS];
	Term row[KEY_MAX_COLUMNS];
	RowCall call;

	check_table_is_unpublished(table, CMD_UPDATE);
	begin_claim(&call, table, tid, failure);

	const TableShape *shape = &call.store->shape;

	for (int i = 0; i < shape->ncolumns; i++)
		initStringInfo(&scratch[i]);
	slot_to_terms(table, shape, slot, scratch, row);
	claim.successor = intern_row(&call, row);

	TM_Result result = remove_row(&call, &claim, failure);

	end_call(&call);

	/* Every column is part of the key. */
	*mode = LockTupleExclusive;
	*update_indexes = TU_None;
	if (result == TM_Ok)
	{
		buffer_row(table, slot, cid, false);
		pgstat_count_heap_update(table, false, false);
	}
	return result;
}

TM_Result
triple_lock(Relation table, ItemPointer tid, Snapshot snapshot, TupleTableSlot *slot, CommandId cid,
			LockTupleMode mode, LockWaitPolicy wait_policy, uint8 flags, TM_FailureData *failure)
{
	RowClaim claim = {.kind = EVENT_LOCK + mode,
					  .cid = cid,
					  .snapshot = snapshot,
					  .wait_policy = wait_policy,
					  .follow_updates = (flags & TUPLE_LOCK_FLAG_FIND_LAST_VERSION) != 0};
	RowCall call;

	begin_claim(&call, table, tid, failure);

	RowVersion *version = call_version(&call);
	TripleKey origin = version->key;
	TM_Result result = row_claim(call.store, version, &claim, failure);

	if (claim.follow_updates && ItemPointerIndicatesMovedPartitions(&failure->ctid))
		ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
						errmsg("tuple to be locked was already moved to another partition due to "
							   "concurrent update")));
	if (result == TM_Ok && failure->traversed &&
		row_was_merged(call.store, &origin, &version->key, &claim))
		result = TM_Deleted;
	if (result == TM_Ok)
	{
		store_row(&call, tid, failure->traversed, slot);
		failure->ctid = *tid = slot->tts_tid;
	}
	end_call(&call);
	return result;
}
