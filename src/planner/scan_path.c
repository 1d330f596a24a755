/*
 * scan_path.c
 *		Planning a TripleScan.
 */
#include "postgres.h"

#include "access/ddl_guard.h"
#include "access/sysattr.h"
#include "compat.h"
#include "nodes/makefuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "planner/condition.h"
#include "planner/join_path.h"
#include "planner/scan.h"
#include "port/pg_bitutils.h"
#include "storage/store.h"

#define CTID_BIT (SelfItemPointerAttributeNumber - FirstLowInvalidHeapAttributeNumber)

/* Pairs of outer relations are tried only while there are at most so many single ones. */
#define MAX_PAIRED_OUTERS 4

/* NULL unless ids can answer the clause. */
static Condition *
pushable_condition(const RelOptInfo *rel, const RestrictInfo *clause)
{
	if (clause->pseudoconstant || contain_volatile_functions((Node *) clause) ||
		contain_subplans((Node *) clause->clause))
		return NULL;
	return condition_parse(clause->clause, (int) rel->relid);
}

/* A test that could leak must not come before a policy that needs whole rows. */
static void
divide_clauses(const RelOptInfo *rel, List *clauses, List **pushed, List **residual)
{
	Index residual_level = UINT_MAX;
	ListCell *cell;

	*pushed = *residual = NIL;
	foreach (cell, sort_by_security_level(clauses))
	{
		RestrictInfo *clause = lfirst(cell);
		const Condition *condition = pushable_condition(rel, clause);

		if (condition != NULL && (!condition_needs_terms(condition) || clause->leakproof ||
								  clause->security_level <= residual_level))
			*pushed = lappend(*pushed, clause);
		else
		{
			*residual = lappend(*residual, clause);
			residual_level = Min(residual_level, clause->security_level);
		}
	}
}

