/*
 * blame.c
 *		Finding the commit that brought each row.
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/blame.h"
#include "history/commit.h"
#include "miscadmin.h"

/* The rows that a layer adds and that are still to be blamed. */
static Delta *
brought_by(History *history, const Commit *commit, Delta *rows, DeltaStack *settled)
{
	Delta *layer = commit_layer(history, commit);
	Delta *brought = delta_begin_ascending(&history->pool);
	DeltaReader *reader = delta_read(layer);
	bool removed;

	for (Change change; delta_next(reader, &change);)
	{
		if (!change.removed && delta_has(rows, &change.key, false) &&
			!delta_stack_find(settled, &change.key, &removed))
			delta_put(brought, &change.key, false);
	}
	delta_free(layer);
	return delta_finish(brought);
}

/* Of the rows that a merge has added to its first parent, pass on those that its second has. */
static void
blame_merge(History *history, Commit *merge, const Delta *rows, BlameVisitor visit, void *arg)
{
	Commit *second = commit_get(history, &merge->parents[1]);

	if (second->state == COMMIT_FORGOTTEN)
	{
		visit(merge, rows, arg);
		return;
	}

	Delta *difference = delta_between(history, second, merge);
	Delta *own = delta_begin_ascending(&history->pool);
	Delta *merged = delta_begin_ascending(&history->pool);
	DeltaReader *reader = delta_read(rows);

	for (Change row; delta_next(reader, &row);)
		delta_put(delta_has(difference, &row.key, false) ? own : merged, &row.key, false);
	visit(merge, delta_finish(own), arg);
	delta_free(own);
	delta_free(difference);
	blame(history, second, delta_finish(merged), visit, arg);
}

/* The first commit takes whatever is left, so its layer, the largest, is never read. */
void
blame(History *history, Commit *commit, Delta *rows, BlameVisitor visit, void *arg)
{
	DeltaStack settled = {&history->pool, OVERLAP_FIRST_WINS};
	uint64 left = delta_size(rows);

	check_stack_depth();
	while (left > 0 && commit->nparents > 0 && commit->state == COMMIT_WHOLE)
	{
		Delta *brought = brought_by(history, commit, rows, &settled);

		if (delta_size(brought) > 0 && commit->nparents > 1)
			blame_merge(history, commit, brought, visit, arg);
		else if (delta_size(brought) > 0)
			visit(commit, brought, arg);
		left -= delta_size(brought);
		delta_stack_push(&settled, brought);
		commit = commit_parent(history, commit);
	}
	rows = delta_then(rows, delta_invert(delta_stack_finish(&settled)));
	visit(commit, rows, arg);
	delta_free(rows);
}
