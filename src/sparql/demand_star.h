/*
 * demand_star.h
 *		Fetching into a partial view the rows of triple patterns that share a subject.
 *
 * Limits are lists of Restriction.
 */
#ifndef SPARQL_DEMAND_STAR_H
#define SPARQL_DEMAND_STAR_H

#include "access/fetch.h"
#include "sparql/execution.h"

/*
 * Fetch the matches that obey `wanted` and `bounds`, and add to `limits` the values that
 * they give their variables.  False, with no new limits, if there are `max_rows` or more.
 */
extern bool demand_star(Execution *execution, List *triples, List *wanted, List *bounds,
						uint64 max_rows, List **limits);

/* Those of a filter's conditions that a fetch can test: comparisons with a number. */
extern List *demand_bounds(List *conditions);

/* What may stand in one place of a pattern. */
extern FetchValues demand_term_values(const Execution *execution, const AlgTerm *term,
									  List *wanted);

/* The same limits, unless the values are limited. */
extern List *demand_add_limit(List *limits, int variable, FetchValues values);

/* Add a line to the plan. */
extern void demand_note(Execution *execution, const char *what, uint64 nrows);

#endif
