/*
 * cursor.h
 *		Reading one sorted order of a set of keys, a vector at a time.
 *
 * A cursor merges runs and pending events, and shows only what its snapshot
 * sees.  It holds no pin or lock between calls, so dropping its memory context
 * is as good as closing it.  A vector stays valid until the cursor's next call.
 *
 * A seek costs about as much as reading one vector, so callers search the vector
 * that they have first, and seek only for keys beyond it.  Ascending seeks are
 * the cheapest, but any sequence works.
 */
#ifndef STORAGE_CURSOR_H
#define STORAGE_CURSOR_H

#include "storage/key.h"

typedef struct KeyCursor KeyCursor;

/*
 * Confine the cursor to keys whose first `nprefix` columns are those of `prefix`,
 * and rewind it.  A new cursor has no prefix.  Under SERIALIZABLE the prefix is
 * what gets locked, so a longer one makes for fewer conflicts.
 */
extern void cursor_restrict(KeyCursor *cursor, const TripleKey *prefix, int nprefix);

/* The keys after those last returned; false at the end.  A vector is never empty. */
extern bool cursor_next(KeyCursor *cursor, KeyVector *out);

/* The keys from the first at or after `key`; false if there are none. */
extern bool cursor_seek(KeyCursor *cursor, const TripleKey *key, KeyVector *out);

/*
 * About how many keys lie between `low` and `high`, inclusive, whatever the
 * prefix, at the cost of two seeks.  Exact for a packed table, but zero never
 * proves a range empty.  Rewinds the cursor.
 */
extern uint64 cursor_estimate_range(KeyCursor *cursor, const TripleKey *low, const TripleKey *high);

/* The same for the keys under the cursor's prefix. */
extern uint64 cursor_estimate(KeyCursor *cursor);

/* Exactly how many keys are under the prefix; reads them only if it must.  Rewinds the cursor. */
extern uint64 cursor_count(KeyCursor *cursor);

/* Seek to about `fraction` (0 to 1) of the way through the keys under the prefix. */
extern bool cursor_sample(KeyCursor *cursor, double fraction, KeyVector *out);

extern void cursor_close(KeyCursor *cursor);

#endif
