/*
 * edit.c
 *		Committing, labels, and moving a branch or the table.
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/label.h"
#include "history/working.h"

PG_FUNCTION_INFO_V1(triple_commit);
PG_FUNCTION_INFO_V1(triple_branch);
PG_FUNCTION_INFO_V1(triple_tag);
PG_FUNCTION_INFO_V1(triple_drop_label);
PG_FUNCTION_INFO_V1(triple_checkout);
PG_FUNCTION_INFO_V1(triple_reset);
PG_FUNCTION_INFO_V1(triple_squash);

Datum
triple_commit(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 2);

	History *history =
		history_open(PG_GETARG_OID(0), HISTORY_APPEND | HISTORY_CHANGES | HISTORY_START);
	CommitDraft draft = {{history->head}, text_to_utf8(PG_GETARG_DATUM(1))};

	if (history->started)
		draft.layer = working_changes(history);
	else
	{
		draft.layer = delta_of_cursor(&history->pool, view_cursor(history->view, 0));
		history_start(history, FIRST_BRANCH);
	}

	bool changed = history->head == NULL || delta_size(draft.layer) > 0;

	if (!changed)
		ereport(NOTICE, errmsg("nothing to commit"));
	working_accept(history, changed ? commit_create(history, &draft) : history->head);
	return history_close_with_name(history, history->head);
}

static Datum
create_label(FunctionCallInfo fcinfo, LabelKind kind)
{
	require_arguments(fcinfo, 3);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_APPEND);
	ByteString name = text_to_utf8(PG_GETARG_DATUM(1));
	Commit *commit = revision_resolve(history, PG_GETARG_DATUM(2));
	Label existing;

	label_check_name(name);
	if (label_find(history, name, &existing))
		ereport(ERROR, (errcode(ERRCODE_DUPLICATE_OBJECT),
						errmsg("\"%s\" already has a branch or a tag \"%s\"", history_name(history),
							   utf8_to_cstring(name)),
						errhint("Drop it first with triple_drop_label().")));
	if (kind == LABEL_BRANCH)
		commit_require_rows(history, commit);
	label_set(history, &(Label){name, kind, commit->id});
	return history_close_with_name(history, commit);
}

Datum
triple_branch(PG_FUNCTION_ARGS)
{
	return create_label(fcinfo, LABEL_BRANCH);
}

Datum
triple_tag(PG_FUNCTION_ARGS)
{
	return create_label(fcinfo, LABEL_TAG);
}

Datum
triple_drop_label(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 2);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE);
	ByteString name = text_to_utf8(PG_GETARG_DATUM(1));
	Label label;

	label_check_name(name);
	if (!label_find(history, name, &label))
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_OBJECT),
						errmsg("\"%s\" has no branch or tag \"%s\"", history_name(history),
							   utf8_to_cstring(name))));
	if (string_equal(name, history->branch))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_IN_USE),
						errmsg("cannot drop branch \"%s\" because it is checked out",
							   utf8_to_cstring(name)),
						errhint("Check out another branch first.")));
	record_delete(history->oid, RECORD_LABEL, name);
	return history_close_with_name(history, commit_get(history, &label.commit));
}

Datum
triple_checkout(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 2);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE | HISTORY_CHANGES);
	Label branch = label_get_branch(history, text_to_utf8(PG_GETARG_DATUM(1)));
	Commit *tip = commit_get(history, &branch.commit);

	if (!string_equal(branch.name, history->branch))
	{
		Label left = label_get_branch(history, history->branch);

		working_require_clean(history, "check out a branch");
		working_overwrite(history, tip);

		/* A trigger may have committed the checkout's own writes to the branch that it leaves. */
		label_set(history, &left);
		history->branch = branch.name;
		working_move_head(history, tip);
	}
	return history_close_with_name(history, tip);
}

Datum
triple_reset(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 3);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE | HISTORY_CHANGES);
	Commit *commit = revision_resolve(history, PG_GETARG_DATUM(1));

	if (PG_GETARG_BOOL(2))
		working_overwrite(history, commit);
	working_move_head(history, commit);
	return history_close_with_name(history, commit);
}

/* The new head has the rows of the old, so uncommitted changes stay what they are. */
Datum
triple_squash(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 3);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE);
	Commit *since = revision_resolve(history, PG_GETARG_DATUM(1));
	CommitDraft draft = {{since}, text_to_utf8(PG_GETARG_DATUM(2))};

	if (!commit_same(common_ancestor(history, history->head, since), since))
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("cannot squash since commit %s", digest_hex(&since->id)),
						errdetail("The current branch does not descend from it.")));
	if (commit_same(since, history->head))
		ereport(NOTICE, errmsg("nothing to squash"));
	else
	{
		draft.layer = delta_between(history, since, history->head);
		history_set_head(history, commit_create(history, &draft));
	}
	return history_close_with_name(history, history->head);
}
