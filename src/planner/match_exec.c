/*
 * match_exec.c
 *		Running a TripleMatch.
 *
 * As with a function scan, a rescan with the same arguments replays stored rows.
 * They are stored only once a first rescan has shown that to be worth it, unless
 * the function is volatile.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_type.h"
#include "compat.h"
#include "optimizer/clauses.h"
#include "planner/explain_clauses.h"
#include "planner/match.h"
#include "planner/scan_loop.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

/* A view collects the terms that calls compute, so it is not kept for ever. */
#define CALLS_PER_VIEW 4096

typedef struct TripleMatchState
{
	CustomScanState base;
	FuncExpr *call;
	RowFunction kind;
	List *arguments;
	Bitmapset *parameters; /* of the executor, that the arguments use */
	TupleDesc columns;
	Bitmapset *wanted;
	bool counts;

	Oid table;
	bool takes_revision;
	text *revision;
	void *revision_handle;
	TripleView *view;
	uint64 ncalls;
	ExprContext *call_context; /* its memory lasts for one call */
	RowRequest request;
	RowStream *stream;
	bool started;
	bool finished;
	RowBatch batch;
	int position;

	Tuplestorestate *kept; /* if not NULL, the rows returned so far */
	TupleTableSlot *kept_slot;
} TripleMatchState;

static void *
plan_field(const TripleMatchState *state, MatchField field)
{
	return list_nth(((CustomScan *) state->base.ss.ps.plan)->custom_private, field);
}

static TupleDesc
describe_columns(const TripleMatchState *state)
{
	TupleDesc scanned = state->base.ss.ss_ScanTupleSlot->tts_tupleDescriptor;
	List *names = plan_field(state, MATCH_NAMES);
	TupleDesc columns = CreateTemplateTupleDesc(list_length(names));
	ListCell *cell;

	foreach (cell, names)
	{
		AttrNumber number = (AttrNumber) (foreach_current_index(cell) + 1);

		if (state->counts)
			TupleDescInitBuiltinEntry(columns, number, strVal(lfirst(cell)), TEXTOID, -1, 0);
		else
		{
			TupleDescCopyEntry(columns, number, scanned, number);
			namestrcpy(&TupleDescAttr(columns, number - 1)->attname, strVal(lfirst(cell)));
		}
	}
	return columns;
}

static void
keep_rows(TripleMatchState *state)
{
	MemoryContext caller_context = MemoryContextSwitchTo(state->base.ss.ps.state->es_query_cxt);

	state->kept = tuplestore_begin_heap(false, false, work_mem);
	if (state->kept_slot == NULL)
		state->kept_slot = ExecInitExtraTupleSlot(
			state->base.ss.ps.state, state->base.ss.ss_ScanTupleSlot->tts_tupleDescriptor,
			&TTSOpsMinimalTuple);
	MemoryContextSwitchTo(caller_context);
}

static void
begin_match(CustomScanState *base, EState *estate, int flags)
{
	TripleMatchState *state = (TripleMatchState *) base;
	FuncExpr *call = linitial(((CustomScan *) base->ss.ps.plan)->custom_exprs);
	AclResult permission =
		object_aclcheck(ProcedureRelationId, call->funcid, GetUserId(), ACL_EXECUTE);
	ListCell *cell;

	if (permission != ACLCHECK_OK)
		aclcheck_error(permission, OBJECT_FUNCTION, get_func_name(call->funcid));
	InvokeFunctionExecuteHook(call->funcid);

	state->call = call;
	state->kind = intVal(plan_field(state, MATCH_FUNCTION));
	state->takes_revision = function_takes_revision(call->funcid);
	state->arguments = ExecInitExprList(call->args, &base->ss.ps);
	state->parameters = pull_paramids((Expr *) call);
	state->counts = boolVal(plan_field(state, MATCH_COUNTS));
	state->columns = describe_columns(state);
	foreach (cell, (List *) plan_field(state, MATCH_WANTED))
		state->wanted = bms_add_member(state->wanted, lfirst_int(cell));
	state->call_context = CreateExprContext(estate);
	if (boolVal(plan_field(state, MATCH_KEEPS_ROWS)))
		keep_rows(state);
	ExecStoreAllNullTuple(base->ss.ss_ScanTupleSlot);
}

static FunctionCallInfo
evaluate_arguments(TripleMatchState *state)
{
	int count = list_length(state->arguments);
	FunctionCallInfo fcinfo = palloc0(SizeForFunctionCallInfo(count));
	FmgrInfo *function = palloc0(sizeof(FmgrInfo));

	function->fn_oid = state->call->funcid;
	function->fn_mcxt = CurrentMemoryContext;
	fmgr_info_set_expr((Node *) state->call, function);
	InitFunctionCallInfoData(*fcinfo, function, count, state->call->inputcollid, NULL, NULL);
	for (int i = 0; i < count; i++)
		fcinfo->args[i].value = ExecEvalExpr(list_nth(state->arguments, i), state->call_context,
											 &fcinfo->args[i].isnull);
	return fcinfo;
}

static void
close_view(TripleMatchState *state)
{
	if (state->view != NULL && state->takes_revision)
	{
		revision_reader.close(state->revision_handle);
		pfree(state->revision);
	}
	else if (state->view != NULL)
		view_close(state->view);
	state->view = NULL;
}

