/*
 * ancestry.h
 *		Ways through the graph of commits.
 *
 * First parents make a tree, whose edges are the layers.  A roll-up is a longer
 * edge: the layers of ROLLUP_FACTOR, or a power of it, commits in one.
 */
#ifndef HISTORY_ANCESTRY_H
#define HISTORY_ANCESTRY_H

#include "history/history.h"

#define ROLLUP_FACTOR 16
#define ROLLUP_LEVELS 6

/* The number of commits in a roll-up.  It ends at a depth that is a multiple of this. */
static inline int64
rollup_span(int level)
{
	int64 span = 1;

	while (level-- > 0)
		span *= ROLLUP_FACTOR;
	return span;
}

typedef struct RollupName
{
	Digest last;
	uint8 level; /* from 1 */
} RollupName;

static inline ByteString
rollup_name_bytes(const RollupName *name)
{
	return (ByteString){(const uint8 *) name, sizeof(RollupName)};
}

/* Along first parents. */
extern Commit *ancestor_at_depth(const History *history, Commit *commit, int64 depth);

/* The last one along first parents that is no later than a time; NULL if there is none. */
extern Commit *ancestor_as_of(const History *history, Commit *commit, TimestampTz time);

/* The true difference that turns one commit's rows into another's. */
extern Delta *delta_between(History *history, Commit *from, Commit *to);

/* `tip` and its ancestors, newest first, less `excluded` and its ancestors. */
extern List *commits_since(const History *history, Commit *tip, Commit *excluded);

/* The newest commit that both are, or descend from; NULL if there is none. */
extern Commit *common_ancestor(const History *history, Commit *a, Commit *b);

#endif
