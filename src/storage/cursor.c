/*
 * cursor.c
 *		Opening, positioning and counting a cursor over runs and event trees.
 */
#include "postgres.h"

#include "storage/cursor_merge.h"
#include "storage/serializable.h"

KeyCursor *
cursor_create(const KeyOrder *order, const Visibility *visibility)
{
	KeyCursor *cursor = palloc0(sizeof(KeyCursor));

	cursor->order = *order;
	cursor->visibility = *visibility;
	cursor->context = CurrentMemoryContext;
	cursor_restrict(cursor, NULL, 0);
	return cursor;
}

static CursorSource *
add_source(KeyCursor *cursor)
{
	if (cursor->nsources == MAX_SOURCES)
		elog(ERROR, "too many sources for one cursor");

	CursorSource *source = palloc0(sizeof(CursorSource));

	source->ncolumns = cursor->order.ncolumns;
	cursor->sources[cursor->nsources++] = source;
	return source;
}

void
cursor_add_run(KeyCursor *cursor, RunHome home, const Run *run)
{
	if (run->nkeys == 0 || !change_is_visible(&cursor->visibility, run->xid, run->cid, run->stamp))
		return;

	CursorSource *source = add_source(cursor);

	source->run = *run;
	source->run_cursor = run_cursor_open(home, run, cursor->order.ncolumns);
}

void
cursor_add_events(KeyCursor *cursor, Relation rel, const EventTree *tree)
{
	if (tree->owner != 0)
		add_source(cursor)->event_cursor = event_cursor_open(rel, tree, &cursor->visibility);
}

static void
add_keyset(KeyCursor *cursor, const KeySet *keyset)
{
	for (uint32 i = 0; i < keyset->nruns; i++)
		cursor_add_run(cursor, (RunHome){.rel = cursor->rel}, &keyset->runs[i]);
	cursor_add_events(cursor, cursor->rel, &keyset->sealed);
	cursor_add_events(cursor, cursor->rel, &keyset->active);
}

KeyCursor *
cursor_open(Relation rel, const KeySet *keyset, const KeyOrder *order, const Visibility *visibility)
{
	KeyCursor *cursor = cursor_create(order, visibility);

	cursor->rel = rel;
	add_keyset(cursor, keyset);
	return cursor;
}

void
cursor_select_removals(KeyCursor *cursor)
{
	cursor->select_removals = true;
}

/* Drop the sources in the cursor's relation, or all of them. */
static void
drop_sources(KeyCursor *cursor, bool keep_private)
{
	int kept = 0;

	for (int i = 0; i < cursor->nsources; i++)
	{
		CursorSource *source = cursor->sources[i];

		if (keep_private && source->run_cursor != NULL && source->run.owner == 0)
		{
			cursor->sources[kept++] = source;
			continue;
		}
		if (source->run_cursor != NULL)
			run_cursor_close(source->run_cursor);
		else
			pfree(source->event_cursor);
		pfree(source);
	}
	cursor->nsources = kept;
}

void
cursor_close(KeyCursor *cursor)
{
	drop_sources(cursor, false);
	if (cursor->merged != NULL)
		pfree(cursor->merged);
	pfree(cursor);
}

void
cursor_restrict(KeyCursor *cursor, const TripleKey *prefix, int nprefix)
{
	for (int i = 0; i < cursor->order.ncolumns; i++)
	{
		cursor->low.col[i] = i < nprefix ? prefix->col[i] : 0;
		cursor->high.col[i] = i < nprefix ? prefix->col[i] : PG_UINT64_MAX;
	}
	cursor->nprefix = nprefix;
	cursor->prefix_rows = 0;
	cursor->prefix_locked = false;
	cursor->positioned = false;
}

/*
 * A serializable writer either finds our lock or has written before we took it.
 * In the second case we must come across its change, which the lists and pages
 * that we copied earlier may lack; so start afresh.
 */
static void
lock_prefix(KeyCursor *cursor)
{
	MemoryContext caller_context = MemoryContextSwitchTo(cursor->context);
	Meta meta;

	serializable_lock_prefix(&cursor->visibility, &cursor->order, &cursor->low, cursor->nprefix);
	meta_read(cursor->rel, &meta);
	drop_sources(cursor, true);
	add_keyset(cursor, &meta.keysets[KEYSET_ROWS]);
	cursor->prefix_locked = true;
	MemoryContextSwitchTo(caller_context);
}

void
cursor_note_read(KeyCursor *cursor)
{
	lock_prefix(cursor);
	for (int i = 0; i < cursor->nsources; i++)
	{
		CursorSource *source = cursor->sources[i];

		if (source->event_cursor == NULL)
			continue;
		for (source_seek(source, &cursor->low, &cursor->high); !source->done;)
			source_refill(source, &cursor->high);
	}
	cursor->positioned = false;
}

