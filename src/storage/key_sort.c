/*
 * key_sort.c
 *		Sorting keys within a memory limit, dropping duplicates.
 *
 * Keys collect in a batch, which is sorted and spilled whenever it fills.  The
 * batch and the spill's merges take turns with the same memory.
 */
#include "postgres.h"

#include "codec/record_sort.h"
#include "miscadmin.h"
#include "storage/huge_pages.h"
#include "storage/key_sort.h"
#include "storage/key_spill.h"
#include "utils/memutils.h"

#define INITIAL_BATCH_KEYS 16
#define MIN_BATCH_KEYS 512
#define LARGE_BATCH_KEYS 131072

struct KeySorter
{
	MemoryContext context;
	ResourceOwner owner;
	int ncolumns;
	size_t memory;	 /* for the batch or for a merge */
	size_t max_keys; /* in a batch */
	bool input_ended;

	/* The batch */
	TermId *columns[KEY_MAX_COLUMNS];
	size_t capacity;
	size_t count;
	size_t returned;

	KeySpill *spill;
};

KeySorter *
key_sorter_begin(int ncolumns, size_t memory_limit)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore key sort", ALLOCSET_SMALL_SIZES);
	KeySorter *sorter = MemoryContextAllocZero(context, sizeof(KeySorter));
	size_t usable = memory_limit > KEY_SPILL_MEMORY ? memory_limit - KEY_SPILL_MEMORY : 0;

	Assert(ncolumns >= 1 && ncolumns <= KEY_MAX_COLUMNS);

	/* Leave a little for the allocator, and for the tapes that wait their turn. */
	usable -= usable / 16;

	/* Sorting takes one column more than the keys do. */
	size_t max_keys = usable / ((ncolumns + 1) * sizeof(TermId));

	sorter->context = context;
	sorter->owner = CurrentResourceOwner;
	sorter->ncolumns = ncolumns;
	sorter->max_keys = Min(Max(max_keys, MIN_BATCH_KEYS), RECORD_SORT_MAX_COUNT);
	sorter->memory = usable;
	return sorter;
}

static void
batch_grow(KeySorter *sorter)
{
	size_t capacity = Max(sorter->capacity * 2, INITIAL_BATCH_KEYS);

	/* Moving a large array is dear, and memory that is never touched costs nothing. */
	if (capacity > Min(sorter->max_keys, LARGE_BATCH_KEYS))
		capacity = sorter->max_keys;

	size_t size = capacity * sizeof(TermId);

	for (int c = 0; c < sorter->ncolumns; c++)
	{
		sorter->columns[c] = sorter->columns[c] ? repalloc(sorter->columns[c], size) : palloc(size);
		prefer_huge_pages(sorter->columns[c], size);
	}
	sorter->capacity = capacity;
}

static void
batch_free(KeySorter *sorter)
{
	for (int c = 0; c < sorter->ncolumns; c++)
	{
		if (sorter->columns[c] != NULL)
			pfree(sorter->columns[c]);
		sorter->columns[c] = NULL;
	}
	sorter->capacity = 0;
}

static void
check_for_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

size_t
keys_sort_distinct(TermId *const *columns, int ncolumns, size_t count)
{
	if (count < 2)
		return count;

	TermId *scratch = MemoryContextAllocHuge(CurrentMemoryContext, count * sizeof(TermId));

	prefer_huge_pages(scratch, count * sizeof(TermId));
	count = record_sort(columns, ncolumns, count, scratch, check_for_interrupts);
	pfree(scratch);
	return count;
}

static void
batch_sort(KeySorter *sorter)
{
	sorter->count = keys_sort_distinct(sorter->columns, sorter->ncolumns, sorter->count);
}

static void
batch_spill(KeySorter *sorter)
{
	if (sorter->spill == NULL)
		sorter->spill = key_spill_begin(sorter->ncolumns, sorter->memory, sorter->owner);
	batch_sort(sorter);
	key_spill_add(sorter->spill, sorter->columns, sorter->count);
	sorter->count = 0;
}

static void
make_room(KeySorter *sorter)
{
	MemoryContext caller = MemoryContextSwitchTo(sorter->context);

	if (sorter->count == sorter->max_keys)
	{
		batch_spill(sorter);
		if (key_spill_is_crowded(sorter->spill))
		{
			batch_free(sorter);
			key_spill_merge(sorter->spill);
		}
	}
	if (sorter->count == sorter->capacity)
		batch_grow(sorter);
	MemoryContextSwitchTo(caller);
}

void
key_sorter_add(KeySorter *sorter, const TermId *const *columns, int count)
{
	Assert(!sorter->input_ended);

	for (int done = 0; done < count;)
	{
		if (sorter->count == sorter->capacity)
			make_room(sorter);

		int nrows = (int) Min((size_t) (count - done), sorter->capacity - sorter->count);

		for (int c = 0; c < sorter->ncolumns; c++)
			memcpy(sorter->columns[c] + sorter->count, columns[c] + done, nrows * sizeof(TermId));
		sorter->count += nrows;
		done += nrows;
	}
}

void
key_sorter_add_cursor(KeySorter *sorter, KeyCursor *keys, const KeyOrder *from, const KeyOrder *to)
{
	for (KeyVector vector; cursor_next(keys, &vector);)
	{
		const TermId *by_column[KEY_MAX_COLUMNS] = {0};
		const TermId *columns[KEY_MAX_COLUMNS] = {0};

		for (int i = 0; i < from->ncolumns; i++)
			by_column[from->column[i]] = vector.col[i];
		for (int i = 0; i < to->ncolumns; i++)
			columns[i] = by_column[to->column[i]];
		key_sorter_add(sorter, columns, vector.count);
	}
}

static void
end_input(KeySorter *sorter)
{
	if (sorter->spill == NULL)
		batch_sort(sorter);
	else
	{
		batch_spill(sorter);
		batch_free(sorter);
	}
	sorter->input_ended = true;
}

bool
key_sorter_next(KeySorter *sorter, KeyVector *out)
{
	MemoryContext caller = MemoryContextSwitchTo(sorter->context);

	CHECK_FOR_INTERRUPTS();
	if (!sorter->input_ended)
		end_input(sorter);

	if (sorter->spill != NULL)
		key_spill_next(sorter->spill, out);
	else
	{
		out->count = (int) Min(sorter->count - sorter->returned, KEY_VECTOR_MAX);
		for (int c = 0; c < sorter->ncolumns && out->count > 0; c++)
			out->col[c] = sorter->columns[c] + sorter->returned;
		sorter->returned += out->count;
	}
	MemoryContextSwitchTo(caller);
	return out->count > 0;
}

void
key_sorter_end(KeySorter *sorter)
{
	if (sorter->spill != NULL)
		key_spill_end(sorter->spill);
	MemoryContextDelete(sorter->context);
}
