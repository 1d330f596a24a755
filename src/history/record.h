/*
 * record.h
 *		The rows in which the histories of all tables are kept.
 *
 * They are in two heap tables of the extension, which users cannot read: one for
 * what is written once, and one for what keeps changing.  These functions check no
 * privileges and take no lock on a history.  src/history/README gives the formats.
 */
#ifndef HISTORY_RECORD_H
#define HISTORY_RECORD_H

#include "codec/byte_string.h"
#include "storage/itemptr.h"
#include "utils/snapshot.h"

typedef enum RecordKind
{
	RECORD_COMMIT = 'c', /* by commit name */
	RECORD_LAYER = 'l',	 /* by commit name; a chunk in each part */
	RECORD_ROLLUP = 'r', /* by commit name and level; the commit it starts from, then chunks */
	RECORD_HEAD = 'h',
	RECORD_LABEL = 'n',		/* by label */
	RECORD_PENDING = 'p',	/* chunks of uncommitted changes, in the order of their parts */
	RECORD_TRUNCATION = 't' /* its part counts the TRUNCATEs */
} RecordKind;

/* All of them, as a string.  The head is last, because it is what brings a history to life. */
#define RECORD_KINDS "clrnpth"

#define NO_BYTES ((ByteString){(const uint8 *) "", 0})

typedef struct Record
{
	RecordKind kind;
	ByteString name;
	int64 part;
	ByteString data;
	ItemPointerData location;
	uint64 stored_size; /* with its index entry */
} Record;

typedef struct RecordScan RecordScan;

/* The parts of one name, in order. */
extern RecordScan *record_scan_name(Oid table, RecordKind kind, ByteString name, Snapshot snapshot);

/* In order of name, from the first at or after `low`.  InvalidOid reads every table's. */
extern RecordScan *record_scan_from(Oid table, RecordKind kind, ByteString low, Snapshot snapshot);

/* The next record, valid until the next call, without its data. */
extern bool record_next(RecordScan *scan, Record *record);

/* The data of that record, valid as long, and the table that it belongs to. */
extern ByteString record_data(RecordScan *scan);
extern Oid record_table(RecordScan *scan);

extern void record_scan_end(RecordScan *scan);

/* A name's first part, with a copy of its data. */
extern bool record_get(Oid table, RecordKind kind, ByteString name, Snapshot snapshot,
					   Record *record);

/* Whether a table has a head by now.  One that was restored without its history has none. */
extern bool record_has_head(Oid table);

/* The highest part of the records without a name; 0 if there are none. */
extern int64 record_last_part(Oid table, RecordKind kind, Snapshot snapshot);

extern void record_insert(Oid table, RecordKind kind, ByteString name, int64 part, ByteString data);

/* Delete all parts of a name. */
extern void record_delete(Oid table, RecordKind kind, ByteString name);

/* Put one part in the place of all that a name has. */
extern void record_replace(Oid table, RecordKind kind, ByteString name, ByteString data);

/* Delete all of a table's records. */
extern void record_purge(Oid table);

extern bytea *bytes_to_bytea(ByteString bytes);
extern ByteString bytes_of_varlena(Datum datum);

extern _Noreturn void report_damaged_history(Oid table, const char *detail);
extern _Noreturn void report_later_format(const char *what, uint64 format, int known);

#endif
