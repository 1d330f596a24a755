/*
 * path_match.h
 *		The pairs of nodes that a path connects, each once, as they are found.
 */
#ifndef JOIN_PATH_MATCH_H
#define JOIN_PATH_MATCH_H

#include "join/path_automaton.h"

typedef enum PathSide
{
	PATH_SUBJECT,
	PATH_OBJECT
} PathSide;

typedef struct PathEnd
{
	bool restricted;
	IdList values; /* if restricted, the only ones it takes */
	bool is_term;  /* the query names them, so an empty path matches them outside the graph too */
} PathEnd;

typedef struct PathQuery
{
	const Automaton *automaton;
	PathEnd end[2]; /* by PathSide */
	bool same_ends; /* both are one variable, and are restricted alike */

	/* Return only the distinct values of one side.  Not with `same_ends`. */
	bool one_side;
	PathSide side;
} PathQuery;

/* Pairs.  A side is one node, or if its `many` is not NULL, `count` of them. */
typedef struct PathPairs
{
	size_t count;
	TermId one[2]; /* by PathSide */
	const TermId *many[2];
} PathPairs;

typedef struct PathMatch PathMatch;

/* In a child of the current memory context; any may be current later.  Keeps the query's values. */
extern PathMatch *path_match_begin(const PathQuery *query);

/* One pair or more, valid until the next call; false at the end. */
extern bool path_match_next(PathMatch *match, PathPairs *pairs);

/* How the pairs have been found, for plans. */
extern char *path_match_explain(const PathMatch *match);

extern void path_match_end(PathMatch *match);

#endif
