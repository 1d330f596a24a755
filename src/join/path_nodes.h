/*
 * path_nodes.h
 *		What searches keep their nodes in: lists and agendas.
 */
#ifndef JOIN_PATH_NODES_H
#define JOIN_PATH_NODES_H

#include "join/path.h"

/* All zeroes is an empty list. */
typedef struct NodeList
{
	size_t count;
	size_t capacity;
	TermId *ids;
} NodeList;

/* An array, which may be NULL, with room for at least `needed` elements. */
extern void *path_array_grow(void *array, size_t *capacity, size_t needed, size_t element_size);

#define PATH_ARRAY_RESERVE(array, capacity, needed)                                                \
	do                                                                                             \
	{                                                                                              \
		if (unlikely((needed) > (capacity)))                                                       \
			(array) = path_array_grow(array, &(capacity), needed, sizeof(*(array)));               \
	} while (0)

/* Where `more` ids can be written; the caller adds to the count. */
static inline TermId *
node_list_room(NodeList *list, size_t more)
{
	PATH_ARRAY_RESERVE(list->ids, list->capacity, list->count + more);
	return list->ids + list->count;
}

static inline void
node_list_add(NodeList *list, TermId node)
{
	*node_list_room(list, 1) = node;
	list->count++;
}

extern void node_list_append(NodeList *list, IdList nodes);

/* Sort the list and drop its repeats. */
extern IdList node_list_sort(NodeList *list);

/* Nodes that wait to be expanded, by the automaton's state in which they were reached. */
typedef struct Agenda
{
	int nstates;
	NodeList *waiting;
	int *queue; /* a ring of the states that have nodes */
	int head;
	int nqueued;
	NodeList taken;
} Agenda;

extern void agenda_init(Agenda *agenda, int nstates);
extern void agenda_add(Agenda *agenda, int state, const TermId *nodes, size_t count);

/* All the nodes of one state, valid until the next call; false if none are left. */
extern bool agenda_take(Agenda *agenda, int *state, IdList *nodes);

#endif
