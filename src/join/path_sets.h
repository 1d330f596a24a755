/*
 * path_sets.h
 *		Sets of the nodes at which paths may start or end.
 *
 * A graph's nodes are the subjects and the objects of its triples.
 */
#ifndef JOIN_PATH_SETS_H
#define JOIN_PATH_SETS_H

#include "join/id_set.h"
#include "join/path_edges.h"
#include "join/path_nodes.h"

extern IdSet *node_set_of(IdList ids);
extern IdList node_set_members(IdSet *set);

/* Append to the list those of the ids that are members of the set, or those that are not. */
extern void node_set_select(NodeList *list, IdList ids, IdSet *set, bool members);

/* Replace the list by up to `max` members that follow its last one; false if there are none. */
extern bool node_set_read_on(IdSet *set, NodeList *list, size_t max);

extern bool graph_has_node(PathGraph *graph, TermId term);
extern IdSet *graph_nodes_among(PathGraph *graph, IdList terms);
extern void graph_add_nodes(PathGraph *graph, IdSet *set);

/* Add the nodes that an edge leaves. */
extern void edges_add_origins(EdgeReader *reader, IdSet *set);

#endif
