/*
 * distinct_estimate.c
 *		The distinct values of a column under a scan's conditions, for all estimators.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_statistic.h"
#include "optimizer/optimizer.h"
#include "planner/rel_info.h"
#include "utils/rel.h"
#include "utils/selfuncs.h"

/* Distinct values are estimated from a few vectors, or else counted up to a limit. */
#define DISTINCT_SAMPLES 6
#define DISTINCT_COUNTED 48

static get_relation_stats_hook_type previous_get_relation_stats;

/* The distinct values at a position, under the cursor's prefix, which ends just before it. */
static double
count_values(KeyCursor *cursor, TripleKey prefix, int position)
{
	double neighbours = 0;
	double changes = 0;
	KeyVector keys;

	for (int i = 0; i < DISTINCT_SAMPLES; i++)
	{
		if (!cursor_sample(cursor, (i + 0.5) / DISTINCT_SAMPLES, &keys))
			continue;
		neighbours += keys.count - 1;
		for (int row = 1; row < keys.count; row++)
			changes += keys.col[position][row] != keys.col[position][row - 1];
	}

	double sampled = 1 + (double) cursor_estimate(cursor) * changes / Max(neighbours, 1);
	double counted = 0;

	if (changes >= 2 * DISTINCT_SAMPLES)
		return sampled;
	for (int i = 0; i < DISTINCT_COUNTED; i++)
	{
		if (!cursor_seek(cursor, &prefix, &keys))
			return counted;
		for (int row = 0; row < keys.count; row++)
			counted += row == 0 || keys.col[position][row] != keys.col[position][row - 1];
		prefix.col[position] = keys.col[position][keys.count - 1] + 1;
		if (prefix.col[position] == 0)
			return counted;
	}
	return Max(2 * counted, sampled);
}

/* Ask the order in which the most constants come just before the column; negative if none does. */
static double
measure_distinct(const ScanInfo *scan, TripleColumn column)
{
	TripleView *view = open_planning_view(scan->table);
	TripleKey best_prefix = {{0}};
	int best_position = -1;
	int best = 0;
	double distinct = -1;

	for (int i = 0; i < view_norders(view); i++)
	{
		const KeyOrder *order = &view_order(view, i)->order;
		TripleKey prefix = {{0}};
		int position = 0;

		for (; position < order->ncolumns - 1 &&
			   id_ranges_is_single(scan->ranges[order->column[position]]);
			 position++)
			prefix.col[position] = scan->ranges[order->column[position]]->range[0].low;
		if (order->column[position] == column && position > best_position)
		{
			best = i;
			best_prefix = prefix;
			best_position = position;
		}
	}
	if (best_position >= 0)
	{
		KeyCursor *cursor = view_cursor(view, best);

		cursor_restrict(cursor, &best_prefix, best_position);
		distinct = count_values(cursor, best_prefix, best_position);
		cursor_close(cursor);
	}
	view_close(view);
	return distinct;
}

double
estimate_distinct(ScanInfo *scan, TripleColumn column)
{
	if (scan->distinct[column] == 0)
	{
		int nfree = 0;
		double distinct = -1;

		for (int i = 0; i < scan->shape.ncolumns; i++)
			nfree += !id_ranges_is_single(scan->ranges[i]);
		if (id_ranges_is_single(scan->ranges[column]))
			distinct = 1;
		else if (nfree == 1)
			distinct = scan->keys;
		else if (scan->measurable && !scan->is_empty)
			distinct = measure_distinct(scan, column);
		scan->distinct[column] = distinct >= 0 ? Max(distinct, 1) : -1;
	}

	double distinct = scan->distinct[column];

	if (distinct < 0)
		distinct = scan->shape.column[column].values;
	else if (scan->ranges[column] != NULL)
		distinct = Min(distinct, id_ranges_size(scan->ranges[column]));
	return clamp_row_est(Min(distinct, scan->keys));
}

static HeapTuple
make_statistics(double distinct)
{
	Relation catalog = table_open(StatisticRelationId, AccessShareLock);
	Datum values[Natts_pg_statistic] = {0};
	bool nulls[Natts_pg_statistic] = {0};

	values[Anum_pg_statistic_stadistinct - 1] = Float4GetDatum((float4) distinct);
	for (int i = Anum_pg_statistic_stanumbers1; i <= Natts_pg_statistic; i++)
		nulls[i - 1] = true;

	HeapTuple tuple = heap_form_tuple(RelationGetDescr(catalog), values, nulls);

	table_close(catalog, AccessShareLock);
	return tuple;
}

static ScanInfo *
find_scan(const PlannerInfo *root, const RangeTblEntry *entry)
{
	for (int i = 1; i < root->simple_rel_array_size; i++)
	{
		if (root->simple_rte_array[i] == entry && root->simple_rel_array[i] != NULL)
		{
			const RelInfo *info = rel_info(root->simple_rel_array[i]);

			return info != NULL ? info->scan : NULL;
		}
	}
	return NULL;
}

/* ANALYZE describes whole columns, and says little of the objects of one predicate. */
static bool
on_get_relation_stats(PlannerInfo *root, RangeTblEntry *entry, AttrNumber attribute,
					  VariableStatData *statistics)
{
	ScanInfo *scan = attribute > 0 ? find_scan(root, entry) : NULL;

	if (scan == NULL || !scan->measurable || (scan->has_statistics && scan->pushed == NIL))
		return previous_get_relation_stats != NULL &&
			   previous_get_relation_stats(root, entry, attribute, statistics);
	statistics->statsTuple = make_statistics(estimate_distinct(scan, attribute - 1));
	statistics->freefunc = heap_freetuple;
	statistics->acl_ok = true;
	return true;
}

void
distinct_estimate_init(void)
{
	previous_get_relation_stats = get_relation_stats_hook;
	get_relation_stats_hook = on_get_relation_stats;
}
