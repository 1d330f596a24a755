/*
 * id_plan.h
 *		How a TripleJoin or a TripleAggregate is written down in a plan.
 *
 * Its scan tuple has the columns of each of its scans in turn, then those of its
 * child plan if it has one, and then any aggregates.  Rows of ids have the scans'
 * columns in the same places, then the child's keys, and then its row numbers.
 * All clauses and keys are in custom_exprs, where the steps name them by position.
 */
#ifndef PLANNER_ID_PLAN_H
#define PLANNER_ID_PLAN_H

#include "nodes/extensible.h"

/* The elements of custom_private. */
typedef enum PlanField
{
	PLAN_STEP,		   /* the top one */
	PLAN_SCAN_COLUMNS, /* Integer: how many the scans have in all */
	PLAN_CHILD_KEYS,   /* Integer */
	PLAN_WANTED,	   /* IntList: the attributes, from zero, to return or to group by */
	PLAN_COUNTED,	   /* IntList: for each aggregate its column, or COUNT_ROWS */
	PLAN_DISTINCT	   /* IntList: whether each counts distinct values */
} PlanField;

#define COUNT_ROWS (-1)

/* The elements of a step, which is a JoinTree as a List. */
typedef enum StepField
{
	STEP_KIND,		   /* Integer: a TreeKind */
	STEP_JOIN_TYPE,	   /* Integer */
	STEP_FIRST_COLUMN, /* Integer: its columns of ids start here */
	STEP_END_COLUMN,   /* Integer: and end before this one */
	STEP_EXPRESSIONS,  /* IntList: its clauses or, for a TREE_RELATION, its keys */
	STEP_OUTER_KEYS,   /* IntList of columns */
	STEP_INNER_KEYS,
	STEP_OUTER,
	STEP_INNER
} StepField;

static inline int
step_integer(const List *step, StepField field)
{
	return intVal(list_nth(step, field));
}

extern const CustomScanMethods triple_join_methods;
extern const CustomScanMethods triple_aggregate_methods;

#endif
