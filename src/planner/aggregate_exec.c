/*
 * aggregate_exec.c
 *		Running a TripleAggregate.
 *
 * The rows are read once for all plain counts and once for each distinct count,
 * each time in the order, or from the index, that suits what is needed of them.
 * Only the groups that come out are decoded.
 */
#include "postgres.h"

#include "access/row_decoder.h"
#include "planner/group_table.h"
#include "planner/id_source.h"
#include "planner/scan_loop.h"
#include "storage/key_sort.h"

#define PLAIN_COUNTS (-1)

typedef struct Pass
{
	IdSource *source;
	int counter; /* the distinct count that it is for, or PLAIN_COUNTS */
} Pass;

typedef struct TripleAggregateState
{
	IdNode node;
	List *groups; /* of columns */
	List *counted;
	List *distinct;
	List *passes;
	const TermId **keys;	/* by group column, with room for one more */
	const TermId **columns; /* by attribute */

	GroupTable *table; /* NULL until the rows are read */
	GroupRound round;
	RowDecoder *decoder;
} TripleAggregateState;

static void
add_pass(TripleAggregateState *state, int counter, const Bitmapset *columns, Repeats repeats)
{
	IdNode *node = &state->node;
	Pass *pass = palloc(sizeof(Pass));

	pass->source = id_source_create(node, id_node_field(node, PLAN_STEP),
									bms_union(node->decoded, columns), repeats);
	pass->counter = counter;
	state->passes = lappend(state->passes, pass);
	node->top = pass->source;
}

/* Whether count(column) is sure to be count(*). */
static bool
is_never_null(const IdNode *node, int column)
{
	return column == COUNT_ROWS || (column % node->site->ncolumns != COLUMN_G &&
									list_length(id_node_field(node, PLAN_STEP)) <= STEP_OUTER);
}

static void
begin_aggregate(CustomScanState *base, EState *estate, int flags)
{
	TripleAggregateState *state = (TripleAggregateState *) base;
	IdNode *node = &state->node;
	Bitmapset *nullable = NULL;
	ListCell *cell;

	id_node_begin(node, estate, flags);
	state->groups = id_node_field(node, PLAN_WANTED);
	state->counted = id_node_field(node, PLAN_COUNTED);
	state->distinct = id_node_field(node, PLAN_DISTINCT);
	state->keys = palloc((list_length(state->groups) + 1) * sizeof(TermId *));
	state->columns = palloc(node->scan_columns * sizeof(TermId *));
	foreach (cell, state->counted)
	{
		int counter = foreach_current_index(cell);

		if (list_nth_int(state->distinct, counter))
			add_pass(state, counter, bms_make_singleton(lfirst_int(cell)), REPEATS_IGNORED);
		else if (!is_never_null(node, lfirst_int(cell)))
			nullable = bms_add_member(nullable, lfirst_int(cell));
	}
	if (state->counted == NIL || list_member_int(state->distinct, false))
		add_pass(state, PLAIN_COUNTS, nullable, state->counted ? REPEATS_COUNTED : REPEATS_IGNORED);
}

static bool
next_keys(TripleAggregateState *state, IdSource *source, IdRows *rows)
{
	ListCell *cell;

	if (!id_source_next(source, rows))
		return false;
	foreach (cell, state->groups)
		state->keys[foreach_current_index(cell)] = rows->column[lfirst_int(cell)];
	return true;
}

static void
count_rows(TripleAggregateState *state, IdSource *source)
{
	ListCell *cell;

	for (IdRows rows; next_keys(state, source, &rows);)
	{
		if (state->counted == NIL)
			group_table_add(state->table, state->keys, rows.count, -1, NULL, NULL);
		foreach (cell, state->counted)
		{
			int column = lfirst_int(cell);

			if (!list_nth_int(state->distinct, foreach_current_index(cell)))
				group_table_add(state->table, state->keys, rows.count, foreach_current_index(cell),
								rows.weight,
								is_never_null(&state->node, column) ? NULL : rows.column[column]);
		}
	}
}

