/*
 * id_list.h
 *		Sets of ids as sorted arrays, the form in which joins and paths take them.
 */
#ifndef JOIN_ID_LIST_H
#define JOIN_ID_LIST_H

#include "term/term_id.h"

/* Ids that someone else owns, strictly ascending. */
typedef struct IdList
{
	size_t count;
	const TermId *ids;
} IdList;

/* Sorts the ids in place, and drops repeats. */
extern IdList id_list_make(TermId *ids, size_t count);

/* In the current memory context. */
extern IdList id_list_intersect(IdList a, IdList b);

/* How many of the ids are less than `id`. */
static inline size_t
id_list_rank(IdList list, TermId id)
{
	const TermId *base = list.ids;

	if (list.count == 0)
		return 0;
	for (size_t left = list.count; left > 1; left -= left / 2)
		base += base[left / 2 - 1] < id ? left / 2 : 0;
	return base - list.ids + (*base < id);
}

static inline bool
id_list_contains(IdList list, TermId id)
{
	size_t rank = id_list_rank(list, id);

	return rank < list.count && list.ids[rank] == id;
}

#endif
