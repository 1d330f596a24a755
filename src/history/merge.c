/*
 * merge.c
 *		triple_merge(), triple_conflicts(), triple_revert() and triple_rebase().
 */
#include "postgres.h"

#include "funcapi.h"
#include "history/ancestry.h"
#include "history/commit.h"
#include "history/label.h"
#include "history/three_way.h"
#include "history/working.h"
#include "utils/array.h"
#include "utils/memutils.h"

PG_FUNCTION_INFO_V1(triple_merge);
PG_FUNCTION_INFO_V1(triple_conflicts);
PG_FUNCTION_INFO_V1(triple_revert);
PG_FUNCTION_INFO_V1(triple_rebase);

static History *
open_clean(FunctionCallInfo fcinfo, const char *action)
{
	require_arguments(fcinfo, 2);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_REWRITE | HISTORY_CHANGES);

	working_require_clean(history, action);
	return history;
}

static Datum
finish_at(History *history, Commit *commit)
{
	if (!commit_same(commit, history->head))
		working_reset(history, commit);
	return history_close_with_name(history, commit);
}

static ByteString
compose_message(const char *verb, ByteString what, const char *link, ByteString rest)
{
	StringInfoData message;

	initStringInfo(&message);
	appendStringInfoString(&message, verb);
	wire_put_bytes(&message, what.data, what.len);
	appendStringInfoString(&message, link);
	wire_put_bytes(&message, rest.data, rest.len);
	return wire_written(&message);
}

Datum
triple_merge(PG_FUNCTION_ARGS)
{
	Preference prefer = preference_argument(fcinfo, 2);
	History *history = open_clean(fcinfo, "merge");
	Commit *other = revision_resolve(history, PG_GETARG_DATUM(1));
	Commit *base = common_ancestor(history, history->head, other);

	if (commit_same(base, other))
		return finish_at(history, history->head);
	if (commit_same(base, history->head))
		return finish_at(history, other);

	CommitDraft draft = {{history->head, other}};

	draft.message = PG_ARGISNULL(3) ? compose_message("Merge ", text_to_utf8(PG_GETARG_DATUM(1)),
													  " into ", history->branch)
									: text_to_utf8(PG_GETARG_DATUM(3));
	draft.layer = three_way_merge(history, delta_between(history, base, history->head),
								  delta_between(history, base, other), prefer, "merge");
	return finish_at(history, commit_create(history, &draft));
}

/* The table's rows for the subjects and predicates of some properties, in any graph. */
static Delta *
rows_of_properties(History *history, const Delta *properties)
{
	Delta *rows = delta_begin_unordered(&history->pool);
	KeyCursor *table = view_cursor(history->view, 0);
	DeltaReader *reader = delta_read(properties);

	for (Change property; delta_next(reader, &property);)
	{
		cursor_restrict(table, &property.key, KEY_O);
		for (KeyVector keys; cursor_next(table, &keys);)
		{
			for (int i = 0; i < keys.count; i++)
			{
				TripleKey key = key_vector_get(&keys, history->shape.ncolumns, i);

				delta_put(rows, &key, false);
			}
		}
	}
	cursor_close(table);
	return delta_finish(rows);
}

static int
compare_term_datums(const void *a, const void *b)
{
	return term_compare(term_from_datum(*(const Datum *) a), term_from_datum(*(const Datum *) b));
}

/* A sorted array of the objects that a property has among some rows. */
static Datum
objects_array(History *history, KeyCursor *rows, const TripleKey *property)
{
	cursor_restrict(rows, property, KEY_O);

	TermId *ids = palloc(cursor_count(rows) * sizeof(TermId));
	int count = 0;

	for (KeyVector keys; cursor_next(rows, &keys);)
	{
		for (int i = 0; i < keys.count; i++)
		{
			TripleKey key = key_vector_get(&keys, history->shape.ncolumns, i);

			if (key.col[KEY_G] == property->col[KEY_G])
				ids[count++] = key.col[KEY_O];
		}
	}

	Datum *terms = palloc(count * sizeof(Datum));

	view_decode(history->view, ids, count, terms);
	qsort(terms, count, sizeof(Datum), compare_term_datums);
	return PointerGetDatum(construct_array(terms, count, rdfterm_type(), -1, false, TYPALIGN_INT));
}

