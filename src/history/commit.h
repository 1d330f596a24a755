/*
 * commit.h
 *		Reading and writing commits and their layers.
 */
#ifndef HISTORY_COMMIT_H
#define HISTORY_COMMIT_H

#include "history/history.h"

extern Digest digest_of(ByteString bytes);

/* A layer's digest starts as zeroes, and takes in one chunk after another. */
extern void digest_add_chunk(Digest *layer, ByteString chunk);

extern char *digest_hex(const Digest *digest);

/* Read the data of a commit's record; false if it is damaged. */
extern bool commit_from_record(ByteString data, Commit *commit);

/* NULL if there is no such commit. */
extern Commit *commit_find(const History *history, const Digest *id);

/* The same for a commit that the history refers to, and so must have. */
extern Commit *commit_get(const History *history, const Digest *id);

/* Every commit, whether or not a label leads to it; parents come before their children. */
extern List *commit_list(const History *history);

/* Its first parent, or NULL. */
extern Commit *commit_parent(const History *history, const Commit *commit);

static inline bool
commit_same(const Commit *a, const Commit *b)
{
	return a == NULL || b == NULL ? a == b : digest_equal(&a->id, &b->id);
}

/* Raises an error if triple_forget() has dropped its rows. */
extern void commit_require_rows(const History *history, const Commit *commit);

/* Raises an error if triple_forget() has dropped its layer. */
extern void commit_require_layer(const History *history, const Commit *commit);

/* Its difference from its first parent. */
extern Delta *commit_layer(History *history, const Commit *commit);

/* Write the commit's own record. */
extern void commit_store(const History *history, const Commit *commit);

typedef struct CommitDraft
{
	const Commit *parents[2]; /* either may be NULL */
	ByteString message;
	ByteString author;	/* the current user, if it has no data */
	const Delta *layer; /* a true difference from the first parent */
} CommitDraft;

/* Write a new commit, to which no label points yet. */
extern Commit *commit_create(History *history, const CommitDraft *draft);

/* Close the history, and return a commit's name as text. */
extern Datum history_close_with_name(History *history, const Commit *commit);

#endif
