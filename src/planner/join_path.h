/*
 * join_path.h
 *		Planning joins and aggregates on ids.
 */
#ifndef PLANNER_JOIN_PATH_H
#define PLANNER_JOIN_PATH_H

#include "nodes/extensible.h"
#include "planner/rel_info.h"

extern bool triplestore_enable_join;

/* join_tree.c: these return NULL where ids will not do. */

extern JoinTree *tree_of_scan(PlannerInfo *root, ScanInfo *scan);

/* A side of a join that some other plan computes. */
extern JoinTree *tree_of_path(Path *path);

/* A join of two trees, whose costs are not yet set. */
extern JoinTree *tree_of_join(PlannerInfo *root, JoinType type, JoinTree *outer, JoinTree *inner,
							  List *clauses, Relids relids);

/* Set the costs of a join whose rows are known; `outer` and `inner` are what it was made of. */
extern void cost_tree(PlannerInfo *root, JoinTree *tree, const JoinTree *outer,
					  const JoinTree *inner);

/* The scan of a tree that a Var belongs to; NULL if it is another relation's. */
extern ScanInfo *tree_scan_of(const JoinTree *tree, const Var *var);

/* The place of a scan's Var among the columns of all the tree's scans. */
extern int tree_column_of(const JoinTree *tree, const Var *var);

/* join_path.c: ask the store for the rows of a relation's TREE_PATTERNS. */
extern void measure_join(RelInfo *info, JoinTree *tree);

extern void join_path_init(void);
extern void join_search_init(void);

/* join_plan.c */

/* A path that runs a tree. */
typedef struct TreePath
{
	CustomPath base;
	const JoinTree *tree;
	List *wanted; /* the Vars that it returns, or else groups by */

	/* Only for a TripleAggregate: */
	List *aggregates;
	List *having;
} TreePath;

/* Its rows and costs are left to the caller. */
extern TreePath *make_tree_path(RelOptInfo *rel, PathTarget *target, const JoinTree *tree,
								bool is_aggregate);

/* TargetEntries for a custom_scan_tlist. */
extern List *make_target_list(List *expressions);

/* While an aggregate's plan is made: let EXPLAIN know which relations it reads. */
extern void name_scanned_relations(PlannerInfo *root, CustomPath *path);

/* aggregate_path.c */
extern void add_aggregate_path(PlannerInfo *root, const JoinTree *tree, RelOptInfo *output,
							   List *having);
extern void add_distinct_path(PlannerInfo *root, const JoinTree *tree, RelOptInfo *input,
							  RelOptInfo *output);

/* The Aggrefs of a grouped query if all are plain or distinct counts; false if not. */
extern bool list_counts(const PlannerInfo *root, const PathTarget *target, List *having,
						List **counts);

#endif
