/*
 * path_nodes.c
 *		What searches keep their nodes in: lists and agendas.
 */
#include "postgres.h"

#include "codec/record_sort.h"
#include "join/path_nodes.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define INITIAL_CAPACITY 16

void *
path_array_grow(void *array, size_t *capacity, size_t needed, size_t element_size)
{
	*capacity = Max(Max(*capacity * 2, needed), INITIAL_CAPACITY);
	return array ? repalloc_huge(array, *capacity * element_size)
				 : palloc_extended(*capacity * element_size, MCXT_ALLOC_HUGE);
}

void
node_list_append(NodeList *list, PathIds nodes)
{
	if (nodes.count > 0)
		memcpy(node_list_room(list, nodes.count), nodes.ids, nodes.count * sizeof(TermId));
	list->count += nodes.count;
}

static void
poll_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

#define ST_SORT sort_many_ids
#define ST_ELEMENT_TYPE TermId
#define ST_COMPARE(a, b) ((*(a) > *(b)) - (*(a) < *(b)))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

PathIds
node_list_sort(NodeList *list)
{
	size_t ascending = 1;

	while (ascending < list->count && list->ids[ascending - 1] < list->ids[ascending])
		ascending++;
	if (ascending >= list->count)
		return (PathIds){list->count, list->ids};

	if (list->count <= RECORD_SORT_MAX_COUNT)
	{
		TermId *scratch = palloc(list->count * sizeof(TermId));

		list->count = record_sort(&list->ids, 1, list->count, scratch, poll_interrupts);
		pfree(scratch);
	}
	else
	{
		size_t kept = 1;

		sort_many_ids(list->ids, list->count);
		for (size_t i = 1; i < list->count; i++)
		{
			if (list->ids[i] != list->ids[kept - 1])
				list->ids[kept++] = list->ids[i];
		}
		list->count = kept;
	}
	return (PathIds){list->count, list->ids};
}

size_t
path_ids_search(PathIds ids, TermId id)
{
	size_t first = 0;

	for (size_t left = ids.count; left > 0; left /= 2)
		first += ids.ids[first + left / 2] < id ? (left + 1) / 2 : 0;
	return first;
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
	node_list_append(&agenda->waiting[state], (PathIds){count, nodes});
}

bool
agenda_take(Agenda *agenda, int *state, PathIds *nodes)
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
