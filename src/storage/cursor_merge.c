/*
 * cursor_merge.c
 *		Merging the runs and event trees of a key set.
 *
 * Where sources share a key, the one with the highest stamp decides.  They
 * seldom do, so the merge moves whole stretches of one source at a time, and
 * hands a vector on without copying when nothing else falls inside it.
 */
#include "postgres.h"

#include "storage/cursor_merge.h"

static inline void
append_key(KeyCursor *cursor, KeyVector *out, const TripleKey *key)
{
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		cursor->merged[i][out->count] = key->col[i];
	out->count++;
}

/* Settle a key that several sources have; true if that spends the vector of a run. */
static bool
merge_shared_key(KeyCursor *cursor, TripleKey key, KeyVector *out)
{
	Stamp newest = 0;
	bool removed = false;
	bool spent_run = false;

	for (int i = 0; i < cursor->nsources; i++)
	{
		CursorSource *source = cursor->sources[i];

		if (source->done || key_compare(&source->head, &key) != 0)
			continue;
		if (source_head_stamp(source) >= newest)
		{
			newest = source_head_stamp(source);
			removed = source_head_removes(source);
		}
		source_move_to(source, source->position + 1);
		spent_run |= source->run_cursor != NULL && source_is_spent(source);
	}
	if (removed == cursor->select_removals)
		append_key(cursor, out, &key);
	return spent_run;
}

/* Copy a run's keys up to position `end`, or as many of them as fit. */
static inline void
merge_stretch(KeyCursor *cursor, CursorSource *source, int end, KeyVector *out)
{
	int count = Min(end - source->position, KEY_VECTOR_MAX - out->count);

	for (int i = 0; i < cursor->order.ncolumns; i++)
		memcpy(&cursor->merged[i][out->count], source->keys.col[i] + source->position,
			   count * sizeof(TermId));
	out->count += count;
	source_move_to(source, source->position + count);
}

/* Whether there is just a run and a second source, whose head is not beyond the run's vector. */
static inline bool
can_splice(const KeyCursor *cursor)
{
	const CursorSource *base = cursor->sources[0];

	if (cursor->nsources != 2 || cursor->select_removals || base->run_cursor == NULL ||
		base->run.removes || cursor->nprefix >= cursor->order.ncolumns)
		return false;

	TripleKey last = key_vector_get(&base->keys, base->ncolumns, base->keys.count - 1);

	return key_compare(&cursor->sources[1]->head, &last) <= 0;
}

static inline int
splice_changes(KeyCursor *cursor)
{
	int count = source_splice(cursor->sources[0], cursor->sources[1], &cursor->high,
							  cursor->nprefix, cursor->merged, &cursor->passed);

	for (int i = 0; i < cursor->nprefix; i++)
	{
		for (int row = cursor->prefix_rows; row < count; row++)
			cursor->merged[i][row] = cursor->low.col[i];
	}
	cursor->prefix_rows = Max(cursor->prefix_rows, count);
	return count;
}

void
cursor_merge(KeyCursor *cursor, KeyVector *out)
{
	int from_events = 0;
	bool stop = false;

	if (cursor->merged == NULL)
		cursor->merged =
			MemoryContextAlloc(cursor->context, KEY_MAX_COLUMNS * sizeof(MergedColumn));
	*out = (KeyVector){
		0, {cursor->merged[0], cursor->merged[1], cursor->merged[2], cursor->merged[3]}};
	while (out->count == 0 || (!stop && out->count < KEY_VECTOR_MAX))
	{
		CursorSource *source;
		CursorSource *rival;

		cursor_find_lowest(cursor, &source, &rival);
		if (source == NULL)
			return;
		cursor->passed = source->head;
		if (out->count == 0 && rival != NULL && can_splice(cursor))
		{
			out->count = splice_changes(cursor);
			stop = true;
		}
		else if (rival != NULL && key_compare(&source->head, &rival->head) == 0)
			stop = merge_shared_key(cursor, source->head, out);
		else if (source->event_cursor != NULL)
		{
			if (source_head_removes(source) == cursor->select_removals)
				append_key(cursor, out, &source->head);
			source_move_to(source, source->position + 1);
			stop = ++from_events * 2 > out->count && source_is_spent(source);
		}
		else
		{
			int end = rival ? source_lower_bound(source, &rival->head) : source->keys.count;

			/* Only a damaged page is out of order, but it must not make us loop. */
			end = Max(end, source->position + 1);
			if (source->run.removes != cursor->select_removals)
				source_move_to(source, end);
			else if (out->count == 0 && end == source->keys.count)
				source_pass_vector_on(source, out);
			else
				merge_stretch(cursor, source, end, out);
			cursor->passed = source_last_used_key(source);
			stop = source_is_spent(source);
		}
	}
}
