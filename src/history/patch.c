/*
 * patch.c
 *		triple_patch(): a commit to a branch that is not checked out.
 */
#include "postgres.h"

#include "history/commit.h"
#include "history/label.h"
#include "history/past.h"
#include "history/patch.h"
#include "history/patch_parser.h"
#include "history/working.h"

PG_FUNCTION_INFO_V1(triple_patch);

void (*history_patch_hook)(Relation table, TripleView *revision) = NULL;

/* The last line about a row decides, so each stretch of A or D lines is a delta of its own. */
typedef struct PatchChanges
{
	History *history;
	DeltaStack earlier;
	Delta *stretch;
	bool removing;
} PatchChanges;

static bool
fits_table(const TableShape *shape, const Term *row, Problem *problem)
{
	if (row[COLUMN_G].data != NULL && shape->ncolumns <= COLUMN_G)
		return problem_set(problem, ERRCODE_DATA_EXCEPTION, "Use a table of four columns.",
						   "The statement names a graph, but the table has no column for it.");
	for (int i = 0; i < shape->ncolumns; i++)
	{
		if (row[i].data != NULL && !column_can_hold(shape->type[i], row[i]))
			return problem_set(problem, ERRCODE_DATATYPE_MISMATCH, COLUMN_TYPES_HINT,
							   "Column %d of the table cannot hold %s.", i + 1,
							   term_for_message(row[i]));
	}
	return true;
}

static bool
take_change(void *arg, bool removed, const Term *row, Problem *problem)
{
	PatchChanges *changes = arg;
	History *history = changes->history;
	TripleKey ids = {{0}};

	if (!fits_table(&history->shape, row, problem))
		return false;
	for (int i = 0; i < history->shape.ncolumns; i++)
		ids.col[i] = row[i].data != NULL ? view_intern(history->view, row[i]) : TERM_ID_NONE;
	if (removed != changes->removing)
	{
		delta_stack_push(&changes->earlier, delta_finish(changes->stretch));
		changes->stretch = delta_begin_unordered(&history->pool);
		changes->removing = removed;
	}

	TripleKey key = key_from_row(&history->pool.order, &ids);

	delta_put(changes->stretch, &key, removed);
	return true;
}

static Delta *
read_patch(History *history, ByteString text)
{
	PatchChanges changes = {
		history, {&history->pool, OVERLAP_LAST_WINS}, delta_begin_unordered(&history->pool)};
	PatchOptions options = {.row = take_change, .arg = &changes};

	for (int i = 0; i < history->shape.ncolumns; i++)
		options.allow_literal[i] = history->shape.type[i] != COLUMN_RDFTERM;
	patch_parse((const char *) text.data, text.len, &options);
	delta_stack_push(&changes.earlier, delta_finish(changes.stretch));
	return delta_stack_finish(&changes.earlier);
}

Datum
triple_patch(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 4);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE);
	Label branch = label_get_branch(history, text_to_utf8(PG_GETARG_DATUM(1)));
	Commit *tip = commit_get(history, &branch.commit);

	if (string_equal(branch.name, history->branch))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE),
						errmsg("cannot patch branch \"%s\" because it is checked out",
							   utf8_to_cstring(branch.name)),
						errhint("Patch a new branch and merge that, or change the table itself.")));

	Delta *changes = read_patch(history, text_to_utf8(PG_GETARG_DATUM(2)));
	RevisionProbe probe = revision_probe_begin(history);
	CommitDraft draft = {{tip}, text_to_utf8(PG_GETARG_DATUM(3))};

	revision_probe_move(&probe, tip);
	draft.layer = revision_probe_effective(&probe, changes);
	if (delta_size(draft.layer) == 0)
	{
		ereport(NOTICE, errmsg("nothing to commit"));
		return history_close_with_name(history, tip);
	}
	tip = commit_create(history, &draft);
	if (history_patch_hook != NULL)
	{
		PastView *revision = past_open(history, tip);

		history_patch_hook(history->table, revision->view);
		past_close(revision);
	}
	branch.commit = tip->id;
	label_set(history, &branch);
	return history_close_with_name(history, tip);
}
