/*
 * row_handle.c
 *		What stands in for a TID.
 */
#include "postgres.h"

#include "access/row_handle.h"
#include "commands/tablespace.h"
#include "common/pg_prng.h"
#include "miscadmin.h"
#include "storage/buffile.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"
#include "utils/resowner.h"

/* A position takes a TID's block number and 15 bits of its offset, and stays below the scans'. */
#define OFFSET_BITS 15
#define POSITION_LIMIT (UINT64CONST(1) << 46)
#define FIRST_SCAN_BLOCK 0x80000000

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
	BufFile *file;
	uint64 spilled; /* bytes in the file; the rest are in `tail` */
	StringInfoData tail;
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
	initStringInfo(&log->tail);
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
	first_position += log->spilled + log->tail.len;
	if (log->file != NULL && !is_abort)
		BufFileClose(log->file);
}

static void
seek_log(HandleLog *log, uint64 offset)
{
	if (BufFileSeek(log->file, 0, (off_t) offset, SEEK_SET) != 0)
		ereport(ERROR, (errcode_for_file_access(), errmsg("could not seek in temporary file")));
}

/* Between records only, so that none lies partly in the file. */
static void
spill_if_large(HandleLog *log)
{
	if ((size_t) log->tail.len < Min((size_t) work_mem * 1024, MaxAllocSize / 64))
		return;
	if (log->file == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(log->context);
		ResourceOwner caller_owner = CurrentResourceOwner;

		PrepareTempTablespaces();
		CurrentResourceOwner = TopTransactionResourceOwner;
		log->file = BufFileCreateTemp(false);
		CurrentResourceOwner = caller_owner;
		MemoryContextSwitchTo(caller_context);
	}
	seek_log(log, log->spilled);
	BufFileWrite(log->file, log->tail.data, log->tail.len);
	log->spilled += log->tail.len;
	resetStringInfo(&log->tail);
}

static ItemPointerData
append_record(LogRecord *record)
{
	HandleLog *log = get_log();
	ItemPointerData handle;

	spill_if_large(log);

	uint64 position = first_position + log->spilled + log->tail.len;

	if (position >= POSITION_LIMIT)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many triples changed or locked in one transaction")));
	record->seal = log->secret ^ position;
	appendBinaryStringInfoNT(&log->tail, (const char *) record, sizeof(LogRecord));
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
			appendBinaryStringInfoNT(&handle_log->tail, row[i].data, (int) row[i].len);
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

static bool
read_log(uint64 offset, void *into, size_t size)
{
	HandleLog *log = handle_log;

	if (offset >= log->spilled)
	{
		if (offset - log->spilled + size > (size_t) log->tail.len)
			return false;
		memcpy(into, log->tail.data + (offset - log->spilled), size);
		return true;
	}
	seek_log(log, offset);
	return BufFileRead(log->file, into, size) == size;
}

static void
read_terms(uint64 offset, const LogRecord *record, Term *terms)
{
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (record->lengths[i] < 0)
			continue;

		char *bytes = palloc(record->lengths[i]);

		if (!read_log(offset, bytes, record->lengths[i]))
			elog(ERROR, "could not read a row back from its temporary file");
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
	else if (handle_log == NULL || position < first_position ||
			 position - first_position >= handle_log->spilled + handle_log->tail.len ||
			 !read_log(position - first_position, &record, sizeof(record)) ||
			 record.seal != (handle_log->secret ^ position))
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
