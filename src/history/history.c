/*
 * history.c
 *		One call's hold on a table's history.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "compat.h"
#include "executor/spi.h"
#include "history/commit.h"
#include "history/journal.h"
#include "history/label.h"
#include "history/lifecycle.h"
#include "history/past.h"
#include "history/past_query.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "term/encoding.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

/* Every call reads the head first, so its number stands for all of a history's records. */
#define HISTORY_FORMAT 1

void
history_init(void)
{
	journal_init();
	lifecycle_init();
	past_init();
	past_query_init();
}

void
require_arguments(FunctionCallInfo fcinfo, int count)
{
	for (int i = 0; i < count; i++)
	{
		if (PG_ARGISNULL(i))
			ereport(ERROR, (errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
							errmsg("argument %d of %s() must not be null", i + 1,
								   get_func_name(fcinfo->flinfo->fn_oid))));
	}
}

ByteString
text_to_utf8(Datum text)
{
	ByteString given = bytes_of_varlena(text);
	size_t len = given.len;
	const char *utf8 = encoding_to_utf8((const char *) given.data, &len);

	return (ByteString){(const uint8 *) utf8, (uint32) len};
}

char *
utf8_to_cstring(ByteString utf8)
{
	StringInfoData out;

	initStringInfo(&out);
	encoding_append_escaped(&out, (const char *) utf8.data, utf8.len);
	return out.data;
}

static void
check_privileges(Relation table, int intent)
{
	Oid oid = RelationGetRelid(table);
	ObjectType type = get_relkind_objtype(table->rd_rel->relkind);
	bool inserts = may_use_all_columns(oid, ACL_INSERT);
	AclMode others = pg_class_aclmask(oid, GetUserId(), ACL_UPDATE | ACL_DELETE, ACLMASK_ALL);

	if ((intent & HISTORY_OWN) && !object_ownercheck(RelationRelationId, oid, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, type, RelationGetRelationName(table));
	if (!may_use_all_columns(oid, ACL_SELECT) ||
		((intent & HISTORY_APPEND) && !inserts && others == 0) ||
		((intent & HISTORY_REWRITE) && !(inserts && (others & ACL_DELETE))))
		aclcheck_error(ACLCHECK_NO_PRIV, type, RelationGetRelationName(table));
	if (!may_read_everything(oid, GetUserId()))
		ereport(ERROR, (errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
						errmsg("cannot use the history of \"%s\" because row security restricts it",
							   RelationGetRelationName(table))));
}

static void
check_kind_of_table(Relation table)
{
	if (!is_triple_table(table) ||
		find_inheritance_children(RelationGetRelid(table), NoLock) != NIL)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot use history on \"%s\" because it has partitions or children",
							   RelationGetRelationName(table)),
						errhint("Each of those can have a history of its own.")));
	if (table->rd_rel->relpersistence == RELPERSISTENCE_UNLOGGED)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot use history on unlogged table \"%s\"",
							   RelationGetRelationName(table)),
						errdetail("A crash would empty the table behind its history's back."),
						errhint("Use ALTER TABLE ... SET LOGGED.")));
}

static _Noreturn void
report_stale_snapshot(const History *history)
{
	ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
					errmsg("could not serialize access due to a concurrent change to \"%s\"",
						   history_name(history)),
					errhint("The transaction might succeed if retried.")));
}

/* A record that has been deleted since the snapshot has a successor, or goes with a new head. */
static void
check_sees_all(const History *history, RecordKind kind)
{
	RecordScan *seen = record_scan_name(history->oid, kind, NO_BYTES, history->snapshot);
	RecordScan *latest = record_scan_name(history->oid, kind, NO_BYTES, SnapshotSelf);

	for (Record a, b; record_next(latest, &a);)
	{
		if (!record_next(seen, &b) || !ItemPointerEquals(&a.location, &b.location))
			report_stale_snapshot(history);
	}
	record_scan_end(seen);
	record_scan_end(latest);
}

/* The same for a table whose changes nobody has tracked. */
static void
check_sees_all_rows(History *history)
{
	Delta *seen =
		delta_of_cursor(&history->pool, view_cursor_under(history->view, history->snapshot));
	TripleView *view = view_open(history->table, SnapshotSelf, STORE_TABLE_ONLY);
	Delta *latest = delta_of_cursor(&history->pool, view_cursor(view, 0));

	view_close(view);
	if (delta_size(delta_then(delta_invert(seen), latest)) > 0)
		report_stale_snapshot(history);
}

void
head_from_record(Relation table, ByteString data, Digest *id, ByteString *branch)
{
	WireReader reader = {data};
	uint64 format = wire_get_number(&reader, PG_INT32_MAX);

	if (format > HISTORY_FORMAT)
		report_later_format(psprintf("history of \"%s\"", RelationGetRelationName(table)), format,
							HISTORY_FORMAT);
	wire_get_fixed(&reader, id, DIGEST_SIZE);
	*branch = wire_get_string(&reader);
	if (format != HISTORY_FORMAT || !wire_is_finished(&reader) || !label_is_valid(*branch))
		report_damaged_history(RelationGetRelid(table), "Its head cannot be read.");
}

