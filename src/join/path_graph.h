/*
 * path_graph.h
 *		What path_graph.c, which chooses how to read edges, shares with path_edges.c,
 *		which reads them.
 */
#ifndef JOIN_PATH_GRAPH_H
#define JOIN_PATH_GRAPH_H

#include "join/path_edges.h"
#include "storage/sorted_keys.h"

#define NO_POSITION (-1)

/* A cursor or a temporary order, and the vector that was last read from it. */
typedef struct Window
{
	KeyCursor *cursor;
	SortedKeys *sorted;
	const struct Lane *user; /* whose keys it shows, if anyone's */

	/* No key with a node beyond `after` precedes the vector, which is empty at the end. */
	KeyVector keys;
	TermId after;
} Window;

/* The keys under one prefix: those of a predicate, or all of a reader's. */
typedef struct Lane
{
	TermId predicate;
	Window *window;
} Lane;

struct EdgeReader
{
	PathGraph *graph;
	PathLink link;

	/* The rest is set by edge_reader_prepare(). */
	bool prepared;
	int nprefix;   /* the leading columns that a lane fixes */
	bool seekable; /* the node that an edge leaves comes right after them */
	int at_from;   /* positions in the keys */
	int at_to;
	int at_predicate;
	int at_graph; /* NO_POSITION in a table of three columns */
	bool checks_predicate;
	bool checks_graph;
	size_t nlanes;
	Lane *lanes;
	Window *temporary;
	uint64 size;  /* about how many keys the lanes have, or 0 until that is needed */
	uint64 waste; /* in keys, what a temporary order would have saved */
};

struct PathGraph
{
	MemoryContext context;
	TripleView *view;
	PathScope scope;
	IdList graphs;
	TermId current;	   /* the one graph, if there is just one at a time */
	bool spans_graphs; /* a temporary order is being made for PATH_EACH_GRAPH */
	List *readers;
	int ncursors;
	Window **shared; /* by order: the window of the lanes that have none of their own */
	bool knows_predicates;
	IdList predicates;
	EdgeBatch batch;
};

extern void edge_reader_prepare(EdgeReader *reader);

/* The window of a lane, confined to its keys, and the prefix of those. */
extern Window *lane_enter(EdgeReader *reader, const Lane *lane, TripleKey *prefix);

/* Switch to a temporary order if wasting `more` keys would make that the cheaper way. */
extern void edge_reader_reconsider(EdgeReader *reader, uint64 more);

extern uint64 edge_reader_size(EdgeReader *reader);

#endif
