/*
 * id_sort.c
 *		Sorting tuples of ids: narrow ones as keys, by radix, and wide ones as bytes.
 */
#include "postgres.h"

#include "libpq/pqformat.h"
#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "sparql/byte_sort.h"
#include "sparql/id_sort.h"
#include "storage/key_sort.h"

struct IdSort
{
	int width;
	bool is_reading;
	bool is_done;
	TermId *current;

	KeySorter *keys;
	TermId batch[KEY_MAX_COLUMNS][KEY_VECTOR_MAX];
	KeyVector vector; /* the batch being added, and later the one being read */
	int position;

	ByteSort *bytes;
};

IdSort *
id_sort_begin(MemoryContext context, int width)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	IdSort *sort = palloc0(sizeof(IdSort));

	sort->width = width;
	sort->current = palloc0(width * sizeof(TermId));
	if (width <= KEY_MAX_COLUMNS)
		sort->keys = key_sorter_begin(width, (size_t) work_mem * 1024);
	else
		sort->bytes = byte_sort_begin(0);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		sort->vector.col[i] = sort->batch[i];
	MemoryContextSwitchTo(caller);
	return sort;
}

static void
flush_batch(IdSort *sort)
{
	key_sorter_add(sort->keys, sort->vector.col, sort->vector.count);
	sort->vector.count = 0;
}

void
id_sort_put(IdSort *sort, const TermId *tuple)
{
	if (sort->bytes)
	{
		StringInfo string = byte_sort_start(sort->bytes);

		for (int i = 0; i < sort->width; i++)
			pq_sendint64(string, tuple[i]);
		byte_sort_put(sort->bytes);
		return;
	}
	for (int i = 0; i < sort->width; i++)
		sort->batch[i][sort->vector.count] = tuple[i];
	if (++sort->vector.count == KEY_VECTOR_MAX)
		flush_batch(sort);
}

static bool
read_key(IdSort *sort)
{
	if (!sort->is_reading)
		flush_batch(sort);
	if (sort->position >= sort->vector.count)
	{
		CHECK_FOR_INTERRUPTS();
		if (!key_sorter_next(sort->keys, &sort->vector))
			return false;
		sort->position = 0;
	}
	for (int i = 0; i < sort->width; i++)
		sort->current[i] = sort->vector.col[i][sort->position];
	sort->position++;
	return true;
}

static bool
read_bytes(IdSort *sort)
{
	int len;

	for (const char *string; (string = byte_sort_next(sort->bytes, &len)) != NULL;)
	{
		bool differs = !sort->is_reading;

		for (int i = 0; i < sort->width; i++)
		{
			TermId id;

			memcpy(&id, string + i * sizeof(TermId), sizeof(TermId));
			differs |= sort->current[i] != pg_ntoh64(id);
			sort->current[i] = pg_ntoh64(id);
		}
		if (differs)
			return true;
	}
	return false;
}

const TermId *
id_sort_next(IdSort *sort)
{
	sort->is_done = sort->is_done || !(sort->bytes ? read_bytes(sort) : read_key(sort));
	sort->is_reading = true;
	return sort->is_done ? NULL : sort->current;
}

void
id_sort_end(IdSort *sort)
{
	if (sort->bytes)
		byte_sort_end(sort->bytes);
	else
		key_sorter_end(sort->keys);
}