static void
return_conflicts(History *history, Delta *ours, Delta *theirs, ReturnSetInfo *result)
{
	Delta *conflicts = three_way_conflicts(history, ours, theirs);

	/* These are right for the properties in conflict, and are read for no others. */
	Delta *our_rows =
		delta_then(rows_of_properties(history, conflicts), delta_invert(working_changes(history)));
	Delta *base_rows = delta_merge(our_rows, delta_invert(ours), OVERLAP_CANCELS);
	Delta *their_rows = delta_merge(base_rows, theirs, OVERLAP_CANCELS);

	KeyCursor *sides[] = {delta_cursor(base_rows, false), delta_cursor(our_rows, false),
						  delta_cursor(their_rows, false)};
	DeltaReader *reader = delta_read(conflicts);
	MemoryContext row_context =
		AllocSetContextCreate(CurrentMemoryContext, "conflict", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(row_context);

	for (Change property; delta_next(reader, &property); MemoryContextReset(row_context))
	{
		Datum terms[KEY_MAX_COLUMNS];

		view_decode(history->view, property.key.col, KEY_MAX_COLUMNS, terms);

		Datum values[] = {terms[KEY_S],
						  terms[KEY_P],
						  objects_array(history, sides[0], &property.key),
						  objects_array(history, sides[1], &property.key),
						  objects_array(history, sides[2], &property.key),
						  terms[KEY_G]};
		bool nulls[] = {false, false, false, false, false, terms[KEY_G] == (Datum) 0};

		tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	}
	MemoryContextSwitchTo(caller_context);
}

Datum
triple_conflicts(PG_FUNCTION_ARGS)
{
	InitMaterializedSRF(fcinfo, 0);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_READ);
	Commit *other = revision_resolve(history, PG_GETARG_DATUM(1));
	Commit *base = common_ancestor(history, history->head, other);

	if (!commit_same(base, other) && !commit_same(base, history->head))
		return_conflicts(history, delta_between(history, base, history->head),
						 delta_between(history, base, other), (ReturnSetInfo *) fcinfo->resultinfo);
	history_close(history);
	return (Datum) 0;
}

Datum
triple_revert(PG_FUNCTION_ARGS)
{
	Preference prefer = preference_argument(fcinfo, 2);
	History *history = open_clean(fcinfo, "revert");
	Commit *reverted = revision_resolve(history, PG_GETARG_DATUM(1));
	const char *name = digest_hex(&reverted->id);
	CommitDraft draft = {{history->head}};

	draft.message = compose_message("Revert ", (ByteString){(const uint8 *) name, strlen(name)},
									": ", reverted->message);
	draft.layer = three_way_merge(history, delta_between(history, reverted, history->head),
								  delta_invert(commit_layer(history, reverted)), prefer, "revert");
	if (delta_size(draft.layer) > 0)
		return finish_at(history, commit_create(history, &draft));
	ereport(NOTICE, errmsg("nothing to revert"));
	return finish_at(history, history->head);
}

/* Make the changes of some commits again, oldest first, and return the last new commit. */
static Commit *
replay(History *history, List *newest_first, Commit *tip, Preference prefer)
{
	Commit *base = tip;
	Delta *base_to_tip = delta_between(history, base, tip);

	for (int i = list_length(newest_first) - 1; i >= 0; i--)
	{
		Commit *commit = list_nth(newest_first, i);

		if (commit->nparents > 1)
			continue;

		Delta *ours =
			delta_then(delta_between(history, commit_parent(history, commit), base), base_to_tip);
		Delta *theirs = commit_layer(history, commit);
		Delta *layer = three_way_merge(history, ours, theirs, prefer,
									   psprintf("replay commit %s", digest_hex(&commit->id)));

		if (delta_size(layer) > 0)
			tip = commit_create(history,
								&(CommitDraft){{tip}, commit->message, commit->author, layer});
		base = commit;
		base_to_tip = delta_then(delta_then(delta_invert(theirs), ours), layer);
	}
	return tip;
}

Datum
triple_rebase(PG_FUNCTION_ARGS)
{
	Preference prefer = preference_argument(fcinfo, 2);
	History *history = open_clean(fcinfo, "rebase");
	Commit *onto = revision_resolve(history, PG_GETARG_DATUM(1));

	if (commit_same(common_ancestor(history, history->head, onto), onto))
		return finish_at(history, history->head);
	return finish_at(history,
					 replay(history, commits_since(history, history->head, onto), onto, prefer));
}
