/*
 * scan_path.c
 *		Planning a TripleScan.
 */
#include "postgres.h"

#include "access/ddl_guard.h"
#include "access/sysattr.h"
#include "access/table.h"
#include "access/table_am.h"
#include "catalog/pg_opfamily.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "planner/scan.h"
#include "port/pg_bitutils.h"
#include "utils/lsyscache.h"
#include "utils/selfuncs.h"
#include "utils/typcache.h"

/* In units of cpu_operator_cost. */
#define SEEK_COST 40.0
#define KEY_COST 0.2
#define DECODE_COST 4.0

#define CTID_BIT (SelfItemPointerAttributeNumber - FirstLowInvalidHeapAttributeNumber)

static set_rel_pathlist_hook_type previous_set_rel_pathlist;

static bool
is_own_column(const Node *node, Index relid, TripleColumn *column)
{
	const Var *var = (const Var *) node;

	if (!IsA(node, Var) || (Index) var->varno != relid || var->varlevelsup != 0 ||
		var->varattno <= 0)
		return false;
	*column = var->varattno - 1;
	return true;
}

/* Whether an operator is true exactly when its operands are the same term. */
static bool
is_term_identity(const OpExpr *operation, Oid column_type, Oid value_type)
{
	ColumnType type;

	if (!column_type_of(value_type, &type))
		return false;
	if (type != COLUMN_RDFTERM && type != COLUMN_TEXT)
		return get_op_opfamily_strategy(operation->opno, INTEGER_BTREE_FAM_OID) ==
			   BTEqualStrategyNumber;
	return operation->opno == lookup_type_cache(column_type, TYPECACHE_EQ_OPR)->eq_opr &&
		   (!OidIsValid(operation->inputcollid) ||
			get_collation_isdeterministic(operation->inputcollid));
}

bool
scan_condition_parts(Expr *clause, Index relid, TripleColumn *column, Expr **value)
{
	*value = NULL;
	if (IsA(clause, NullTest))
		return ((NullTest *) clause)->nulltesttype == IS_NULL &&
			   is_own_column((Node *) ((NullTest *) clause)->arg, relid, column);
	if (!is_opclause(clause) || list_length(((OpExpr *) clause)->args) != 2)
		return false;

	Node *own = get_leftop(clause);
	Node *other = get_rightop(clause);

	if (!is_own_column(own, relid, column))
	{
		own = get_rightop(clause);
		other = get_leftop(clause);
	}
	*value = (Expr *) other;
	return is_own_column(own, relid, column) &&
		   is_term_identity((OpExpr *) clause, exprType(own), exprType(other));
}

static bool
is_pushable(PlannerInfo *root, const RelOptInfo *rel, const RestrictInfo *clause,
			TripleColumn *column)
{
	Expr *value;

	return !clause->pseudoconstant &&
		   scan_condition_parts(clause->clause, rel->relid, column, &value) &&
		   !bms_is_member((int) rel->relid, pull_varnos(root, (Node *) value)) &&
		   !contain_volatile_functions((Node *) value) && !contain_subplans((Node *) value);
}

/* What the planner knows of one scan's conditions, by column. */
typedef struct ScanShape
{
	int ncolumns;
	ColumnSet bound;
	Selectivity selectivity[KEY_MAX_COLUMNS];
	double distinct[KEY_MAX_COLUMNS];
} ScanShape;

/* Reading an order takes a seek for each combination of the free columns before a bound one. */
static Cost
order_cost(const RelOptInfo *rel, const ScanShape *shape, const KeyOrder *order)
{
	double keys = Max(rel->tuples, 1);
	double pages_per_key = (double) rel->pages / keys;
	double seeks = 1;
	Cost best = disable_cost;

	for (int i = 0;; i++)
	{
		Cost cost = cpu_operator_cost * (seeks * SEEK_COST + keys * KEY_COST) +
					seq_page_cost * keys * pages_per_key / 2;

		best = Min(best, cost);
		if (i == order->ncolumns)
			return best;
		if (shape->bound & 1 << order->column[i])
			keys *= shape->selectivity[order->column[i]];
		else
			seeks *= shape->distinct[order->column[i]];
	}
}

static Cost
choose_order(const RelOptInfo *rel, const ScanShape *shape, Oid *chosen)
{
	KeyOrder order = table_key_order(shape->ncolumns);
	Cost best = order_cost(rel, shape, &order);
	ListCell *cell;

	foreach (cell, enable_indexscan ? rel->indexlist : NIL)
	{
		const IndexOptInfo *index = lfirst(cell);

		if (index->ncolumns != shape->ncolumns || index->hypothetical)
			continue;
		for (int i = 0; i < index->ncolumns; i++)
			order.column[i] = index->indexkeys[i] - 1;

		Cost cost = order_cost(rel, shape, &order);

		if (cost < best)
		{
			best = cost;
			*chosen = index->indexoid;
		}
	}
	return best;
}

