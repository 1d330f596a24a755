/*
 * id_set.h
 *		Compressed sets of term ids, on CRoaring bitmaps.
 *
 * A set belongs to the memory context in which it was created: resetting that
 * context frees the bitmaps too, so an error leaks nothing.
 */
#ifndef JOIN_ID_SET_H
#define JOIN_ID_SET_H

#include "term/term_id.h"

typedef struct IdSet IdSet;

extern IdSet *id_set_create(void);
extern void id_set_free(IdSet *set);

/* Add ids in any order, with repeats.  Ascending ones are the cheapest. */
extern void id_set_add(IdSet *set, const TermId *ids, int count);

/* The same, but copy those that were new to `added`, which may be `ids`, and count them. */
extern int id_set_add_new(IdSet *set, const TermId *ids, int count, TermId *added);

extern bool id_set_contains(IdSet *set, TermId id);

/* Write the positions in `ids` of the set's members to `positions`, and count them. */
extern int id_set_select(IdSet *set, const TermId *ids, int count, uint32 *positions);

extern uint64 id_set_size(IdSet *set);

/* Copy up to `max` members, ascending from the first at or after `from`, and count them. */
extern int id_set_read(IdSet *set, TermId from, TermId *ids, int max);

/* The member with `rank` members before it; there must be one. */
extern TermId id_set_nth(IdSet *set, uint64 rank);

#endif
