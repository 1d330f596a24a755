/*
 * transfer.c
 *		How histories get into a dump, and out of it.
 *
 * pg_dump reads an extension's tables with the privileges of whoever runs it, and
 * fails if it cannot.  So it is pointed at triple_history_transfer, which anyone
 * may use and which stays empty: its dump condition adds the records that the user
 * may read, and its trigger files those that a table's owner restores.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/query_view.h"
#include "access/table.h"
#include "access/write_buffer.h"
#include "catalog/namespace.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "compat.h"
#include "funcapi.h"
#include "history/chunk.h"
#include "history/commit.h"
#include "history/journal.h"
#include "history/working.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"
#include "utils/varlena.h"

PG_FUNCTION_INFO_V1(triple_history_dump);
PG_FUNCTION_INFO_V1(triple_history_restore);

enum
{
	TRANSFER_TABLE,
	TRANSFER_KIND,
	TRANSFER_NAME,
	TRANSFER_PART,
	TRANSFER_DATA,
	TRANSFER_COLUMNS
};

/* Its name as text; 0 if its history is not to be dumped. */
static Datum
dumped_name(Oid table)
{
	if (!SearchSysCacheExists1(RELOID, ObjectIdGetDatum(table)) ||
		get_rel_persistence(table) != RELPERSISTENCE_PERMANENT ||
		!may_read_everything(table, GetUserId()))
		return (Datum) 0;
	return CStringGetTextDatum(quote_qualified_identifier(
		get_namespace_name(get_rel_namespace(table)), get_rel_name(table)));
}

static void
dump_records(RecordKind kind, ReturnSetInfo *result)
{
	RecordScan *scan = record_scan_from(InvalidOid, kind, NO_BYTES, GetActiveSnapshot());
	Oid table = InvalidOid;
	Datum table_name = (Datum) 0;

	for (Record record; record_next(scan, &record);)
	{
		if (record_table(scan) != table)
		{
			table = record_table(scan);
			table_name = dumped_name(table);
		}
		if (table_name == (Datum) 0)
			continue;

		bytea *name = bytes_to_bytea(record.name);
		bytea *data = bytes_to_bytea(record_data(scan));
		Datum values[] = {table_name, CharGetDatum(kind), PointerGetDatum(name),
						  Int64GetDatum(record.part), PointerGetDatum(data)};
		bool nulls[TRANSFER_COLUMNS] = {0};

		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
		pfree(name);
		pfree(data);
	}
	record_scan_end(scan);
}

Datum
triple_history_dump(PG_FUNCTION_ARGS)
{
	InitMaterializedSRF(fcinfo, 0);
	for (const char *kind = RECORD_KINDS; *kind != '\0'; kind++)
		dump_records(*kind, (ReturnSetInfo *) fcinfo->resultinfo);
	return (Datum) 0;
}

/* Names that are hashes rule out cycles.  Readers check the rest, but trust terms. */
static bool
record_is_sound(Relation table, const Record *record)
{
	Commit commit;
	Chunk chunk;
	Digest head;
	ByteString branch;

	switch (record->kind)
	{
		case RECORD_COMMIT:
			if (!commit_from_record(record->data, &commit))
				return false;
			commit.id = digest_of(commit.header);
			return string_equal(digest_bytes(&commit.id), record->name);
		case RECORD_ROLLUP:
		case RECORD_LAYER:
		case RECORD_PENDING:
			return (record->kind == RECORD_ROLLUP && record->part == 0) ||
				   (chunk_decode(record->data, &chunk) && chunk_terms_are_valid(&chunk));
		case RECORD_HEAD:
			head_from_record(table, record->data, &head, &branch);
			return true;
		case RECORD_LABEL:
		case RECORD_TRUNCATION:
			return true;
	}
	return false;
}

/*
 * The trigger normally comes after the rows.  A restore of data alone finds it
 * there already, and rows that came after the history would count as changes.
 */
