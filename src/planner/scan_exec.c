/*
 * scan_exec.c
 *		Running a TripleScan.
 */
#include "postgres.h"

#include "access/row_handle.h"
#include "access/table_am.h"
#include "commands/explain.h"
#include "executor/executor.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "pgstat.h"
#include "planner/scan.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

typedef struct ScanCondition
{
	TripleColumn column;
	ExprState *value; /* NULL for IS NULL */
	ColumnType type;  /* of the value */
} ScanCondition;

typedef struct TripleScanState
{
	CustomScanState base;
	List *conditions;
	ExprState *recheck;
	ScanTids tids;
	ItemPointerData current_row;
	StringInfoData scratch;

	TripleView *view;
	Relation order_relation;
	RowReader *reader;
	bool started;
	bool matches_nothing;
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
	ListCell *cell;

	foreach (cell, plan->custom_exprs)
	{
		ScanCondition *condition = palloc0(sizeof(ScanCondition));
		Expr *value;

		if (!scan_condition_parts(lfirst(cell), plan->scan.scanrelid, &condition->column, &value))
			elog(ERROR, "unexpected condition in a triple scan");
		if (value != NULL)
			column_type_of(exprType((Node *) value), &condition->type);
		condition->value = ExecInitExpr(value, &base->ss.ps);
		state->conditions = lappend(state->conditions, condition);
	}
	if (estate->es_epq_active != NULL)
		state->recheck = ExecInitQual(plan->custom_exprs, &base->ss.ps);
	state->tids = plan_setting(base, SCAN_PRIVATE_TIDS);
	initStringInfo(&state->scratch);
}

static void
open_reader(TripleScanState *state)
{
	EState *estate = state->base.ss.ps.state;
	Relation table = state->base.ss.ss_currentRelation;
	Oid wanted = (Oid) plan_setting(&state->base, SCAN_PRIVATE_ORDER);
	MemoryContext caller_context = MemoryContextSwitchTo(estate->es_query_cxt);

	state->view =
		table_view_open(table, estate->es_snapshot,
						wanted == RelationGetRelid(table) ? STORE_TABLE_ONLY : STORE_READ);

	int order = view_norders(state->view) - 1;

	/* If the index is being dropped concurrently, the table has the same rows. */
	while (order > 0 && view_order(state->view, order)->relid != wanted)
		order--;
	state->order_relation = view_order_relation(state->view, order);
	state->reader =
		row_reader_begin(state->view, order, plan_setting(&state->base, SCAN_PRIVATE_WANTED));
	state->current_row = row_handle_begin_scan(table, estate->es_snapshot->curcid);
	MemoryContextSwitchTo(caller_context);
}

/* The id that a condition asks for; false if no row can have it. */
static bool
evaluate_condition(TripleScanState *state, const ScanCondition *condition, TermId *id)
{
	ExprContext *context = state->base.ss.ps.ps_ExprContext;
	bool isnull;

	*id = TERM_ID_NONE;
	if (condition->value == NULL)
		return true;

	MemoryContext caller_context = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	Datum value = ExecEvalExpr(condition->value, context, &isnull);

	if (!isnull)
		*id =
			view_lookup(state->view, column_value_to_term(condition->type, value, &state->scratch));
	MemoryContextSwitchTo(caller_context);
	return *id != TERM_ID_NONE;
}

static bool
start_reading(TripleScanState *state)
{
	ColumnSet bound = 0;
	TripleKey values = {{0}};
	ListCell *cell;

	if (state->reader == NULL)
		open_reader(state);
	foreach (cell, state->conditions)
	{
		const ScanCondition *condition = lfirst(cell);
		TermId id;

		if (!evaluate_condition(state, condition, &id) ||
			(bound & 1 << condition->column && values.col[condition->column] != id))
			return false;
		bound |= 1 << condition->column;
		values.col[condition->column] = id;
	}
	row_reader_restart(state->reader, bound, &values);
	return true;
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
	TripleKey row;

	if (!state->started)
		state->matches_nothing = !start_reading(state);
	state->started = true;
	if (state->matches_nothing || !row_reader_next(state->reader, slot, &row))
		return ExecClearTuple(slot);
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

	if (state->reader == NULL)
		return;
	row_handle_end_scan(&state->current_row);
	row_reader_end(state->reader);
	view_close(state->view);
}

static void
explain_scan(CustomScanState *base, List *ancestors, ExplainState *explain)
{
	CustomScan *plan = (CustomScan *) base->ss.ps.plan;
	Oid order = (Oid) plan_setting(base, SCAN_PRIVATE_ORDER);

	if (order != RelationGetRelid(base->ss.ss_currentRelation))
		ExplainPropertyText("Index", get_rel_name(order), explain);
	if (plan->custom_exprs != NIL)
	{
		List *context = set_deparse_context_plan(explain->deparse_cxt, &plan->scan.plan, ancestors);

		ExplainPropertyText("Page Cond",
							deparse_expression((Node *) make_ands_explicit(plan->custom_exprs),
											   context, explain->verbose, false),
							explain);
	}
}

static const CustomExecMethods scan_exec_methods = {
	.CustomName = "TripleScan",
	.BeginCustomScan = begin_scan,
	.ExecCustomScan = exec_scan,
	.EndCustomScan = end_scan,
	.ReScanCustomScan = rescan,
	.ExplainCustomScan = explain_scan,
};

static Node *
create_scan_state(CustomScan *plan)
{
	CustomScanState *state =
		(CustomScanState *) newNode(sizeof(TripleScanState), T_CustomScanState);

	state->methods = &scan_exec_methods;
	return (Node *) state;
}

const CustomScanMethods triple_scan_methods = {.CustomName = "TripleScan",
											   .CreateCustomScanState = create_scan_state};