static void
position_sources(KeyCursor *cursor, const TripleKey *key)
{
	if (unlikely(cursor->visibility.serializable != NULL) && !cursor->prefix_locked)
		lock_prefix(cursor);
	if (key_compare(key, &cursor->low) < 0)
		key = &cursor->low;

	bool forward = cursor->positioned && key_compare(key, &cursor->passed) > 0;

	for (int i = 0; i < cursor->nsources; i++)
	{
		if (forward)
			source_skip_to(cursor->sources[i], key, &cursor->high);
		else
			source_seek(cursor->sources[i], key, &cursor->high);
	}
	cursor->passed = *key;
	cursor->positioned = true;
}

static inline bool
read_vector(KeyCursor *cursor, KeyVector *out)
{
	CursorSource *only = cursor->nsources == 1 ? cursor->sources[0] : NULL;

	if (only != NULL && only->run_cursor != NULL && only->run.removes == cursor->select_removals)
	{
		if (!only->done && source_is_spent(only))
			source_refill(only, &cursor->high);
		if (only->done)
			return false;
		source_pass_vector_on(only, out);
		cursor->passed = source_last_used_key(only);
	}
	else
		cursor_merge(cursor, out);
	return out->count > 0;
}

bool
cursor_next(KeyCursor *cursor, KeyVector *out)
{
	if (!cursor->positioned)
		position_sources(cursor, &cursor->low);
	return read_vector(cursor, out);
}

bool
cursor_seek(KeyCursor *cursor, const TripleKey *key, KeyVector *out)
{
	TripleKey target = {{0}};

	for (int i = 0; i < cursor->order.ncolumns; i++)
		target.col[i] = key->col[i];
	position_sources(cursor, &target);
	return read_vector(cursor, out);
}

uint64
cursor_estimate_range(KeyCursor *cursor, const TripleKey *low, const TripleKey *high)
{
	double total = 0;

	cursor->positioned = false;
	if (key_compare(low, high) > 0)
		return 0;
	for (int i = 0; i < cursor->nsources; i++)
		total += source_estimate(cursor->sources[i], low, high);
	return total > 0 ? (uint64) (total + 0.5) : 0;
}

uint64
cursor_estimate(KeyCursor *cursor)
{
	return cursor_estimate_range(cursor, &cursor->low, &cursor->high);
}

uint64
cursor_count(KeyCursor *cursor)
{
	CursorSource *source;
	CursorSource *rival;
	uint64 count = 0;

	cursor->positioned = false;
	position_sources(cursor, &cursor->low);
	cursor_find_lowest(cursor, &source, &rival);
	if (source != NULL && rival == NULL && source->run_cursor != NULL && !source->run.removes)
		count = (uint64) source_estimate(source, &cursor->low, &cursor->high);
	else
	{
		for (KeyVector keys; read_vector(cursor, &keys);)
			count += keys.count;
	}
	cursor->positioned = false;
	return count;
}

bool
cursor_sample(KeyCursor *cursor, double fraction, KeyVector *out)
{
	TripleKey target = cursor->low;
	uint64 largest = 0;

	/* The run with the most keys under the prefix stands for them all. */
	for (int i = 0; i < cursor->nsources; i++)
	{
		CursorSource *source = cursor->sources[i];

		if (source->run_cursor == NULL || source->run.removes || source->run.nkeys <= largest)
			continue;

		uint64 first = run_cursor_rank(source->run_cursor, &cursor->low);
		uint64 end = source_end_rank(source, &cursor->high);

		if (end > first + largest &&
			run_cursor_seek_rank(source->run_cursor,
								 Min(first + (uint64) (fraction * (double) (end - first)), end - 1),
								 out))
		{
			largest = end - first;
			target = key_vector_get(out, cursor->order.ncolumns, 0);
		}
	}
	cursor->positioned = false;
	return cursor_seek(cursor, &target, out);
}

bool
cursor_probe(KeyProbe *probe, const TripleKey *key)
{
	int ncolumns = probe->cursor->order.ncolumns;
	bool forward = probe->started && key_compare(key, &probe->sought) >= 0;

	if (forward && probe->keys.count == 0)
		return false;
	if (forward)
		probe->position = records_lower_bound(probe->keys.col, probe->position, probe->keys.count,
											  key->col, ncolumns);
	probe->sought = *key;
	probe->started = true;
	if (!forward || probe->position == probe->keys.count)
	{
		probe->position = 0;
		if (!cursor_seek(probe->cursor, key, &probe->keys))
		{
			probe->keys.count = 0;
			return false;
		}
	}

	TripleKey found = key_vector_get(&probe->keys, ncolumns, probe->position);

	return key_compare(&found, key) == 0;
}
