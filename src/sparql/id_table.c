/*
 * id_table.c
 *		Numbering the distinct tuples of ids.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/id_table.h"
#include "utils/memutils.h"

/* Stands for the tuple being looked for, where the hash table wants a number. */
#define SOUGHT (-1)

typedef struct Entry
{
	int number;
	uint32 hash : 31;
	uint32 status : 1;
} Entry;

struct IdTable
{
	int width;
	int count;
	int capacity;
	TermId *tuples;
	const TermId *sought;
	struct numbers_hash *hash;
};

static inline uint32
hash_sought(const IdTable *table)
{
	uint64 hash = 0;

	for (int i = 0; i < table->width; i++)
	{
		hash = (hash ^ table->sought[i]) * UINT64CONST(0x9E3779B97F4A7C15);
		hash ^= hash >> 29;
	}
	return (uint32) ((hash * UINT64CONST(0xBF58476D1CE4E5B9)) >> 33);
}

static inline bool
is_sought(const IdTable *table, int number)
{
	const TermId *tuple = table->tuples + (size_t) number * table->width;

	for (int i = 0; i < table->width; i++)
	{
		if (tuple[i] != table->sought[i])
			return false;
	}
	return true;
}

#define SH_PREFIX numbers
#define SH_ELEMENT_TYPE Entry
#define SH_KEY_TYPE int
#define SH_KEY number
#define SH_HASH_KEY(hash, key) hash_sought((hash)->private_data)
#define SH_EQUAL(hash, stored, key) is_sought((hash)->private_data, stored)
#define SH_FILLFACTOR 0.5
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

IdTable *
id_table_create(int width, int expected)
{
	IdTable *table = palloc(sizeof(IdTable));

	*table = (IdTable){.width = width, .capacity = Max(expected, 16)};
	table->tuples =
		palloc_extended((size_t) table->capacity * width * sizeof(TermId), MCXT_ALLOC_HUGE);
	table->hash = numbers_create(CurrentMemoryContext, table->capacity * 2, table);
	return table;
}

int
id_table_add(IdTable *table, const TermId *tuple)
{
	size_t size = table->width * sizeof(TermId);
	bool found;

	table->sought = tuple;

	uint32 hash = hash_sought(table);
	Entry *entry = numbers_lookup_hash(table->hash, SOUGHT, hash);

	if (entry)
		return entry->number;
	entry = numbers_insert_hash(table->hash, SOUGHT, hash, &found);
	if (table->count == table->capacity)
	{
		table->capacity *= 2;
		table->tuples = repalloc_huge(table->tuples, table->capacity * size);
	}
	for (int i = 0; i < table->width; i++)
		table->tuples[(size_t) table->count * table->width + i] = tuple[i];
	entry->number = table->count;
	return table->count++;
}

int
id_table_find(IdTable *table, const TermId *tuple)
{
	table->sought = tuple;

	Entry *entry = numbers_lookup(table->hash, SOUGHT);

	return entry ? entry->number : ID_TABLE_ABSENT;
}

int
id_table_count(const IdTable *table)
{
	return table->count;
}

const TermId *
id_table_tuple(const IdTable *table, int number)
{
	return table->tuples + (size_t) number * table->width;
}

int
id_table_capacity(int width, size_t extra)
{
	size_t each = width * sizeof(TermId) + 3 * sizeof(Entry) + extra;
	size_t bytes = Min(get_hash_memory_limit(), MaxAllocSize / 2);

	return (int) Max(bytes / each, 16);
}
