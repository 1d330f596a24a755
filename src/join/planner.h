/*
 * planner.h
 *		What the search for a start (plan.c) shares with the making of a plan (greedy.c).
 */
#ifndef JOIN_PLANNER_H
#define JOIN_PLANNER_H

#include "join/part.h"
#include "join/sample.h"

/* A plan begins by scanning a pattern, or by listing a variable's domain. */
typedef struct Start
{
	int pattern; /* of the part, or -1 */
	Variable *variable;
	double cost;
	double rows;
} Start;

typedef struct Planner
{
	Part *part;
	Walkers walkers;
	bool estimate; /* the final number of rows is wanted */
} Planner;

/* The plan that always takes the most selective step next; false if it costs over `max_cost`. */
extern bool plan_greedily(Planner *planner, const Start *start, double max_cost, Plan *plan);

#endif
