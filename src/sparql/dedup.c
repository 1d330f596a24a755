/*
 * dedup.c
 *		Telling the first of equal tuples of ids, within work_mem.
 */
#include "postgres.h"

#include "sparql/dedup.h"
#include "sparql/id_sort.h"
#include "sparql/id_table.h"

struct Dedup
{
	MemoryContext context;
	int width;
	bool keep_order;
	IdTable *seen;
	int capacity;

	uint64 ndeferred;
	IdSort *by_value;	/* each tuple, and to keep the order its position */
	IdSort *by_arrival; /* the position, then the tuple */
	TermId *numbered;	/* room for either */
};

Dedup *
dedup_begin(int width, bool keep_order)
{
	Dedup *dedup = palloc0(sizeof(Dedup));

	dedup->context = CurrentMemoryContext;
	dedup->width = width;
	dedup->keep_order = keep_order;
	dedup->seen = id_table_create(width, 0);
	dedup->capacity = id_table_capacity(width, 0);
	dedup->numbered = palloc((width + 1) * sizeof(TermId));
	return dedup;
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
		dedup->by_value = id_sort_begin(dedup->context, dedup->width + (dedup->keep_order ? 1 : 0));
	memcpy(dedup->numbered, tuple, dedup->width * sizeof(TermId));
	dedup->numbered[dedup->width] = dedup->ndeferred++;
	id_sort_put(dedup->by_value, dedup->numbered);
	return false;
}

/* Sort the tuples again, by the first position of each. */
static void
restore_order(Dedup *dedup)
{
	size_t size = dedup->width * sizeof(TermId);
	bool is_first = true;

	dedup->by_arrival = id_sort_begin(dedup->context, dedup->width + 1);
	for (const TermId *tuple; (tuple = id_sort_next(dedup->by_value)) != NULL; is_first = false)
	{
		if (!is_first && memcmp(tuple, dedup->numbered + 1, size) == 0)
			continue;
		dedup->numbered[0] = tuple[dedup->width];
		memcpy(dedup->numbered + 1, tuple, size);
		id_sort_put(dedup->by_arrival, dedup->numbered);
	}
}

const TermId *
dedup_next_deferred(Dedup *dedup)
{
	if (dedup->by_value == NULL)
		return NULL;
	if (!dedup->keep_order)
		return id_sort_next(dedup->by_value);
	if (dedup->by_arrival == NULL)
		restore_order(dedup);

	const TermId *numbered = id_sort_next(dedup->by_arrival);

	return numbered ? numbered + 1 : NULL;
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
		id_sort_end(dedup->by_value);
	if (dedup->by_arrival)
		id_sort_end(dedup->by_arrival);
}