/* The view outlasts a call, which spares a lateral join from opening it for each row. */
static void
open_view(TripleMatchState *state, Oid table, Datum revision)
{
	if (state->view != NULL && state->table == table && ++state->ncalls % CALLS_PER_VIEW != 0 &&
		(!state->takes_revision ||
		 datum_image_eq(revision, PointerGetDatum(state->revision), false, -1)))
		return;
	close_view(state);

	MemoryContext caller_context = MemoryContextSwitchTo(state->base.ss.ps.state->es_query_cxt);

	if (state->takes_revision)
	{
		state->revision = DatumGetTextPCopy(revision);
		state->view = revision_reader.open(table, revision, &state->revision_handle);
	}
	else
		state->view = query_view_open_partial(table);
	state->table = table;
	MemoryContextSwitchTo(caller_context);
}

static void
start_call(TripleMatchState *state)
{
	MemoryContext caller_context =
		MemoryContextSwitchTo(state->call_context->ecxt_per_tuple_memory);
	FunctionCallInfo fcinfo = evaluate_arguments(state);

	state->started = true;
	if (!PG_ARGISNULL(0) && !PG_ARGISNULL(1) &&
		row_request_from_call(&state->request, state->kind, fcinfo, state->takes_revision ? 2 : 1))
	{
		open_view(state, PG_GETARG_OID(0), PG_GETARG_DATUM(1));
		state->stream =
			row_stream_open(state->view, &state->request, state->columns, state->wanted);
	}
	MemoryContextSwitchTo(caller_context);
}

static void
end_call(TripleMatchState *state)
{
	if (state->stream != NULL)
		row_stream_close(state->stream);
	state->stream = NULL;
	state->started = state->finished = false;
	state->position = state->batch.count = 0;
	ResetExprContext(state->call_context);
}

static bool
next_of_call(TripleMatchState *state, TupleTableSlot *slot)
{
	if (!state->started)
		start_call(state);
	if (state->finished)
		return false;
	if (state->counts)
	{
		slot->tts_values[0] = Int64GetDatum(state->stream ? row_stream_count(state->stream) : 0);
		slot->tts_isnull[0] = false;
		state->finished = true;
		return true;
	}
	if (state->position == state->batch.count)
	{
		state->position = 0;
		state->finished = state->stream == NULL || !row_stream_next(state->stream, &state->batch);
		if (state->finished)
			return false;
	}
	for (int i = 0; i < state->columns->natts; i++)
	{
		if (state->batch.values[i] == NULL)
			continue;
		slot->tts_values[i] = state->batch.values[i][state->position];
		slot->tts_isnull[i] = state->batch.nulls[i][state->position];
	}
	state->position++;
	return true;
}

static bool
next_row(ScanState *base, TupleTableSlot *slot)
{
	TripleMatchState *state = (TripleMatchState *) base;
	int ncolumns = slot->tts_tupleDescriptor->natts;

	if (state->kept != NULL && tuplestore_gettupleslot(state->kept, true, false, state->kept_slot))
	{
		slot_getallattrs(state->kept_slot);
		memcpy(slot->tts_values, state->kept_slot->tts_values, ncolumns * sizeof(Datum));
		memcpy(slot->tts_isnull, state->kept_slot->tts_isnull, ncolumns * sizeof(bool));
		return true;
	}
	if (!next_of_call(state, slot))
		return false;
	if (state->kept != NULL)
		tuplestore_putvalues(state->kept, slot->tts_tupleDescriptor, slot->tts_values,
							 slot->tts_isnull);
	return true;
}

static TupleTableSlot *
exec_match(CustomScanState *base)
{
	return scan_loop(&base->ss, next_row);
}

static void
forget_rows(TripleMatchState *state)
{
	if (state->kept == NULL)
		return;
	ExecClearTuple(state->kept_slot);
	tuplestore_end(state->kept);
	state->kept = NULL;
}

static void
rescan_match(CustomScanState *base)
{
	TripleMatchState *state = (TripleMatchState *) base;
	bool same_call = !bms_overlap(base->ss.ps.chgParam, state->parameters);

	if (!state->started)
		return;
	if (same_call && state->kept != NULL)
	{
		tuplestore_rescan(state->kept);
		return;
	}
	end_call(state);
	forget_rows(state);
	if (same_call || boolVal(plan_field(state, MATCH_KEEPS_ROWS)))
		keep_rows(state);
}

static void
end_match(CustomScanState *base)
{
	TripleMatchState *state = (TripleMatchState *) base;

	end_call(state);
	forget_rows(state);
	close_view(state);
}

static void
explain_match(CustomScanState *base, List *ancestors, ExplainState *output)
{
	const TripleMatchState *state = (TripleMatchState *) base;

	if (output->verbose)
		explain_clauses(&(Explainer){&base->ss.ps, ancestors, output}, "Function Call",
						list_make1(state->call));
	else
		ExplainPropertyText("Function", get_func_name(state->call->funcid), output);
	if (state->counts)
		ExplainPropertyText("Result", "count", output);
}

static Node *
create_match_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "TripleMatch",
		.BeginCustomScan = begin_match,
		.ExecCustomScan = exec_match,
		.EndCustomScan = end_match,
		.ReScanCustomScan = rescan_match,
		.ExplainCustomScan = explain_match,
	};

	return make_scan_state(sizeof(TripleMatchState), &methods);
}

const CustomScanMethods triple_match_methods = {"TripleMatch", create_match_state};
