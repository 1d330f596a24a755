/*
 * cursor_source.h
 *		One input of a cursor, a run or an event tree, read up to a bound.
 */
#ifndef STORAGE_CURSOR_SOURCE_H
#define STORAGE_CURSOR_SOURCE_H

#include "codec/kernels.h"
#include "storage/event_cursor.h"
#include "storage/run.h"

typedef struct CursorSource
{
	int ncolumns;
	Run run;
	RunCursor *run_cursor; /* or else: */
	EventCursor *event_cursor;

	KeyVector keys; /* those from `position` on are still to be used */
	int position;
	TripleKey head;	  /* the key at `position`, if there is one */
	bool last_vector; /* the bound cut `keys` short */
	bool done;
} CursorSource;

/* Position on the first key at or after `key` and within `high`. */
extern void source_seek(CursorSource *source, const TripleKey *key, const TripleKey *high);

/* The same for a key that no used key follows; often costs one comparison. */
extern void source_skip_to(CursorSource *source, const TripleKey *key, const TripleKey *high);

/* Replace a spent vector. */
extern void source_refill(CursorSource *source, const TripleKey *high);

/* About how many more keys the source adds than it removes between two, inclusive. */
extern double source_estimate(CursorSource *source, const TripleKey *low, const TripleKey *high);

/* The rank after the last key of a run that is within `high`. */
extern uint64 source_end_rank(CursorSource *source, const TripleKey *high);

static inline bool
source_is_spent(const CursorSource *source)
{
	return source->position == source->keys.count;
}

static inline void
source_move_to(CursorSource *source, int position)
{
	source->position = position;
	if (position < source->keys.count)
		source->head = key_vector_get(&source->keys, source->ncolumns, position);
}

/* Use the rest of the vector, by handing it to the caller. */
static inline void
source_pass_vector_on(CursorSource *source, KeyVector *out)
{
	out->count = source->keys.count - source->position;
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		out->col[i] = source->keys.col[i] + source->position;
	source->position = source->keys.count;
}

static inline TripleKey
source_last_used_key(const CursorSource *source)
{
	return key_vector_get(&source->keys, source->ncolumns, source->position - 1);
}

/* The position of the first unused key at or after `key`. */
static inline int
source_lower_bound(const CursorSource *source, const TripleKey *key)
{
	return records_lower_bound(source->keys.col, source->position, source->keys.count, key->col,
							   source->ncolumns);
}

static inline Stamp
source_head_stamp(const CursorSource *source)
{
	return source->event_cursor ? source->event_cursor->stamps[source->position]
								: source->run.stamp;
}

static inline bool
source_head_removes(const CursorSource *source)
{
	return source->event_cursor ? source->event_cursor->removes[source->position]
								: source->run.removes;
}

#endif