static void
count_values(TripleAggregateState *state, IdSource *source, int counter)
{
	int last = list_length(state->groups);
	KeySorter *sorter = key_sorter_begin(last + 1, (size_t) work_mem * 1024);

	for (IdRows rows; next_keys(state, source, &rows);)
	{
		state->keys[last] = rows.column[list_nth_int(state->counted, counter)];
		key_sorter_add(sorter, state->keys, rows.count);
	}
	for (KeyVector keys; key_sorter_next(sorter, &keys);)
	{
		CHECK_FOR_INTERRUPTS();
		group_table_add(state->table, keys.col, keys.count, counter, NULL, keys.col[last]);
	}
	key_sorter_end(sorter);
}

static void
read_rows(TripleAggregateState *state)
{
	IdNode *node = &state->node;
	ListCell *cell;

	id_node_open_view(node);
	if (state->decoder == NULL)
		state->decoder = row_decoder_create(node->view, node->site->attributes, node->decoded);
	row_decoder_load(state->decoder, NULL, 0);
	state->table = group_table_create(list_length(state->groups), list_length(state->counted));
	foreach (cell, state->passes)
	{
		const Pass *pass = lfirst(cell);

		pass->source->methods->start(pass->source, NIL);
		if (pass->counter == PLAIN_COUNTS)
			count_rows(state, pass->source);
		else
			count_values(state, pass->source, pass->counter);
	}
}

static bool
next_round(TripleAggregateState *state)
{
	MemoryContext caller_context =
		MemoryContextSwitchTo(state->node.base.ss.ps.state->es_query_cxt);
	ListCell *cell;

	if (state->table == NULL)
		read_rows(state);

	bool found = group_table_next(state->table, &state->round);

	MemoryContextSwitchTo(caller_context);
	if (!found)
		return false;
	foreach (cell, state->groups)
		state->columns[lfirst_int(cell)] = state->round.keys[foreach_current_index(cell)];
	row_decoder_load(state->decoder, state->columns, state->round.count);
	return true;
}

static bool
next_group(ScanState *base, TupleTableSlot *slot)
{
	TripleAggregateState *state = (TripleAggregateState *) base;
	int ncounters = list_length(state->counted);
	int first = slot->tts_tupleDescriptor->natts - ncounters;
	int group = state->table != NULL ? row_decoder_next(state->decoder, slot) : -1;

	if (group < 0 && !next_round(state))
		return false;
	if (group < 0)
		group = row_decoder_next(state->decoder, slot);
	for (int i = 0; i < ncounters; i++)
	{
		slot->tts_values[first + i] =
			Int64GetDatum((int64) state->round.counters[(size_t) group * ncounters + i]);
		slot->tts_isnull[first + i] = false;
	}
	return true;
}

static TupleTableSlot *
exec_aggregate(CustomScanState *base)
{
	return scan_loop(&base->ss, next_group);
}

static void
forget_groups(TripleAggregateState *state)
{
	if (state->table != NULL)
		group_table_free(state->table);
	state->table = NULL;
}

static void
rescan_aggregate(CustomScanState *base)
{
	forget_groups((TripleAggregateState *) base);
	id_node_rescan((IdNode *) base);
}

static void
end_aggregate(CustomScanState *base)
{
	TripleAggregateState *state = (TripleAggregateState *) base;
	ListCell *cell;

	forget_groups(state);
	foreach (cell, state->passes)
		id_source_end(((Pass *) lfirst(cell))->source);
	id_node_end(&state->node);
}

static void
explain_aggregate(CustomScanState *base, List *ancestors, ExplainState *output)
{
	const TripleAggregateState *state = (TripleAggregateState *) base;
	const CustomScan *plan = (CustomScan *) base->ss.ps.plan;
	List *names = NIL;
	ListCell *cell;

	foreach (cell, state->groups)
	{
		const TargetEntry *entry = list_nth(plan->custom_scan_tlist, lfirst_int(cell));

		names = lappend(names, explain_deparse(&(Explainer){&base->ss.ps, ancestors, output},
											   (Node *) entry->expr));
	}
	if (names != NIL)
		ExplainPropertyList("Group Key", names, output);
	id_node_explain(base, ancestors, output);
}

static Node *
create_aggregate_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {
		.CustomName = "TripleAggregate",
		.BeginCustomScan = begin_aggregate,
		.ExecCustomScan = exec_aggregate,
		.EndCustomScan = end_aggregate,
		.ReScanCustomScan = rescan_aggregate,
		.ExplainCustomScan = explain_aggregate,
	};

	return make_scan_state(sizeof(TripleAggregateState), &methods);
}

const CustomScanMethods triple_aggregate_methods = {"TripleAggregate", create_aggregate_state};
