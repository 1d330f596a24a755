/*
 * path_vertices.h
 *		Marking and numbering vertices: nodes in a state of the automaton.
 *
 * Both hash short ranges of ids rather than single ones, so that dense ids take little
 * memory, and a sorted frontier stays in the cache.  Unlike an IdSet, they take scattered
 * additions in constant time, and cost nothing for a state that is not used.
 */
#ifndef JOIN_PATH_VERTICES_H
#define JOIN_PATH_VERTICES_H

#include "term/term_id.h"

/* A bitmap for each range. */
typedef struct VertexSet VertexSet;

extern VertexSet *vertex_set_create(void);

/* Add the nodes, write the positions of those that were new to `positions`, and count them. */
extern int vertex_set_add_new(VertexSet *set, const TermId *nodes, int count, int state,
							  int *positions);
extern bool vertex_set_contains(const VertexSet *set, TermId node, int state);

/* Numbers vertices from 0, in the order they come. */
typedef struct VertexTable VertexTable;

#define NO_VERTEX PG_UINT32_MAX

extern VertexTable *vertex_table_create(void);
extern uint32 vertex_table_add(VertexTable *table, TermId node, int state, bool *is_new);
extern uint32 vertex_table_find(const VertexTable *table, TermId node, int state);

#endif
