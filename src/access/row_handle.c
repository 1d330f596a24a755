/*
 * row_handle.c
 *		What stands in for a TID.
 */
#include "postgres.h"

#include "access/row_handle.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "storage/spool.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

/* A position takes a TID's block number and 15 bits of its offset, and stays below the scans'. */
#define OFFSET_BITS 15
#define POSITION_LIMIT (UINT64CONST(1) << 46)
#define FIRST_SCAN_BLOCK 0x80000000

/* Records are mostly read just after they are written, so more would gain little. */
#define MAX_LOG_MEMORY ((size_t) 16 * 1024 * 1024)

/* If has_terms, it is followed by the terms' bytes. */
typedef struct LogRecord
{
	uint64 seal; /* tells a record from a forged position inside another */
	Oid file;
	CommandId read_at;
	bool has_terms;
	union
	{
		RowVersion version;
		int64 lengths[KEY_MAX_COLUMNS]; /* -1 for no term */
	};
} LogRecord;

typedef struct KeyInFile
{
	TripleKey key;
	uint64 file;
} KeyInFile;

typedef struct KnownKey
{
	KeyInFile key;
	ItemPointerData handle;
	CommandId removed_at; /* by this transaction; InvalidCommandId if it has not been */
} KnownKey;

typedef struct HandleLog
{
	MemoryContext context;
	uint64 secret;
	Spool records;
	HTAB *known_keys;
	List *scans; /* of LogRecord; one with no file is free */
} HandleLog;

static HandleLog *handle_log = NULL;
static uint64 first_position = 0;

static HandleLog *
get_log(void)
{
	if (handle_log != NULL)
		return handle_log;

	MemoryContext context =
		AllocSetContextCreate(TopTransactionContext, "triple row handles", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	HandleLog *log = palloc0(sizeof(HandleLog));

	log->context = context;
	log->secret = pg_prng_uint64(&pg_global_prng_state);
	spool_init(&log->records, Min((size_t) work_mem * 1024, MAX_LOG_MEMORY));
	log->records.owner = TopTransactionResourceOwner;
	MemoryContextSwitchTo(caller_context);

	/* Starting at random makes another connection's handles fail too. */
	if (first_position == 0 || first_position > POSITION_LIMIT / 4 * 3)
		first_position =
			pg_prng_uint64_range(&pg_global_prng_state, POSITION_LIMIT / 64, POSITION_LIMIT / 2);
	return handle_log = log;
}

void
row_handles_release(bool is_abort)
{
	HandleLog *log = handle_log;

	if (log == NULL)
		return;
	handle_log = NULL;
	first_position += spool_size(&log->records);
	if (!is_abort)
		spool_reset(&log->records);
}

static ItemPointerData
append_record(LogRecord *record)
{
	HandleLog *log = get_log();
	ItemPointerData handle;
	uint64 position = first_position + spool_size(&log->records);

	if (position >= POSITION_LIMIT)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many triples changed or locked in one transaction")));
	record->seal = log->secret ^ position;
	spool_write(&log->records, record, sizeof(LogRecord));
	ItemPointerSet(&handle, position >> OFFSET_BITS, position % (1 << OFFSET_BITS) + 1);
	return handle;
}

static void
init_record(LogRecord *record, Relation table, CommandId read_at)
{
	memset(record, 0, sizeof(LogRecord));
	record->file = table->rd_rel->relfilenode;
	record->read_at = read_at;
}

ItemPointerData
row_handle_for_version(Relation table, const RowVersion *version, CommandId read_at)
{
	LogRecord record;

	init_record(&record, table, read_at);
	record.version = *version;
	return append_record(&record);
}

ItemPointerData
row_handle_for_terms(Relation table, const Term *row)
{
	LogRecord record;

	init_record(&record, table, InvalidCommandId);
	record.has_terms = true;
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		record.lengths[i] = row[i].data != NULL ? (int64) row[i].len : -1;

	ItemPointerData handle = append_record(&record);

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (row[i].data != NULL)
			spool_write(&handle_log->records, row[i].data, row[i].len);
	}
	return handle;
}

