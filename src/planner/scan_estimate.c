/*
 * scan_estimate.c
 *		Estimates from the store's own counts.
 *
 * They are exact enough to reveal whether a triple exists, so a scan that row
 * security or a security barrier guards is left to PostgreSQL's statistics.
 */
#include "postgres.h"

#include <math.h>

#include "access/query_view.h"
#include "access/table.h"
#include "compat.h"
#include "executor/executor.h"
#include "nodes/nodeFuncs.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "parser/parsetree.h"
#include "planner/join_path.h"
#include "planner/pattern_query.h"
#include "planner/row_filter.h"
#include "storage/view_open.h"
#include "term/encoding.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/snapmgr.h"

/* Tests of terms are tried on all keys if they are this few, and else on as many samples. */
#define TESTED_KEYS 128
#define TESTED_PLACES 32

TripleView *
open_planning_view(Oid table)
{
	Relation rel = table_open(table, NoLock);
	TripleView *view = view_open(rel, SnapshotSelf, STORE_READ);

	table_close(rel, NoLock);
	return view;
}

static bool
is_behind_barrier(const PlannerInfo *root)
{
	ListCell *cell;

	for (root = root->parent_root; root != NULL; root = root->parent_root)
	{
		foreach (cell, root->parse->rtable)
		{
			if (lfirst_node(RangeTblEntry, cell)->security_barrier)
				return true;
		}
	}
	return false;
}

static bool
is_measurable(PlannerInfo *root, const ScanInfo *scan)
{
	/* It is a snapshot's xmin that keeps the pages from being reused. */
	if (!ActiveSnapshotSet())
		return false;

	/* A partition is guarded by the policies of the table that the query names. */
	if (IS_OTHER_REL(scan->rel) ? root->qual_security_level > 0
								: planner_rt_fetch(scan->rel->relid, root)->securityQuals != NIL)
		return false;
	return !is_behind_barrier(root) || may_read_everything(scan->table, GetUserId());
}

/* Whether a function could fail on some term, or tell someone of it. */
static bool
is_risky_function(Oid function, void *unused)
{
	static const Oid text_functions[] = {F_TEXTLIKE,	  F_TEXTNLIKE,	   F_TEXTICLIKE,
										 F_TEXTICNLIKE,	  F_TEXTREGEXEQ,   F_TEXTREGEXNE,
										 F_TEXTICREGEXEQ, F_TEXTICREGEXNE, F_LENGTH_TEXT,
										 F_LOWER_TEXT,	  F_UPPER_TEXT};
	static const char *const accessors[] = {"rdf_value", "rdf_kind", "rdf_lang", "rdf_datatype"};

	for (size_t i = 0; i < lengthof(text_functions); i++)
	{
		if (function == text_functions[i])
			return false;
	}
	for (size_t i = 0; i < lengthof(accessors); i++)
	{
		if (is_extension_function(function, accessors[i]))
			return false;
	}
	return !get_func_leakproof(function);
}

static bool
is_risky(Node *node, void *unused)
{
	if (node == NULL || IsA(node, Var) || IsA(node, Const))
		return false;
	if (!IsA(node, List) && !IsA(node, OpExpr) && !IsA(node, FuncExpr) && !IsA(node, BoolExpr) &&
		!IsA(node, ScalarArrayOpExpr) && !IsA(node, NullTest) && !IsA(node, RelabelType))
		return true;
	return check_functions_in_node(node, is_risky_function, NULL) ||
		   expression_tree_walker(node, is_risky, NULL);
}

/* The condition with its values filled in, if the planner can evaluate it; otherwise NULL. */
static Condition *
known_condition(PlannerInfo *root, const ScanInfo *scan, const RestrictInfo *clause)
{
	int varno = (int) scan->rel->relid;
	Condition *condition = condition_parse(clause->clause, varno);

	if (condition_needs_terms(condition) ||
		(condition->value != NULL && !IsA(condition->value, Const)))
	{
		Node *folded = estimate_expression_value(root, (Node *) clause->clause);

		fix_opfuncids(folded);
		condition = condition_parse((Expr *) folded, varno);
	}
	if (condition == NULL || condition->kind == CONDITION_SAME)
		return condition;

	/* Privileges are checked only after planning, and a pattern can fail on just some terms. */
	if (condition->kind > CONDITION_RANGE && !may_use_all_columns(scan->table, ACL_SELECT))
		return NULL;
	if (condition->kind == CONDITION_OTHER)
		return is_risky((Node *) condition->clause, NULL) ? NULL : condition;
	return condition->value == NULL || IsA(condition->value, Const) ? condition : NULL;
}

static double
count_keys(KeyScan *keys, const IdRanges *const *ranges)
{
	key_scan_restart(keys, ranges);
	return key_scan_estimate(keys);
}