static void
check_rows_are_in(Relation table)
{
	/* The records account for every row that is there, this transaction's too. */
	journal_lock(RelationGetRelid(table), ExclusiveLock);
	write_buffer_flush(table, NULL);
	journal_restart(table);
	PushActiveSnapshot(GetLatestSnapshot());

	History *history = history_open(RelationGetRelid(table), HISTORY_READ);
	Delta *changes = working_changes(history);
	uint64 expected = delta_count(changes, false) - delta_count(changes, true);

	for (Commit *commit = history->head; commit != NULL; commit = commit_parent(history, commit))
		expected += commit->added - commit->removed;
	if (cursor_count(view_cursor(history->view, 0)) != expected)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("cannot restore the history of \"%s\" without its rows",
							   history_name(history)),
						errhint("Restore the table's data first, or its triggers last.")));
	history_close(history);
	PopActiveSnapshot();
}

static void
restore_record(Oid oid, const Record *record)
{
	TableShape shape;
	Relation table = open_triple_relation(oid, NoLock, &shape);

	if (!object_ownercheck(RelationRelationId, oid, GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, RelationGetRelationName(table));
	if (!record_is_sound(table, record))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
				 errmsg("invalid record in the history of \"%s\"", RelationGetRelationName(table)),
				 errhint("The dump is damaged, or needs a later version of triplestore.")));
	if (!record_has_head(oid))
	{
		record_insert(oid, record->kind, record->name, record->part, record->data);
		if (record->kind == RECORD_HEAD && OidIsValid(journal_marker(table)))
			check_rows_are_in(table);
	}
	else if (record->kind == RECORD_HEAD)
		ereport(WARNING, errmsg("history of \"%s\" was not restored because it has one already",
								RelationGetRelationName(table)));
	table_close(table, NoLock);
}

/* Anyone may attach the trigger to a table of any shape. */
static void
read_transferred_row(FunctionCallInfo fcinfo, Datum *values)
{
	static const Oid types[] = {TEXTOID, CHAROID, BYTEAOID, INT8OID, BYTEAOID};
	const TriggerData *trigger = (const TriggerData *) fcinfo->context;
	bool fits = CALLED_AS_TRIGGER(fcinfo) && TRIGGER_FIRED_FOR_ROW(trigger->tg_event) &&
				RelationGetNumberOfAttributes(trigger->tg_relation) == TRANSFER_COLUMNS;

	for (int i = 0; fits && i < TRANSFER_COLUMNS; i++)
	{
		TupleDesc columns = RelationGetDescr(trigger->tg_relation);
		bool isnull;

		values[i] = heap_getattr(trigger->tg_trigtuple, i + 1, columns, &isnull);
		fits = !isnull && TupleDescAttr(columns, i)->atttypid == types[i];
	}
	if (!fits)
		ereport(ERROR, (errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
						errmsg("triple_history_restore() needs a whole row of "
							   "triple_history_transfer")));
}

Datum
triple_history_restore(PG_FUNCTION_ARGS)
{
	Datum values[TRANSFER_COLUMNS];

	read_transferred_row(fcinfo, values);

	text *name = DatumGetTextPP(values[TRANSFER_TABLE]);
	Oid table = RangeVarGetRelid(makeRangeVarFromNameList(textToQualifiedNameList(name)),
								 AccessShareLock, true);
	Record record = {DatumGetChar(values[TRANSFER_KIND]), bytes_of_varlena(values[TRANSFER_NAME]),
					 DatumGetInt64(values[TRANSFER_PART]), bytes_of_varlena(values[TRANSFER_DATA])};

	if (OidIsValid(table))
		restore_record(table, &record);
	else if (record.kind == RECORD_HEAD)
		ereport(WARNING, errmsg("history of \"%s\" was not restored because there is no such table",
								text_to_cstring(name)));
	return PointerGetDatum(NULL);
}
