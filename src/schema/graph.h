/*
 * graph.h
 *		A view as edges between nodes, in all of its graphs together.
 */
#ifndef SCHEMA_GRAPH_H
#define SCHEMA_GRAPH_H

#include "storage/view.h"

/* Starts as zeroes, and grows in the memory context that is current at its first addition. */
typedef struct NodeList
{
	TermId *ids;
	size_t count;
	size_t capacity;
} NodeList;

extern void node_list_add(NodeList *list, TermId id);

/* Sort, and drop repeats. */
extern void node_list_settle(NodeList *list);

/* For a settled list. */
extern bool node_list_contains(const NodeList *list, TermId id);

typedef struct Graph Graph;

/* It belongs to the current memory context, and does not own the view. */
extern Graph *graph_open(TripleView *view);
extern void graph_close(Graph *graph);
extern TripleView *graph_view(const Graph *graph);

/*
 * Start reading a predicate's edges, from subject to object or `inverse`; all of
 * them if `from` is TERM_ID_NONE.  A graph has one such reading at a time.
 */
extern void graph_begin_edges(Graph *graph, TermId predicate, bool inverse, TermId from);

/* The next edges, in order and possibly repeated; 0 at the end. */
extern int graph_next_edges(Graph *graph, const TermId **from, const TermId **to);

/* Append the nodes that a node's edges lead to, or the first `limit` of them. */
extern void graph_neighbours(Graph *graph, TermId predicate, bool inverse, TermId from,
							 size_t limit, NodeList *out);

/* The lowest predicate after this one; TERM_ID_NONE if there is none. */
extern TermId graph_next_predicate(Graph *graph, TermId after);

/* The lowest object of a predicate after this one; TERM_ID_NONE if there is none. */
extern TermId graph_next_object(Graph *graph, TermId predicate, TermId after);

/* The id of an IRI, which need not occur in the view. */
extern TermId graph_iri(Graph *graph, const char *iri);

/* In the current memory context. */
extern Term graph_term(Graph *graph, TermId id);

#endif
