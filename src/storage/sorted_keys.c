/*
 * sorted_keys.c
 *		A temporary order: keys sorted into a private run, for seeking.
 */
#include "postgres.h"

#include "storage/key_sort.h"
#include "storage/run.h"
#include "storage/sorted_keys.h"
#include "utils/memutils.h"

struct SortedKeys
{
	MemoryContext context;
	int ncolumns;
	KeySorter *sorter;
	RunHome home;
	Run run;
	RunCursor *cursor; /* NULL if there are no keys */
};

SortedKeys *
sorted_keys_begin(int ncolumns, size_t memory_limit)
{
	MemoryContext context = AllocSetContextCreate(CurrentMemoryContext, "triplestore sorted keys",
												  ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	SortedKeys *keys = palloc0(sizeof(SortedKeys));

	/* Packed keys take a fraction of the room that the sort needs. */
	keys->context = context;
	keys->ncolumns = ncolumns;
	keys->sorter = key_sorter_begin(ncolumns, memory_limit - memory_limit / 3);
	keys->home.private_pages = private_pages_create(memory_limit / 3);
	MemoryContextSwitchTo(caller);
	return keys;
}

void
sorted_keys_add(SortedKeys *keys, const TermId *const *columns, int count)
{
	key_sorter_add(keys->sorter, columns, count);
}

void
sorted_keys_finish(SortedKeys *keys)
{
	MemoryContext caller = MemoryContextSwitchTo(keys->context);

	keys->run = run_from_sorter(keys->home, keys->ncolumns, keys->sorter);
	keys->sorter = NULL;
	if (keys->run.nkeys > 0)
		keys->cursor = run_cursor_open(keys->home, &keys->run, keys->ncolumns);
	MemoryContextSwitchTo(caller);
}

bool
sorted_keys_seek(SortedKeys *keys, const TripleKey *key, KeyVector *out)
{
	return keys->cursor != NULL && run_cursor_seek(keys->cursor, key, out);
}

bool
sorted_keys_next(SortedKeys *keys, KeyVector *out)
{
	return keys->cursor != NULL && run_cursor_next(keys->cursor, out);
}

bool
sorted_keys_spilled(const SortedKeys *keys)
{
	return private_pages_spilled(keys->home.private_pages);
}

void
sorted_keys_end(SortedKeys *keys)
{
	if (keys->sorter != NULL)
		key_sorter_end(keys->sorter);
	if (keys->cursor != NULL)
		run_cursor_close(keys->cursor);
	private_pages_destroy(keys->home.private_pages);
	MemoryContextDelete(keys->context);
}
