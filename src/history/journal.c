/*
 * journal.c
 *		Tracking the writes to tables that have a history.
 *
 * The noted keys are only candidates.  Whether one has changed is decided by
 * looking at the table with and without this transaction's commands, so keys from
 * aborted subtransactions, or from a file that has since been replaced, do no harm.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_trigger.h"
#include "history/journal.h"
#include "history/layer.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "storage/spool.h"
#include "storage/write.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

/* A point up to which the records account for this transaction's changes. */
typedef struct Baseline
{
	TransactionId xid; /* it holds only while this subtransaction does */
	CommandId cid;	   /* of the first command after it */
	uint64 offset;	   /* of the first key after it */
} Baseline;

typedef struct Journal
{
	Oid table;
	Spool keys;
	List *baselines;
} Journal;

static List *journals = NIL;

bool
is_marker_function(Oid function)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));

	if (!HeapTupleIsValid(tuple))
		return false;

	Form_pg_proc form = (Form_pg_proc) GETSTRUCT(tuple);
	bool found = strcmp(NameStr(form->proname), "triple_history_marker") == 0 &&
				 form->pronamespace == triplestore_schema();

	ReleaseSysCache(tuple);
	return found;
}

Oid
journal_other_marker(Relation table, Oid excluded)
{
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
	{
		/* Looking its function up may rebuild the table's entry. */
		Trigger trigger = table->trigdesc->triggers[i];

		if (trigger.tgoid != excluded && TRIGGER_FOR_TRUNCATE(trigger.tgtype) &&
			is_marker_function(trigger.tgfoid))
			return trigger.tgoid;
	}
	return InvalidOid;
}

void
journal_lock(Oid table, LOCKMODE mode)
{
	LockDatabaseObject(RelationRelationId, table, 0, mode);
}

static Journal *
find_journal(Relation table)
{
	ListCell *cell;

	foreach (cell, journals)
	{
		if (((Journal *) lfirst(cell))->table == RelationGetRelid(table))
			return lfirst(cell);
	}
	return NULL;
}

static Journal *
get_journal(Relation table)
{
	Journal *journal = find_journal(table);

	if (journal != NULL)
		return journal;

	MemoryContext caller_context = MemoryContextSwitchTo(TopTransactionContext);

	journal = palloc0(sizeof(Journal));
	journal->table = RelationGetRelid(table);
	spool_init(&journal->keys, (size_t) work_mem * 1024);
	journal->keys.owner = TopTransactionResourceOwner;
	journals = lappend(journals, journal);
	MemoryContextSwitchTo(caller_context);
	return journal;
}

/* The last baseline that a snapshot at this command sees. */
static Baseline
find_baseline(const Journal *journal, CommandId cid)
{
	for (int i = list_length(journal->baselines) - 1; i >= 0; i--)
	{
		const Baseline *baseline = list_nth(journal->baselines, i);

		if (baseline->cid <= cid && TransactionIdIsCurrentTransactionId(baseline->xid))
			return *baseline;
	}
	return (Baseline){.cid = FirstCommandId};
}

static void
add_baseline(Relation table, CommandId cid)
{
	Journal *journal = get_journal(table);
	Baseline point = {GetCurrentTransactionId(), cid, spool_size(&journal->keys)};
	MemoryContext caller_context = MemoryContextSwitchTo(TopTransactionContext);

	journal->baselines =
		lappend(journal->baselines, memcpy(palloc(sizeof(point)), &point, sizeof(point)));
	MemoryContextSwitchTo(caller_context);
}

void
journal_restart(Relation table)
{
	CommandCounterIncrement();
	add_baseline(table, GetCurrentCommandId(false));
}

static void
note_keys(Relation table, CommandId cid, const KeyVector *keys)
{
	if (table->trigdesc == NULL || !OidIsValid(journal_marker(table)))
		return;

	Journal *journal = get_journal(table);

	/* Its rows would look as if they had been there at the baseline. */
	if (cid < find_baseline(journal, InvalidCommandId).cid)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE),
						errmsg("cannot change \"%s\" in a statement that has changed its history",
							   RelationGetRelationName(table)),
						errhint("Call the history function in a statement of its own, or in an "
								"AFTER trigger.")));
	for (int row = 0; row < keys->count; row++)
	{
		TripleKey key = key_vector_get(keys, RelationGetNumberOfAttributes(table), row);

		spool_write(&journal->keys, &key, sizeof(key));
	}
}

