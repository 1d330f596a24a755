/*
 * dedup.c
 *		Telling the first of equal tuples of ids, within work_mem.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "sparql/byte_sort.h"
#include "sparql/dedup.h"
#include "sparql/id_table.h"

struct Dedup
{
	MemoryContext context;
	int size; /* of a tuple, in bytes */
	bool keep_order;
	IdTable *seen;
	int capacity;

	uint64 ndeferred;
	ByteSort *by_value;	  /* each tuple, then its position */
	ByteSort *by_arrival; /* the position, then the tuple */
	TermId *current;
	bool has_current;
};

Dedup *
dedup_begin(int width, bool keep_order)
{
	Dedup *dedup = palloc0(sizeof(Dedup));

	dedup->context = CurrentMemoryContext;
	dedup->size = width * (int) sizeof(TermId);
	dedup->keep_order = keep_order;
	dedup->seen = id_table_create(width, 0);
	dedup->capacity = id_table_capacity(width, 0);
	dedup->current = palloc(dedup->size);
	return dedup;
}

static ByteSort *
begin_sort(const Dedup *dedup)
{
	MemoryContext caller = MemoryContextSwitchTo(dedup->context);
	ByteSort *sort = byte_sort_begin(0);

	MemoryContextSwitchTo(caller);
	return sort;
}

bool
dedup_offer(Dedup *dedup, const TermId *tuple)
{
	int count = id_table_count(dedup->seen);

	if (count < dedup->capacity)
		return id_table_add(dedup->seen, tuple) == count;
	if (id_table_find(dedup->seen, tuple) != ID_TABLE_ABSENT)
		return false;
	if (dedup->by_value == NULL)
		dedup->by_value = begin_sort(dedup);

	StringInfo string = byte_sort_start(dedup->by_value);

	appendBinaryStringInfo(string, (const char *) tuple, dedup->size);
	pq_sendint64(string, dedup->ndeferred++);
	byte_sort_put(dedup->by_value);
	return false;
}

/* Make the next distinct tuple the current one, and return its first position. */
static const char *
next_by_value(Dedup *dedup)
{
	int len;

	for (const char *string; (string = byte_sort_next(dedup->by_value, &len)) != NULL;)
	{
		if (dedup->has_current && memcmp(string, dedup->current, dedup->size) == 0)
			continue;
		memcpy(dedup->current, string, dedup->size);
		dedup->has_current = true;
		return string + dedup->size;
	}
	return NULL;
}

const TermId *
dedup_next_deferred(Dedup *dedup)
{
	if (dedup->by_value == NULL)
		return NULL;
	if (!dedup->keep_order)
		return next_by_value(dedup) ? dedup->current : NULL;

	if (dedup->by_arrival == NULL)
	{
		dedup->by_arrival = begin_sort(dedup);
		for (const char *position; (position = next_by_value(dedup)) != NULL;)
		{
			StringInfo string = byte_sort_start(dedup->by_arrival);

			appendBinaryStringInfo(string, position, sizeof(uint64));
			appendBinaryStringInfo(string, (const char *) dedup->current, dedup->size);
			byte_sort_put(dedup->by_arrival);
		}
	}

	int len;
	const char *string = byte_sort_next(dedup->by_arrival, &len);

	return string ? memcpy(dedup->current, string + sizeof(uint64), dedup->size) : NULL;
}

bool
dedup_has_deferred(const Dedup *dedup)
{
	return dedup->by_value != NULL;
}

void
dedup_end(Dedup *dedup)
{
	if (dedup->by_value)
		byte_sort_end(dedup->by_value);
	if (dedup->by_arrival)
		byte_sort_end(dedup->by_arrival);
}
