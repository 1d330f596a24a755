/*
 * rows.h
 *		Solutions as columns of ids.
 */
#ifndef SPARQL_ROWS_H
#define SPARQL_ROWS_H

#include "join/join.h"
#include "sparql/execution.h"

/* No batch that an operator returns is longer. */
#define ROWS_MAX JOIN_BATCH_MAX

/* TERM_ID_NONE is an unbound variable.  Only the columns that were asked for are set. */
typedef struct Rows
{
	int count;
	const TermId **column; /* by variable */
	uint64 serial;		   /* tells a batch from all others of the query */
} Rows;

/* Rows of one's own, which grow in the memory context that was current at first. */
typedef struct RowBuffer
{
	Rows rows;
	int width;
	int *variables;	 /* ascending */
	TermId **column; /* by variable; the same as rows.column, but writable */
	int capacity;
	MemoryContext context;
} RowBuffer;

/* ROWS_MAX times TERM_ID_NONE. */
extern const TermId unbound_column[];

/* Rows without columns, in the current memory context. */
extern Rows rows_make(const Execution *execution);

extern void row_buffer_init(RowBuffer *buffer, const Execution *execution,
							const Bitmapset *variables);

/* Make room for this many rows in all. */
extern void row_buffer_reserve(RowBuffer *buffer, int count);

/* Add `count` rows of `from`, starting with row `first`. */
extern void row_buffer_append(RowBuffer *buffer, const Rows *from, int first, int count);

/* Replace the contents by the selected rows of `from`, which may be the buffer's own. */
extern void row_buffer_select(RowBuffer *buffer, const Rows *from, const int *selection, int count);

/* Add a row that has the ids of the buffer's variables, in their order; it need not be aligned. */
extern void row_buffer_add_packed(RowBuffer *buffer, const void *row);

/* The reverse: copy the ids that one row has for some variables. */
static inline void
rows_pack(const Rows *rows, int row, const int *variables, int width, TermId *ids)
{
	for (int i = 0; i < width; i++)
		ids[i] = rows->column[variables[i]][row];
}

/* A set's members in ascending order. */
extern int *variable_array(const Bitmapset *variables, int *count);

#endif
