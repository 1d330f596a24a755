/*
 * demand_path.h
 *		Fetching into a partial view the rows that a property path could use.
 */
#ifndef SPARQL_DEMAND_PATH_H
#define SPARQL_DEMAND_PATH_H

#include "access/fetch.h"
#include "sparql/algebra.h"

typedef struct PathDemand
{
	const AlgPath *path;
	int max_steps; /* how many times the path is followed */
	FetchValues start;
	bool backward; /* `start` is the object's end */
	FetchValues graphs;

	/* The outcome. */
	uint64 nrows;
	FetchValues reached; /* includes every value that the other end can take */
} PathDemand;

extern void demand_path(TripleView *view, PathDemand *demand);

#endif
