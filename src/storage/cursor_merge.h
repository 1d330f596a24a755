/*
 * cursor_merge.h
 *		The inside of a cursor, and the merge of its sources.
 */
#ifndef STORAGE_CURSOR_MERGE_H
#define STORAGE_CURSOR_MERGE_H

#include "storage/cursor_open.h"
#include "storage/cursor_splice.h"

#define MAX_SOURCES (KEYSET_MAX_RUNS + 2 + CURSOR_MAX_EXTRA_RUNS)

struct KeyCursor
{
	KeyOrder order;
	Visibility visibility;
	MemoryContext context;
	Relation rel; /* if the cursor covers all of its rows */
	bool select_removals;

	int nprefix;
	TripleKey low; /* the prefix, as inclusive bounds */
	TripleKey high;
	bool prefix_locked;

	bool positioned;
	TripleKey passed; /* the last key returned or dropped: every source still has all later ones */

	int nsources;
	CursorSource *sources[MAX_SOURCES];
	MergedColumn *merged;
	int prefix_rows; /* of `merged` that hold the prefix already */
};

/* The sources with the lowest head and the next lowest; NULL where there is none. */
static inline void
cursor_find_lowest(KeyCursor *cursor, CursorSource **first, CursorSource **second)
{
	*first = *second = NULL;
	for (int i = 0; i < cursor->nsources; i++)
	{
		CursorSource *source = cursor->sources[i];

		if (!source->done && source_is_spent(source))
			source_refill(source, &cursor->high);
		if (source->done)
			continue;
		if (*first == NULL || key_compare(&source->head, &(*first)->head) < 0)
		{
			*second = *first;
			*first = source;
		}
		else if (*second == NULL || key_compare(&source->head, &(*second)->head) < 0)
			*second = source;
	}
}

/*
 * The next keys of a positioned cursor; none at its end.  It stops where going on
 * would mean unpacking keys that the caller may not want.
 */
extern void cursor_merge(KeyCursor *cursor, KeyVector *out);

#endif
