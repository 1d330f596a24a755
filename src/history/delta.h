/*
 * delta.h
 *		Sets of additions and removals, as ids of one view, and their algebra.
 *
 * Keys are in the table's own order.  A delta is packed, immutable, and goes to a
 * temporary file beyond work_mem.  One without removals serves as a set of rows.
 */
#ifndef HISTORY_DELTA_H
#define HISTORY_DELTA_H

#include "lib/ilist.h"
#include "storage/cursor_open.h"

/* Positions in a key of the table's own order. */
#define KEY_P 0
#define KEY_S 1
#define KEY_O 2
#define KEY_G 3

/* Owns deltas, so that none has to be freed one by one. */
typedef struct DeltaPool
{
	MemoryContext context;
	KeyOrder order;
	dlist_head deltas;
} DeltaPool;

typedef struct Delta Delta;

typedef struct Change
{
	TripleKey key;
	bool removed;
} Change;

extern void delta_pool_init(DeltaPool *pool, int ncolumns);

/* Free every delta.  The pool may be used again. */
extern void delta_pool_clear(DeltaPool *pool);

/* A new delta, to which changes are put in ascending order of key, or else in any order. */
extern Delta *delta_begin_ascending(DeltaPool *pool);
extern Delta *delta_begin_unordered(DeltaPool *pool);
extern void delta_put(Delta *delta, const TripleKey *key, bool removed);

/* End the input; returns the delta. */
extern Delta *delta_finish(Delta *delta);

/* Add all that a cursor has, and close it. */
extern Delta *delta_of_cursor(DeltaPool *pool, KeyCursor *cursor);

extern void delta_free(Delta *delta);

extern uint64 delta_count(const Delta *delta, bool removed);

static inline uint64
delta_size(const Delta *delta)
{
	return delta_count(delta, false) + delta_count(delta, true);
}

/* Exchange additions and removals, in place; returns the delta. */
extern Delta *delta_invert(Delta *delta);

/* Whether it makes this change.  Cheapest for ascending keys. */
extern bool delta_has(Delta *delta, const TripleKey *key, bool removed);

/* A cursor, in the current memory context, over its additions or its removals. */
extern KeyCursor *delta_cursor(const Delta *delta, bool removed);

/* The changes in order of key.  A reader frees itself when it returns false. */
typedef struct DeltaReader DeltaReader;

extern DeltaReader *delta_read(const Delta *delta);
extern bool delta_next(DeltaReader *reader, Change *change);

/* What becomes of a key that one delta adds and another removes. */
typedef enum Overlap
{
	OVERLAP_CANCELS, /* the second leads on from the first, and each is a true difference */
	OVERLAP_FIRST_WINS,
	OVERLAP_LAST_WINS
} Overlap;

extern Delta *delta_merge(const Delta *first, const Delta *second, Overlap overlap);

/* One true difference followed by another.  Frees both. */
extern Delta *delta_then(Delta *first, Delta *second);

/* Merges any number of deltas, in time n log n for n changes. */
typedef struct DeltaStack
{
	DeltaPool *pool;
	Overlap overlap;
	int depth;
	Delta *deltas[66]; /* each more than twice the size of the next */
} DeltaStack;

/* The stack takes the delta over. */
extern void delta_stack_push(DeltaStack *stack, Delta *delta);

/* Whether any delta has the key and, if so, what the last of those does with it. */
extern bool delta_stack_find(DeltaStack *stack, const TripleKey *key, bool *removed);

/* The merge of them all; leaves the stack empty. */
extern Delta *delta_stack_finish(DeltaStack *stack);

#endif
