/*
 * id_table.h
 *		Numbering the distinct tuples of ids, from 0, in the order they first come.
 */
#ifndef SPARQL_ID_TABLE_H
#define SPARQL_ID_TABLE_H

#include "term/term_id.h"

#define ID_TABLE_ABSENT (-1)

typedef struct IdTable IdTable;

/* For tuples of `width` ids, which may be 0.  It lives in the current memory context. */
extern IdTable *id_table_create(int width, int expected);

/* The tuple's number, which is the former count if it is new. */
extern int id_table_add(IdTable *table, const TermId *tuple);
extern int id_table_find(IdTable *table, const TermId *tuple);

extern int id_table_count(const IdTable *table);
extern const TermId *id_table_tuple(const IdTable *table, int number);

/* How many tuples, each with `extra` bytes of the caller's, fit in what a hash table may use. */
extern int id_table_capacity(int width, size_t extra);

#endif
