/*
 * write_buffer.h
 *		Holding a statement's new rows until it ends, so that many become a run.
 *
 * The table access method is never told that INSERT has finished.  Rows are
 * flushed when the executor finishes, and in any case before anything could miss
 * them: a read that would see them, a parallel plan, a utility statement, and the
 * end of their (sub)transaction.
 */
#ifndef ACCESS_WRITE_BUFFER_H
#define ACCESS_WRITE_BUFFER_H

#include "executor/tuptable.h"
#include "storage/store.h"
#include "utils/snapshot.h"

extern void write_buffer_init(void);

/* Copy a slot's row.  Sets `row`, by column, to terms that last until the next call. */
extern void write_buffer_add(Relation table, TupleTableSlot *slot, CommandId cid, bool frozen,
							 Term *row);

/* Write out the table's rows that a snapshot would see; all of them if it is NULL. */
extern void write_buffer_flush(Relation table, Snapshot snapshot);

/* Write out all rows of every table. */
extern void write_buffer_flush_all(void);

/* A new row's four terms, by column; `scratch` has a buffer for each of the table's columns. */
extern void slot_to_terms(Relation table, const TableShape *shape, TupleTableSlot *slot,
						  StringInfo scratch, Term *row);

/* Raises the error for a NULL among a row's first three terms. */
extern void check_row_is_complete(Relation table, const Term *row);

#endif
