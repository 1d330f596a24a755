/*
 * cursor_splice.c
 *		The usual merge: one vector of a run, with a few changes spliced into it.
 *
 * Stretches between changes are short, so copying them while comparing beats
 * searching for their ends, and neither source's head is kept up meanwhile.
 */
#include "postgres.h"

#include "codec/pack.h"
#include "storage/cursor_splice.h"

/* Rows that are copied at once, whether or not all are wanted. */
#define BLOCK_ROWS 8

StaticAssertDecl(PACK_GROUP_ROWS < KEY_VECTOR_MAX, "a run's vector must leave room for changes");

/* The columns after the prefix, as they are read and written. */
typedef struct Splice
{
	const TermId *from[KEY_MAX_COLUMNS];
	int position;
	int end;
	MergedColumn *to;
	int count;
} Splice;

static pg_attribute_always_inline int
compare_at(const Splice *splice, int row, const TermId *key, int ncolumns)
{
	for (int i = 0; i < ncolumns; i++)
	{
		if (splice->from[i][row] != key[i])
			return splice->from[i][row] < key[i] ? -1 : 1;
	}
	return 0;
}

/* Copy the rows before `key`, which is not after the last; true if the next row equals it. */
static pg_attribute_always_inline bool
copy_before(Splice *splice, const TermId *key, int ncolumns)
{
	int nbefore = BLOCK_ROWS;
	int order;

	while (nbefore == BLOCK_ROWS && splice->position + BLOCK_ROWS <= splice->end)
	{
		const TermId *leading = splice->from[0] + splice->position;

		for (int i = 0; i < ncolumns; i++)
			memcpy(&splice->to[i][splice->count], splice->from[i] + splice->position,
				   BLOCK_ROWS * sizeof(TermId));
		if (compare_at(splice, splice->position + BLOCK_ROWS - 1, key, ncolumns) >= 0)
		{
			nbefore = 0;
#pragma GCC unroll 8
			for (int row = 0; row < BLOCK_ROWS - 1; row++)
				nbefore += leading[row] < key[0];
		}
		splice->position += nbefore;
		splice->count += nbefore;
	}
	while ((order = compare_at(splice, splice->position, key, ncolumns)) < 0)
	{
		for (int i = 0; i < ncolumns; i++)
			splice->to[i][splice->count] = splice->from[i][splice->position];
		splice->position++;
		splice->count++;
	}
	return order == 0;
}

static pg_attribute_always_inline int
splice_columns(CursorSource *base, CursorSource *changes, const TripleKey *high, int nprefix,
			   MergedColumn *merged, TripleKey *passed, int ncolumns)
{
	Splice splice = {.position = base->position, .end = base->keys.count, .to = merged + nprefix};
	int nchanges = 0;
	bool rest_follows = true;

	for (int i = 0; i < ncolumns; i++)
		splice.from[i] = base->keys.col[nprefix + i];
	while (rest_follows && !changes->done && splice.position < splice.end)
	{
		TermId key[KEY_MAX_COLUMNS] = {0};

		for (int i = 0; i < ncolumns; i++)
			key[i] = changes->keys.col[nprefix + i][changes->position];
		if (compare_at(&splice, splice.end - 1, key, ncolumns) < 0)
			break;

		bool shared = copy_before(&splice, key, ncolumns);

		for (int i = 0; i < ncolumns; i++)
			splice.to[i][splice.count] = passed->col[nprefix + i] = key[i];
		splice.count += !source_head_removes(changes) ||
						(shared && source_head_stamp(changes) < base->run.stamp);
		splice.position += shared;
		changes->position++;
		nchanges++;

		/* Where changes are most of the keys, reading more of them may be in vain. */
		if (splice.count + splice.end - splice.position == KEY_VECTOR_MAX ||
			(source_is_spent(changes) && nchanges * 2 > splice.count))
			rest_follows = false;
		else if (source_is_spent(changes))
			source_refill(changes, high);
	}

	int rest = rest_follows ? splice.end - splice.position : 0;

	for (int i = 0; i < ncolumns && rest > 0; i++)
	{
		memcpy(&splice.to[i][splice.count], splice.from[i] + splice.position,
			   rest * sizeof(TermId));
		passed->col[nprefix + i] = splice.from[i][splice.end - 1];
	}
	source_move_to(base, splice.position + rest);
	source_move_to(changes, changes->position);
	return splice.count + rest;
}

int
source_splice(CursorSource *base, CursorSource *changes, const TripleKey *high, int nprefix,
			  MergedColumn *merged, TripleKey *passed)
{
	int ncolumns = base->ncolumns - nprefix;

	if (ncolumns == 1)
		return splice_columns(base, changes, high, nprefix, merged, passed, 1);
	if (ncolumns == 2)
		return splice_columns(base, changes, high, nprefix, merged, passed, 2);
	if (ncolumns == 3)
		return splice_columns(base, changes, high, nprefix, merged, passed, 3);
	return splice_columns(base, changes, high, nprefix, merged, passed, 4);
}
