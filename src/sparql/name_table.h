/*
 * name_table.h
 *		A map from null-terminated names to pointers.
 */
#ifndef SPARQL_NAME_TABLE_H
#define SPARQL_NAME_TABLE_H

typedef struct names_hash NameTable;

/* NULL if the name is not there.  A NULL table is empty. */
extern void *name_table_get(NameTable *table, const char *name);

/* Creates the table, in the current memory context, if it is NULL.  The name is not copied. */
extern void name_table_put(NameTable **table, const char *name, const void *value);

#endif
