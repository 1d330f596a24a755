/*
 * join_search.c
 *		Keeping the search for a join order short.
 *
 * The join engine orders its patterns when it runs, so there is no need to try
 * every order here, which takes exponential time.  Scans of one table that
 * equalities connect are joined greedily, smallest first, and then take part in
 * the search as one relation.
 */
#include "postgres.h"

#include "optimizer/geqo.h"
#include "optimizer/pathnode.h"
#include "optimizer/paths.h"
#include "planner/condition.h"
#include "planner/join_path.h"

/* Among so few relations, every order is tried if some are not triple tables. */
#define MAX_EXHAUSTIVE 4

#define MAX_PRODUCT_FACTOR 4

static join_search_hook_type previous_join_search;

static const JoinTree *
patterns_of(const RelOptInfo *rel)
{
	const RelInfo *info = rel_info(rel);

	return info != NULL && info->tree != NULL && info->tree->kind == TREE_PATTERNS ? info->tree
																				   : NULL;
}

static bool
class_has_column_of(const EquivalenceClass *class, const RelOptInfo *rel)
{
	ListCell *cell;

	foreach (cell, class->ec_members)
	{
		const Var *var = plain_column((Node *) ((EquivalenceMember *) lfirst(cell))->em_expr);

		if (var != NULL && bms_is_member(var->varno, rel->relids))
			return true;
	}
	return false;
}

/* Whether they have columns that are equal; with `by_constant`, perhaps just to one constant. */
static bool
are_connected(const PlannerInfo *root, const RelOptInfo *a, const RelOptInfo *b, bool by_constant)
{
	ListCell *cell;

	foreach (cell, root->eq_classes)
	{
		const EquivalenceClass *class = lfirst(cell);

		if ((by_constant || !class->ec_has_const) && class_has_column_of(class, a) &&
			class_has_column_of(class, b))
			return true;
	}
	return false;
}

/* Whether joining them first is sure to leave a legal order for the outer joins. */
static bool
are_on_same_sides(const PlannerInfo *root, const RelOptInfo *a, const RelOptInfo *b)
{
	ListCell *cell;

	foreach (cell, root->join_info_list)
	{
		const SpecialJoinInfo *join = lfirst(cell);

		if (bms_overlap(a->relids, join->syn_righthand) !=
				bms_overlap(b->relids, join->syn_righthand) ||
			(join->jointype == JOIN_FULL && bms_overlap(a->relids, join->syn_lefthand) !=
												bms_overlap(b->relids, join->syn_lefthand)))
			return false;
	}
	return true;
}

/* The smallest of the relations that could join `group`, or start one if it is NULL. */
static RelOptInfo *
smallest_partner(const PlannerInfo *root, List *rels, const RelOptInfo *group, bool by_constant)
{
	RelOptInfo *best = NULL;
	ListCell *cell;

	foreach (cell, rels)
	{
		RelOptInfo *rel = lfirst(cell);

		if (patterns_of(rel) == NULL || (best != NULL && rel->rows >= best->rows))
			continue;
		if (group == NULL ||
			(patterns_of(rel)->table == patterns_of(group)->table &&
			 are_connected(root, group, rel, by_constant) && are_on_same_sides(root, group, rel)))
			best = rel;
	}
	return best;
}

static void
mark_scans(const RelOptInfo *rel, bool is_grouping)
{
	ListCell *cell;

	foreach (cell, patterns_of(rel)->scans)
		((ScanInfo *) lfirst(cell))->is_grouping = is_grouping;
}

static RelOptInfo *
join_to_group(PlannerInfo *root, RelOptInfo *group, RelOptInfo *partner)
{
	mark_scans(group, true);
	mark_scans(partner, true);

	RelOptInfo *joined = make_join_rel(root, group, partner);

	mark_scans(group, false);
	mark_scans(partner, false);
	if (joined != NULL)
		set_cheapest(joined);
	return joined;
}

/* Join to a group all that it can take from a list. */
static RelOptInfo *
grow_group(PlannerInfo *root, RelOptInfo *group, List **rels)
{
	while (patterns_of(group) != NULL)
	{
		RelOptInfo *partner = smallest_partner(root, *rels, group, false);

		/* Scans that one constant has reduced to a few rows each are joined as a product. */
		if (partner == NULL)
		{
			partner = smallest_partner(root, *rels, group, true);
			if (partner != NULL && partner->rows > MAX_PRODUCT_FACTOR)
				break;
		}

		RelOptInfo *joined = partner != NULL ? join_to_group(root, group, partner) : NULL;

		if (joined == NULL)
			break;
		*rels = list_delete_ptr(*rels, partner);
		group = joined;
	}
	return group;
}

static List *
group_scans(PlannerInfo *root, List *rels)
{
	List *groups = NIL;

	rels = list_copy(rels);
	for (RelOptInfo *start; (start = smallest_partner(root, rels, NULL, false)) != NULL;)
	{
		rels = list_delete_ptr(rels, start);

		RelOptInfo *group = grow_group(root, start, &rels);

		if (group != start && patterns_of(group) != NULL)
			measure_join(rel_info(group), rel_info(group)->tree);
		groups = lappend(groups, group);
	}
	return list_concat(rels, groups);
}

static bool
are_all_scans(List *rels)
{
	ListCell *cell;

	foreach (cell, rels)
	{
		if (patterns_of(lfirst(cell)) == NULL)
			return false;
	}
	return true;
}

static RelOptInfo *
on_join_search(PlannerInfo *root, int levels, List *rels)
{
	if (levels > MAX_EXHAUSTIVE || (levels > 2 && are_all_scans(rels)))
	{
		List *groups = group_scans(root, rels);

		if (list_length(groups) < levels)
			root->initial_rels = rels = groups;
		levels = list_length(rels);
	}
	if (levels == 1)
		return linitial(rels);
	if (previous_join_search != NULL)
		return previous_join_search(root, levels, rels);
	if (enable_geqo && levels >= geqo_threshold)
		return geqo(root, levels, rels);
	return standard_join_search(root, levels, rels);
}

void
join_search_init(void)
{
	previous_join_search = join_search_hook;
	join_search_hook = on_join_search;
}
