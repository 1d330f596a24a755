/*
 * working.h
 *		The table as the working copy of a branch.
 */
#ifndef HISTORY_WORKING_H
#define HISTORY_WORKING_H

#include "history/history.h"

/* The true difference from the head to the table. */
extern Delta *working_changes(History *history);

/* Raises an error if there is any.  `action` completes "cannot ...". */
extern void working_require_clean(History *history, const char *action);

/* Write to the table, as the user, until it has a commit's rows.  Frees all deltas. */
extern void working_overwrite(History *history, Commit *commit);

/* Move the current branch to a commit, leaving the table as it is. */
extern void working_move_head(History *history, Commit *commit);

/* The same, more cheaply, for a commit that has just the rows of the table. */
extern void working_accept(History *history, Commit *commit);

/* Move both the table and the current branch. */
extern void working_reset(History *history, Commit *commit);

/* Tells which rows a commit has, and goes from one commit to the next at the cost of the step. */
typedef struct RevisionProbe
{
	History *history;
	Commit *commit;
	DeltaStack from_table;
	KeyProbe table;
} RevisionProbe;

/* It starts at the head, and lasts as long as the history's deltas. */
extern RevisionProbe revision_probe_begin(History *history);
extern void revision_probe_move(RevisionProbe *probe, Commit *commit);

/* Move to a child whose layer is at hand, and take that over. */
extern void revision_probe_advance(RevisionProbe *probe, Commit *child, Delta *layer);

/* Those of some changes that would make a difference there. */
extern Delta *revision_probe_effective(RevisionProbe *probe, const Delta *changes);

/* All of a commit's rows, as additions. */
extern Delta *revision_rows(History *history, Commit *commit);

#endif