/* Attribute numbers that the query uses, offset as pull_varattnos() does. */
static Bitmapset *
used_attributes(const RelOptInfo *rel, List *clauses)
{
	Bitmapset *attributes = NULL;

	pull_varattnos((Node *) rel->reltarget->exprs, rel->relid, &attributes);
	pull_varattnos((Node *) extract_actual_clauses(clauses, false), rel->relid, &attributes);
	return attributes;
}

static ColumnSet
wanted_columns(const Bitmapset *attributes)
{
	ColumnSet wanted = 0;

	if (bms_is_member(InvalidAttrNumber - FirstLowInvalidHeapAttributeNumber, attributes))
		return ALL_COLUMNS;
	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
	{
		if (bms_is_member(column + 1 - FirstLowInvalidHeapAttributeNumber, attributes))
			wanted |= 1 << column;
	}
	return wanted;
}

/* The parser marks the columns that a query names; the executor's own ctid is not among them. */
static ScanTids
tids_needed(PlannerInfo *root, const RelOptInfo *rel)
{
	if (!bms_is_member(CTID_BIT, used_attributes(rel, rel->baserestrictinfo)))
		return TIDS_CURRENT_ROW;
	return bms_is_member(CTID_BIT, planner_rt_fetch(rel->relid, root)->selectedCols)
			   ? TIDS_QUERY
			   : TIDS_EXECUTOR;
}

static Plan *
plan_scan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *target_list, List *clauses,
		  List *children)
{
	CustomScan *scan = makeNode(CustomScan);
	List *pushed = NIL;
	List *remaining = NIL;
	ListCell *cell;

	foreach (cell, clauses)
	{
		TripleColumn column;

		if (is_pushable(root, rel, lfirst(cell), &column))
			pushed = lappend(pushed, lfirst(cell));
		else
			remaining = lappend(remaining, lfirst(cell));
	}
	scan->methods = &triple_scan_methods;
	scan->flags = path->flags;
	scan->scan.scanrelid = rel->relid;
	scan->scan.plan.targetlist = target_list;
	scan->scan.plan.qual = extract_actual_clauses(remaining, false);
	scan->custom_exprs = extract_actual_clauses(pushed, false);
	scan->custom_private = list_make3(linitial(path->custom_private),
									  makeInteger(wanted_columns(used_attributes(rel, remaining))),
									  makeInteger(tids_needed(root, rel)));
	return &scan->scan.plan;
}

static const CustomPathMethods scan_path_methods = {.CustomName = "TripleScan",
													.PlanCustomPath = plan_scan};

static void
add_scan_path(PlannerInfo *root, RelOptInfo *rel, ScanShape shape, Relids required_outer)
{
	CustomPath *path = makeNode(CustomPath);
	ParamPathInfo *parameters = get_baserel_parampathinfo(root, rel, required_outer);
	List *remaining = NIL;
	double matches = rel->tuples;
	ListCell *cell;

	foreach (cell,
			 list_concat_copy(rel->baserestrictinfo, parameters ? parameters->ppi_clauses : NIL))
	{
		TripleColumn column;

		if (!is_pushable(root, rel, lfirst(cell), &column))
			remaining = lappend(remaining, lfirst(cell));
		else if (!(shape.bound & 1 << column))
		{
			shape.bound |= 1 << column;
			shape.selectivity[column] =
				clause_selectivity(root, lfirst(cell), (int) rel->relid, JOIN_INNER, NULL);
			matches *= shape.selectivity[column];
		}
	}

	Oid order = planner_rt_fetch(rel->relid, root)->relid;
	Cost read_cost = choose_order(rel, &shape, &order);
	int ndecoded = pg_popcount32(wanted_columns(used_attributes(rel, remaining)));
	QualCost filter_cost;

	cost_qual_eval(&filter_cost, remaining, root);
	path->methods = &scan_path_methods;
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_private = list_make1(makeInteger((int) order));
	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.pathtarget = rel->reltarget;
	path->path.param_info = parameters;
	path->path.parallel_safe = rel->consider_parallel;
	path->path.rows = parameters ? parameters->ppi_rows : rel->rows;
	path->path.startup_cost = filter_cost.startup + rel->reltarget->cost.startup;
	path->path.total_cost =
		path->path.startup_cost + read_cost + path->path.rows * rel->reltarget->cost.per_tuple +
		matches *
			(cpu_tuple_cost + filter_cost.per_tuple + ndecoded * DECODE_COST * cpu_operator_cost);
	add_path(rel, &path->path);
}

