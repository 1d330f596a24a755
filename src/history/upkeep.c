/*
 * upkeep.c
 *		triple_rollup() and triple_forget().
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/label.h"
#include "history/layer.h"
#include "utils/hsearch.h"

PG_FUNCTION_INFO_V1(triple_rollup);
PG_FUNCTION_INFO_V1(triple_forget);

static bool
ends_rollup(const Commit *commit, int level)
{
	return level <= ROLLUP_LEVELS && commit->depth > 0 && commit->depth % rollup_span(level) == 0;
}

/* False if it is there already, or would reach into what is forgotten. */
static bool
make_rollup(History *history, Commit *last, int level)
{
	RollupName name = {last->id, level};
	Record existing;

	if (record_get(history->oid, RECORD_ROLLUP, rollup_name_bytes(&name), history->records,
				   &existing))
		return false;

	Commit *start = ancestor_at_depth(history, last, last->depth - rollup_span(level));

	if (start->state == COMMIT_FORGOTTEN)
		return false;

	Delta *delta = delta_between(history, start, last);

	record_insert(history->oid, RECORD_ROLLUP, rollup_name_bytes(&name), 0,
				  digest_bytes(&start->id));
	layer_store(history->view, delta, history->oid, RECORD_ROLLUP, rollup_name_bytes(&name), 0);
	delta_free(delta);
	return true;
}

/* In this order, each roll-up is made from those of the level below. */
Datum
triple_rollup(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 1);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_APPEND);
	int64 made = 0;
	ListCell *cell;

	foreach (cell, commit_list(history))
	{
		Commit *commit = lfirst(cell);

		for (int level = 1; commit->state == COMMIT_WHOLE && ends_rollup(commit, level); level++)
			made += make_rollup(history, commit, level);
	}
	history_close(history);
	PG_RETURN_INT64(made);
}

static HTAB *
create_commit_set(void)
{
	HASHCTL control = {
		.keysize = sizeof(Digest), .entrysize = sizeof(Digest), .hcxt = CurrentMemoryContext};

	return hash_create("commits", 64, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
}

static bool
set_has(HTAB *set, const Digest *id)
{
	return hash_search(set, id, HASH_FIND, NULL) != NULL;
}

/* The commits that layers connect to the horizon without going behind it. */
static HTAB *
find_survivors(List *commits, const Commit *horizon)
{
	HTAB *survivors = create_commit_set();
	ListCell *cell;

	hash_search(survivors, &horizon->id, HASH_ENTER, NULL);
	foreach (cell, commits)
	{
		const Commit *commit = lfirst(cell);

		if (commit->nparents > 0 && set_has(survivors, &commit->parents[0]))
			hash_search(survivors, &commit->id, HASH_ENTER, NULL);
	}
	return survivors;
}

/* A label may point to what the user has asked to forget, but nothing else may be lost. */
static void
check_labels_survive(const History *history, HTAB *survivors, Commit *horizon)
{
	ListCell *cell;

	foreach (cell, label_list(history))
	{
		const Label *label = lfirst(cell);
		Commit *commit = commit_get(history, &label->commit);

		if (set_has(survivors, &commit->id) || commit->state == COMMIT_FORGOTTEN ||
			(!string_equal(label->name, history->branch) &&
			 commit_same(common_ancestor(history, commit, horizon), commit)))
			continue;
		ereport(ERROR, (errcode(ERRCODE_DEPENDENT_OBJECTS_STILL_EXIST),
						errmsg("cannot forget what is before commit %s", digest_hex(&horizon->id)),
						errdetail("\"%s\" does not descend from it by first parents.",
								  utf8_to_cstring(label->name)),
						errhint("Rebase or drop that label, or choose an earlier commit.")));
	}
}

Datum
triple_forget(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 2);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_OWN);
	Commit *horizon = revision_resolve(history, PG_GETARG_DATUM(1));
	List *commits = commit_list(history);
	HTAB *survivors = find_survivors(commits, horizon);
	int64 forgotten = 0;
	ListCell *cell;

	commit_require_rows(history, horizon);
	check_labels_survive(history, survivors, horizon);
	foreach (cell, commits)
	{
		Commit *commit = lfirst(cell);
		CommitState state = commit_same(commit, horizon)	  ? COMMIT_HORIZON
							: set_has(survivors, &commit->id) ? COMMIT_WHOLE
															  : COMMIT_FORGOTTEN;

		for (int level = 1; ends_rollup(commit, level); level++)
		{
			if (state != COMMIT_WHOLE || commit->depth - rollup_span(level) < horizon->depth)
				record_delete(history->oid, RECORD_ROLLUP,
							  rollup_name_bytes(&(RollupName){commit->id, level}));
		}
		if (state == commit->state)
			continue;
		forgotten += state == COMMIT_FORGOTTEN;
		commit->state = state;
		record_delete(history->oid, RECORD_LAYER, digest_bytes(&commit->id));
		commit_store(history, commit);
	}
	history_close(history);
	PG_RETURN_INT64(forgotten);
}
