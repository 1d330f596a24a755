/*
 * event_tree.h
 *		An insert-only B-tree of events.
 *
 * Pages only ever split to the right, and link to their right siblings, so a
 * reader holds one lock at a time and may work from a stale copy of a page.
 */
#ifndef STORAGE_EVENT_TREE_H
#define STORAGE_EVENT_TREE_H

#include "storage/event.h"

/* A key set's active or sealed tree, which is created if it does not exist. */
extern EventTree event_tree_ensure(Relation rel, KeySetId keyset, bool sealed);

/* The active tree, and a copy of the metapage that lists it.  The caller keeps it from being
 * sealed. */
extern EventTree event_tree_active(Relation rel, KeySetId keyset, Meta *meta);

/*
 * Insert events, given in the tree's order.
 *
 * With an `epoch`, each gets a stamp of that epoch that is higher than any that
 * its key has in the tree.  With zero they keep their stamps, and those that are
 * there already are passed over.
 */
extern void event_tree_insert(Relation rel, const EventTree *tree, Event *events, int count,
							  uint32 epoch);

/* Where a descent went at one level: the page, its entries, and the one that was followed. */
typedef struct EventPathStep
{
	BlockNumber block;
	int index;
	int count;
} EventPathStep;

/*
 * Lock the leaf that covers a position.  `path`, if given, is filled by level, and
 * ends in an invalid block.
 */
extern Buffer event_tree_descend(Relation rel, const EventTree *tree, const TripleKey *key,
								 Stamp stamp, int mode, EventPathStep *path);

#define EVENT_TREE_MAX_LEVELS 16

/* Reads events in order, from copies of the leaves.  Needs no closing. */
typedef struct EventScan
{
	EventTree tree;
	EventPage leaf; /* its block is invalid until the first seek */
	int index;
	int count;
	TripleKey leaf_low; /* seeks from here on land on this leaf or to its right */
	PGAlignedBlock copy;
} EventScan;

/* The tree need not exist.  The scan starts at its beginning. */
extern void event_scan_begin(EventScan *scan, Relation rel, const EventTree *tree);

/* Position before the newest event of the first key at or after `key`. */
extern void event_scan_seek(EventScan *scan, const TripleKey *key);
extern bool event_scan_next(EventScan *scan, Event *event);

/* About how many more additions than removals lie between two keys, inclusive. */
extern double event_tree_estimate(Relation rel, const EventTree *tree, const TripleKey *low,
								  const TripleKey *high);

#endif
