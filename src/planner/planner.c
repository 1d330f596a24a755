/*
 * planner.c
 *		The hooks through which the planner is offered our nodes.
 *
 * Opening a triple table, or simplifying a call of a function that has a support
 * function, loads the library before any of these hooks is due.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/table_am.h"
#include "optimizer/paths.h"
#include "optimizer/planner.h"
#include "planner/id_plan.h"
#include "planner/join_path.h"
#include "planner/match.h"
#include "planner/planner.h"
#include "planner/scan.h"
#include "utils/guc.h"

static set_rel_pathlist_hook_type previous_set_rel_pathlist;
static create_upper_paths_hook_type previous_create_upper_paths;

static void
on_set_rel_pathlist(PlannerInfo *root, RelOptInfo *rel, Index relid, RangeTblEntry *entry)
{
	if (entry->rtekind == RTE_RELATION && !entry->inh && !IS_DUMMY_REL(rel))
	{
		Relation table = table_open(entry->relid, NoLock);

		if (is_triple_table(table))
			set_triple_scan_paths(root, rel, entry, table);
		table_close(table, NoLock);
	}
	else if (entry->rtekind == RTE_FUNCTION && !IS_DUMMY_REL(rel))
		set_match_path(root, rel, entry);
	if (previous_set_rel_pathlist != NULL)
		previous_set_rel_pathlist(root, rel, relid, entry);
}

static void
on_create_upper_paths(PlannerInfo *root, UpperRelationKind stage, RelOptInfo *input,
					  RelOptInfo *output, void *extra)
{
	const RelInfo *info =
		input != NULL && output->reloptkind == RELOPT_UPPER_REL && !IS_DUMMY_REL(input)
			? rel_info(input)
			: NULL;

	if (info != NULL && stage == UPPERREL_GROUP_AGG)
	{
		List *having = (List *) ((GroupPathExtraData *) extra)->havingQual;

		if (info->is_streamed)
			add_match_count_path(root, input, output, having);
		else if (info->cheapest != NULL)
			add_aggregate_path(root, info->cheapest, output, having);
	}
	else if (info != NULL && stage == UPPERREL_DISTINCT && info->cheapest != NULL)
		add_distinct_path(root, info->cheapest, input, output);
	if (previous_create_upper_paths != NULL)
		previous_create_upper_paths(root, stage, input, output, extra);
}

void
planner_init(void)
{
	DefineCustomBoolVariable(
		"triplestore.enable_join", "Enables the planner's use of joins and aggregates on ids.",
		NULL, &triplestore_enable_join, true, PGC_USERSET, GUC_EXPLAIN, NULL, NULL, NULL);
	RegisterCustomScanMethods(&triple_scan_methods);
	RegisterCustomScanMethods(&triple_join_methods);
	RegisterCustomScanMethods(&triple_aggregate_methods);
	RegisterCustomScanMethods(&triple_match_methods);

	previous_set_rel_pathlist = set_rel_pathlist_hook;
	set_rel_pathlist_hook = on_set_rel_pathlist;
	previous_create_upper_paths = create_upper_paths_hook;
	create_upper_paths_hook = on_create_upper_paths;
	distinct_estimate_init();
	join_path_init();
	join_search_init();
}
