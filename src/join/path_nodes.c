/*
 * path_nodes.c
 *		What searches keep their nodes in: lists, agendas and numberings.
 */
#include "postgres.h"

#include "codec/record_sort.h"
#include "join/path_nodes.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "utils/memutils.h"

#define INITIAL_CAPACITY 16

/* A hash table cannot hold many more. */
#define MAX_VERTICES ((uint32) PG_INT32_MAX)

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

typedef struct VertexSlot
{
	TermId node; /* TERM_ID_NONE if the slot is free */
	uint32 state;
	uint32 number;
} VertexSlot;

/* Not a simplehash, whose growth cannot be cancelled and whose slots would be half as large again.
 */
struct VertexTable
{
	VertexSlot *slots;
	size_t mask;
	int shift;
	uint32 count;
};

static void
allocate_slots(VertexTable *table, size_t nslots)
{
	const size_t stretch = (size_t) 1 << 20;

	table->slots = palloc_extended(nslots * sizeof(VertexSlot), MCXT_ALLOC_HUGE);
	table->mask = nslots - 1;
	table->shift = 64 - pg_leftmost_one_pos64(nslots);
	for (size_t done = 0; done < nslots; done += stretch)
	{
		memset(table->slots + done, 0, Min(stretch, nslots - done) * sizeof(VertexSlot));
		CHECK_FOR_INTERRUPTS();
	}
}

VertexTable *
vertex_table_create(void)
{
	VertexTable *table = palloc0(sizeof(VertexTable));

	allocate_slots(table, 64);
	return table;
}

/* The vertex's slot, or the free one where it belongs. */
static inline VertexSlot *
find_slot(const VertexTable *table, TermId node, uint32 state)
{
	const uint64 golden = UINT64CONST(0x9E3779B97F4A7C15);
	uint64 hash = (node + ((uint64) state << 40)) * golden;

	for (size_t i = ((hash ^ hash >> 32) * golden) >> table->shift;; i = (i + 1) & table->mask)
	{
		VertexSlot *slot = &table->slots[i];

		if ((slot->node == node && slot->state == state) || slot->node == TERM_ID_NONE)
			return slot;
	}
}

static void
double_slots(VertexTable *table)
{
	VertexSlot *old = table->slots;
	size_t nslots = table->mask + 1;

	if (table->count >= MAX_VERTICES / 2)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("property path reaches too many nodes"));
	allocate_slots(table, nslots * 2);
	for (size_t i = 0; i < nslots; i++)
	{
		if (old[i].node != TERM_ID_NONE)
			*find_slot(table, old[i].node, old[i].state) = old[i];
		CHECK_FOR_INTERRUPTS();
	}
	pfree(old);
}

uint32
vertex_table_add(VertexTable *table, TermId node, int state, bool *is_new)
{
	VertexSlot *slot = find_slot(table, node, state);

	*is_new = slot->node == TERM_ID_NONE;
	if (!*is_new)
		return slot->number;
	*slot = (VertexSlot){node, state, table->count++};
	if (table->count > table->mask - table->mask / 4)
		double_slots(table);
	return table->count - 1;
}

uint32
vertex_table_find(VertexTable *table, TermId node, int state)
{
	const VertexSlot *slot = find_slot(table, node, state);

	return slot->node == TERM_ID_NONE ? NO_VERTEX : slot->number;
}
