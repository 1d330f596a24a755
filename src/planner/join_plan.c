/*
 * join_plan.c
 *		From a tree to the plan of a TripleJoin or a TripleAggregate.
 */
#include "postgres.h"

#include "compat.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "planner/condition.h"
#include "planner/id_plan.h"
#include "planner/join_path.h"

typedef struct PlanWriter
{
	const JoinTree *root;
	int scan_columns;
	List *expressions;
} PlanWriter;

static List *
write_expressions(PlanWriter *writer, List *expressions)
{
	List *positions = NIL;
	ListCell *cell;

	foreach (cell, expressions)
	{
		positions = lappend_int(positions, list_length(writer->expressions));
		writer->expressions = lappend(writer->expressions, lfirst(cell));
	}
	return positions;
}

static List *
key_columns(const PlanWriter *writer, const JoinTree *side, List *keys)
{
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, keys)
		columns = lappend_int(columns, side->kind == TREE_RELATION
										   ? writer->scan_columns + foreach_current_index(cell)
										   : tree_column_of(writer->root, lfirst(cell)));
	return columns;
}

static List *
own_expressions(const JoinTree *tree, List *keys)
{
	List *expressions = NIL;
	ListCell *cell;

	if (tree->kind != TREE_PATTERNS)
		return tree->kind == TREE_RELATION ? keys : tree->clauses;
	foreach (cell, tree->scans)
		expressions = list_concat(expressions, bare_clauses(((ScanInfo *) lfirst(cell))->pushed));
	return list_concat(expressions, tree->clauses);
}

/* `keys` are those by which the step above joins it. */
static List *
write_step(PlanWriter *writer, const JoinTree *tree, List *keys)
{
	int first = writer->scan_columns;
	int end = first + list_length(keys) + 1;

	if (tree->kind != TREE_RELATION)
	{
		const ScanInfo *scan = linitial(tree->scans);

		first = tree_column_of(writer->root, scan->columns[0]);
		end = first + list_length(tree->scans) * scan->shape.ncolumns;
	}

	List *step =
		list_make5(makeInteger(tree->kind), makeInteger(tree->join_type), makeInteger(first),
				   makeInteger(end), write_expressions(writer, own_expressions(tree, keys)));

	if (tree->outer == NULL)
		return step;
	return list_concat(step, list_make4(key_columns(writer, tree->outer, tree->outer_keys),
										key_columns(writer, tree->inner, tree->inner_keys),
										write_step(writer, tree->outer, tree->outer_keys),
										write_step(writer, tree->inner, tree->inner_keys)));
}

List *
make_target_list(List *expressions)
{
	List *entries = NIL;
	ListCell *cell;

	foreach (cell, expressions)
		entries =
			lappend(entries, makeTargetEntry(copyObject(lfirst(cell)),
											 (AttrNumber) (list_length(entries) + 1), NULL, false));
	return entries;
}

static List *
scan_columns(const TreePath *path)
{
	List *columns = NIL;
	ListCell *cell;

	foreach (cell, path->tree->scans)
	{
		const ScanInfo *scan = lfirst(cell);

		for (int i = 0; i < scan->shape.ncolumns; i++)
			columns = lappend(columns, scan->columns[i]);
	}
	if (path->tree->path != NULL)
		columns = list_concat(columns, path->tree->path->pathtarget->exprs);
	return columns;
}

static bool
is_same_column(const Var *a, const Var *b)
{
	return a->varno == b->varno && a->varattno == b->varattno;
}

static int
attribute_of(const Var *var, List *entries)
{
	ListCell *cell;

	foreach (cell, entries)
	{
		const Var *candidate = (Var *) lfirst_node(TargetEntry, cell)->expr;

		if (IsA(candidate, Var) && is_same_column(candidate, var))
			return foreach_current_index(cell);
	}
	elog(ERROR, "column is not among those of a triple join");
}

/* The last three fields of custom_private. */
static List *
write_outputs(const TreePath *path, List *entries)
{
	List *wanted = NIL;
	List *counted = NIL;
	List *distinct = NIL;
	ListCell *cell;

	foreach (cell, path->wanted)
		wanted = list_append_unique_int(wanted, attribute_of(lfirst(cell), entries));
	foreach (cell, path->aggregates)
	{
		const Aggref *count = lfirst(cell);
		const Var *var = count->aggstar
							 ? NULL
							 : plain_column((Node *) linitial_node(TargetEntry, count->args)->expr);

		counted = lappend_int(counted, var != NULL ? attribute_of(var, entries) : COUNT_ROWS);
		distinct = lappend_int(distinct, count->aggdistinct != NIL);
	}
	return list_make3(wanted, counted, distinct);
}