static bool
member_is_column(PlannerInfo *root, RelOptInfo *rel, EquivalenceClass *class,
				 EquivalenceMember *member, void *wanted)
{
	TripleColumn column;

	return is_own_column((Node *) member->em_expr, rel->relid, &column) &&
		   column == *(TripleColumn *) wanted;
}

static List *
add_distinct_relids(List *sets, Relids relids)
{
	ListCell *cell;

	foreach (cell, sets)
	{
		if (bms_equal(lfirst(cell), relids))
			return sets;
	}
	return lappend(sets, relids);
}

/* The sets of outer relations that could bind columns: each alone, and pairs of them. */
static List *
useful_parameterizations(PlannerInfo *root, RelOptInfo *rel, int ncolumns)
{
	const int max_sets = 32;
	List *clauses = NIL;
	List *sets = NIL;
	ListCell *cell;

	foreach (cell, rel->joininfo)
	{
		if (join_clause_is_movable_to(lfirst(cell), rel))
			clauses = lappend(clauses, lfirst(cell));
	}
	for (TripleColumn column = 0; (int) column < ncolumns && rel->has_eclass_joins; column++)
		clauses = list_concat(
			clauses, generate_implied_equalities_for_column(root, rel, member_is_column, &column,
															rel->lateral_referencers));
	foreach (cell, clauses)
	{
		const RestrictInfo *clause = lfirst(cell);
		Relids outer =
			bms_difference(bms_union(clause->clause_relids, rel->lateral_relids), rel->relids);
		TripleColumn column;

		if (!bms_is_empty(outer) && is_pushable(root, rel, clause, &column))
			sets = add_distinct_relids(sets, outer);
	}
	for (int i = 0, singles = list_length(sets); i < singles; i++)
	{
		for (int j = 0; j < i && list_length(sets) < max_sets; j++)
			sets = add_distinct_relids(sets, bms_union(list_nth(sets, i), list_nth(sets, j)));
	}
	return sets;
}

static void
check_system_columns(const RangeTblEntry *entry)
{
	static const AttrNumber missing[] = {
		MinTransactionIdAttributeNumber, MinCommandIdAttributeNumber,
		MaxTransactionIdAttributeNumber, MaxCommandIdAttributeNumber};

	for (size_t i = 0; i < lengthof(missing); i++)
	{
		if (bms_is_member(missing[i] - FirstLowInvalidHeapAttributeNumber, entry->selectedCols))
			refuse_system_column();
	}
}

static void
replace_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry, TupleDesc columns)
{
	ScanShape shape = {.ncolumns = columns->natts};
	ListCell *cell;

	check_system_columns(entry);
	if (entry->tablesample != NULL)
		refuse_tablesample();

	/* A handle means something only in the process that made it. */
	if (tids_needed(root, rel) != TIDS_CURRENT_ROW)
		rel->consider_parallel = false;
	rel->pathlist = rel->partial_pathlist = NIL;
	create_tidscan_paths(root, rel);

	for (int i = 0; i < shape.ncolumns; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);
		Var *var = makeVar((int) rel->relid, column->attnum, column->atttypid, column->atttypmod,
						   column->attcollation, 0);
		VariableStatData statistics;
		bool is_default;

		examine_variable(root, (Node *) var, (int) rel->relid, &statistics);
		shape.distinct[i] = get_variable_numdistinct(&statistics, &is_default);
		ReleaseVariableStats(statistics);
	}
	add_scan_path(root, rel, shape, rel->lateral_relids);
	foreach (cell, useful_parameterizations(root, rel, shape.ncolumns))
		add_scan_path(root, rel, shape, lfirst(cell));
}

static void
on_set_rel_pathlist(PlannerInfo *root, RelOptInfo *rel, Index relid, RangeTblEntry *entry)
{
	if (entry->rtekind == RTE_RELATION && !entry->inh && !IS_DUMMY_REL(rel))
	{
		Relation table = table_open(entry->relid, NoLock);

		if (is_triple_table(table))
			replace_paths(root, rel, entry, RelationGetDescr(table));
		table_close(table, NoLock);
	}
	if (previous_set_rel_pathlist != NULL)
		previous_set_rel_pathlist(root, rel, relid, entry);
}

void
triple_scan_init(void)
{
	RegisterCustomScanMethods(&triple_scan_methods);
	previous_set_rel_pathlist = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_set_rel_pathlist;
}
