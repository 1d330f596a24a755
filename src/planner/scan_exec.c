/*
 * scan_exec.c
 *		Running a TripleScan.
 */
#include "postgres.h"

#include "access/row_decoder.h"
#include "access/row_handle.h"
#include "access/table_am.h"
#include "pgstat.h"
#include "planner/explain_clauses.h"
#include "planner/row_filter.h"
#include "planner/scan.h"
#include "planner/scan_loop.h"
#include "utils/lsyscache.h"

typedef struct TripleScanState
{
	CustomScanState base;
	List *conditions;
	RowFilter *filter;
	ExprState *recheck;
	ScanTids tids;
	ItemPointerData current_row;

	TripleView *view;
	Relation order_relation;
	KeyScan *keys;
	KeyBatch batch;
	RowDecoder *decoder;
	bool started;
	bool matches_nothing;
	uint64 rows_rejected; /* by tests of terms */
} TripleScanState;

static int
plan_setting(const CustomScanState *state, ScanPrivate which)
{
	return intVal(list_nth(((CustomScan *) state->ss.ps.plan)->custom_private, which));
}

static void
begin_scan(CustomScanState *base, EState *estate, int flags)
{
	TripleScanState *state = (TripleScanState *) base;
	const CustomScan *plan = (const CustomScan *) base->ss.ps.plan;
	int ncolumns = RelationGetNumberOfAttributes(base->ss.ss_currentRelation);

	state->conditions = conditions_of_plan(plan->custom_exprs, (int) plan->scan.scanrelid);
	state->filter = row_filter_create(filter_site_of_node(&base->ss, ncolumns), state->conditions);
	if (estate->es_epq_active != NULL)
		state->recheck = ExecInitQual(plan->custom_exprs, &base->ss.ps);
	state->tids = plan_setting(base, SCAN_PRIVATE_TIDS);
}

static RowDecoder *
create_decoder(const TripleScanState *state)
{
	TupleTableSlot *slot = state->base.ss.ss_ScanTupleSlot;
	Bitmapset *wanted = NULL;

	for (int i = 0; i < view_ncolumns(state->view); i++)
	{
		if (plan_setting(&state->base, SCAN_PRIVATE_WANTED) & 1 << i)
			wanted = bms_add_member(wanted, i);
	}
	return row_decoder_create(state->view, slot->tts_tupleDescriptor, wanted);
}

static void
open_table(TripleScanState *state)
{
	EState *estate = state->base.ss.ps.state;
	Relation table = state->base.ss.ss_currentRelation;
	Oid wanted = (Oid) plan_setting(&state->base, SCAN_PRIVATE_ORDER);
	bool needs_indexes = wanted != RelationGetRelid(table) || state->filter->tested != 0;
	MemoryContext caller_context = MemoryContextSwitchTo(estate->es_query_cxt);

	state->view =
		table_view_open(table, estate->es_snapshot, needs_indexes ? STORE_READ : STORE_TABLE_ONLY);

	int order = view_norders(state->view) - 1;

	/* If the index is being dropped concurrently, the table has the same rows. */
	while (order > 0 && view_order(state->view, order)->relid != wanted)
		order--;
	state->order_relation = view_order_relation(state->view, order);
	state->keys = key_scan_begin(state->view, order);
	state->decoder = create_decoder(state);
	state->current_row = row_handle_begin_scan(table, estate->es_snapshot->curcid);
	MemoryContextSwitchTo(caller_context);
}

static void
start_reading(TripleScanState *state)
{
	if (state->view == NULL)
		open_table(state);
	ExecStoreAllNullTuple(state->base.ss.ss_ScanTupleSlot);
	row_decoder_load(state->decoder, NULL, 0);
	state->started = true;
	state->matches_nothing = !row_filter_prepare(state->filter, state->view);
	if (!state->matches_nothing)
		key_scan_restart(state->keys, state->filter->ranges);
}

