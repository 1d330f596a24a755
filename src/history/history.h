/*
 * history.h
 *		One call's hold on a table's history: privileges, locks, snapshot and head.
 */
#ifndef HISTORY_HISTORY_H
#define HISTORY_HISTORY_H

#include "history/commit_format.h"
#include "history/delta.h"
#include "history/record.h"
#include "storage/view_open.h"

/* What a call does, as a set of flags.  Every call needs SELECT, and no row security. */
#define HISTORY_READ 0
#define HISTORY_APPEND 0x01	 /* needs INSERT, UPDATE or DELETE */
#define HISTORY_REWRITE 0x02 /* needs INSERT and DELETE */
#define HISTORY_OWN 0x04	 /* needs ownership */
#define HISTORY_CHANGES 0x08 /* acts on uncommitted changes, so it must see them all */
#define HISTORY_START 0x10	 /* the table need not have a history yet */

typedef struct History
{
	MemoryContext context;
	MemoryContext caller_context;
	Relation table;
	Oid oid;
	TableShape shape;
	bool writing;
	Snapshot snapshot; /* for the table */
	Snapshot records;  /* for the history; a writer sees its own at once */
	TripleView *view;  /* the table; all deltas hold its ids */
	DeltaPool pool;

	bool started;
	ByteString branch;
	Commit *head; /* NULL, here and elsewhere, is the empty graph before any commit */
} History;

extern void history_init(void);

/*
 * Check the privileges and, unless only reading, wait for others who are changing
 * the history.  Switches to a memory context that history_close() deletes.
 */
extern History *history_open(Oid table, int intent);
extern void history_close(History *history);

/* Read the data of a head's record.  Raises an error if it is damaged, or of a later format. */
extern void head_from_record(Relation table, ByteString data, Digest *id, ByteString *branch);

/* Start tracking a table that has no history, on a branch that has no commit yet. */
extern void history_start(History *history, ByteString branch);

/* Let a writer see what it has done to the table.  Frees all deltas. */
extern void history_refresh(History *history);

/* Make a commit the head, and the tip of the current branch. */
extern void history_set_head(History *history, Commit *head);

/* The table's name, for messages. */
#define history_name(history) RelationGetRelationName((history)->table)

/* Raises an error for a NULL among the first arguments: doing nothing would pass for success. */
extern void require_arguments(FunctionCallInfo fcinfo, int count);

/* A text argument in UTF-8, and the way back; that one escapes what the encoding lacks. */
extern ByteString text_to_utf8(Datum text);
extern char *utf8_to_cstring(ByteString utf8);

#endif
