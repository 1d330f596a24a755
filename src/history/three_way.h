/*
 * three_way.h
 *		Combining two sets of changes to the same rows.
 *
 * A property is a subject, a predicate and a graph.  It is in conflict if both
 * sides have changed its objects, and not in the same way.
 */
#ifndef HISTORY_THREE_WAY_H
#define HISTORY_THREE_WAY_H

#include "history/history.h"

typedef enum Preference
{
	PREFER_NEITHER,
	PREFER_OURS,
	PREFER_THEIRS,
	PREFER_BOTH /* every object that either side has */
} Preference;

/* The argument `prefer`, which may be NULL. */
extern Preference preference_argument(FunctionCallInfo fcinfo, int position);

/* Both deltas lead from one base.  The properties in conflict, as keys without an object. */
extern Delta *three_way_conflicts(History *history, Delta *ours, Delta *theirs);

/*
 * The true difference from our side to the result.  Without a preference, a
 * conflict raises an error, in which `action` completes "cannot ...".
 */
extern Delta *three_way_merge(History *history, Delta *ours, Delta *theirs, Preference prefer,
							  const char *action);

#endif
