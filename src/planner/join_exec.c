/*
 * join_exec.c
 *		Running a TripleJoin.
 */
#include "postgres.h"

#include "access/row_decoder.h"
#include "planner/id_source.h"
#include "planner/scan_loop.h"

typedef struct TripleJoinState
{
	IdNode node;
	RowDecoder *decoder;
	IdRows rows;
	IdBuffer buffer;
	bool started;
	bool finished;
} TripleJoinState;

static void
begin_join(CustomScanState *base, EState *estate, int flags)
{
	IdNode *node = (IdNode *) base;

	id_node_begin(node, estate, flags);

	Bitmapset *columns = bms_copy(node->decoded);

	if (node->carried != NULL)
		columns = bms_add_member(columns, node->width - 1);
	node->top = id_source_create(node, id_node_field(node, PLAN_STEP), columns, REPEATS_LISTED);
}

static void
start_join(TripleJoinState *state)
{
	IdNode *node = &state->node;

	id_node_open_view(node);
	if (state->decoder == NULL)
		state->decoder = row_decoder_create(node->view, node->site->attributes, node->decoded);
	row_decoder_load(state->decoder, NULL, 0);
	node->top->methods->start(node->top, NIL);
	state->started = true;
}

static bool
next_rows(TripleJoinState *state)
{
	IdNode *node = &state->node;
	MemoryContext caller_context = MemoryContextSwitchTo(node->base.ss.ps.state->es_query_cxt);

	if (!state->started)
		start_join(state);

	int appetite = row_decoder_appetite(state->decoder);
	bool found = false;

	/* Large batches decode faster, but a relation's other columns do not last across its own. */
	if (!state->finished &&
		(appetite <= ID_ROWS_MAX || node->carried != NULL || node->decoded == NULL))
	{
		found = id_source_next(node->top, &state->rows);
		state->finished = !found;
	}
	else if (!state->finished)
	{
		state->finished =
			!id_source_collect(node->top, appetite - ID_ROWS_MAX, &state->buffer, &state->rows);
		found = state->rows.count > 0;
	}
	if (found)
		row_decoder_load(state->decoder, state->rows.column, state->rows.count);
	MemoryContextSwitchTo(caller_context);
	return found;
}

static bool
next_row(ScanState *base, TupleTableSlot *slot)
{
	TripleJoinState *state = (TripleJoinState *) base;
	IdNode *node = &state->node;
	int row = state->started ? row_decoder_next(state->decoder, slot) : -1;

	if (row < 0 && !next_rows(state))
		return false;
	if (row < 0)
		row = row_decoder_next(state->decoder, slot);
	if (node->carried != NULL)
		relation_source_fill(node->top->outer, state->rows.column[node->width - 1][row], slot);
	return true;
}

static TupleTableSlot *
exec_join(CustomScanState *base)
{
	return scan_loop(&base->ss, next_row);
}

static void
rescan_join(CustomScanState *base)
{
	TripleJoinState *state = (TripleJoinState *) base;

	state->started = state->finished = false;
	id_node_rescan(&state->node);
}

static void
end_join(CustomScanState *base)
{
	IdNode *node = (IdNode *) base;

	id_source_end(node->top);
	id_node_end(node);
}

static Node *
create_join_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "TripleJoin",
		.BeginCustomScan = begin_join,
		.ExecCustomScan = exec_join,
		.EndCustomScan = end_join,
		.ReScanCustomScan = rescan_join,
		.ExplainCustomScan = id_node_explain,
	};

	return make_scan_state(sizeof(TripleJoinState), &methods);
}

const CustomScanMethods triple_join_methods = {"TripleJoin", create_join_state};
