/*
 * overlay.h
 *		Additions and removals that one backend lays over a table, in each of its orders.
 */
#ifndef STORAGE_OVERLAY_H
#define STORAGE_OVERLAY_H

#include "storage/cursor_open.h"
#include "storage/view.h"

#define MAX_OVERLAYS (CURSOR_MAX_EXTRA_RUNS / 2)

typedef struct Overlay Overlay;

/*
 * Sort the keys of two cursors, which are in the table's own order and share no
 * key, into every order of a view, and close the cursors.  The overlay belongs to
 * the current memory context.  Unless it outgrows `memory_limit` it holds nothing
 * else, and may outlive the transaction.
 */
extern Overlay *overlay_build(TripleView *view, KeyCursor *added, KeyCursor *removed,
							  size_t memory_limit);
extern void overlay_destroy(Overlay *overlay);

/* Whether it has every order of a view. */
extern bool overlay_fits(const Overlay *overlay, TripleView *view);

extern bool overlay_removes(const Overlay *overlay);

/* Add it to a cursor, above all that is stored and all overlays of a lower level. */
extern void overlay_attach(const Overlay *overlay, int level, KeyCursor *cursor,
						   const KeyOrder *order);

#endif
