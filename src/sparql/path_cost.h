/*
 * path_cost.h
 *		What the triples of a cheapest path cost.
 *
 * Negative costs are refused before the search starts, since it might otherwise stop
 * short of one and return a path that is not the cheapest.
 */
#ifndef SPARQL_PATH_COST_H
#define SPARQL_PATH_COST_H

#include "join/path_automaton.h"
#include "utils/jsonb.h"

typedef struct PathCosts PathCosts;

/* From a JSON object of numbers, whose keys are predicates as their column would take them. */
extern PathCosts *path_costs_by_predicate(TripleView *view, Jsonb *object);

/* From the fourth column.  Checks every row that the automaton could follow. */
extern PathCosts *path_costs_by_column(TripleView *view, const Automaton *automaton);

/* A HopCost, whose argument is a PathCosts. */
extern double path_cost(void *arg, TermId predicate, TermId graph);

#endif
