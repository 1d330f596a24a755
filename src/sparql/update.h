/*
 * update.h
 *		SPARQL 1.1 Update, through the table's writer.
 *
 * Each operation sees the caller's snapshot and the operations before it.  A graph
 * exists for as long as it has a triple.
 */
#ifndef SPARQL_UPDATE_H
#define SPARQL_UPDATE_H

#include "sparql/parameters.h"

typedef struct UpdateCounts
{
	uint64 added;
	uint64 removed;
} UpdateCounts;

/* For a List of AstUpdate. */
extern UpdateCounts update_run(Oid table, const QueryText *source, List *operations,
							   const Parameters *parameters);

#endif