static bool
next_batch(TripleScanState *state)
{
	KeyBatch *batch = &state->batch;
	int limit = row_decoder_appetite(state->decoder);

	if (state->filter->tested != 0)
		limit = Min(limit, KEY_BATCH_MAX);

	for (; !state->matches_nothing && key_scan_next(state->keys, limit, batch);
		 limit = Min(limit * 2, KEY_BATCH_MAX))
	{
		state->rows_rejected += batch->count;
		row_filter_batch(state->filter, state->view, batch, ALL_COLUMNS);
		state->rows_rejected -= batch->count;
		if (batch->count > 0)
		{
			row_decoder_load(state->decoder, (const TermId *const *) batch->column, batch->count);
			return true;
		}
	}
	return false;
}

static ItemPointerData
make_tid(TripleScanState *state, const TripleKey *row)
{
	Relation table = state->base.ss.ss_currentRelation;
	CommandId now = state->base.ss.ps.state->es_snapshot->curcid;
	RowVersion version = {.key = key_from_row(&view_order(state->view, 0)->order, row)};

	if (state->tids == TIDS_QUERY)
		return row_handle_for_key(table, &version.key, now);
	if (state->tids == TIDS_EXECUTOR)
		return row_handle_for_version(table, &version, now);
	row_handle_move_scan(&state->current_row, &version.key);
	return state->current_row;
}

static TupleTableSlot *
next_row(ScanState *base)
{
	TripleScanState *state = (TripleScanState *) base;
	TupleTableSlot *slot = base->ss_ScanTupleSlot;
	int number;

	if (!state->started)
		start_reading(state);
	ExecClearTuple(slot);
	while ((number = row_decoder_next(state->decoder, slot)) < 0)
	{
		if (!next_batch(state))
			return slot;
	}

	TripleKey row = key_batch_get(&state->batch, state->filter->site->ncolumns, number);

	ExecStoreVirtualTuple(slot);
	slot->tts_tid = make_tid(state, &row);
	slot->tts_tableOid = RelationGetRelid(base->ss_currentRelation);
	pgstat_count_heap_getnext(state->order_relation);
	return slot;
}

/* Test a row that another transaction has updated against the pushed conditions. */
static bool
recheck_row(ScanState *base, TupleTableSlot *slot)
{
	base->ps.ps_ExprContext->ecxt_scantuple = slot;
	return ExecQualAndReset(((TripleScanState *) base)->recheck, base->ps.ps_ExprContext);
}

static TupleTableSlot *
exec_scan(CustomScanState *base)
{
	return ExecScan(&base->ss, next_row, recheck_row);
}

static void
rescan(CustomScanState *base)
{
	((TripleScanState *) base)->started = false;
	ExecScanReScan(&base->ss);
}

static void
end_scan(CustomScanState *base)
{
	TripleScanState *state = (TripleScanState *) base;

	if (state->view == NULL)
		return;
	row_handle_end_scan(&state->current_row);
	key_scan_end(state->keys);
	view_close(state->view);
}

static void
explain_scan(CustomScanState *base, List *ancestors, ExplainState *explain)
{
	const TripleScanState *state = (TripleScanState *) base;
	Oid order = (Oid) plan_setting(base, SCAN_PRIVATE_ORDER);

	if (order != RelationGetRelid(base->ss.ss_currentRelation))
		ExplainPropertyText("Index", get_rel_name(order), explain);
	explain_conditions(&(Explainer){&base->ss.ps, ancestors, explain}, state->conditions);
	if (explain->analyze && state->rows_rejected > 0)
		ExplainPropertyFloat("Rows Removed by Term Filter", NULL,
							 (double) state->rows_rejected / Max(base->ss.ps.instrument->nloops, 1),
							 0, explain);
}

static Node *
create_scan_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "TripleScan",
		.BeginCustomScan = begin_scan,
		.ExecCustomScan = exec_scan,
		.EndCustomScan = end_scan,
		.ReScanCustomScan = rescan,
		.ExplainCustomScan = explain_scan,
	};

	return make_scan_state(sizeof(TripleScanState), &methods);
}

const CustomScanMethods triple_scan_methods = {"TripleScan", create_scan_state};
