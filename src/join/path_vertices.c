/*
 * path_vertices.c
 *		Marking and numbering vertices.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "join/path_vertices.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"

#define INITIAL_SLOTS 256

/* The ids in a range. */
#define SET_RANGE 32
#define TABLE_RANGE 8

#define MAX_VERTICES ((uint32) PG_INT32_MAX)

typedef struct Slot
{
	uint64 range;
	uint32 state;
	uint32 value; /* 0 if the slot is free */
} Slot;

/* Not a simplehash, whose growth cannot be cancelled. */
typedef struct RangeHash
{
	Slot *slots;
	size_t mask;
	int shift;
	size_t used;
} RangeHash;

/* A slot's value is the bitmap. */
struct VertexSet
{
	RangeHash hash;
};

typedef struct NumberBlock
{
	uint32 number[TABLE_RANGE];
} NumberBlock;

/* A slot's value is the position of its block, counted from 1. */
struct VertexTable
{
	RangeHash hash;
	NumberBlock *blocks;
	size_t capacity;
	uint32 count;
};

static void
allocate_slots(RangeHash *hash, size_t nslots)
{
	const size_t stretch = (size_t) 1 << 20;

	hash->slots = palloc_extended(nslots * sizeof(Slot), MCXT_ALLOC_HUGE);
	hash->mask = nslots - 1;
	hash->shift = 64 - pg_leftmost_one_pos64(nslots);
	for (size_t done = 0; done < nslots; done += stretch)
	{
		memset(hash->slots + done, 0, Min(stretch, nslots - done) * sizeof(Slot));
		CHECK_FOR_INTERRUPTS();
	}
}

/* The range's slot, or the free one where it belongs. */
static inline Slot *
find_slot(const RangeHash *hash, uint64 range, uint32 state)
{
	const uint64 golden = UINT64CONST(0x9E3779B97F4A7C15);
	uint64 mixed = (range + ((uint64) state << 40)) * golden;

	for (size_t i = ((mixed ^ mixed >> 32) * golden) >> hash->shift;; i = (i + 1) & hash->mask)
	{
		Slot *slot = &hash->slots[i];

		if ((slot->range == range && slot->state == state) || slot->value == 0)
			return slot;
	}
}

static void
double_slots(RangeHash *hash)
{
	Slot *old = hash->slots;
	size_t nslots = hash->mask + 1;

	allocate_slots(hash, nslots * 2);
	for (size_t i = 0; i < nslots; i++)
	{
		if (old[i].value != 0)
			*find_slot(hash, old[i].range, old[i].state) = old[i];
		CHECK_FOR_INTERRUPTS();
	}
	pfree(old);
}

/* Slots may move afterwards. */
static inline void
fill_slot(RangeHash *hash, Slot *slot, Slot contents)
{
	*slot = contents;
	if (++hash->used > hash->mask / 8 * 5)
		double_slots(hash);
}

VertexSet *
vertex_set_create(void)
{
	VertexSet *set = palloc0(sizeof(VertexSet));

	allocate_slots(&set->hash, INITIAL_SLOTS);
	return set;
}

int
vertex_set_add_new(VertexSet *set, const TermId *nodes, int count, int state, int *positions)
{
	int nnew = 0;

	for (int i = 0; i < count; i++)
	{
		TermId node = nodes[i];
		Slot *slot = find_slot(&set->hash, node / SET_RANGE, state);
		uint32 bit = (uint32) 1 << (node % SET_RANGE);

		positions[nnew] = i;
		nnew += (slot->value & bit) == 0;
		if (slot->value == 0)
			fill_slot(&set->hash, slot, (Slot){node / SET_RANGE, state, bit});
		else
			slot->value |= bit;
	}
	return nnew;
}

bool
vertex_set_contains(const VertexSet *set, TermId node, int state)
{
	return find_slot(&set->hash, node / SET_RANGE, state)->value >> (node % SET_RANGE) & 1;
}

VertexTable *
vertex_table_create(void)
{
	VertexTable *table = palloc0(sizeof(VertexTable));

	allocate_slots(&table->hash, INITIAL_SLOTS);
	return table;
}

uint32
vertex_table_add(VertexTable *table, TermId node, int state, bool *is_new)
{
	Slot *slot = find_slot(&table->hash, node / TABLE_RANGE, state);
	uint32 block = slot->value;

	if (block == 0)
	{
		block = table->hash.used + 1;
		PATH_ARRAY_RESERVE(table->blocks, table->capacity, block);
		for (int i = 0; i < TABLE_RANGE; i++)
			table->blocks[block - 1].number[i] = NO_VERTEX;
		fill_slot(&table->hash, slot, (Slot){node / TABLE_RANGE, state, block});
	}

	uint32 *number = &table->blocks[block - 1].number[node % TABLE_RANGE];

	*is_new = *number == NO_VERTEX;
	if (*is_new)
	{
		if (table->count == MAX_VERTICES)
			ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
					errmsg("property path reaches too many nodes"));
		*number = table->count++;
	}
	return *number;
}

uint32
vertex_table_find(const VertexTable *table, TermId node, int state)
{
	uint32 block = find_slot(&table->hash, node / TABLE_RANGE, state)->value;

	return block == 0 ? NO_VERTEX : table->blocks[block - 1].number[node % TABLE_RANGE];
}