static Delta *
sort_candidates(const Journal *journal, uint64 offset, DeltaPool *pool)
{
	Delta *candidates = delta_begin_unordered(pool);
	TripleKey keys[KEY_VECTOR_MAX];

	while (offset < spool_size(&journal->keys))
	{
		size_t size = Min(sizeof(keys), spool_size(&journal->keys) - offset);

		spool_read(&journal->keys, offset, keys, size);
		for (size_t i = 0; i < size / sizeof(TripleKey); i++)
			delta_put(candidates, &keys[i], false);
		offset += size;
	}
	return delta_finish(candidates);
}

Delta *
journal_changes(Relation table, TripleView *view, Snapshot snapshot, DeltaPool *pool)
{
	const Journal *journal = find_journal(table);
	Delta *changes = delta_begin_ascending(pool);

	if (journal == NULL)
		return delta_finish(changes);

	Baseline baseline = find_baseline(journal, snapshot->curcid);
	Delta *candidates = sort_candidates(journal, baseline.offset, pool);
	SnapshotData earlier = *snapshot;

	earlier.curcid = baseline.cid;

	KeyProbe before = {view_cursor_under(view, &earlier)};
	KeyProbe after = {view_cursor_under(view, snapshot)};
	DeltaReader *reader = delta_read(candidates);

	for (Change candidate; delta_next(reader, &candidate);)
	{
		bool was_there = cursor_probe(&before, &candidate.key);

		if (was_there != cursor_probe(&after, &candidate.key))
			delta_put(changes, &candidate.key, was_there);
	}
	cursor_close(before.cursor);
	cursor_close(after.cursor);
	delta_free(candidates);
	return delta_finish(changes);
}

/* The parts come after those of every transaction whose changes we have seen. */
static void
write_pending(Oid table, TripleView *view, const Delta *changes)
{
	if (delta_size(changes) > 0)
		layer_store(view, changes, table, RECORD_PENDING, NO_BYTES,
					record_last_part(table, RECORD_PENDING, SnapshotSelf));
}

/* Record our changes to a table, and then perhaps the removal of all its rows. */
static void
record_changes(Relation table, bool truncating)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "pending changes", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Oid oid = RelationGetRelid(table);
	DeltaPool pool;

	PushCopiedSnapshot(GetLatestSnapshot());

	Snapshot snapshot = GetActiveSnapshot();

	snapshot->curcid = InvalidCommandId;

	TripleView *view = view_open(table, snapshot, STORE_TABLE_ONLY);

	delta_pool_init(&pool, view_ncolumns(view));
	write_pending(oid, view, journal_changes(table, view, snapshot, &pool));
	if (truncating)
		write_pending(oid, view,
					  delta_invert(delta_of_cursor(&pool, view_cursor_under(view, snapshot))));
	delta_pool_clear(&pool);
	view_close(view);
	PopActiveSnapshot();
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(context);
}

/* TRUNCATE's own lock keeps everyone else out of the history. */
static void
note_truncation(Relation table)
{
	if (!OidIsValid(journal_marker(table)) || !record_has_head(RelationGetRelid(table)))
		return;

	Oid oid = RelationGetRelid(table);
	int64 truncations = record_last_part(oid, RECORD_TRUNCATION, SnapshotSelf);

	record_changes(table, true);

	/* Writing a toastable row needs a snapshot, and ON COMMIT DELETE ROWS comes without one. */
	PushActiveSnapshot(GetTransactionSnapshot());
	record_delete(oid, RECORD_TRUNCATION, NO_BYTES);
	record_insert(oid, RECORD_TRUNCATION, NO_BYTES, truncations + 1, NO_BYTES);
	PopActiveSnapshot();
	add_baseline(table, GetCurrentCommandId(true) + 1);
}

static void
close_journal(Journal *journal)
{
	if (find_baseline(journal, InvalidCommandId).offset < spool_size(&journal->keys))
	{
		Relation table = try_relation_open(journal->table, AccessShareLock);

		if (table != NULL && OidIsValid(journal_marker(table)))
		{
			journal_lock(journal->table, ShareLock);
			if (record_has_head(journal->table))
				record_changes(table, false);
		}
		if (table != NULL)
			relation_close(table, NoLock);
	}
	spool_reset(&journal->keys);
}

static void
on_transaction_event(XactEvent event, void *arg)
{
	ListCell *cell;

	if (event == XACT_EVENT_PRE_COMMIT || event == XACT_EVENT_PRE_PREPARE)
	{
		write_buffer_flush_all();
		foreach (cell, journals)
			close_journal(lfirst(cell));

		/* ON COMMIT DELETE ROWS is still to come. */
		if (journals != NIL)
			CommandCounterIncrement();
	}
	journals = NIL;
}

void
journal_init(void)
{
	store_change_hook = note_keys;
	table_truncate_hook = note_truncation;
	RegisterXactCallback(on_transaction_event, NULL);
}
