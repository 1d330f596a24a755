/*
 * delta.c
 *		Sets of additions and removals, as two private runs.
 */
#include "postgres.h"

#include "history/delta.h"
#include "miscadmin.h"
#include "storage/store.h"
#include "utils/memutils.h"

/* The additions or the removals. */
typedef struct DeltaSide
{
	RunBuilder *builder; /* while ascending keys arrive */
	KeySorter *sorter;	 /* while unordered keys arrive */
	Run run;
	KeyProbe probe;
} DeltaSide;

struct Delta
{
	dlist_node node;
	DeltaPool *pool;
	MemoryContext context;
	RunHome home;
	bool ascending;
	DeltaSide sides[2]; /* by Change.removed */
};

typedef struct SideReader
{
	RunCursor *cursor; /* NULL at the end */
	KeyVector keys;
	int position;
	TripleKey head;
} SideReader;

struct DeltaReader
{
	int ncolumns;
	SideReader sides[2];
};

void
delta_pool_init(DeltaPool *pool, int ncolumns)
{
	pool->context = CurrentMemoryContext;
	pool->order = table_key_order(ncolumns);
	dlist_init(&pool->deltas);
}

void
delta_pool_clear(DeltaPool *pool)
{
	while (!dlist_is_empty(&pool->deltas))
		delta_free(dlist_head_element(Delta, node, &pool->deltas));
}

