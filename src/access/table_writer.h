/*
 * table_writer.h
 *		Adding and removing rows of terms on behalf of the user.
 *
 * A writer behaves as INSERT or DELETE statements would: privileges, row
 * security, constraints, triggers and partitions all apply.  Where none of those
 * has anything to do, added rows go straight to storage.
 */
#ifndef ACCESS_TABLE_WRITER_H
#define ACCESS_TABLE_WRITER_H

#include "term/term.h"

typedef struct TableWriter TableWriter;

typedef enum TableWrite
{
	TABLE_ADD,
	TABLE_REMOVE
} TableWrite;

/*
 * Locks the table and checks that the user may write to it.  The writer belongs
 * to the current memory context and stays within maintenance_work_mem.
 */
extern TableWriter *table_writer_begin(Oid table, TableWrite write);

/* 3, or 4 with a graph column. */
extern int table_writer_ncolumns(const TableWriter *writer);

/*
 * Copy one row: s, p, o, and g if the table has it.  Adding a term that its
 * column's type cannot hold raises an error.
 */
extern void table_writer_put(TableWriter *writer, const Term *row);

/*
 * Apply the rows, which take effect only now, and return how many distinct ones
 * changed the table.  Advances the command counter, and frees the writer.
 */
extern uint64 table_writer_finish(TableWriter *writer);

#endif