/*
 * Since PostgreSQL 16 a Var lists the outer joins that may have made it NULL, so one column is
 * written differently below and above them.  Our steps share a single scan tuple, and the plan's
 * references to it must agree: each column takes the form that it first has among `forms`.
 */
static Node *
unify_columns(Node *node, List *forms)
{
	ListCell *cell;

	if (node == NULL || !IsA(node, Var))
		return expression_tree_mutator(node, unify_columns, forms);
	foreach (cell, forms)
	{
		if (is_same_column(lfirst(cell), (Var *) node))
			return copyObject((Node *) lfirst(cell));
	}
	elog(ERROR, "column is not among those of a triple join");
}

static CustomScan *
write_plan(TreePath *path, List *target_list, List *children)
{
	const JoinTree *tree = path->tree;
	const ScanInfo *first_scan = linitial(tree->scans);
	PlanWriter writer = {tree, list_length(tree->scans) * first_scan->shape.ncolumns};
	List *step = write_step(&writer, tree, NIL);
	List *columns = scan_columns(path);
	List *forms = list_concat_copy(path->wanted, columns);
	List *residual = bare_clauses(sort_by_security_level(tree->residual));
	CustomScan *plan = makeNode(CustomScan);

	plan->flags = path->base.flags;
	plan->scan.plan.targetlist = target_list;
	plan->scan.plan.qual = (List *) unify_columns((Node *) residual, forms);
	plan->custom_plans = children;
	plan->custom_exprs = (List *) unify_columns((Node *) writer.expressions, forms);
	plan->custom_scan_tlist = make_target_list(
		list_concat((List *) unify_columns((Node *) columns, forms), path->aggregates));
	plan->custom_private =
		list_concat(list_make3(step, makeInteger(writer.scan_columns),
							   makeInteger(tree->path != NULL ? list_length(tree->clauses) : 0)),
					write_outputs(path, plan->custom_scan_tlist));
	return plan;
}

static Plan *
plan_join(PlannerInfo *root, RelOptInfo *rel, CustomPath *base, List *target_list, List *clauses,
		  List *children)
{
	CustomScan *plan = write_plan((TreePath *) base, target_list, children);

	plan->methods = &triple_join_methods;
	return &plan->scan.plan;
}

static Plan *
plan_aggregate(PlannerInfo *root, RelOptInfo *rel, CustomPath *base, List *target_list,
			   List *clauses, List *children)
{
	TreePath *path = (TreePath *) base;
	CustomScan *plan = write_plan(path, target_list, children);

	plan->methods = &triple_aggregate_methods;
	plan->scan.plan.qual = path->having;
	name_scanned_relations(root, base);
	return &plan->scan.plan;
}

void
name_scanned_relations(PlannerInfo *root, CustomPath *path)
{
	RelOptInfo *parent = makeNode(RelOptInfo);

	*parent = *path->path.parent;
	parent->relids = root->all_baserels;
	path->path.parent = parent;
}

TreePath *
make_tree_path(RelOptInfo *rel, PathTarget *target, const JoinTree *tree, bool is_aggregate)
{
	static const CustomPathMethods join_methods = {"TripleJoin", plan_join};
	static const CustomPathMethods aggregate_methods = {"TripleAggregate", plan_aggregate};
	TreePath *path = (TreePath *) newNode(sizeof(TreePath), T_CustomPath);

	path->tree = tree;
	path->base.methods = is_aggregate ? &aggregate_methods : &join_methods;
	path->base.flags = CUSTOMPATH_SUPPORT_PROJECTION;
	path->base.custom_paths = tree->path != NULL ? list_make1(tree->path) : NIL;
	path->base.path.pathtype = T_CustomScan;
	path->base.path.parent = rel;
	path->base.path.pathtarget = target;
	path->base.path.parallel_safe =
		rel->consider_parallel && (tree->path == NULL || tree->path->parallel_safe);
	if (tree->path != NULL)
		inherit_disabled_nodes(&path->base.path, tree->path);
	return path;
}
