/*
 * row_filter.c
 *		The conditions on one scan of a triple table, ready to be applied to ids.
 */
#include "postgres.h"

#include "access/row_decoder.h"
#include "executor/executor.h"
#include "join/id_set.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "planner/row_filter.h"
#include "planner/scan_cost.h"
#include "utils/memutils.h"

/* So few terms are decoded together, in case they are large. */
#define TEST_BATCH 128

/* What remembering a verdict may cost, in bytes. */
#define VERDICT_SIZE 4

typedef struct FilterItem
{
	const Condition *condition;
	TripleColumn column;
	bool changes; /* with the parameters of a rescan */
	ExprState *value;
	bool is_narrowed;
	const IdRanges *ranges;

	/* If it needs terms: */
	ColumnType type;
	ExprState *test;
	IdSet *seen;
	IdSet *passed;
	size_t nseen;
} FilterItem;

FilterSite *
filter_site_of_node(ScanState *node, int ncolumns)
{
	FilterSite *site = palloc(sizeof(FilterSite));

	*site = (FilterSite){&node->ps, CreateExprContext(node->ps.state),
						 node->ss_ScanTupleSlot->tts_tupleDescriptor, ncolumns};
	return site;
}

TupleTableSlot *
filter_site_slot(FilterSite *site)
{
	ExprContext *context = site->context;

	if (context->ecxt_scantuple == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(context->ecxt_per_query_memory);

		/* A copy of the descriptor needs no pin, so the slot need not be dropped. */
		context->ecxt_scantuple = ExecStoreAllNullTuple(
			MakeSingleTupleTableSlot(CreateTupleDescCopy(site->attributes), &TTSOpsVirtual));
		MemoryContextSwitchTo(caller_context);
	}
	return context->ecxt_scantuple;
}

static bool
has_executor_parameter(Node *node, void *unused)
{
	if (node == NULL)
		return false;
	if (IsA(node, Param))
		return ((Param *) node)->paramkind != PARAM_EXTERN;
	return expression_tree_walker(node, has_executor_parameter, NULL);
}

static TripleColumn
table_column(const RowFilter *filter, const Var *var)
{
	return (var->varattno - 1) % filter->site->ncolumns;
}

static void
add_item(RowFilter *filter, const Condition *condition)
{
	FilterItem *item = palloc0(sizeof(FilterItem));
	PlanState *parent = filter->site->parent;

	item->condition = condition;
	item->column = table_column(filter, condition->column);
	item->changes = has_executor_parameter((Node *) condition->clause, NULL);
	filter->items = lappend(filter->items, item);
	if (condition->kind == CONDITION_SAME)
	{
		filter->tested |= 1 << item->column | 1 << table_column(filter, (Var *) condition->value);
		return;
	}
	if (condition->kind != CONDITION_OTHER)
		filter->ranged |= 1 << item->column;
	if (condition->value != NULL && !IsA(condition->value, Const))
		item->value = ExecInitExpr(condition->value, parent);
	if (condition_needs_terms(condition))
	{
		filter->tested |= 1 << item->column;
		column_type_of(condition->column->vartype, &item->type);
		item->test = ExecInitQual(list_make1(condition->clause), parent);
	}
}

RowFilter *
row_filter_create(FilterSite *site, List *conditions)
{
	RowFilter *filter = palloc0(sizeof(RowFilter));
	ListCell *cell;

	filter->site = site;
	filter->context = CurrentMemoryContext;
	foreach (cell, conditions)
		add_item(filter, lfirst(cell));
	return filter;
}

static void
forget_verdicts(FilterItem *item)
{
	if (item->seen == NULL)
		return;
	id_set_free(item->seen);
	id_set_free(item->passed);
	item->seen = item->passed = NULL;
	item->nseen = 0;
}

static void
narrow_item(RowFilter *filter, FilterItem *item, TripleView *view)
{
	const Condition *condition = item->condition;
	Datum value = (Datum) 0;
	bool isnull = false;

	if (item->value != NULL)
		value = ExecEvalExprSwitchContext(item->value, filter->site->context, &isnull);
	else if (condition->value != NULL && IsA(condition->value, Const))
	{
		value = ((Const *) condition->value)->constvalue;
		isnull = ((Const *) condition->value)->constisnull;
	}
	item->ranges = condition_narrow(condition, view, value, isnull);
	item->is_narrowed = true;
	forget_verdicts(item);
	ResetExprContext(filter->site->context);
}

bool
row_filter_prepare(RowFilter *filter, TripleView *view)
{
	MemoryContext caller_context = CurrentMemoryContext;
	bool may_match = true;
	ListCell *cell;

	if (filter->changing_context != NULL)
		MemoryContextReset(filter->changing_context);
	memset(filter->ranges, 0, sizeof(filter->ranges));
	foreach (cell, filter->items)
	{
		FilterItem *item = lfirst(cell);
		const IdRanges **ranges = &filter->ranges[item->column];

		if (filter->changing_context == NULL && (item->changes || *ranges != NULL))
			filter->changing_context =
				AllocSetContextCreate(filter->context, "scan ranges", ALLOCSET_DEFAULT_SIZES);
		MemoryContextSwitchTo(item->changes ? filter->changing_context : filter->context);
		if (item->changes || !item->is_narrowed)
			narrow_item(filter, item, view);
		if (*ranges != NULL)
			MemoryContextSwitchTo(filter->changing_context);
		*ranges = id_ranges_intersect(*ranges, item->ranges);
		may_match = *ranges == NULL || (*ranges)->count > 0;
		if (!may_match)
			break;
	}
	MemoryContextSwitchTo(caller_context);
	return may_match;
}

