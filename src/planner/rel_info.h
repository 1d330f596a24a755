/*
 * rel_info.h
 *		What the planner knows of the relations that can be computed on ids.
 */
#ifndef PLANNER_REL_INFO_H
#define PLANNER_REL_INFO_H

#include "nodes/pathnodes.h"
#include "planner/scan_cost.h"

/* One occurrence of a triple table in a query, with its own conditions. */
typedef struct ScanInfo
{
	RelOptInfo *rel;
	Oid table;
	Var *columns[KEY_MAX_COLUMNS];
	List *pushed;	/* RestrictInfos that are answered on ids, in a safe order */
	List *residual; /* those that need whole rows */

	ScanShape shape;
	bool has_statistics;
	bool measurable;  /* the store's counts would tell the user nothing that is hidden */
	double keys;	  /* within the ranges */
	double id_rows;	  /* of those, after the tests of terms */
	bool is_grouping; /* join_search.c is joining it to others, and will estimate only the last */
	Cost filter_cost; /* of narrowing and testing */

	/* If it is measurable: */
	bool is_empty;
	const IdRanges *ranges[KEY_MAX_COLUMNS]; /* as far as they are known */
	double listed_keys;						 /* within those of them that a join can list */
	double distinct[KEY_MAX_COLUMNS];		 /* zero until they are asked for */
} ScanInfo;

typedef enum TreeKind
{
	TREE_PATTERNS,	 /* an inner join of scans, or a single one */
	TREE_RELATION,	 /* the rows of any other plan, with their keys looked up */
	TREE_BATCH_JOIN, /* batches of outer rows restrict the inner side */
	TREE_SET_JOIN	 /* the inner side's keys become a bitmap, which the outer rows are tested in */
} TreeKind;

/* A way to compute a relation on the ids of one table. */
typedef struct JoinTree
{
	TreeKind kind;
	Oid table;
	List *scans;   /* the ScanInfos of the whole tree, the outer side's first */
	List *clauses; /* equalities: between the scans, or else between the sides */

	JoinType join_type;
	struct JoinTree *outer;
	struct JoinTree *inner;
	List *outer_keys; /* an expression for each clause */
	List *inner_keys;

	Path *path; /* of the TREE_RELATION, if there is one */

	List *residual; /* RestrictInfos to check once the whole tree's rows are decoded */
	double rows;	/* before that */
	Cost startup_cost;
	Cost total_cost;
} JoinTree;

typedef struct RelInfo
{
	RelOptInfo *rel;
	ScanInfo *scan;		 /* if it is a triple table */
	JoinTree *tree;		 /* the cheapest that can be joined further, if any */
	JoinTree *cheapest;	 /* the same, or one with a TREE_RELATION */
	double pattern_rows; /* of its TREE_PATTERNS; zero until they are estimated */
	bool is_streamed;	 /* it is a call that a TripleMatch runs */
} RelInfo;

/* NULL unless rel_info_attach() has made one. */
extern RelInfo *rel_info(const RelOptInfo *rel);
extern RelInfo *rel_info_attach(RelOptInfo *rel);

/* A copy of a list of RestrictInfos, with those of row security first. */
extern List *sort_by_security_level(List *clauses);

/* The expressions of RestrictInfos, pseudoconstant or not. */
extern List *bare_clauses(List *clauses);

/* scan_estimate.c: set the estimates of a scan whose clauses are divided, and its rel's rows. */
extern void estimate_scan(PlannerInfo *root, ScanInfo *scan);

/* The rows of a TREE_PATTERNS; negative if the store may not be asked. */
extern double estimate_patterns(const JoinTree *tree);

/* A locked table's rows that are committed or our own, with no effect on SERIALIZABLE. */
extern TripleView *open_planning_view(Oid table);

/* distinct_estimate.c: the distinct values of a column among a scan's rows. */
extern double estimate_distinct(ScanInfo *scan, TripleColumn column);

/* Give those to PostgreSQL's own estimators as well. */
extern void distinct_estimate_init(void);

/* scan_path.c: the cost of finding a scan's keys, and the table or index to read. */
extern Cost scan_read_cost(const ScanInfo *scan, const ScanShape *shape, Oid *chosen);

#endif
