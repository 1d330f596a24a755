/*
 * group_table.c
 *		Counters for each distinct combination of some ids.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "planner/group_table.h"
#include "planner/id_source.h"
#include "storage/buffile.h"
#include "utils/memutils.h"

#define FIRST_CAPACITY 64
#define MAX_CAPACITY (1 << 28)
#define SPILL_BITS 3
#define SPILL_FILES (1 << SPILL_BITS)
#define NO_GROUP (-1)

struct GroupTable
{
	MemoryContext context;
	int nkeys;
	int ncounters;

	int count;
	int capacity; /* half the number of slots */
	bool is_full;
	int *slots;
	TermId **keys;
	uint64 *counters;
	int recent; /* rows often come in the order of their groups */

	/* A record in a file is a group's keys, the number of a counter and an amount. */
	uint64 *record;
	BufFile *spills[SPILL_FILES];
	List *waiting; /* files of earlier rounds */
	uint64 nrounds;
};

static inline uint64
hash_keys(const GroupTable *table, const TermId *const *keys, int row, uint64 seed)
{
	uint64 hash = seed;

	for (int i = 0; i < table->nkeys; i++)
		hash = id_hash_add(hash, keys[i][row]);
	return hash;
}

static inline bool
is_group_of(const GroupTable *table, int group, const TermId *const *keys, int row)
{
	for (int i = 0; i < table->nkeys; i++)
	{
		if (table->keys[i][group] != keys[i][row])
			return false;
	}
	return true;
}

static inline int *
find_slot(const GroupTable *table, const TermId *const *keys, int row)
{
	uint64 nslots = (uint64) table->capacity * 2;
	uint64 at = (hash_keys(table, keys, row, 0) >> 32) * nslots >> 32;

	while (table->slots[at] != NO_GROUP && !is_group_of(table, table->slots[at], keys, row))
		at = (at + 1) & (nslots - 1);
	return &table->slots[at];
}

static void
set_capacity(GroupTable *table, int capacity)
{
	table->capacity = capacity;
	for (int i = 0; i < table->nkeys; i++)
		table->keys[i] = repalloc_huge(table->keys[i], capacity * sizeof(TermId));
	table->counters = repalloc_huge(table->counters, sizeof(uint64) * capacity * table->ncounters);
	table->slots = repalloc_huge(table->slots, sizeof(int) * 2 * capacity);
	memset(table->slots, 0xFF, sizeof(int) * 2 * capacity);
	for (int group = 0; group < table->count; group++)
		*find_slot(table, (const TermId *const *) table->keys, group) = group;
}

static bool
make_room(GroupTable *table)
{
	size_t group_size = 2 * sizeof(int) + (table->nkeys + table->ncounters) * sizeof(uint64);

	if (table->capacity == MAX_CAPACITY ||
		group_size * 2 * table->capacity > get_hash_memory_limit())
		return false;
	set_capacity(table, table->capacity * 2);
	return true;
}

/* NO_GROUP if it is new and the table is full. */
static inline int
find_group(GroupTable *table, const TermId *const *keys, int row)
{
	if (table->recent != NO_GROUP && is_group_of(table, table->recent, keys, row))
		return table->recent;

	int *slot = find_slot(table, keys, row);

	if (*slot != NO_GROUP)
		return table->recent = *slot;
	if (table->count == table->capacity)
	{
		if (table->is_full || !make_room(table))
		{
			table->is_full = true;
			return NO_GROUP;
		}
		slot = find_slot(table, keys, row);
	}
	for (int i = 0; i < table->nkeys; i++)
		table->keys[i][table->count] = keys[i][row];
	for (int i = 0; i < table->ncounters; i++)
		table->counters[(size_t) table->count * table->ncounters + i] = 0;
	return table->recent = *slot = table->count++;
}

GroupTable *
group_table_create(int nkeys, int ncounters)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "groups of ids", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	GroupTable *table = palloc(sizeof(GroupTable));

	*table = (GroupTable){context,
						  nkeys,
						  ncounters,
						  .slots = palloc(0),
						  .keys = palloc(nkeys * sizeof(TermId *)),
						  .counters = palloc(0),
						  .recent = NO_GROUP,
						  .record = palloc((nkeys + 2) * sizeof(uint64))};
	for (int i = 0; i < nkeys; i++)
		table->keys[i] = palloc(0);
	set_capacity(table, FIRST_CAPACITY);
	if (nkeys == 0)
		find_group(table, NULL, 0);
	MemoryContextSwitchTo(caller_context);
	return table;
}