/* Whether rdf_value() and its kin can take every tested term of a row. */
static bool
row_is_text(TripleView *view, ColumnSet tested, const KeyBatch *batch, int row)
{
	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
	{
		Datum term;
		TermParts parts;

		if (!(tested & 1 << column) || batch->column[column][row] == TERM_ID_NONE)
			continue;
		view_decode(view, &batch->column[column][row], 1, &term);
		term_decode(term_from_datum(term), &parts);
		if (encoding_try_from_utf8(parts.value, &(size_t){parts.value_len}) == NULL)
			return false;
	}
	return true;
}

/* The share of the keys that pass the tests; at most `unseen` if none of a sample does. */
static double
sample_tests(TripleView *view, KeyScan *keys, RowFilter *filter, double nkeys, double unseen)
{
	bool takes_all = nkeys <= TESTED_KEYS;
	int spacing = takes_all ? 1 : (int) Min(nkeys / TESTED_KEYS, 16);
	int tried = 0;
	int passed = 0;

	key_scan_restart(keys, filter->ranges);
	for (int place = 0; place < TESTED_PLACES && tried < TESTED_KEYS; place++)
	{
		uint32 positions[TESTED_KEYS];
		int count = 0;
		KeyBatch batch;

		if (!takes_all)
			key_scan_jump(keys, (place + 0.5) / TESTED_PLACES);
		if (!key_scan_next(keys, takes_all ? TESTED_KEYS : spacing * TESTED_KEYS / TESTED_PLACES,
						   &batch))
			continue;
		for (int row = 0; row < batch.count; row += spacing)
		{
			if (row_is_text(view, filter->tested, &batch, row))
				positions[count++] = row;
		}
		tried += count;
		passed += row_filter_select(filter, view, (const TermId *const *) batch.column, 0,
									positions, count);
	}
	return passed > 0 ? (double) passed / tried : Min(unseen, 0.5 / Max(tried, 1));
}

/* Make the shape's selectivities multiply to what was counted. */
static void
calibrate_shape(ScanInfo *scan, TripleView *view)
{
	ColumnShape *columns = scan->shape.column;
	double missing = Max(scan->keys, 1) / scan->shape.keys;
	int nothers = 0;

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		nothers += i != COLUMN_P && scan->ranges[i] != NULL;
	if (scan->ranges[COLUMN_P] != NULL && nothers == 0)
		columns[COLUMN_P].selectivity = Min(missing, 1);
	else if (scan->ranges[COLUMN_P] != NULL)
	{
		const IdRanges *ranges[KEY_MAX_COLUMNS] = {[COLUMN_P] = scan->ranges[COLUMN_P]};
		double keys = count_keys(key_scan_begin(view, 0), ranges);

		columns[COLUMN_P].selectivity = Min(Max(keys, 1) / scan->shape.keys, 1);
	}
	missing = Min(missing / columns[COLUMN_P].selectivity, 1);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (i != COLUMN_P && scan->ranges[i] != NULL)
			columns[i].selectivity = pow(missing, 1.0 / nothers);
	}
}

static void
count_scan(ScanInfo *scan, TripleView *view, RowFilter *filter, double test_selectivity)
{
	const IdRanges *listable[KEY_MAX_COLUMNS];

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		scan->ranges[i] = filter->ranges[i];
		listable[i] = ranges_are_listable(filter->ranges[i]) ? filter->ranges[i] : NULL;
		scan_shape_restrict(&scan->shape, i, filter->ranges[i]);
	}

	KeyScan *keys = key_scan_begin(view, cheapest_order(view, &scan->shape));

	scan->keys = scan->id_rows = scan->listed_keys = count_keys(keys, scan->ranges);
	if (memcmp(listable, scan->ranges, sizeof(listable)) != 0)
		scan->listed_keys = count_keys(keys, listable);
	if (filter->tested != 0)
		scan->id_rows *= sample_tests(view, keys, filter, scan->keys, test_selectivity);
	calibrate_shape(scan, view);
}

static void
measure_scan(ScanInfo *scan, List *conditions, double test_selectivity)
{
	Relation table = table_open(scan->table, NoLock);
	TripleView *view = open_planning_view(scan->table);
	FilterSite site = {NULL, CreateStandaloneExprContext(), RelationGetDescr(table),
					   scan->shape.ncolumns};
	RowFilter *filter = row_filter_create(&site, conditions);

	scan->is_empty = !row_filter_prepare(filter, view);
	if (scan->is_empty)
	{
		scan->keys = scan->id_rows = scan->listed_keys = 0;

		/* A cached plan may meet the term later. */
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		{
			if (filter->ranged & 1 << i)
				scan_shape_bind(&scan->shape, i, 1, 1);
		}
	}
	else
		count_scan(scan, view, filter, test_selectivity);
	FreeExprContext(site.context, true);
	view_close(view);
	table_close(table, NoLock);
}