ItemPointerData
row_handle_for_key(Relation table, const TripleKey *key, CommandId read_at)
{
	HandleLog *log = get_log();
	KeyInFile sought = {*key, table->rd_rel->relfilenode};

	if (log->known_keys == NULL)
	{
		HASHCTL layout = {
			.keysize = sizeof(KeyInFile), .entrysize = sizeof(KnownKey), .hcxt = log->context};

		log->known_keys =
			hash_create("triple row handles", 256, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	}

	const KnownKey *known = hash_search(log->known_keys, &sought, HASH_FIND, NULL);

	if (known != NULL && read_at <= known->removed_at)
		return known->handle;

	ItemPointerData handle = row_handle_for_version(table, &(RowVersion){.key = *key}, read_at);

	*(KnownKey *) hash_search(log->known_keys, &sought, HASH_ENTER, NULL) =
		(KnownKey){sought, handle, InvalidCommandId};
	return handle;
}

void
row_handle_note_removal(Relation table, const TripleKey *key, CommandId cid)
{
	if (handle_log == NULL || handle_log->known_keys == NULL)
		return;

	KeyInFile sought = {*key, table->rd_rel->relfilenode};
	KnownKey *known = hash_search(handle_log->known_keys, &sought, HASH_FIND, NULL);

	if (known != NULL)
		known->removed_at = cid;
}

ItemPointerData
row_handle_unused(void)
{
	ItemPointerData handle;

	ItemPointerSet(&handle, 0, FirstOffsetNumber);
	return handle;
}

bool
row_handle_is_scan(ItemPointer handle)
{
	return ItemPointerGetBlockNumberNoCheck(handle) >= FIRST_SCAN_BLOCK;
}

static LogRecord *
scan_record(ItemPointer handle)
{
	uint32 number = ItemPointerGetBlockNumberNoCheck(handle) - FIRST_SCAN_BLOCK;

	if (handle_log == NULL || number >= (uint32) list_length(handle_log->scans))
		return NULL;
	return list_nth(handle_log->scans, (int) number);
}

ItemPointerData
row_handle_begin_scan(Relation table, CommandId read_at)
{
	HandleLog *log = get_log();
	ItemPointerData handle;
	int number = list_length(log->scans);

	while (number > 0 && !OidIsValid(((LogRecord *) list_nth(log->scans, number - 1))->file))
		number--;
	if (number == list_length(log->scans))
	{
		MemoryContext caller_context = MemoryContextSwitchTo(log->context);

		log->scans = lappend(log->scans, palloc0(sizeof(LogRecord)));
		MemoryContextSwitchTo(caller_context);
	}
	init_record(list_nth(log->scans, number), table, read_at);
	ItemPointerSet(&handle, FIRST_SCAN_BLOCK + number, FirstOffsetNumber);
	return handle;
}

void
row_handle_move_scan(ItemPointer handle, const TripleKey *key)
{
	scan_record(handle)->version.key = *key;
}

void
row_handle_end_scan(ItemPointer handle)
{
	LogRecord *record = scan_record(handle);

	if (record != NULL)
		record->file = InvalidOid;
}

/* False unless a record starts at this position. */
static bool
read_record(uint64 position, LogRecord *record)
{
	if (handle_log == NULL || position < first_position ||
		position - first_position + sizeof(LogRecord) > spool_size(&handle_log->records))
		return false;
	spool_read(&handle_log->records, position - first_position, record, sizeof(LogRecord));
	return record->seal == (handle_log->secret ^ position);
}

static void
read_terms(uint64 offset, const LogRecord *record, Term *terms)
{
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (record->lengths[i] < 0)
			continue;

		char *bytes = palloc(record->lengths[i]);

		spool_read(&handle_log->records, offset, bytes, record->lengths[i]);
		terms[i] = (Term){bytes, record->lengths[i]};
		offset += record->lengths[i];
	}
}

bool
row_handle_resolve(Relation table, ItemPointer handle, HandledRow *row)
{
	uint64 position = ((uint64) ItemPointerGetBlockNumberNoCheck(handle) << OFFSET_BITS) +
					  ItemPointerGetOffsetNumberNoCheck(handle) - 1;
	LogRecord record;

	if (row_handle_is_scan(handle) && scan_record(handle) != NULL)
		record = *scan_record(handle);
	else if (!read_record(position, &record))
		ereport(ERROR,
				(errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				 errmsg("ctid (%u,%u) does not name a row of triple table \"%s\"",
						ItemPointerGetBlockNumberNoCheck(handle),
						ItemPointerGetOffsetNumberNoCheck(handle), RelationGetRelationName(table)),
				 errdetail("A triple's ctid holds only in the transaction that selected it."),
				 errhint("Identify the row by its columns.")));
	if (record.file != table->rd_rel->relfilenode)
		return false;

	*row = (HandledRow){.read_at = record.read_at, .has_terms = record.has_terms};
	if (record.has_terms)
		read_terms(position - first_position + sizeof(record), &record, row->terms);
	else
		row->version = record.version;
	return true;
}
