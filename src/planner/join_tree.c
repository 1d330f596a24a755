/*
 * join_tree.c
 *		Which joins can run on ids, and what they cost.
 *
 * Clauses that need whole rows are checked once, above the whole tree.  So a side
 * that has any cannot be the inner one of a semi, anti or left join.
 */
#include "postgres.h"

#include <math.h>

#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "planner/condition.h"
#include "planner/join_path.h"
#include "utils/selfuncs.h"

/* A bitmap of the whole inner side is built unless it costs this many times the look-ups. */
#define BITMAP_PREFERENCE 1.5

/* What the join engine spends on planning each pattern. */
#define PATTERN_COST (SEEK_COST / 2)

/* Look-ups in a sorted batch mostly land in the vector at hand. */
#define PROBE_SHARE 0.25

/* Bytes for each row of a batch, apart from its columns. */
#define BATCH_ROW_OVERHEAD 64

static bool
is_plain_target(const PathTarget *target, bool of_triples)
{
	ListCell *cell;

	foreach (cell, target->exprs)
	{
		if (!IsA(lfirst(cell), Var) || (of_triples && plain_column(lfirst(cell)) == NULL))
			return false;
	}
	return true;
}

/* Whether a clause may be checked later, and more or less often, than the query says. */
static bool
is_movable(const RestrictInfo *clause)
{
	ListCell *cell;

	foreach (cell, pull_var_clause((Node *) clause->clause, PVC_INCLUDE_PLACEHOLDERS))
	{
		if (plain_column(lfirst(cell)) == NULL)
			return false;
	}
	return !contain_volatile_functions((Node *) clause);
}

JoinTree *
tree_of_scan(PlannerInfo *root, ScanInfo *scan)
{
	RelOptInfo *rel = scan->rel;
	ListCell *cell;
	Oid order;

	/* Locking or changing a row takes its TID, and a scan that can recheck it. */
	if (!triplestore_enable_join || rel->reloptkind != RELOPT_BASEREL || root->rowMarks != NIL ||
		(int) rel->relid == root->parse->resultRelation || !bms_is_empty(rel->lateral_relids) ||
		!is_plain_target(rel->reltarget, true))
		return NULL;
	foreach (cell, scan->residual)
	{
		if (!is_movable(lfirst(cell)))
			return NULL;
	}

	JoinTree *tree = palloc(sizeof(JoinTree));

	*tree =
		(JoinTree){TREE_PATTERNS,
				   scan->table,
				   list_make1(scan),
				   .residual = scan->residual,
				   .rows = clamp_row_est(scan->id_rows),
				   .total_cost = scan_read_cost(scan, &scan->shape, &order) + scan->filter_cost};
	return tree;
}

JoinTree *
tree_of_path(Path *path)
{
	if (path == NULL || path->param_info != NULL || !is_plain_target(path->pathtarget, false))
		return NULL;

	JoinTree *tree = palloc(sizeof(JoinTree));

	*tree = (JoinTree){TREE_RELATION, .path = path, .rows = path->rows,
					   .startup_cost = path->startup_cost, .total_cost = path->total_cost};
	return tree;
}

ScanInfo *
tree_scan_of(const JoinTree *tree, const Var *var)
{
	ListCell *cell;

	foreach (cell, tree->scans)
	{
		ScanInfo *scan = lfirst(cell);

		if ((int) scan->rel->relid == var->varno)
			return scan;
	}
	return NULL;
}

int
tree_column_of(const JoinTree *tree, const Var *var)
{
	const ScanInfo *scan = tree_scan_of(tree, var);
	int position = 0;

	if (scan == NULL)
		elog(ERROR, "column of a join is in none of its scans");
	while (list_nth(tree->scans, position) != scan)
		position++;
	return position * scan->shape.ncolumns + var->varattno - 1;
}

