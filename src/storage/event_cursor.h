/*
 * event_cursor.h
 *		An event tree as one reader sees it: the newest visible change of each key.
 */
#ifndef STORAGE_EVENT_CURSOR_H
#define STORAGE_EVENT_CURSOR_H

#include "storage/event_tree.h"
#include "storage/visibility.h"

#define EVENT_VECTOR_MAX 128

typedef struct EventCursor
{
	/* For each key of the last vector: */
	Stamp stamps[EVENT_VECTOR_MAX];
	bool removes[EVENT_VECTOR_MAX];

	TermId columns[KEY_MAX_COLUMNS][EVENT_VECTOR_MAX];
	const Visibility *visibility;
	int batch_size;
	bool at_end;
	bool has_decided;
	TripleKey decided; /* the last key returned, whose older events are passed over */
	EventScan scan;
} EventCursor;

extern EventCursor *event_cursor_open(Relation rel, const EventTree *tree,
									  const Visibility *visibility);
extern void event_cursor_seek(EventCursor *cursor, const TripleKey *key);

/* The next keys, up to and including `high`. */
extern bool event_cursor_next(EventCursor *cursor, const TripleKey *high, KeyVector *out);

#endif
