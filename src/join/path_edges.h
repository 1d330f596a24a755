/*
 * path_edges.h
 *		Reading the edges that a link may follow.
 *
 * A reader seeks in a stored order if one suits it, and otherwise scans.  Once it has
 * wasted as much time as sorting its edges would take, it sorts them into a temporary
 * order.  An edge may be reported once for each graph that has it.
 */
#ifndef JOIN_PATH_EDGES_H
#define JOIN_PATH_EDGES_H

#include "join/path.h"

#define EDGE_BATCH_MAX KEY_VECTOR_MAX

typedef struct EdgeBatch
{
	int count;
	size_t origin[EDGE_BATCH_MAX]; /* the position of `from` among the nodes that were given */
	TermId from[EDGE_BATCH_MAX];
	TermId to[EDGE_BATCH_MAX];
	TermId predicate[EDGE_BATCH_MAX];
	TermId graph[EDGE_BATCH_MAX];
} EdgeBatch;

/* It may overwrite the batch's arrays, but must not read from the same PathGraph. */
typedef void (*EdgeVisitor)(void *arg, EdgeBatch *edges);

typedef struct EdgeReader EdgeReader;

/* It belongs to the graph, which has one for all equal links. */
extern EdgeReader *edge_reader_for(PathGraph *graph, const PathLink *link);

/* Visit the edges that leave the nodes. */
extern void edges_follow(EdgeReader *reader, IdList nodes, EdgeVisitor visit, void *arg);

/* Visit all edges, without `origin`. */
extern void edges_scan(EdgeReader *reader, EdgeVisitor visit, void *arg);

/* What edges_follow() costs however few the nodes are, in seeks. */
extern uint64 edges_fixed_cost(EdgeReader *reader);

#endif
