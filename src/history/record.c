/*
 * record.c
 *		The rows in which the histories of all tables are kept.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "access/genam.h"
#include "access/heapam.h"
#include "access/table.h"
#include "catalog/indexing.h"
#include "history/record.h"
#include "miscadmin.h"
#include "term/term.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

/* The columns of both tables.  Their indexes have all but the last. */
enum
{
	ATTRIBUTE_TABLE = 1,
	ATTRIBUTE_KIND,
	ATTRIBUTE_NAME,
	ATTRIBUTE_PART,
	ATTRIBUTE_DATA
};

/* An index entry less its name, and the line pointers of both. */
#define RECORD_OVERHEAD 32

struct RecordScan
{
	MemoryContext context;
	MemoryContext row_context;
	Relation heap;
	Relation index;
	SysScanDesc scan;
	HeapTuple tuple;
};

static Oid
find_relation(RecordKind kind, const char *suffix)
{
	bool lasting = kind == RECORD_COMMIT || kind == RECORD_LAYER || kind == RECORD_ROLLUP;
	char name[NAMEDATALEN];

	snprintf(name, sizeof(name), "triple_history_%s%s", lasting ? "commits" : "state", suffix);
	return get_relname_relid(name, triplestore_schema());
}

static Relation
open_heap(RecordKind kind, LOCKMODE mode)
{
	return table_open(find_relation(kind, ""), mode);
}

bytea *
bytes_to_bytea(ByteString bytes)
{
	bytea *result = palloc((Size) VARHDRSZ + bytes.len);

	SET_VARSIZE(result, VARHDRSZ + bytes.len);
	memcpy(VARDATA(result), bytes.data, bytes.len);
	return result;
}