/* Test some terms, and keep the ids of those that pass. */
static int
test_terms(FilterSite *site, const FilterItem *item, TripleView *view, TermId *ids, int count)
{
	TupleTableSlot *slot = filter_site_slot(site);
	int attribute = item->condition->column->varattno - 1;
	MemoryContext caller_context = MemoryContextSwitchTo(site->context->ecxt_per_tuple_memory);
	Datum values[TEST_BATCH];
	int kept = 0;

	decode_column(view, item->type, ids, count, values);
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		slot->tts_values[attribute] = values[i];
		slot->tts_isnull[attribute] = ids[i] == TERM_ID_NONE;
		if (ExecQual(item->test, site->context))
			ids[kept++] = ids[i];
	}
	MemoryContextSwitchTo(caller_context);
	ResetExprContext(site->context);
	return kept;
}

static void
judge_new_ids(RowFilter *filter, FilterItem *item, TripleView *view, TermId *ids, int count)
{
	if (item->nseen > (size_t) work_mem * 1024 / VERDICT_SIZE)
		forget_verdicts(item);
	if (item->seen == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(filter->context);

		item->seen = id_set_create();
		item->passed = id_set_create();
		MemoryContextSwitchTo(caller_context);
	}
	count = id_set_add_new(item->seen, ids, count, ids);
	item->nseen += count;
	for (int done = 0; done < count; done += TEST_BATCH)
		id_set_add(item->passed, ids + done,
				   test_terms(filter->site, item, view, ids + done, Min(count - done, TEST_BATCH)));
}

static int
select_by_term(RowFilter *filter, FilterItem *item, TripleView *view, const TermId *column,
			   uint32 *positions, int count)
{
	bool inline_passes = item->condition->kind == CONDITION_RANGE;
	TermId ids[KEY_BATCH_MAX];
	int nids = 0;
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		ids[nids] = column[positions[i]];
		nids += !(inline_passes && term_id_is_inline(ids[nids]));
	}
	if (nids == 0)
		return count;
	judge_new_ids(filter, item, view, ids, nids);
	for (int i = 0; i < count; i++)
	{
		TermId id = column[positions[i]];

		if ((inline_passes && term_id_is_inline(id)) || id_set_contains(item->passed, id))
			positions[kept++] = positions[i];
	}
	return kept;
}

static int
select_equal(const TermId *first, const TermId *second, uint32 *positions, int count)
{
	int kept = 0;

	for (int i = 0; i < count; i++)
	{
		if (first[positions[i]] == second[positions[i]] && first[positions[i]] != TERM_ID_NONE)
			positions[kept++] = positions[i];
	}
	return kept;
}

static int
select_in_ranges(const IdRanges *ranges, const TermId *column, uint32 *positions, int count)
{
	int kept = 0;

	for (int i = 0, hint = 0; i < count; i++)
	{
		if (id_ranges_contain(ranges, column[positions[i]], &hint))
			positions[kept++] = positions[i];
	}
	return kept;
}

int
row_filter_select(RowFilter *filter, TripleView *view, const TermId *const *columns,
				  ColumnSet unchecked, uint32 *positions, int count)
{
	ListCell *cell;

	Assert(count <= KEY_BATCH_MAX);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (unchecked & 1 << i && filter->ranges[i] != NULL)
			count = select_in_ranges(filter->ranges[i], columns[i], positions, count);
	}
	foreach (cell, filter->items)
	{
		FilterItem *item = lfirst(cell);

		if (item->condition->kind == CONDITION_SAME)
			count = select_equal(columns[item->column],
								 columns[table_column(filter, (Var *) item->condition->value)],
								 positions, count);
		else if (item->test != NULL)
			count = select_by_term(filter, item, view, columns[item->column], positions, count);
	}
	return count;
}

void
row_filter_batch(RowFilter *filter, TripleView *view, KeyBatch *batch, ColumnSet kept)
{
	uint32 positions[KEY_BATCH_MAX];

	if (filter->tested == 0)
		return;
	for (int i = 0; i < batch->count; i++)
		positions[i] = i;
	batch->count = row_filter_select(filter, view, (const TermId *const *) batch->column, 0,
									 positions, batch->count);
	for (int column = 0; column < filter->site->ncolumns; column++)
	{
		for (int i = 0; i < batch->count && kept & 1 << column; i++)
			batch->column[column][i] = batch->column[column][positions[i]];
	}
	for (int i = 0; i < batch->count && batch->weight != NULL; i++)
		batch->weight[i] = batch->weight[positions[i]];
}

KeyScan *
row_filter_scan(const RowFilter *filter, TripleView *view, ColumnSet needed, Repeats repeats,
				int *chosen)
{
	ScanShape shape = scan_shape_of_view(view, filter->ranges);
	ColumnSet used = needed | filter->tested;
	Cost best_cost = 0;
	int best_depth = -1;

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		used |= (filter->ranges[i] != NULL) << i;
	for (int i = 0; i < view_norders(view); i++)
	{
		const ViewOrder *order = view_order(view, i);
		int depth = repeats == REPEATS_LISTED ? shape.ncolumns : order_depth(&order->order, used);

		if (order->order.ncolumns < shape.ncolumns &&
			(repeats != REPEATS_IGNORED || !order->exact || depth < 0))
			continue;

		Cost cost = merged_order_cost(&shape, &order->order, depth);

		if (i == 0 || cost < best_cost)
		{
			*chosen = i;
			best_cost = cost;
			best_depth = depth;
		}
	}

	KeyScan *scan = key_scan_begin(view, *chosen);

	key_scan_restart(scan, filter->ranges);
	if (best_depth < shape.ncolumns)
		key_scan_merge_keys(scan, best_depth, repeats == REPEATS_COUNTED);
	return scan;
}
