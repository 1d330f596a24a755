/*
 * explain_clauses.h
 *		Showing the conditions of our nodes in EXPLAIN.
 */
#ifndef PLANNER_EXPLAIN_CLAUSES_H
#define PLANNER_EXPLAIN_CLAUSES_H

#include "compat.h"

typedef struct Explainer
{
	PlanState *node;
	List *ancestors;
	ExplainState *output;
} Explainer;

/* An expression of the node's plan, as SQL. */
extern char *explain_deparse(const Explainer *explainer, Node *expression);

/* A property for the conjunction of some clauses, unless there are none. */
extern void explain_clauses(const Explainer *explainer, const char *label, List *clauses);

/* "Page Cond" for the Conditions that narrow a scan, and "Term Filter" for the others. */
extern void explain_conditions(const Explainer *explainer, List *conditions);

/* A list of strings: in text, a line each. */
extern void explain_lines(const Explainer *explainer, const char *label, List *lines);

#endif
