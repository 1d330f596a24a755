/*
 * path_closure.h
 *		What each of many sources reaches, with the work shared between them.
 *
 * The part of the graph that the sources reach is copied once, and its strongly connected
 * components are collapsed.  A source's answer is then a search of an acyclic graph in
 * memory, and is the same for all the sources of a component.
 */
#ifndef JOIN_PATH_CLOSURE_H
#define JOIN_PATH_CLOSURE_H

#include "join/id_set.h"
#include "join/path_automaton.h"
#include "join/path_nodes.h"

typedef struct Closure Closure;

/* Unless `targets` is NULL, no other node is ever reported. */
extern Closure *closure_create(const Automaton *automaton, IdSet *targets);

/*
 * Add all that the sources reach.  False if the edges would take more memory than both
 * hash_mem and a fixed amount for each vertex; the closure is then of no further use.
 */
extern bool closure_extend(Closure *closure, IdList sources);

/* The nodes, in no order, that one of those sources reaches; valid until the next call. */
extern const NodeList *closure_reached(Closure *closure, TermId source);

/* Whether there are any, in constant time. */
extern bool closure_reaches_any(Closure *closure, TermId source);

/* Whether one of them reaches itself.  Only for steps that repeat. */
extern bool closure_returns(Closure *closure, TermId source);

#endif