static void
read_head(History *history)
{
	Record record;
	Digest id;

	history->started = OidIsValid(journal_marker(history->table)) &&
					   record_get(history->oid, RECORD_HEAD, NO_BYTES, history->records, &record);
	if (!history->started)
		return;
	head_from_record(history->table, record.data, &id, &history->branch);
	history->head = digest_equal(&id, &(Digest){{0}}) ? NULL : commit_get(history, &id);
}

static void
write_head(const History *history)
{
	StringInfoData data;

	initStringInfo(&data);
	wire_put_number(&data, HISTORY_FORMAT);
	wire_put_bytes(&data, history->head ? &history->head->id : &(Digest){{0}}, DIGEST_SIZE);
	wire_put_string(&data, history->branch);
	record_replace(history->oid, RECORD_HEAD, NO_BYTES, wire_written(&data));
}

static void
take_snapshot(History *history)
{
	if (history->writing)
	{
		write_buffer_flush(history->table, NULL);
		CommandCounterIncrement();
		PushCopiedSnapshot(GetTransactionSnapshot());
		UpdateActiveSnapshotCommandId();
	}
	history->snapshot = GetActiveSnapshot();
	history->records = history->writing ? SnapshotSelf : history->snapshot;
	history->view = table_view_open(history->table, history->snapshot, STORE_TABLE_ONLY);
	read_head(history);
}

static void
release_snapshot(History *history)
{
	delta_pool_clear(&history->pool);
	view_close(history->view);
	if (history->writing)
		PopActiveSnapshot();
}

static void
require_started(const History *history)
{
	if (!history->started)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("table \"%s\" has no history", history_name(history)),
						errhint("The first call of triple_commit() starts it.")));
}

static void
lock_for_writing(History *history, int intent)
{
	PreventCommandIfReadOnly("a change to history");
	PreventCommandIfParallelMode("a change to history");

	/* Writers that nobody tracks must have finished before the history starts. */
	if ((intent & HISTORY_START) &&
		!(OidIsValid(journal_marker(history->table)) && record_has_head(history->oid)))
		LockRelationOid(history->oid, ShareRowExclusiveLock);
	journal_lock(history->oid, ExclusiveLock);
}

History *
history_open(Oid table, int intent)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "history", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	History *history = palloc0(sizeof(History));

	history->context = context;
	history->caller_context = caller_context;
	history->table = open_triple_relation(table, AccessShareLock, &history->shape);
	history->oid = table;
	history->writing = intent != HISTORY_READ;
	check_privileges(history->table, intent);
	check_kind_of_table(history->table);
	if (history->writing)
		lock_for_writing(history, intent);
	delta_pool_init(&history->pool, history->shape.ncolumns);
	take_snapshot(history);
	if (!(intent & HISTORY_START))
		require_started(history);

	/* TRUNCATE shows at once to every snapshot, but the record of what it removed does not. */
	check_sees_all(history, RECORD_TRUNCATION);
	if (history->writing && IsolationUsesXactSnapshot())
	{
		check_sees_all(history, RECORD_HEAD);
		if (!history->started)
			check_sees_all_rows(history);
		else if (intent & HISTORY_CHANGES)
			check_sees_all(history, RECORD_PENDING);
	}
	return history;
}

void
history_close(History *history)
{
	/* A new version of the head is what tells older snapshots that they are out of date. */
	if (history->writing)
	{
		CommandCounterIncrement();
		write_head(history);
		CommandCounterIncrement();
	}
	release_snapshot(history);
	table_close(history->table, NoLock);
	MemoryContextSwitchTo(history->caller_context);
	MemoryContextDelete(history->context);
}

static void
create_marker(Relation table)
{
	SPI_connect();

	int result = SPI_execute(psprintf("CREATE TRIGGER triple_history AFTER TRUNCATE ON %s "
									  "EXECUTE FUNCTION %s.triple_history_marker()",
									  quoted_table_name(table),
									  quote_identifier(get_namespace_name(triplestore_schema()))),
							 false, 0);

	if (result < 0)
		elog(ERROR, "could not create trigger: %s", SPI_result_code_string(result));
	SPI_finish();
}

void
history_start(History *history, ByteString branch)
{
	/* CREATE TRIGGER checks this too, but the trigger may be there already. */
	if (pg_class_aclcheck(history->oid, GetUserId(), ACL_TRIGGER) != ACLCHECK_OK)
		ereport(ERROR,
				(errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				 errmsg("permission denied to start the history of \"%s\"", history_name(history)),
				 errdetail("That needs the TRIGGER privilege on the table.")));
	record_purge(history->oid);
	if (!OidIsValid(journal_marker(history->table)))
		create_marker(history->table);
	history->started = true;
	history->branch = branch;
	history->head = NULL;
	write_head(history);
	journal_restart(history->table);
}

void
history_refresh(History *history)
{
	release_snapshot(history);
	take_snapshot(history);
	require_started(history);
}

void
history_set_head(History *history, Commit *head)
{
	history->head = head;
	label_set(history, &(Label){history->branch, LABEL_BRANCH, head->id});
}
