/*
 * join_path.c
 *		Offering a TripleJoin beside each of PostgreSQL's own ways to join.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "planner/join_path.h"

/* One way to make a join relation of two others. */
typedef struct JoinSite
{
	PlannerInfo *root;
	RelOptInfo *rel;
	JoinPathExtraData *extra;
	const Path *partial; /* if not NULL, each parallel worker joins its share of this outer side */
} JoinSite;

bool triplestore_enable_join = true;

static set_join_pathlist_hook_type previous_set_join_pathlist;

static JoinTree *
joinable_tree(const RelOptInfo *rel)
{
	const RelInfo *info = rel_info(rel);

	return info != NULL ? info->tree : NULL;
}

static Selectivity
residual_selectivity(const JoinSite *site, const JoinTree *tree)
{
	return clauselist_selectivity(site->root, tree->residual, 0, JOIN_INNER, site->extra->sjinfo);
}

static double
outer_share(const JoinSite *site)
{
	return site->partial != NULL ? Min(site->partial->rows / Max(site->partial->parent->rows, 1), 1)
								 : 1;
}

static bool
is_grouping(const JoinTree *tree)
{
	return ((const ScanInfo *) linitial(tree->scans))->is_grouping;
}

/*
 * Give a relation the store's estimate in place of PostgreSQL's.  The rows that
 * this adds cost the same in all the paths that it has so far.
 */
static void
correct_rows(RelInfo *info, double pattern_rows)
{
	RelOptInfo *rel = info->rel;
	double rows = clamp_row_est(rel->rows * clamp_row_est(pattern_rows) / info->pattern_rows);
	Cost row_cost = cpu_tuple_cost + list_length(rel->reltarget->exprs) * DECODE_COST;
	ListCell *cell;

	foreach (cell, rel->pathlist)
	{
		Path *path = lfirst(cell);

		if (path->param_info != NULL)
			continue;
		path->total_cost += Max(rows - path->rows, 0) * row_cost;
		path->rows = rows;
	}
	rel->rows = rows;
	info->pattern_rows = clamp_row_est(pattern_rows);
}

void
measure_join(RelInfo *info, JoinTree *tree)
{
	double rows = estimate_patterns(tree);

	if (rows < 0)
		return;
	tree->total_cost += Max(rows - tree->rows, 0) * ID_ROW_COST;
	correct_rows(info, rows);
	tree->rows = info->pattern_rows;
}

static void
estimate_tree(const JoinSite *site, JoinTree *tree)
{
	RelInfo *info = rel_info_attach(site->rel);
	Selectivity selectivity = Max(residual_selectivity(site, tree), 1e-10);

	tree->rows = clamp_row_est(site->rel->rows * outer_share(site) / selectivity);
	if (tree->kind != TREE_PATTERNS)
		return;
	if (info->pattern_rows > 0)
		tree->rows = info->pattern_rows;
	else
	{
		info->pattern_rows = tree->rows;
		if (!is_grouping(tree))
			measure_join(info, tree);
	}
}

/* The Vars that are needed of a tree's rows; false if it does not have them all. */
static bool
list_wanted(const JoinSite *site, const JoinTree *tree, List **wanted)
{
	List *residual = bare_clauses(tree->residual);
	ListCell *cell;

	*wanted = list_concat_unique(list_copy(site->rel->reltarget->exprs),
								 pull_var_clause((Node *) residual, 0));
	foreach (cell, *wanted)
	{
		if (!IsA(lfirst(cell), Var))
			return false;
		if (tree->inner != NULL && tree->inner->path != NULL && !tree_scan_of(tree, lfirst(cell)))
			return false;
	}
	return true;
}

static void
remember_tree(RelOptInfo *rel, JoinTree *tree)
{
	RelInfo *info = rel_info_attach(rel);

	if (info->cheapest == NULL || tree->total_cost < info->cheapest->total_cost)
		info->cheapest = tree;
	if (tree->path == NULL && (info->tree == NULL || tree->total_cost < info->tree->total_cost))
		info->tree = tree;
}