/* An operand as a key of one side; NULL if it cannot be one. */
static Node *
as_key(PlannerInfo *root, const JoinTree *side, Node *operand)
{
	if (side->kind != TREE_RELATION)
	{
		Var *var = plain_column(operand);

		return var != NULL && tree_scan_of(side, var) != NULL ? (Node *) var : NULL;
	}

	Relids relids = pull_varnos(root, operand);

	return !bms_is_empty(relids) && bms_is_subset(relids, side->path->parent->relids) &&
				   !contain_subplans(operand)
			   ? operand
			   : NULL;
}

/* Add a clause to a join's keys, if it equates its sides. */
static bool
add_key(PlannerInfo *root, JoinTree *join, const RestrictInfo *clause)
{
	const OpExpr *equality = (OpExpr *) clause->clause;

	if (!is_opclause(equality) || list_length(equality->args) != 2 ||
		!is_term_identity(equality->opno, equality->inputcollid, exprType(linitial(equality->args)),
						  exprType(lsecond(equality->args))))
		return false;
	for (int i = 0; i < 2; i++)
	{
		Node *outer = as_key(root, join->outer, list_nth(equality->args, i));
		Node *inner = as_key(root, join->inner, list_nth(equality->args, 1 - i));

		if (outer != NULL && inner != NULL)
		{
			join->clauses = lappend(join->clauses, clause->clause);
			join->outer_keys = lappend(join->outer_keys, outer);
			join->inner_keys = lappend(join->inner_keys, inner);
			return true;
		}
	}
	return false;
}

static bool
divide_join_clauses(PlannerInfo *root, JoinTree *join, List *clauses, Relids relids)
{
	ListCell *cell;

	foreach (cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);
		bool is_above = IS_OUTER_JOIN(join->join_type) && RINFO_IS_PUSHED_DOWN(clause, relids);

		/* PostgreSQL's own joins test a clause without columns once, before reading anything. */
		if (clause->pseudoconstant || !is_movable(clause))
			return false;
		if (!is_above && add_key(root, join, clause))
			continue;
		if (!is_above && join->join_type != JOIN_INNER)
			return false;
		join->residual = lappend(join->residual, clause);
	}
	return true;
}

JoinTree *
tree_of_join(PlannerInfo *root, JoinType type, JoinTree *outer, JoinTree *inner, List *clauses,
			 Relids relids)
{
	if (outer == NULL || inner == NULL || (type != JOIN_INNER && inner->residual != NIL) ||
		(outer->path == NULL && inner->path == NULL && outer->table != inner->table))
		return NULL;

	JoinTree *join = palloc(sizeof(JoinTree));

	*join = (JoinTree){TREE_BATCH_JOIN,
					   outer->path == NULL ? outer->table : inner->table,
					   list_concat_copy(outer->scans, inner->scans),
					   .join_type = type,
					   .outer = outer,
					   .inner = inner,
					   .path = outer->path != NULL ? outer->path : inner->path,
					   .residual = list_concat_copy(outer->residual, inner->residual)};
	if (!divide_join_clauses(root, join, clauses, relids))
		return NULL;
	if (type == JOIN_INNER && outer->kind == TREE_PATTERNS && inner->kind == TREE_PATTERNS)
	{
		join->kind = TREE_PATTERNS;
		join->clauses =
			list_concat(list_concat_copy(outer->clauses, inner->clauses), join->clauses);
		join->outer = join->inner = NULL;
		return join;
	}
	if (inner->kind != TREE_RELATION)
		return join->clauses != NIL ? join : NULL;
	join->kind = TREE_SET_JOIN;
	return list_length(join->clauses) == 1 ? join : NULL;
}

/* The cost of finding the rows of a tree that have some values of its keys. */
static Cost
probe_cost(const JoinTree *tree, List *keys, double nvalues)
{
	Cost best = tree->total_cost;
	ListCell *cell;

	foreach (cell, keys)
	{
		ScanInfo *scan = tree_scan_of(tree, lfirst(cell));
		TripleColumn column = lfirst_node(Var, cell)->varattno - 1;
		double distinct = Max(estimate_distinct(scan, column), 2);
		double share = Min(nvalues / distinct, 1);
		ScanShape shape = scan->shape;
		Oid order;

		shape.column[column] = (ColumnShape){1, shape.column[column].selectivity / distinct, 1};

		Cost seeks = scan_read_cost(scan, &shape, &order) * PROBE_SHARE * nvalues;
		Cost further =
			tree->rows * share * (list_length(tree->scans) - 1) * SEEK_COST * PROBE_SHARE;

		best = Min(best, seeks + scan->filter_cost * share + Min(further, tree->total_cost));
	}
	return best;
}

