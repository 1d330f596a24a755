/*
 * lifecycle.c
 *		Keeping a history in step with what DDL does to its table.
 *
 * A history goes when its table or its trigger does.  Dropping the trigger opens
 * the table, which loads this library in time to hear of the table's own end, even
 * when that comes from the end of a session or from autovacuum.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/query_view.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_trigger.h"
#include "compat.h"
#include "history/commit.h"
#include "history/journal.h"
#include "history/lifecycle.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/fmgrprotos.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"

PG_FUNCTION_INFO_V1(triple_history_marker);
PG_FUNCTION_INFO_V1(triple_history_rewrite_guard);
PG_FUNCTION_INFO_V1(triple_drop_history);

static object_access_hook_type previous_object_access;

/*
 * Storage itself reports the changes, whatever their route.  A trigger is just the
 * one mark on a table that is cheap to see and that pg_dump restores after the rows.
 * This also serves triple_history_ignore(), where returning nothing skips a row.
 */
Datum
triple_history_marker(PG_FUNCTION_ARGS)
{
	return PointerGetDatum(NULL);
}

/* Unlike VACUUM FULL, such a rewrite may change the rows, or how they are stored. */
Datum
triple_history_rewrite_guard(PG_FUNCTION_ARGS)
{
	LOCAL_FCINFO(call, 0);

	InitFunctionCallInfoData(*call, NULL, 0, InvalidOid, NULL, NULL);

	Relation table =
		relation_open(DatumGetObjectId(pg_event_trigger_table_rewrite_oid(call)), NoLock);

	if (OidIsValid(journal_marker(table)))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot rewrite table \"%s\" because it has a history",
							   RelationGetRelationName(table)),
						errhint("Clone it into a new table with triple_bundle(), or call "
								"triple_drop_history() first.")));
	relation_close(table, NoLock);
	PG_RETURN_VOID();
}

static void
purge(Oid table)
{
	/* Deleting a value that is out of line needs some snapshot. */
	PushActiveSnapshot(GetTransactionSnapshot());
	record_purge(table);
	PopActiveSnapshot();
}

static void
on_drop_relation(Oid oid)
{
	if (get_rel_relkind(oid) != RELKIND_RELATION)
		return;

	Relation table = relation_open(oid, NoLock);
	bool may_have_history = is_triple_table(table);

	relation_close(table, NoLock);
	if (may_have_history)
		purge(oid);
}

static void
on_drop_trigger(Oid oid)
{
	Relation catalog = table_open(TriggerRelationId, AccessShareLock);
	HeapTuple tuple = get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, oid);

	table_close(catalog, AccessShareLock);
	if (tuple == NULL)
		return;

	Form_pg_trigger trigger = (Form_pg_trigger) GETSTRUCT(tuple);

	if (!is_marker_function(trigger->tgfoid))
		return;

	Relation table = relation_open(trigger->tgrelid, AccessExclusiveLock);

	if (!OidIsValid(journal_other_marker(table, oid)))
		purge(trigger->tgrelid);
	relation_close(table, NoLock);
}

static void
on_object_access(ObjectAccessType access, Oid catalog, Oid object, int attribute, void *arg)
{
	if (previous_object_access != NULL)
		previous_object_access(access, catalog, object, attribute, arg);
	if (access == OAT_DROP && catalog == RelationRelationId && attribute == 0)
		on_drop_relation(object);
	else if (access == OAT_DROP && catalog == TriggerRelationId)
		on_drop_trigger(object);
}

static void
check_owner(Oid table)
{
	if (!object_ownercheck(RelationRelationId, table, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, get_rel_name(table));
}

/* It reads nothing of the history, so it works on a damaged one. */
Datum
triple_drop_history(PG_FUNCTION_ARGS)
{
	TableShape shape;

	require_arguments(fcinfo, 1);
	PreventCommandIfReadOnly("triple_drop_history()");
	check_owner(PG_GETARG_OID(0));

	Relation table = open_triple_relation(PG_GETARG_OID(0), AccessExclusiveLock, &shape);
	ObjectAddress trigger = {TriggerRelationId};

	check_owner(RelationGetRelid(table));
	CommandCounterIncrement();
	if (!OidIsValid(journal_marker(table)))
		ereport(NOTICE, errmsg("table \"%s\" has no history", RelationGetRelationName(table)));
	purge(RelationGetRelid(table));
	while (OidIsValid(trigger.objectId = journal_marker(table)))
		performDeletion(&trigger, DROP_RESTRICT, 0);
	table_close(table, NoLock);
	PG_RETURN_VOID();
}

static bool
measure_history(Relation table, uint64 *changes, uint64 *bytes)
{
	*changes = *bytes = 0;
	if (!OidIsValid(journal_marker(table)))
		return false;
	for (const char *kind = RECORD_KINDS; *kind != '\0'; kind++)
	{
		RecordScan *scan =
			record_scan_from(RelationGetRelid(table), *kind, NO_BYTES, GetActiveSnapshot());
		Commit commit;

		for (Record record; record_next(scan, &record);)
		{
			*bytes += record.stored_size;
			if (*kind == RECORD_COMMIT && commit_from_record(record_data(scan), &commit) &&
				commit.state == COMMIT_WHOLE)
				*changes += commit.added + commit.removed;
		}
		record_scan_end(scan);
	}
	return *bytes > 0;
}

void
lifecycle_init(void)
{
	previous_object_access = object_access_hook;
	object_access_hook = on_object_access;
	history_size_hook = measure_history;
}
