/*
 * candidate.h
 *		Choosing the pattern that a plan joins next.
 */
#ifndef JOIN_CANDIDATE_H
#define JOIN_CANDIDATE_H

#include "join/planner.h"

/* So few rows are not worth a sample that could only reorder their last look-ups. */
#define FEW_ROWS 128

/* In which order candidates are considered. */
typedef enum Urgency
{
	URGENCY_CHECK,	/* it binds nothing, so it can only remove rows */
	URGENCY_EXTEND, /* it binds something that other patterns need */
	URGENCY_LOOSE,	/* the same, but only a predicate or a graph ties it to the rows */
	URGENCY_LEAF,	/* it binds only variables of its own */
	URGENCY_NONE	/* it shares nothing with the rows so far */
} Urgency;

typedef struct Candidate
{
	Pattern *pattern;
	bool done;

	/* What follows holds until another of its variables is bound. */
	int nbound;
	Urgency urgency;
	Route direct;
	bool selective;
	bool tried;
	Trial trial;
} Candidate;

/* A plan in the making. */
typedef struct Greedy
{
	Planner *planner;
	Engine *engine;
	Walkers *walkers;
	Plan *plan;
	int ncandidates;
	Candidate *candidates;
	bool sampling;			   /* the walkers still follow the plan */
	const Variable *sorted_by; /* the rows so far */

	/* Room for the members of one intersection. */
	Route *list_routes;
	Candidate **list_members;
} Greedy;

/* The most promising candidate, refreshed; NULL when all are done. */
extern Candidate *candidate_choose(Greedy *greedy);

/* Bring a candidate up to date with the variables that are bound. */
extern void candidate_refresh(const Greedy *greedy, Candidate *candidate);

/* What joining it would do.  The first answer is kept until it is refreshed. */
extern const Trial *candidate_try(Greedy *greedy, Candidate *candidate);

/* Whether it ties the variable to a subject or an object that is bound. */
extern bool candidate_ties(const Candidate *candidate, const Variable *variable);

/* A variable that it would bind and that another candidate ties too; NULL if there is none. */
extern Variable *candidate_closing_variable(const Candidate *candidate);

/* Whether the rows so far are in the order of a route's key. */
static inline bool
follows_order(const Greedy *greedy, const Route *route)
{
	return route->nkeys > 0 && route->variables[0] == greedy->sorted_by;
}

#endif