/* The cost of turning a relation's keys into ids; terms that repeat are looked up once. */
static Cost
lookup_cost(PlannerInfo *root, const JoinTree *relation, List *keys)
{
	Cost cost = 0;
	ListCell *cell;

	foreach (cell, keys)
	{
		ColumnType type;
		QualCost evaluation;

		cost_qual_eval_node(&evaluation, lfirst(cell), root);
		cost += relation->rows * (evaluation.per_tuple + cpu_operator_cost);
		column_type_of(exprType(lfirst(cell)), &type);
		if (type != COLUMN_RDFTERM && type != COLUMN_TEXT)
			continue;

		double nterms =
			estimate_num_groups(root, list_make1(lfirst(cell)), relation->rows, NULL, NULL);
		bool all_remembered = nterms * 2 * BATCH_ROW_OVERHEAD < (double) get_hash_memory_limit();

		cost += (all_remembered ? nterms : relation->rows) * LOOKUP_COST;
	}
	return cost;
}

static void
cost_batch_join(PlannerInfo *root, JoinTree *join)
{
	const JoinTree *outer = join->outer;
	double width = BATCH_ROW_OVERHEAD + (outer->path ? 2 * outer->path->pathtarget->width : 0);
	double nbatches = ceil(outer->rows * width / (double) get_hash_memory_limit());
	Cost planning = list_length(join->inner->scans) * PATTERN_COST;
	Cost batch = planning + probe_cost(join->inner, join->inner_keys, outer->rows / nbatches);

	join->startup_cost = outer->startup_cost + planning;
	join->total_cost = outer->total_cost + nbatches * batch +
					   (outer->rows + join->rows) * ID_ROW_COST +
					   (outer->path ? lookup_cost(root, outer, join->outer_keys) : 0);
}

static Cost
set_join_cost(PlannerInfo *root, const JoinTree *join, Cost *startup_cost)
{
	const JoinTree *inner = join->inner;
	Cost outer_cost = join->join_type == JOIN_SEMI
						  ? probe_cost(join->outer, join->outer_keys, inner->rows)
						  : join->outer->total_cost + join->outer->rows * KEY_COST;

	*startup_cost = inner->total_cost + inner->rows * ID_ROW_COST +
					(inner->path ? lookup_cost(root, inner, join->inner_keys) : 0);
	return *startup_cost + outer_cost + join->rows * ID_ROW_COST;
}

void
cost_tree(PlannerInfo *root, JoinTree *tree, const JoinTree *outer, const JoinTree *inner)
{
	if (tree->kind == TREE_PATTERNS)
	{
		tree->startup_cost = list_length(tree->scans) * PATTERN_COST;
		tree->total_cost = outer->total_cost + probe_cost(inner, tree->inner_keys, outer->rows) +
						   PATTERN_COST + tree->rows * ID_ROW_COST;
		tree->total_cost = Max(tree->total_cost, tree->startup_cost);
		return;
	}
	if (tree->kind == TREE_BATCH_JOIN)
		cost_batch_join(root, tree);
	if ((tree->join_type != JOIN_SEMI && tree->join_type != JOIN_ANTI) ||
		list_length(tree->clauses) != 1 || outer->path != NULL)
		return;

	Cost startup_cost;
	Cost total_cost = set_join_cost(root, tree, &startup_cost);

	if (tree->kind == TREE_SET_JOIN || total_cost < tree->total_cost * BITMAP_PREFERENCE)
	{
		tree->kind = TREE_SET_JOIN;
		tree->startup_cost = startup_cost;
		tree->total_cost = total_cost;
	}
}
