/*
 * direct_mapping.h
 *		The W3C Direct Mapping of one relational table.
 */
#ifndef RDF_DIRECT_MAPPING_H
#define RDF_DIRECT_MAPPING_H

#include "executor/tuptable.h"
#include "term/term.h"

typedef struct TableMapping TableMapping;

/* Locks the table and those that it refers to.  The base IRI is UTF-8, and is simply prepended. */
extern TableMapping *mapping_create(Oid source, const char *base);

/* The SELECT whose rows mapping_apply() takes. */
extern const char *mapping_query(const TableMapping *mapping);

/* Hand over a row's triples, as four terms each.  Allocates in the current memory context. */
extern void mapping_apply(const TableMapping *mapping, const TupleTableSlot *row,
						  void (*put)(const Term *triple, void *arg), void *arg);

#endif