static void
add_tree_path(const JoinSite *site, const JoinTree *tree, List *wanted)
{
	RelOptInfo *rel = site->rel;
	TreePath *tree_path = make_tree_path(rel, rel->reltarget, tree, false);
	Path *path = &tree_path->base.path;
	Cost row_cost = cpu_tuple_cost;
	QualCost residual;
	ListCell *cell;

	/* A term that repeats within a batch is decoded once. */
	foreach (cell, wanted)
	{
		ScanInfo *scan = tree_scan_of(tree, lfirst(cell));

		if (scan != NULL)
			row_cost += DECODE_COST * Min(0.25 + scan->id_rows / tree->rows, 1);
	}
	cost_qual_eval(&residual, tree->residual, site->root);
	tree_path->wanted = wanted;
	path->rows = clamp_row_est(rel->rows * outer_share(site));
	path->startup_cost = tree->startup_cost + residual.startup + rel->reltarget->cost.startup;
	path->total_cost = path->startup_cost + (tree->total_cost - tree->startup_cost) +
					   tree->rows * (row_cost + residual.per_tuple) +
					   path->rows * rel->reltarget->cost.per_tuple;
	if (site->partial == NULL)
		add_path(rel, path);
	else
	{
		path->parallel_workers = site->partial->parallel_workers;
		add_partial_path(rel, path);
	}
}

static bool
try_join(const JoinSite *site, JoinType type, JoinTree *outer, JoinTree *inner)
{
	JoinTree *tree =
		tree_of_join(site->root, type, outer, inner, site->extra->restrictlist, site->rel->relids);
	List *wanted;

	if (tree == NULL || !list_wanted(site, tree, &wanted))
		return false;
	estimate_tree(site, tree);
	cost_tree(site->root, tree, outer, inner);
	if (site->partial == NULL)
		remember_tree(site->rel, tree);
	add_tree_path(site, tree, wanted);
	return true;
}

static void
add_join_paths(const JoinSite *site, JoinType type, RelOptInfo *outer_rel, RelOptInfo *inner_rel)
{
	JoinTree *outer = joinable_tree(outer_rel);
	JoinTree *inner = joinable_tree(inner_rel);
	Path *outer_path = outer_rel->cheapest_total_path;

	if (type == JOIN_UNIQUE_OUTER && inner != NULL && outer == NULL)
		try_join(site, JOIN_INNER,
				 tree_of_path((Path *) create_unique_path(site->root, outer_rel, outer_path,
														  site->extra->sjinfo)),
				 inner);
	if (type != JOIN_INNER && type != JOIN_LEFT && type != JOIN_SEMI && type != JOIN_ANTI)
		return;
	if (try_join(site, type, outer, inner))
		return;
	if (inner != NULL)
		try_join(site, type, tree_of_path(outer_path), inner);
	if (inner != NULL && site->rel->consider_parallel && outer_rel->partial_pathlist != NIL)
	{
		Path *partial = linitial(outer_rel->partial_pathlist);

		try_join(&(JoinSite){site->root, site->rel, site->extra, partial}, type,
				 tree_of_path(partial), inner);
	}
	if (outer != NULL && (type == JOIN_SEMI || type == JOIN_ANTI))
		try_join(site, type, outer, tree_of_path(inner_rel->cheapest_total_path));
}

static void
on_set_join_pathlist(PlannerInfo *root, RelOptInfo *rel, RelOptInfo *outer, RelOptInfo *inner,
					 JoinType type, JoinPathExtraData *extra)
{
	if (rel->reloptkind == RELOPT_JOINREL && bms_is_empty(rel->lateral_relids))
		add_join_paths(&(JoinSite){root, rel, extra}, type, outer, inner);
	if (previous_set_join_pathlist != NULL)
		previous_set_join_pathlist(root, rel, outer, inner, type, extra);
}

void
join_path_init(void)
{
	previous_set_join_pathlist = set_join_pathlist_hook;
	set_join_pathlist_hook = on_set_join_pathlist;
}
