/*
 * row_handle.h
 *		What stands in for a TID.
 *
 * A row's identity is its key, and it has no place that would stay put.  So a
 * TID is a handle: a position in a log of rows that the backend keeps until the
 * transaction ends, and that spills to a temporary file past work_mem.  Positions
 * are never reused, so a handle from an earlier transaction is refused.
 */
#ifndef ACCESS_ROW_HANDLE_H
#define ACCESS_ROW_HANDLE_H

#include "storage/claim.h"

/* What a handle stands for: a version or, for a row that is still buffered, its terms. */
typedef struct HandledRow
{
	RowVersion version;
	CommandId read_at;
	bool has_terms;
	Term terms[KEY_MAX_COLUMNS]; /* by column, in the current memory context */
} HandledRow;

extern ItemPointerData row_handle_for_version(Relation table, const RowVersion *version,
											  CommandId read_at);
extern ItemPointerData row_handle_for_terms(Relation table, const Term *row);

/* The same handle for the same key each time, as a query that compares TIDs expects. */
extern ItemPointerData row_handle_for_key(Relation table, const TripleKey *key, CommandId read_at);

/* If later commands find this key again, it is another row, and gets another handle. */
extern void row_handle_note_removal(Relation table, const TripleKey *key, CommandId cid);

/* A TID that is well formed, for a new row that nobody will ask for again. */
extern ItemPointerData row_handle_unused(void);

/*
 * One handle that always means a scan's current row, which is all that WHERE
 * CURRENT OF needs and costs no memory for each row.
 */
extern ItemPointerData row_handle_begin_scan(Relation table, CommandId read_at);
extern void row_handle_move_scan(ItemPointer handle, const TripleKey *key);
extern void row_handle_end_scan(ItemPointer handle);
extern bool row_handle_is_scan(ItemPointer handle);

/* False if the handle is for another table.  Raises an error if it is no handle at all. */
extern bool row_handle_resolve(Relation table, ItemPointer handle, HandledRow *row);

/* Forget all handles, as the transaction ends. */
extern void row_handles_release(bool is_abort);

#endif
