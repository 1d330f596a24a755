/*
 * cursor_open.h
 *		Putting a cursor together from runs and event trees.
 */
#ifndef STORAGE_CURSOR_OPEN_H
#define STORAGE_CURSOR_OPEN_H

#include "storage/cursor.h"
#include "storage/run.h"
#include "storage/visibility.h"

/* How many runs a cursor takes beyond those of a key set. */
#define CURSOR_MAX_EXTRA_RUNS 4

/* A cursor over nothing yet, in the current memory context.  The visibility is copied. */
extern KeyCursor *cursor_create(const KeyOrder *order, const Visibility *visibility);

/* These ignore what is empty, or what the cursor would not see. */
extern void cursor_add_run(KeyCursor *cursor, RunHome home, const Run *run);
extern void cursor_add_events(KeyCursor *cursor, Relation rel, const EventTree *tree);

/* A cursor over all of a key set. */
extern KeyCursor *cursor_open(Relation rel, const KeySet *keyset, const KeyOrder *order,
							  const Visibility *visibility);

/* Return the keys whose newest change is a removal, instead of an addition. */
extern void cursor_select_removals(KeyCursor *cursor);

/* Under SERIALIZABLE, count as having read all keys under the prefix. */
extern void cursor_note_read(KeyCursor *cursor);

/* Membership tests, which are cheapest for ascending keys. */
typedef struct KeyProbe
{
	KeyCursor *cursor;
	KeyVector keys;
	int position;
	TripleKey sought; /* the vector holds every key from here to its last */
	bool started;
} KeyProbe;

extern bool cursor_probe(KeyProbe *probe, const TripleKey *key);

#endif
