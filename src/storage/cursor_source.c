/*
 * cursor_source.c
 *		One input of a cursor, a run or an event tree, read up to a bound.
 */
#include "postgres.h"

#include "storage/cursor_source.h"

/* Step to the next possible key; false if there is none. */
static bool
key_increment(TripleKey *key, int ncolumns)
{
	for (int i = ncolumns - 1; i >= 0; i--)
	{
		if (++key->col[i] != 0)
			return true;
	}
	return false;
}

/* Start on the vector that was just read, if one was found. */
static void
accept_vector(CursorSource *source, bool found, const TripleKey *high)
{
	source->position = 0;
	source->last_vector = false;
	if (!found)
		source->keys.count = 0;
	else
	{
		TripleKey last = key_vector_get(&source->keys, source->ncolumns, source->keys.count - 1);

		if (key_compare(&last, high) > 0)
		{
			TripleKey beyond = *high;

			key_increment(&beyond, source->ncolumns);
			source->keys.count = source_lower_bound(source, &beyond);
			source->last_vector = true;
		}
	}
	source->done = source->keys.count == 0;
	source_move_to(source, 0);
}

void
source_seek(CursorSource *source, const TripleKey *key, const TripleKey *high)
{
	bool found;

	if (source->run_cursor != NULL)
		found = run_cursor_seek(source->run_cursor, key, &source->keys);
	else
	{
		event_cursor_seek(source->event_cursor, key);
		found = event_cursor_next(source->event_cursor, high, &source->keys);
	}
	accept_vector(source, found, high);
}

void
source_refill(CursorSource *source, const TripleKey *high)
{
	if (source->last_vector)
		source->done = true;
	else if (source->run_cursor != NULL)
		accept_vector(source, run_cursor_next(source->run_cursor, &source->keys), high);
	else
		accept_vector(source, event_cursor_next(source->event_cursor, high, &source->keys), high);
}

void
source_skip_to(CursorSource *source, const TripleKey *key, const TripleKey *high)
{
	if (source->done)
		return;
	if (!source_is_spent(source))
	{
		if (key_compare(&source->head, key) >= 0)
			return;

		TripleKey last = key_vector_get(&source->keys, source->ncolumns, source->keys.count - 1);

		if (key_compare(&last, key) >= 0)
		{
			source_move_to(source, source_lower_bound(source, key));
			return;
		}
	}
	if (source->last_vector)
		source->done = true;
	else
		source_seek(source, key, high);
}

uint64
source_end_rank(CursorSource *source, const TripleKey *high)
{
	TripleKey beyond = *high;

	if (!key_increment(&beyond, source->ncolumns))
		return source->run.nkeys;
	return run_cursor_rank(source->run_cursor, &beyond);
}

double
source_estimate(CursorSource *source, const TripleKey *low, const TripleKey *high)
{
	if (source->event_cursor != NULL)
	{
		const EventScan *scan = &source->event_cursor->scan;

		return event_tree_estimate(scan->leaf.rel, &scan->tree, low, high);
	}

	bool from_start = key_compare(low, &(TripleKey){{0}}) == 0;
	uint64 first = from_start ? 0 : run_cursor_rank(source->run_cursor, low);
	double count = (double) source_end_rank(source, high) - (double) first;

	return source->run.removes ? -count : count;
}
