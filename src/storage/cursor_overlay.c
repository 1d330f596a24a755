/*
 * cursor_overlay.c
 *		The usual merge: one vector of a run, with a few changes laid over it.
 *
 * Stretches between changes are short, so copying them while comparing beats
 * searching for their ends, and neither source's head is kept up meanwhile.
 */
#include "postgres.h"

#include "codec/pack.h"
#include "storage/cursor_overlay.h"

/* Rows that are copied at once, whether or not all are wanted. */
#define BLOCK_ROWS 8

StaticAssertDecl(PACK_GROUP_ROWS < KEY_VECTOR_MAX, "a run's vector must leave room for changes");

/* The columns after the prefix, as they are read and written. */
typedef struct Overlay
{
	const TermId *from[KEY_MAX_COLUMNS];
	int position;
	int end;
	MergedColumn *to;
	int count;
} Overlay;

static pg_attribute_always_inline int
compare_at(const Overlay *overlay, int row, const TermId *key, int ncolumns)
{
	for (int i = 0; i < ncolumns; i++)
	{
		if (overlay->from[i][row] != key[i])
			return overlay->from[i][row] < key[i] ? -1 : 1;
	}
	return 0;
}

/* Copy the rows before `key`, which is not after the last; true if the next row equals it. */
static pg_attribute_always_inline bool
copy_before(Overlay *overlay, const TermId *key, int ncolumns)
{
	int nbefore = BLOCK_ROWS;
	int order;

	while (nbefore == BLOCK_ROWS && overlay->position + BLOCK_ROWS <= overlay->end)
	{
		const TermId *leading = overlay->from[0] + overlay->position;

		for (int i = 0; i < ncolumns; i++)
			memcpy(&overlay->to[i][overlay->count], overlay->from[i] + overlay->position,
				   BLOCK_ROWS * sizeof(TermId));
		if (compare_at(overlay, overlay->position + BLOCK_ROWS - 1, key, ncolumns) >= 0)
		{
			nbefore = 0;
#pragma GCC unroll 8
			for (int row = 0; row < BLOCK_ROWS - 1; row++)
				nbefore += leading[row] < key[0];
		}
		overlay->position += nbefore;
		overlay->count += nbefore;
	}
	while ((order = compare_at(overlay, overlay->position, key, ncolumns)) < 0)
	{
		for (int i = 0; i < ncolumns; i++)
			overlay->to[i][overlay->count] = overlay->from[i][overlay->position];
		overlay->position++;
		overlay->count++;
	}
	return order == 0;
}

static pg_attribute_always_inline int
overlay_columns(CursorSource *base, CursorSource *changes, const TripleKey *high, int nprefix,
				MergedColumn *merged, TripleKey *passed, int ncolumns)
{
	Overlay overlay = {.position = base->position, .end = base->keys.count, .to = merged + nprefix};
	int nchanges = 0;
	bool rest_follows = true;

	for (int i = 0; i < ncolumns; i++)
		overlay.from[i] = base->keys.col[nprefix + i];
	while (rest_follows && !changes->done && overlay.position < overlay.end)
	{
		TermId key[KEY_MAX_COLUMNS] = {0};

		for (int i = 0; i < ncolumns; i++)
			key[i] = changes->keys.col[nprefix + i][changes->position];
		if (compare_at(&overlay, overlay.end - 1, key, ncolumns) < 0)
			break;

		bool shared = copy_before(&overlay, key, ncolumns);

		for (int i = 0; i < ncolumns; i++)
			overlay.to[i][overlay.count] = passed->col[nprefix + i] = key[i];
		overlay.count += !source_head_removes(changes) ||
						 (shared && source_head_stamp(changes) < base->run.stamp);
		overlay.position += shared;
		changes->position++;
		nchanges++;

		/* Where changes are most of the keys, reading more of them may be in vain. */
		if (overlay.count + overlay.end - overlay.position == KEY_VECTOR_MAX ||
			(source_is_spent(changes) && nchanges * 2 > overlay.count))
			rest_follows = false;
		else if (source_is_spent(changes))
			source_refill(changes, high);
	}

	int rest = rest_follows ? overlay.end - overlay.position : 0;

	for (int i = 0; i < ncolumns && rest > 0; i++)
	{
		memcpy(&overlay.to[i][overlay.count], overlay.from[i] + overlay.position,
			   rest * sizeof(TermId));
		passed->col[nprefix + i] = overlay.from[i][overlay.end - 1];
	}
	source_move_to(base, overlay.position + rest);
	source_move_to(changes, changes->position);
	return overlay.count + rest;
}

int
source_overlay(CursorSource *base, CursorSource *changes, const TripleKey *high, int nprefix,
			   MergedColumn *merged, TripleKey *passed)
{
	int ncolumns = base->ncolumns - nprefix;

	if (ncolumns == 1)
		return overlay_columns(base, changes, high, nprefix, merged, passed, 1);
	if (ncolumns == 2)
		return overlay_columns(base, changes, high, nprefix, merged, passed, 2);
	if (ncolumns == 3)
		return overlay_columns(base, changes, high, nprefix, merged, passed, 3);
	return overlay_columns(base, changes, high, nprefix, merged, passed, 4);
}
