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
	TermId predicate;  /* none if no triple led here */
	uint32 previous;   /* NO_VERTEX at the source */
	uint32 depth : 31; /* the steps begun */
	uint32 inverse : 1;
} Footprint;

/* The sources count as reached only when a step leads to them. */
extern Walk *walk_begin(const Automaton *automaton, PathIds sources);

/* A walk that leaves footprints.  Its source is reached from the start. */
extern Walk *walk_begin_tracing(const Automaton *automaton, TermId source);

/* The nodes that one more step reaches for the first time, valid until the next call. */
extern PathIds walk_step(Walk *walk);

/*
 * Advance two walks, each from one source and the second by the reverse automaton, until
 * they meet.  The node where they do is on a path of the fewest steps.  TERM_ID_NONE if
 * there is no path.
 */
extern TermId walks_meet(Walk *forward, Walk *backward);

/* For a tracing walk.  NULL if it has not been there, or at the start of the trail. */
extern const Footprint *walk_footprint(Walk *walk, TermId node, int state);
extern const Footprint *walk_footprint_before(Walk *walk, const Footprint *footprint);

#endif
