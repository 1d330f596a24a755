/*
 * inspect.c
 *		The functions that read a history: changes, rows, blame, log and labels.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "funcapi.h"
#include "history/ancestry.h"
#include "history/blame.h"
#include "history/commit.h"
#include "history/label.h"
#include "history/layer.h"
#include "history/working.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

PG_FUNCTION_INFO_V1(triple_status);
PG_FUNCTION_INFO_V1(triple_diff);
PG_FUNCTION_INFO_V1(triple_at);
PG_FUNCTION_INFO_V1(triple_blame);
PG_FUNCTION_INFO_V1(triple_log);
PG_FUNCTION_INFO_V1(triple_labels);

/* Rows of (s, p, o, g), perhaps with `op` before and a commit's name after. */
typedef struct Output
{
	ReturnSetInfo *result;
	TripleView *view;
	bool with_op;
	Datum commit_name;
} Output;

static History *
open_for_rows(FunctionCallInfo fcinfo, Output *output)
{
	InitMaterializedSRF(fcinfo, 0);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_READ);

	*output = (Output){(ReturnSetInfo *) fcinfo->resultinfo, history->view};
	return history;
}

static void
return_change(const DecodedChange *change, void *arg)
{
	const Output *output = arg;
	const Datum *row = change->values;
	Datum values[] = {CharGetDatum(change->removed ? '-' : '+'),
					  row[COLUMN_S],
					  row[COLUMN_P],
					  row[COLUMN_O],
					  row[COLUMN_G],
					  output->commit_name};
	bool nulls[] = {false, false, false, false, row[COLUMN_G] == (Datum) 0, false};
	int first = output->with_op ? 0 : 1;

	tuplestore_putvalues(output->result->setResult, output->result->setDesc, values + first,
						 nulls + first);
}

static Datum
return_delta(History *history, Output *output, const Delta *delta, bool with_op)
{
	output->with_op = with_op;
	layer_decode(history->view, delta, return_change, output);
	history_close(history);
	return (Datum) 0;
}

Datum
triple_status(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);

	return return_delta(history, &output, working_changes(history), true);
}

Datum
triple_diff(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);
	Commit *old = revision_resolve(history, PG_GETARG_DATUM(1));
	Commit *new = revision_resolve(history, PG_GETARG_DATUM(2));

	return return_delta(history, &output, delta_between(history, old, new), true);
}

Datum
triple_at(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);
	Commit *commit = revision_resolve(history, PG_GETARG_DATUM(1));

	return return_delta(history, &output, revision_rows(history, commit), false);
}

static Datum
name_datum(const Digest *id)
{
	return CStringGetTextDatum(digest_hex(id));
}

static void
return_blamed(const Commit *commit, const Delta *rows, void *arg)
{
	Output *output = arg;

	output->commit_name = name_datum(&commit->id);
	layer_decode(output->view, rows, return_change, output);
}

Datum
triple_blame(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);
	Commit *commit = revision_resolve(history, PG_GETARG_DATUM(1));

	blame(history, commit, revision_rows(history, commit), return_blamed, &output);
	history_close(history);
	return (Datum) 0;
}

static void
return_commit(const Commit *commit, ReturnSetInfo *result)
{
	Datum parents[lengthof(commit->parents)];

	for (int i = 0; i < commit->nparents; i++)
		parents[i] = name_datum(&commit->parents[i]);

	Datum values[] = {name_datum(&commit->id),
					  PointerGetDatum(construct_array(parents, commit->nparents, TEXTOID, -1, false,
													  TYPALIGN_INT)),
					  DirectFunctionCall1(namein, CStringGetDatum(utf8_to_cstring(commit->author))),
					  TimestampTzGetDatum(commit->at),
					  CStringGetTextDatum(utf8_to_cstring(commit->message)),
					  Int64GetDatum(commit->added),
					  Int64GetDatum(commit->removed)};
	bool nulls[lengthof(values)] = {0};

	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
}

Datum
triple_log(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);
	ListCell *cell;

	foreach (cell, commits_since(history, revision_resolve(history, PG_GETARG_DATUM(1)), NULL))
		return_commit(lfirst(cell), output.result);
	history_close(history);
	return (Datum) 0;
}

Datum
triple_labels(PG_FUNCTION_ARGS)
{
	Output output;
	History *history = open_for_rows(fcinfo, &output);
	ListCell *cell;

	foreach (cell, label_list(history))
	{
		const Label *label = lfirst(cell);
		Datum values[] = {CStringGetTextDatum(utf8_to_cstring(label->name)),
						  CStringGetTextDatum(label->kind == LABEL_BRANCH ? "branch" : "tag"),
						  name_datum(&label->commit),
						  BoolGetDatum(string_equal(label->name, history->branch))};
		bool nulls[lengthof(values)] = {0};

		tuplestore_putvalues(output.result->setResult, output.result->setDesc, values, nulls);
	}
	history_close(history);
	return (Datum) 0;
}
