/*
 * demand.h
 *		Fetching into a partial view the rows that a query could use.
 *
 * The query then runs on the view as on any other, and gives the answer that it would
 * give on the whole table.  For any other view these do nothing.
 */
#ifndef SPARQL_DEMAND_H
#define SPARQL_DEMAND_H

#include "sparql/execution.h"

/* Each replaces the rows that the view had, so none of its cursors may be in use. */
extern void demand_query(Execution *execution);

/* For up to `max_steps` steps along a path from a source, in any graph. */
extern void demand_walk(TripleView *view, const AlgPath *step, TermId source, int max_steps);

/* All rows with these predicates. */
extern void demand_predicates(TripleView *view, const TermList *predicates);

#endif