/* Account for a clause whose value is not known, or may not be looked up. */
static void
guess_clause(PlannerInfo *root, ScanInfo *scan, RestrictInfo *clause)
{
	const Condition *condition = condition_parse(clause->clause, (int) scan->rel->relid);
	TripleColumn column = condition->column->varattno - 1;
	bool is_listed = !condition->negated && condition->kind <= CONDITION_ANY;
	double nvalues = condition->kind == CONDITION_ANY
						 ? estimate_array_length(root, (Node *) condition->value)
						 : 1;
	double selectivity = clause_selectivity(root, (Node *) clause, 0, JOIN_INNER, NULL);

	if (is_listed && scan->measurable)
		selectivity = Min(nvalues / estimate_distinct(scan, column), 1);
	scan->id_rows *= selectivity;
	if (!is_listed && condition->kind != CONDITION_RANGE)
		return;

	ColumnShape *shape = &scan->shape.column[column];

	scan->keys *= selectivity;
	*shape = (ColumnShape){is_listed ? nvalues : Max(shape->values * selectivity, 1),
						   shape->selectivity * Min(selectivity, 0.9), nvalues};
}

static void
read_statistics(PlannerInfo *root, ScanInfo *scan)
{
	for (int i = 0; i < scan->shape.ncolumns; i++)
	{
		VariableStatData statistics;
		bool is_default;

		examine_variable(root, (Node *) scan->columns[i], (int) scan->rel->relid, &statistics);
		scan->has_statistics = HeapTupleIsValid(statistics.statsTuple);
		if (scan->has_statistics)
			scan->shape.column[i].values = get_variable_numdistinct(&statistics, &is_default);
		ReleaseVariableStats(statistics);
	}
}

static Cost
cost_of_filter(PlannerInfo *root, const ScanInfo *scan)
{
	Cost cost = 0;
	ListCell *cell;

	foreach (cell, scan->pushed)
	{
		RestrictInfo *clause = lfirst(cell);
		const Condition *condition = condition_parse(clause->clause, (int) scan->rel->relid);
		double nterms = Min(scan->keys, scan->shape.column[condition->column->varattno - 1].values);
		QualCost test;

		cost_qual_eval_node(&test, (Node *) clause, root);
		if (condition->kind > CONDITION_RANGE)
			cost += scan->keys * ID_ROW_COST + nterms * (DECODE_COST + test.per_tuple);
	}
	return cost;
}

void
estimate_scan(PlannerInfo *root, ScanInfo *scan)
{
	RelOptInfo *rel = scan->rel;
	double test_selectivity = 1;
	List *known = NIL;
	List *unknown = NIL;
	ListCell *cell;

	read_statistics(root, scan);
	scan->measurable = is_measurable(root, scan);
	scan->keys = scan->id_rows = scan->listed_keys = rel->tuples;
	foreach (cell, scan->pushed)
	{
		Condition *condition = scan->measurable ? known_condition(root, scan, lfirst(cell)) : NULL;

		if (condition == NULL)
			unknown = lappend(unknown, lfirst(cell));
		else
			known = lappend(known, condition);
		if (condition != NULL && condition->kind >= CONDITION_SAME)
			test_selectivity *= clause_selectivity(root, lfirst(cell), 0, JOIN_INNER, NULL);
	}
	if (known != NIL)
		measure_scan(scan, known, test_selectivity);
	foreach (cell, unknown)
		guess_clause(root, scan, lfirst(cell));
	scan->filter_cost = cost_of_filter(root, scan);
	if (scan->measurable)
		rel->rows = clamp_row_est(
			scan->id_rows * clauselist_selectivity(root, scan->residual, 0, JOIN_INNER, NULL));
}

double
estimate_patterns(const JoinTree *tree)
{
	int ncolumns = ((ScanInfo *) linitial(tree->scans))->shape.ncolumns;
	PatternQuery *patterns = pattern_query_create(list_length(tree->scans), ncolumns);
	double share = 1;
	ListCell *cell;

	foreach (cell, tree->clauses)
		pattern_query_equate(patterns, tree_column_of(tree, plain_column(get_leftop(lfirst(cell)))),
							 tree_column_of(tree, plain_column(get_rightop(lfirst(cell)))));
	foreach (cell, tree->scans)
	{
		const ScanInfo *scan = lfirst(cell);

		if (!scan->measurable)
			return -1;
		share *= Min(scan->id_rows / Max(scan->listed_keys, 1), 1);
		for (int i = 0; i < ncolumns; i++)
		{
			if (ranges_are_listable(scan->ranges[i]))
				pattern_query_restrict(patterns, foreach_current_index(cell) * ncolumns + i,
									   scan->ranges[i]);
		}
	}
	if (share == 0 || !pattern_query_build(patterns))
		return 0;

	TripleView *view = open_planning_view(tree->table);
	double rows = join_estimate(view, &patterns->query);

	view_close(view);
	return rows * share;
}
