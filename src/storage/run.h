/*
 * run.h
 *		Immutable trees of block-mask pages: building and reading them.
 *
 * Leaves hold keys.  An inner page is packed in the same way, and holds for each
 * child its last key, the number of keys up to and including it, and its block.
 */
#ifndef STORAGE_RUN_H
#define STORAGE_RUN_H

#include "storage/key_sort.h"
#include "storage/meta.h"
#include "storage/private_pages.h"

#define RUN_MAX_HEIGHT 12

/* Where a run's pages are: in a relation or, if `private_pages` is set, there. */
typedef struct RunHome
{
	Relation rel;
	PrivatePages *private_pages;
} RunHome;

typedef struct RunBuilder RunBuilder;

extern RunBuilder *run_builder_begin(RunHome home, int ncolumns);

/* Keys must arrive in strictly ascending order. */
extern void run_builder_add(RunBuilder *builder, const KeyVector *keys);

/*
 * Free the builder and describe the run, which is frozen and has stamp zero.  A
 * run of no keys has no pages and no owner.  Otherwise, in a relation, the
 * caller lists the run on the metapage and then calls owner_release().
 */
extern Run run_builder_finish(RunBuilder *builder);

/* Build a run of all that a sorter has, and end the sorter. */
extern Run run_from_sorter(RunHome home, int ncolumns, KeySorter *sorter);

/* One leaf of a run, as its parent describes it. */
typedef struct RunLeaf
{
	BlockNumber block;
	TripleKey last_key;
	uint64 end_rank; /* the number of keys up to and including it */
} RunLeaf;

/* New inner pages, under the same owner, over the given leaves of a run in a relation. */
extern RunBuilder *run_builder_begin_relink(Relation rel, const Run *run, int ncolumns);
extern void run_builder_add_leaf(RunBuilder *builder, const RunLeaf *leaf);

/* Visit a run's pages in order, reading only the inner ones.  Either callback may be NULL. */
typedef struct RunVisitor
{
	void (*inner)(BlockNumber block, void *arg);
	void (*leaf)(const RunLeaf *leaf, void *arg);
	void *arg;
} RunVisitor;

extern void run_walk(Relation rel, const Run *run, int ncolumns, const RunVisitor *visitor);

typedef struct RunCursor RunCursor;

extern RunCursor *run_cursor_open(RunHome home, const Run *run, int ncolumns);
extern void run_cursor_close(RunCursor *cursor);

/* The keys from the first at or after `key` to the end of its group; false if there are none. */
extern bool run_cursor_seek(RunCursor *cursor, const TripleKey *key, KeyVector *out);

/* The same, from the key with this many keys before it. */
extern bool run_cursor_seek_rank(RunCursor *cursor, uint64 rank, KeyVector *out);

/* The group after the one last returned. */
extern bool run_cursor_next(RunCursor *cursor, KeyVector *out);

/* The number of keys before `key`.  Moves the cursor. */
extern uint64 run_cursor_rank(RunCursor *cursor, const TripleKey *key);

#endif