Delta *
delta_begin_unordered(DeltaPool *pool)
{
	MemoryContext context = AllocSetContextCreate(pool->context, "delta", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Delta *delta = palloc0(sizeof(Delta));

	delta->pool = pool;
	delta->context = context;
	delta->home.private_pages = private_pages_create((size_t) work_mem * 1024);
	dlist_push_head(&pool->deltas, &delta->node);
	MemoryContextSwitchTo(caller_context);
	return delta;
}

Delta *
delta_begin_ascending(DeltaPool *pool)
{
	Delta *delta = delta_begin_unordered(pool);

	delta->ascending = true;
	return delta;
}

static void
begin_side(Delta *delta, DeltaSide *side)
{
	MemoryContext caller_context = MemoryContextSwitchTo(delta->context);
	int ncolumns = delta->pool->order.ncolumns;

	if (delta->ascending)
		side->builder = run_builder_begin(delta->home, ncolumns);
	else
		side->sorter = key_sorter_begin(ncolumns, (size_t) maintenance_work_mem * 1024 / 4);
	MemoryContextSwitchTo(caller_context);
}

static void
put_keys(Delta *delta, const KeyVector *keys, bool removed)
{
	DeltaSide *side = &delta->sides[removed];

	if (side->builder == NULL && side->sorter == NULL)
		begin_side(delta, side);
	if (delta->ascending)
		run_builder_add(side->builder, keys);
	else
		key_sorter_add(side->sorter, keys->col, keys->count);
}

void
delta_put(Delta *delta, const TripleKey *key, bool removed)
{
	const TermId *ids = key->col;

	put_keys(delta, &(KeyVector){1, {&ids[0], &ids[1], &ids[2], &ids[3]}}, removed);
}

Delta *
delta_finish(Delta *delta)
{
	MemoryContext caller_context = MemoryContextSwitchTo(delta->context);

	for (DeltaSide *side = delta->sides; side < delta->sides + 2; side++)
	{
		if (side->builder != NULL)
			side->run = run_builder_finish(side->builder);
		if (side->sorter != NULL)
			side->run = run_from_sorter(delta->home, delta->pool->order.ncolumns, side->sorter);
	}
	MemoryContextSwitchTo(caller_context);
	return delta;
}

Delta *
delta_of_cursor(DeltaPool *pool, KeyCursor *cursor)
{
	Delta *delta = delta_begin_ascending(pool);

	for (KeyVector keys; cursor_next(cursor, &keys);)
		put_keys(delta, &keys, false);
	cursor_close(cursor);
	return delta_finish(delta);
}

void
delta_free(Delta *delta)
{
	dlist_delete(&delta->node);
	private_pages_destroy(delta->home.private_pages);
	MemoryContextDelete(delta->context);
}

uint64
delta_count(const Delta *delta, bool removed)
{
	return delta->sides[removed].run.nkeys;
}

Delta *
delta_invert(Delta *delta)
{
	DeltaSide added = delta->sides[false];

	delta->sides[false] = delta->sides[true];
	delta->sides[true] = added;
	return delta;
}

KeyCursor *
delta_cursor(const Delta *delta, bool removed)
{
	Visibility everything = visibility_up_to(STAMP_MAX);
	KeyCursor *cursor = cursor_create(&delta->pool->order, &everything);

	cursor_add_run(cursor, delta->home, &delta->sides[removed].run);
	return cursor;
}

bool
delta_has(Delta *delta, const TripleKey *key, bool removed)
{
	DeltaSide *side = &delta->sides[removed];

	if (side->run.nkeys == 0)
		return false;
	if (side->probe.cursor == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(delta->context);

		side->probe.cursor = delta_cursor(delta, removed);
		MemoryContextSwitchTo(caller_context);
	}
	return cursor_probe(&side->probe, key);
}

static void
advance_side(SideReader *side, int ncolumns)
{
	if (++side->position == side->keys.count)
	{
		side->position = 0;
		if (!run_cursor_next(side->cursor, &side->keys))
		{
			run_cursor_close(side->cursor);
			side->cursor = NULL;
			return;
		}
	}
	side->head = key_vector_get(&side->keys, ncolumns, side->position);
}

DeltaReader *
delta_read(const Delta *delta)
{
	DeltaReader *reader = palloc0(sizeof(DeltaReader));

	reader->ncolumns = delta->pool->order.ncolumns;
	for (int i = 0; i < 2; i++)
	{
		SideReader *side = &reader->sides[i];

		if (delta->sides[i].run.nkeys == 0)
			continue;
		side->cursor = run_cursor_open(delta->home, &delta->sides[i].run, reader->ncolumns);
		run_cursor_seek_rank(side->cursor, 0, &side->keys);
		side->head = key_vector_get(&side->keys, reader->ncolumns, 0);
	}
	return reader;
}

bool
delta_next(DeltaReader *reader, Change *change)
{
	SideReader *added = &reader->sides[false];
	SideReader *removed = &reader->sides[true];

	if (added->cursor == NULL && removed->cursor == NULL)
	{
		pfree(reader);
		return false;
	}

	int order = removed->cursor == NULL ? -1
				: added->cursor == NULL ? 1
										: key_compare(&added->head, &removed->head);

	*change = (Change){order > 0 ? removed->head : added->head, order > 0};

	/* Only a damaged layer has a key on both sides, but even then it comes out once. */
	if (order <= 0)
		advance_side(added, reader->ncolumns);
	if (order >= 0)
		advance_side(removed, reader->ncolumns);
	return true;
}

Delta *
delta_merge(const Delta *first, const Delta *second, Overlap overlap)
{
	Delta *merged = delta_begin_ascending(first->pool);
	DeltaReader *left = delta_read(first);
	DeltaReader *right = delta_read(second);
	Change a;
	Change b;
	bool has_a = delta_next(left, &a);
	bool has_b = delta_next(right, &b);

	while (has_a || has_b)
	{
		int order = !has_b ? -1 : !has_a ? 1 : key_compare(&a.key, &b.key);
		const Change *winner = order > 0 || (order == 0 && overlap == OVERLAP_LAST_WINS) ? &b : &a;

		if (order != 0 || overlap != OVERLAP_CANCELS || a.removed == b.removed)
			delta_put(merged, &winner->key, winner->removed);
		if (order <= 0)
			has_a = delta_next(left, &a);
		if (order >= 0)
			has_b = delta_next(right, &b);
	}
	return delta_finish(merged);
}

static Delta *
merge_and_free(Delta *first, Delta *second, Overlap overlap)
{
	if (delta_size(first) == 0 || delta_size(second) == 0)
	{
		Delta *kept = delta_size(first) == 0 ? second : first;

		delta_free(kept == first ? second : first);
		return kept;
	}

	Delta *merged = delta_merge(first, second, overlap);

	delta_free(first);
	delta_free(second);
	return merged;
}

Delta *
delta_then(Delta *first, Delta *second)
{
	return merge_and_free(first, second, OVERLAP_CANCELS);
}

void
delta_stack_push(DeltaStack *stack, Delta *delta)
{
	while (stack->depth > 0 && delta_size(stack->deltas[stack->depth - 1]) <= 2 * delta_size(delta))
		delta = merge_and_free(stack->deltas[--stack->depth], delta, stack->overlap);
	stack->deltas[stack->depth++] = delta;
}

bool
delta_stack_find(DeltaStack *stack, const TripleKey *key, bool *removed)
{
	for (int i = stack->depth - 1; i >= 0; i--)
	{
		*removed = delta_has(stack->deltas[i], key, true);
		if (*removed || delta_has(stack->deltas[i], key, false))
			return true;
	}
	return false;
}

Delta *
delta_stack_finish(DeltaStack *stack)
{
	Delta *delta = delta_finish(delta_begin_ascending(stack->pool));

	while (stack->depth > 0)
		delta = merge_and_free(stack->deltas[--stack->depth], delta, stack->overlap);
	return delta;
}
