/*
 * path_search.h
 *		The triples along paths between two nodes.
 *
 * The automaton is one whose steps repeat.  From a node to itself, there is no path.
 */
#ifndef JOIN_PATH_SEARCH_H
#define JOIN_PATH_SEARCH_H

#include "join/path_automaton.h"

/* A triple as it is stored, whichever way the path goes through it. */
typedef struct Hop
{
	TermId triple[COLUMN_O + 1]; /* by TripleColumn */
	double cost;				 /* only on a cheapest path */
} Hop;

typedef struct Hops
{
	size_t count; /* 0 if there is no path */
	Hop *hops;	  /* from the source to the target */
} Hops;

/* A path of the fewest steps. */
extern Hops path_shortest(const Automaton *automaton, TermId source, TermId target);

/* What a triple costs, which is finite and not negative. */
typedef double (*HopCost)(void *arg, TermId predicate, TermId graph);

extern Hops path_cheapest(const Automaton *automaton, TermId source, TermId target, HopCost cost,
						  void *arg);

/* Every path of at most `max_steps` that visits no node twice, each once. */
typedef struct SimplePaths SimplePaths;

extern SimplePaths *simple_paths_begin(const Automaton *automaton, TermId source, TermId target,
									   uint32 max_steps);

/* The next one, valid until the next call. */
extern Hops simple_paths_next(SimplePaths *paths);

static inline Hop
hop_between(TermId from, TermId predicate, TermId to, bool inverse)
{
	return (Hop){.triple = {inverse ? to : from, predicate, inverse ? from : to}};
}

#endif
