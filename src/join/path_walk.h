/*
 * path_walk.h
 *		Breadth-first search, a whole frontier at a time.
 *
 * A walk marks each vertex when it first sees it, so it reads an edge at most once for
 * each move, and its memory is bounded by the vertices seen.
 */
#ifndef JOIN_PATH_WALK_H
#define JOIN_PATH_WALK_H

#include "join/path_automaton.h"

typedef struct Walk Walk;

/* How a vertex was first reached. */
typedef struct Footprint
{
	TermId node;
	TermId from;
	TermId predicate; /* none if no triple led here */
	int move;		  /* its position in the automaton */
	uint32 depth;	  /* the steps begun */
} Footprint;

/* In the order they were left, so each comes after that of the vertex it was reached from. */
typedef struct Trail
{
	size_t count;
	Footprint *footprints;
} Trail;

/* The sources count as reached only when a step leads to them. */
extern Walk *walk_begin(const Automaton *automaton, IdList sources);

/* A walk that leaves footprints.  Its source is reached from the start, and has none. */
extern Walk *walk_begin_tracing(const Automaton *automaton, TermId source);

/* The nodes that one more step reaches for the first time, valid until the next call. */
extern IdList walk_step(Walk *walk);

/*
 * Advance two walks, each from one source and the second by the reverse automaton, until
 * they meet.  The node where they do is on a path of the fewest steps.  TERM_ID_NONE if
 * there is no path.
 */
extern TermId walks_meet(Walk *forward, Walk *backward);

extern Trail walk_trail(const Walk *walk);

#endif
