/*
 * path_nodes.c
 *		What searches keep their nodes in: lists and agendas.
 */
#include "postgres.h"

#include "join/path_nodes.h"

#define INITIAL_CAPACITY 16

void *
path_array_grow(void *array, size_t *capacity, size_t needed, size_t element_size)
{
	*capacity = Max(Max(*capacity * 2, needed), INITIAL_CAPACITY);
	return array ? repalloc_huge(array, *capacity * element_size)
				 : palloc_extended(*capacity * element_size, MCXT_ALLOC_HUGE);
}

void
node_list_append(NodeList *list, IdList nodes)
{
	if (nodes.count > 0)
		memcpy(node_list_room(list, nodes.count), nodes.ids, nodes.count * sizeof(TermId));
	list->count += nodes.count;
}

IdList
node_list_sort(NodeList *list)
{
	IdList sorted = id_list_make(list->ids, list->count);

	list->count = sorted.count;
	return sorted;
}

void
agenda_init(Agenda *agenda, int nstates)
{
	*agenda = (Agenda){.nstates = nstates,
					   .waiting = palloc0(nstates * sizeof(NodeList)),
					   .queue = palloc(nstates * sizeof(int))};
}

void
agenda_add(Agenda *agenda, int state, const TermId *nodes, size_t count)
{
	if (count > 0 && agenda->waiting[state].count == 0)
		agenda->queue[(agenda->head + agenda->nqueued++) % agenda->nstates] = state;
	node_list_append(&agenda->waiting[state], (IdList){count, nodes});
}

bool
agenda_take(Agenda *agenda, int *state, IdList *nodes)
{
	NodeList spare = agenda->taken;

	if (agenda->nqueued == 0)
		return false;
	*state = agenda->queue[agenda->head];
	agenda->head = (agenda->head + 1) % agenda->nstates;
	agenda->nqueued--;

	spare.count = 0;
	agenda->taken = agenda->waiting[*state];
	agenda->waiting[*state] = spare;
	*nodes = node_list_sort(&agenda->taken);
	return true;
}
