/*
 * engine.h
 *		A query as the files of the join engine share it.  See README.
 */
#ifndef JOIN_ENGINE_H
#define JOIN_ENGINE_H

#include "join/domain.h"
#include "join/join.h"

/* Rough costs in nanoseconds; only their ratios matter. */
#define COST_SCAN 1.5	/* passing over a key */
#define COST_ROW 4.0	/* producing a row */
#define COST_FOLD 6.0	/* reading a key into a bitmap */
#define COST_PROBE 20.0 /* a look-up in a sorted batch */
#define COST_SORT 50.0	/* a key of a temporary order */
#define COST_SEEK 600.0 /* a look-up on its own */

typedef struct Variable
{
	const char *name;
	bool not_none;
	int npatterns; /* that have it */
	Domain domain;
	uint64 narrowed_at; /* the engine's clock when a semi-join last shrank the domain */

	/* Scratch space for whoever is planning or laying out a part: those never nest. */
	int uses;		 /* patterns of the part that have it */
	bool ignorable;	 /* it matters only that it has some value */
	bool bound;		 /* by the steps so far */
	int ties;		 /* patterns yet to be joined that tie it to a bound subject or object */
	int last_step;	 /* that needs it */
	int column;		 /* in the batch at hand */
	TermId *samples; /* its value for each walker */
} Variable;

typedef struct Pattern
{
	const JoinPattern *source;
	Variable *variable[KEY_MAX_COLUMNS]; /* by TripleColumn; NULL where there is none */
	int nvariables;
	Variable *variables[KEY_MAX_COLUMNS]; /* the same without repeats */

	/* Estimates of its matches, and of the keys that a scan for them reads; see measure.h. */
	bool measured;
	double size;
	double scan_size;

	KeyCursor **idle_cursors; /* by order; they keep the pages that they last read */
	uint64 folded_at;		  /* the engine's clock at its last semi-join, or zero */
	int order_read;			  /* for join_explain(); -1 if none yet */
} Pattern;

typedef struct Engine
{
	MemoryContext context;
	TripleView *view;
	int ncolumns;
	int norders;
	const ViewOrder **orders;
	size_t memory; /* work_mem, in bytes */
	uint64 clock;  /* counts semi-joins */
	double effort; /* the cost of the seeks made for planning */
	double random; /* the last fraction drawn for a sample */
} Engine;

static inline bool
pattern_has_variable(const Pattern *pattern, const Variable *variable)
{
	for (int i = 0; i < pattern->nvariables; i++)
	{
		if (pattern->variables[i] == variable)
			return true;
	}
	return false;
}

static inline bool
pattern_is_constant_at(const Pattern *pattern, TripleColumn column)
{
	return pattern->source->slot[column].kind == SLOT_CONSTANT;
}

/* Whether some of the values found for a variable may have to be dropped. */
static inline bool
variable_is_filtered(const Variable *variable)
{
	return variable->not_none || variable->domain.limited;
}

#endif