Cost
scan_read_cost(const ScanInfo *scan, const ScanShape *shape, Oid *chosen)
{
	KeyOrder order = table_key_order(shape->ncolumns);
	Cost best = order_cost(shape, &order);
	ListCell *cell;

	*chosen = scan->table;
	foreach (cell, enable_indexscan ? scan->rel->indexlist : NIL)
	{
		const IndexOptInfo *index = lfirst(cell);

		if (index->ncolumns != shape->ncolumns || index->hypothetical)
			continue;
		for (int i = 0; i < index->ncolumns; i++)
			order.column[i] = index->indexkeys[i] - 1;

		Cost cost = order_cost(shape, &order);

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
	return query_names_system_column(root, rel->relid, SelfItemPointerAttributeNumber)
			   ? TIDS_QUERY
			   : TIDS_EXECUTOR;
}

static Plan *
plan_scan(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *target_list, List *clauses,
		  List *children)
{
	CustomScan *scan = makeNode(CustomScan);
	List *pushed;
	List *residual;

	divide_clauses(rel, clauses, &pushed, &residual);
	scan->methods = &triple_scan_methods;
	scan->flags = path->flags;
	scan->scan.scanrelid = rel->relid;
	scan->scan.plan.targetlist = target_list;
	scan->scan.plan.qual = extract_actual_clauses(residual, false);
	scan->custom_exprs = extract_actual_clauses(pushed, false);
	scan->custom_private = list_make3(linitial(path->custom_private),
									  makeInteger(wanted_columns(used_attributes(rel, residual))),
									  makeInteger(tids_needed(root, rel)));
	return &scan->scan.plan;
}

static const CustomPathMethods scan_path_methods = {.CustomName = "TripleScan",
													.PlanCustomPath = plan_scan};

/* The column that a join clause gives one value, or a list of them; -1 if it does not. */
static int
bound_column(const RelOptInfo *rel, const RestrictInfo *clause)
{
	const Condition *condition = pushable_condition(rel, clause);

	return condition != NULL && !condition->negated ? condition->column->varattno - 1 : -1;
}

static void
add_scan_path(PlannerInfo *root, ScanInfo *scan, Relids required_outer)
{
	RelOptInfo *rel = scan->rel;
	CustomPath *path = makeNode(CustomPath);
	ParamPathInfo *parameters = get_baserel_parampathinfo(root, rel, required_outer);
	List *residual = list_copy(scan->residual);
	ScanShape shape = scan->shape;
	ColumnSet bound = 0;
	double share = 1; /* of the scan's rows, for one outer row */
	ListCell *cell;

	foreach (cell, parameters ? parameters->ppi_clauses : NIL)
	{
		int column = bound_column(rel, lfirst(cell));

		if (column < 0)
			residual = lappend(residual, lfirst(cell));
		else if (!(bound & 1 << column))
		{
			double distinct = estimate_distinct(scan, column);

			bound |= 1 << column;
			share /= distinct;
			shape.column[column] =
				(ColumnShape){1, shape.column[column].selectivity / Max(distinct, 2), 1};
		}
	}
	if (parameters != NULL && scan->measurable)
		parameters->ppi_rows = clamp_row_est(
			scan->id_rows * share *
			clauselist_selectivity(root, residual, (int) rel->relid, JOIN_INNER, NULL));

	Oid order;
	Cost read_cost = scan_read_cost(scan, &shape, &order);
	int ndecoded = pg_popcount32(wanted_columns(used_attributes(rel, residual)));
	QualCost residual_cost;

	/* A term on its own is dearer to decode than one of a batch. */
	Cost first_row_cost = pg_popcount32(bound) * LOOKUP_COST + ndecoded * SEEK_COST;

	cost_qual_eval(&residual_cost, residual, root);
	path->methods = &scan_path_methods;
	path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->custom_private = list_make1(makeInteger((int) order));
	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.pathtarget = rel->reltarget;
	path->path.param_info = parameters;
	path->path.parallel_safe = rel->consider_parallel;
	path->path.rows = parameters ? parameters->ppi_rows : rel->rows;
	path->path.startup_cost = first_row_cost + residual_cost.startup + rel->reltarget->cost.startup;
	path->path.total_cost =
		path->path.startup_cost + read_cost + scan->filter_cost * share +
		scan->id_rows * share *
			(cpu_tuple_cost + residual_cost.per_tuple + ndecoded * DECODE_COST) +
		path->path.rows * rel->reltarget->cost.per_tuple;
	add_path(rel, &path->path);
}

static bool
member_is_column(PlannerInfo *root, RelOptInfo *rel, EquivalenceClass *class,
				 EquivalenceMember *member, void *column)
{
	return equal(plain_column((Node *) member->em_expr), column);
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

static List *
add_pairs(List *singles)
{
	List *sets = list_copy(singles);
	ListCell *first;
	ListCell *second;

	foreach (first, singles)
	{
		for_each_from (second, singles, foreach_current_index(first) + 1)
			sets = add_distinct_relids(sets, bms_union(lfirst(first), lfirst(second)));
	}
	return sets;
}

/* The sets of outer relations that could bind columns: each alone, and pairs of them. */
static List *
useful_parameterizations(PlannerInfo *root, const ScanInfo *scan)
{
	RelOptInfo *rel = scan->rel;
	List *clauses = NIL;
	List *sets = NIL;
	ListCell *cell;

	foreach (cell, rel->joininfo)
	{
		if (join_clause_is_movable_to(lfirst(cell), rel))
			clauses = lappend(clauses, lfirst(cell));
	}
	for (int i = 0; i < scan->shape.ncolumns && rel->has_eclass_joins; i++)
		clauses = list_concat(
			clauses, generate_implied_equalities_for_column(
						 root, rel, member_is_column, scan->columns[i], rel->lateral_referencers));
	foreach (cell, clauses)
	{
		const RestrictInfo *clause = lfirst(cell);
		Relids outer =
			bms_difference(bms_union(clause->clause_relids, rel->lateral_relids), rel->relids);

		if (!bms_is_empty(outer) && bound_column(rel, clause) >= 0)
			sets = add_distinct_relids(sets, outer);
	}
	return list_length(sets) <= MAX_PAIRED_OUTERS ? add_pairs(sets) : sets;
}

static void
check_system_columns(PlannerInfo *root, const RelOptInfo *rel)
{
	static const AttrNumber missing[] = {
		MinTransactionIdAttributeNumber, MinCommandIdAttributeNumber,
		MaxTransactionIdAttributeNumber, MaxCommandIdAttributeNumber};

	for (size_t i = 0; i < lengthof(missing); i++)
	{
		if (query_names_system_column(root, rel->relid, missing[i]))
			refuse_system_column();
	}
}

static ScanInfo *
describe_scan(PlannerInfo *root, RelOptInfo *rel, Relation table)
{
	TupleDesc columns = RelationGetDescr(table);
	ScanInfo *scan = palloc0(sizeof(ScanInfo));

	scan->rel = rel;
	scan->table = RelationGetRelid(table);
	scan->shape = scan_shape_guess(table_shape(table).ncolumns, rel->tuples);
	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);

		scan->columns[i] = makeVar((int) rel->relid, column->attnum, column->atttypid,
								   column->atttypmod, column->attcollation, 0);
	}
	divide_clauses(rel, rel->baserestrictinfo, &scan->pushed, &scan->residual);
	estimate_scan(root, scan);
	return scan;
}

void
set_triple_scan_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry,
					  Relation table)
{
	ListCell *cell;

	check_system_columns(root, rel);
	if (entry->tablesample != NULL)
		refuse_tablesample();

	/* A handle means something only in the process that made it. */
	if (tids_needed(root, rel) != TIDS_CURRENT_ROW)
		rel->consider_parallel = false;
	rel->pathlist = rel->partial_pathlist = NIL;
	create_tidscan_paths(root, rel);

	/* A TID scan refuses a ctid that has expired, where a filter would silently match nothing. */
	foreach (cell, rel->pathlist)
	{
		if (bms_equal(PATH_REQ_OUTER((Path *) lfirst(cell)), rel->lateral_relids))
			return;
	}

	ScanInfo *scan = describe_scan(root, rel, table);
	RelInfo *info = rel_info_attach(rel);

	info->scan = scan;
	info->tree = info->cheapest = tree_of_scan(root, scan);
	add_scan_path(root, scan, rel->lateral_relids);
	foreach (cell, useful_parameterizations(root, scan))
		add_scan_path(root, scan, lfirst(cell));
}
