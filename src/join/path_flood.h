/*
 * path_flood.h
 *		One search from many sources, each of which has a bit in every vertex.
 *
 * It keeps no edges, and so serves the graphs that are too dense for path_closure.h.
 */
#ifndef JOIN_PATH_FLOOD_H
#define JOIN_PATH_FLOOD_H

#include "join/id_set.h"
#include "join/path_automaton.h"
#include "join/path_nodes.h"

#define FLOOD_MAX_SOURCES 256

typedef struct Flood Flood;

extern Flood *flood_run(const Automaton *automaton, IdList sources);

/* Replace the list by what the source at `position` reaches among `targets`, or NULL for all. */
extern void flood_reached(const Flood *flood, size_t position, IdSet *targets, NodeList *reached);

#endif