ByteString
bytes_of_varlena(Datum datum)
{
	const struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

	return (ByteString){(const uint8 *) VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

static RecordScan *
begin_scan(Oid table, RecordKind kind, ByteString name, bool exact, Snapshot snapshot)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "history scan", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	RecordScan *scan = palloc0(sizeof(RecordScan));
	ScanKeyData keys[3];
	int skipped = OidIsValid(table) ? 0 : 1;

	ScanKeyInit(&keys[0], ATTRIBUTE_TABLE, BTEqualStrategyNumber, F_OIDEQ, ObjectIdGetDatum(table));
	ScanKeyInit(&keys[1], ATTRIBUTE_KIND, BTEqualStrategyNumber, F_CHAREQ, CharGetDatum(kind));
	ScanKeyInit(&keys[2], ATTRIBUTE_NAME,
				exact ? BTEqualStrategyNumber : BTGreaterEqualStrategyNumber,
				exact ? F_BYTEAEQ : F_BYTEAGE, PointerGetDatum(bytes_to_bytea(name)));
	scan->context = context;
	scan->row_context = AllocSetContextCreate(context, "history record", ALLOCSET_SMALL_SIZES);
	scan->heap = open_heap(kind, AccessShareLock);
	scan->index = index_open(find_relation(kind, "_key"), AccessShareLock);
	scan->scan = systable_beginscan_ordered(scan->heap, scan->index, snapshot,
											(int) lengthof(keys) - skipped, keys + skipped);
	MemoryContextSwitchTo(caller_context);
	return scan;
}

RecordScan *
record_scan_name(Oid table, RecordKind kind, ByteString name, Snapshot snapshot)
{
	return begin_scan(table, kind, name, true, snapshot);
}

RecordScan *
record_scan_from(Oid table, RecordKind kind, ByteString low, Snapshot snapshot)
{
	return begin_scan(table, kind, low, false, snapshot);
}

static Datum
attribute(RecordScan *scan, int number)
{
	bool isnull;

	return heap_getattr(scan->tuple, number, RelationGetDescr(scan->heap), &isnull);
}

static ByteString
bytes_attribute(RecordScan *scan, int number)
{
	MemoryContext caller_context = MemoryContextSwitchTo(scan->row_context);
	ByteString bytes = bytes_of_varlena(attribute(scan, number));

	MemoryContextSwitchTo(caller_context);
	return bytes;
}

static bool
step(RecordScan *scan, ScanDirection direction, Record *record)
{
	MemoryContext caller_context = MemoryContextSwitchTo(scan->context);

	CHECK_FOR_INTERRUPTS();
	MemoryContextReset(scan->row_context);
	scan->tuple = systable_getnext_ordered(scan->scan, direction);
	MemoryContextSwitchTo(caller_context);
	if (scan->tuple == NULL)
		return false;

	Datum data = attribute(scan, ATTRIBUTE_DATA);

	*record = (Record){.kind = DatumGetChar(attribute(scan, ATTRIBUTE_KIND)),
					   .name = bytes_attribute(scan, ATTRIBUTE_NAME),
					   .part = DatumGetInt64(attribute(scan, ATTRIBUTE_PART)),
					   .location = scan->tuple->t_self};
	record->stored_size = MAXALIGN(scan->tuple->t_len) + RECORD_OVERHEAD + record->name.len +
						  (VARATT_IS_EXTERNAL(data) ? toast_datum_size(data) : 0);
	return true;
}

bool
record_next(RecordScan *scan, Record *record)
{
	return step(scan, ForwardScanDirection, record);
}

ByteString
record_data(RecordScan *scan)
{
	return bytes_attribute(scan, ATTRIBUTE_DATA);
}

Oid
record_table(RecordScan *scan)
{
	return DatumGetObjectId(attribute(scan, ATTRIBUTE_TABLE));
}

/* An earlier command must have written it. */
static void
delete_current(RecordScan *scan)
{
	Relation heap = table_open(RelationGetRelid(scan->heap), RowExclusiveLock);

	simple_heap_delete(heap, &scan->tuple->t_self);
	table_close(heap, NoLock);
}

void
record_scan_end(RecordScan *scan)
{
	systable_endscan_ordered(scan->scan);
	index_close(scan->index, NoLock);
	table_close(scan->heap, NoLock);
	MemoryContextDelete(scan->context);
}

bool
record_get(Oid table, RecordKind kind, ByteString name, Snapshot snapshot, Record *record)
{
	RecordScan *scan = record_scan_name(table, kind, name, snapshot);
	bool found = record_next(scan, record);

	if (found)
	{
		record->name = name;
		record->data = bytes_of_varlena(PointerGetDatum(bytes_to_bytea(record_data(scan))));
	}
	record_scan_end(scan);
	return found;
}

bool
record_has_head(Oid table)
{
	RecordScan *scan = record_scan_name(table, RECORD_HEAD, NO_BYTES, SnapshotSelf);
	Record head;
	bool found = record_next(scan, &head);

	record_scan_end(scan);
	return found;
}

int64
record_last_part(Oid table, RecordKind kind, Snapshot snapshot)
{
	RecordScan *scan = record_scan_name(table, kind, NO_BYTES, snapshot);
	Record record;
	int64 part = step(scan, BackwardScanDirection, &record) ? record.part : 0;

	record_scan_end(scan);
	return part;
}

void
record_insert(Oid table, RecordKind kind, ByteString name, int64 part, ByteString data)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "history record", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Relation heap = open_heap(kind, RowExclusiveLock);
	Datum values[] = {ObjectIdGetDatum(table), CharGetDatum(kind),
					  PointerGetDatum(bytes_to_bytea(name)), Int64GetDatum(part),
					  PointerGetDatum(bytes_to_bytea(data))};
	bool nulls[lengthof(values)] = {0};

	CatalogTupleInsert(heap, heap_form_tuple(RelationGetDescr(heap), values, nulls));
	table_close(heap, NoLock);
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(context);
}

static void
delete_all(RecordScan *scan)
{
	for (Record record; record_next(scan, &record);)
		delete_current(scan);
	record_scan_end(scan);
}

void
record_delete(Oid table, RecordKind kind, ByteString name)
{
	delete_all(record_scan_name(table, kind, name, SnapshotSelf));
}

void
record_replace(Oid table, RecordKind kind, ByteString name, ByteString data)
{
	record_delete(table, kind, name);
	record_insert(table, kind, name, 0, data);
}

void
record_purge(Oid table)
{
	for (const char *kind = RECORD_KINDS; *kind != '\0'; kind++)
	{
		/* DROP EXTENSION takes its tables in any order. */
		if (OidIsValid(find_relation(*kind, "")) && OidIsValid(find_relation(*kind, "_key")))
			delete_all(record_scan_from(table, *kind, NO_BYTES, SnapshotSelf));
	}
}

void
report_damaged_history(Oid table, const char *detail)
{
	ereport(ERROR,
			(errcode(ERRCODE_DATA_CORRUPTED),
			 errmsg("history of \"%s\" is damaged", get_rel_name(table)), errdetail("%s", detail),
			 errhint("Restore it from a backup, or end it with triple_drop_history().")));
}

void
report_later_format(const char *what, uint64 format, int known)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("%s has format " UINT64_FORMAT ", but this version reads only format %d",
						   what, format, known),
					errhint("Install a later version of triplestore.")));
}
