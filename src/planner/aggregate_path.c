/*
 * aggregate_path.c
 *		Planning count, GROUP BY and DISTINCT on ids.
 */
#include "postgres.h"

#include "optimizer/optimizer.h"
#include "optimizer/pathnode.h"
#include "planner/condition.h"
#include "planner/join_path.h"
#include "utils/fmgroids.h"
#include "utils/selfuncs.h"

bool
list_counts(const PlannerInfo *root, const PathTarget *target, List *having, List **counts)
{
	List *used = pull_var_clause((Node *) list_concat_copy(target->exprs, having),
								 PVC_INCLUDE_AGGREGATES | PVC_INCLUDE_PLACEHOLDERS);
	ListCell *cell;

	*counts = NIL;
	foreach (cell, used)
	{
		Aggref *count = lfirst(cell);

		if (IsA(count, Var))
			continue;
		if (!IsA(count, Aggref) ||
			(count->aggfnoid != F_COUNT_ && count->aggfnoid != F_COUNT_ANY) ||
			count->aggfilter != NULL || count->aggorder != NIL)
			return false;
		*counts = list_append_unique(*counts, count);
	}
	return root->parse->groupingSets == NIL;
}

/* The column of a tree's scans that an expression is, if `clause` compares it by identity. */
static Var *
grouped_column(const JoinTree *tree, Node *expression, const SortGroupClause *clause)
{
	Var *var = (Var *) expression;

	if (!IsA(var, Var) || var->varattno <= 0 || tree_scan_of(tree, var) == NULL)
		return NULL;
	return clause == NULL ||
				   is_term_identity(clause->eqop, var->varcollid, var->vartype, var->vartype)
			   ? var
			   : NULL;
}

static bool
list_groups(PlannerInfo *root, const JoinTree *tree, List *clauses, List **groups)
{
	ListCell *cell;

	*groups = NIL;
	foreach (cell, clauses)
	{
		Var *var = grouped_column(
			tree, get_sortgroupclause_expr(lfirst(cell), root->processed_tlist), lfirst(cell));

		if (var == NULL)
			return false;
		*groups = lappend(*groups, var);
	}
	return true;
}

/* The tree runs once for all plain counts and once for each distinct one; -1 if it cannot. */
static int
count_passes(const JoinTree *tree, List *groups, List *counts)
{
	bool has_plain = counts == NIL;
	int ndistinct = 0;
	ListCell *cell;

	foreach (cell, counts)
	{
		const Aggref *count = lfirst(cell);
		const SortGroupClause *distinct = count->aggdistinct ? linitial(count->aggdistinct) : NULL;

		if (!count->aggstar &&
			!grouped_column(tree, (Node *) linitial_node(TargetEntry, count->args)->expr, distinct))
			return -1;
		has_plain |= distinct == NULL;
		ndistinct += distinct != NULL;
	}
	if (ndistinct > 0 && list_length(groups) >= KEY_MAX_COLUMNS)
		return -1;

	/* Another plan might not give the same rows twice. */
	return tree->path != NULL && has_plain + ndistinct > 1 ? -1 : has_plain + ndistinct;
}

/* A grouped query may also use columns that a primary key makes constant in each group. */
static bool
uses_only_groups(const PathTarget *target, List *having, List *groups)
{
	ListCell *cell;

	foreach (cell, pull_var_clause((Node *) list_concat_copy(target->exprs, having),
								   PVC_INCLUDE_AGGREGATES))
	{
		if (IsA(lfirst(cell), Var) && !list_member(groups, lfirst(cell)))
			return false;
	}
	return true;
}

static void
add_grouping_path(PlannerInfo *root, RelOptInfo *output, TreePath *path, int npasses)
{
	const JoinTree *tree = path->tree;
	const PathTarget *target = path->base.path.pathtarget;
	double ngroups =
		path->wanted != NIL ? estimate_num_groups(root, path->wanted, tree->rows, NULL, NULL) : 1;
	Path *base = &path->base.path;
	QualCost having;

	cost_qual_eval(&having, path->having, root);
	base->rows =
		clamp_row_est(ngroups * clauselist_selectivity(root, path->having, 0, JOIN_INNER, NULL));
	base->startup_cost = npasses * (tree->total_cost + tree->rows * ID_ROW_COST) + having.startup +
						 target->cost.startup;
	base->total_cost =
		base->startup_cost + base->rows * target->cost.per_tuple +
		ngroups * (cpu_tuple_cost + having.per_tuple + list_length(path->wanted) * DECODE_COST);
	add_path(output, base);
}

void
add_aggregate_path(PlannerInfo *root, const JoinTree *tree, RelOptInfo *output, List *having)
{
	List *groups;
	List *counts;

	if (tree->residual != NIL || !list_groups(root, tree, root->parse->groupClause, &groups) ||
		!list_counts(root, output->reltarget, having, &counts) ||
		!uses_only_groups(output->reltarget, having, groups))
		return;

	int npasses = count_passes(tree, groups, counts);

	if (npasses < 0)
		return;

	TreePath *path = make_tree_path(output, output->reltarget, tree, true);

	path->wanted = groups;
	path->aggregates = counts;
	path->having = having;
	add_grouping_path(root, output, path, npasses);
}

void
add_distinct_path(PlannerInfo *root, const JoinTree *tree, RelOptInfo *input, RelOptInfo *output)
{
	const Query *query = root->parse;
	List *groups;

	if (tree->residual != NIL || query->hasDistinctOn || query->hasTargetSRFs ||
		!list_groups(root, tree, query->distinctClause, &groups))
		return;

	TreePath *path = make_tree_path(output, input->cheapest_total_path->pathtarget, tree, true);

	path->wanted = groups;
	add_grouping_path(root, output, path, 1);
}
