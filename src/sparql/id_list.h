/*
 * id_list.h
 *		Sets of ids as sorted arrays, the form in which joins take them.
 */
#ifndef SPARQL_ID_LIST_H
#define SPARQL_ID_LIST_H

#include "term/term_id.h"

/* Strictly ascending. */
typedef struct IdList
{
	size_t count;
	const TermId *ids;
} IdList;

/* Sorts the ids in place, and drops repeats. */
extern IdList id_list_make(TermId *ids, size_t count);

/* In the current memory context. */
extern IdList id_list_intersect(IdList a, IdList b);

extern bool id_list_contains(IdList set, TermId id);

#endif
