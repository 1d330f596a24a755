/*
 * path.h
 *		Property paths over ids, and the graph that they are followed in.
 *
 * The engine's parts, from the bottom up:
 *
 *		path_edges		the edges that leave a sorted batch of nodes
 *		path_automaton	a path as states and moves, so that any path is a plain search
 *		path_walk		breadth-first search, from one end or from both
 *		path_closure	many sources at once, by condensing cycles
 *		path_flood		the same for graphs too dense to copy
 *		path_match		the pairs that a path connects; chooses among the above
 *		path_search		shortest, cheapest and all paths, as triples
 *
 * Unless a header says otherwise, an object lives in the memory context in which it
 * was made, and that context must be current whenever the object is used.
 */
#ifndef JOIN_PATH_H
#define JOIN_PATH_H

#include "join/id_list.h"
#include "nodes/pg_list.h"
#include "storage/view.h"

/* One triple of a path. */
typedef struct PathLink
{
	bool inverse; /* from object to subject */
	bool negated; /* any predicate but those listed */
	IdList predicates;
} PathLink;

typedef enum PathKind
{
	PATH_LINK,
	PATH_SEQUENCE,
	PATH_ALTERNATIVE,
	PATH_STAR,
	PATH_PLUS,
	PATH_OPTIONAL
} PathKind;

/* Only links are ever inverse. */
typedef struct PathExpr
{
	PathKind kind;
	PathLink link;
	List *args; /* of PathExpr */
} PathExpr;

typedef enum PathScope
{
	PATH_ONE_GRAPH,	  /* TERM_ID_NONE is the default graph */
	PATH_SOME_GRAPHS, /* merged */
	PATH_ALL_GRAPHS,  /* merged */
	PATH_EACH_GRAPH	  /* one after another, as path_graph_select() says */
} PathScope;

/* The triples that paths may use, and the means of reading them that have been set up so far. */
typedef struct PathGraph PathGraph;

/*
 * `graphs` matters to the first two scopes.  Any memory context may be current when
 * the result is used.
 */
extern PathGraph *path_graph_open(TripleView *view, PathScope scope, IdList graphs);

/* No search may be under way. */
extern void path_graph_select(PathGraph *graph, TermId name);

/*
 * Give up any temporary files.  The graph can be used again afterwards, or else
 * dropped with its memory context.  An error releases everything.
 */
extern void path_graph_release(PathGraph *graph);

#endif
