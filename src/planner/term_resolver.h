/*
 * term_resolver.h
 *		Finding the ids of many terms that come in any order and with repeats.
 *
 * Each distinct term is looked up once, and in sorted order, so that neighbours
 * share a page of the dictionary.  Ids are remembered for as long as memory allows.
 */
#ifndef PLANNER_TERM_RESOLVER_H
#define PLANNER_TERM_RESOLVER_H

#include "storage/view.h"

typedef struct TermResolver TermResolver;

extern TermResolver *term_resolver_create(size_t memory_limit);

/* Copy a term, or note that there is none. */
extern void term_resolver_add(TermResolver *resolver, Term term);

/* Whether it is time to finish the terms that were added. */
extern bool term_resolver_is_full(const TermResolver *resolver);

/* Their ids, valid until the next term is added.  The view is always the same. */
extern const TermId *term_resolver_finish(TermResolver *resolver, TripleView *view);

#endif