/* Queue the files that this round has written. */
static void
queue_spills(GroupTable *table)
{
	MemoryContext caller_context = MemoryContextSwitchTo(table->context);

	for (int i = 0; i < SPILL_FILES; i++)
	{
		if (table->spills[i] != NULL)
			table->waiting = lappend(table->waiting, table->spills[i]);
		table->spills[i] = NULL;
	}
	MemoryContextSwitchTo(caller_context);
}

void
group_table_free(GroupTable *table)
{
	ListCell *cell;

	queue_spills(table);
	foreach (cell, table->waiting)
		BufFileClose(lfirst(cell));
	MemoryContextDelete(table->context);
}

static void
spill(GroupTable *table, const TermId *const *keys, int row, int counter, uint64 amount)
{
	/* The groups of one file must not all land in the same one again. */
	uint64 hash = id_hash_add(hash_keys(table, keys, row, table->nrounds), table->nrounds + 1);
	BufFile **file = &table->spills[hash >> (64 - SPILL_BITS)];

	if (*file == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(table->context);

		*file = BufFileCreateTemp(false);
		MemoryContextSwitchTo(caller_context);
	}
	for (int i = 0; i < table->nkeys; i++)
		table->record[i] = keys[i][row];
	table->record[table->nkeys] = (uint64) counter;
	table->record[table->nkeys + 1] = amount;
	BufFileWrite(*file, table->record, (table->nkeys + 2) * sizeof(uint64));
}

static inline void
add_to_counter(GroupTable *table, int group, int counter, uint64 amount)
{
	uint64 *total = &table->counters[(size_t) group * table->ncounters + counter];

	*total += amount;
	if (unlikely(*total > PG_INT64_MAX))
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE), errmsg("bigint out of range"));
}

void
group_table_add(GroupTable *table, const TermId *const *keys, int count, int counter,
				const uint64 *weights, const TermId *present)
{
	if (table->nkeys == 0 && counter >= 0 && weights == NULL && present == NULL)
	{
		add_to_counter(table, 0, counter, count);
		return;
	}
	for (int row = 0; row < count; row++)
	{
		int group = find_group(table, keys, row);
		uint64 amount = weights != NULL ? weights[row] : 1;

		if (present != NULL && present[row] == TERM_ID_NONE)
			amount = 0;
		if (group == NO_GROUP)
			spill(table, keys, row, counter, amount);
		else if (counter >= 0)
			add_to_counter(table, group, counter, amount);
	}
}

static void
read_spill(GroupTable *table, BufFile *file)
{
	size_t size = (table->nkeys + 2) * sizeof(uint64);
	uint64 *record = palloc(size);
	const TermId **keys = palloc(table->nkeys * sizeof(TermId *));

	for (int i = 0; i < table->nkeys; i++)
		keys[i] = &record[i];
	if (BufFileSeek(file, 0, 0, SEEK_SET) != 0)
		ereport(ERROR, errcode_for_file_access(), errmsg("could not rewind temporary file: %m"));
	for (size_t found; (found = BufFileRead(file, record, size)) != 0;)
	{
		CHECK_FOR_INTERRUPTS();
		if (found != size)
			ereport(
				ERROR, errcode_for_file_access(),
				errmsg("could not read temporary file: read only %zu of %zu bytes", found, size));
		group_table_add(table, keys, 1, (int) record[table->nkeys], &record[table->nkeys + 1],
						NULL);
	}
	BufFileClose(file);
	pfree(keys);
	pfree(record);
}

bool
group_table_next(GroupTable *table, GroupRound *round)
{
	if (table->nrounds++ > 0)
	{
		queue_spills(table);
		if (table->waiting == NIL)
			return false;

		BufFile *file = llast(table->waiting);

		table->waiting = list_delete_last(table->waiting);
		table->count = 0;
		table->recent = NO_GROUP;
		table->is_full = false;
		set_capacity(table, table->capacity);
		read_spill(table, file);
	}
	*round = (GroupRound){table->count, (const TermId *const *) table->keys, table->counters};
	return table->count > 0;
}
