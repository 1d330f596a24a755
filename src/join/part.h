/*
 * part.h
 *		Planning and running the join of a connected set of patterns.
 */
#ifndef JOIN_PART_H
#define JOIN_PART_H

#include "common/int.h"
#include "join/route.h"

typedef enum PartMode
{
	PART_ROWS,	/* a row for each match */
	PART_COUNT, /* rows whose weights add up to the number of matches */
	PART_VALUES /* each combination of the outputs' values, at least once */
} PartMode;

/* One route extends or checks rows; several are lists of one variable, to be intersected. */
typedef struct PlanStep
{
	int nroutes;
	Route *routes;
	double rows; /* estimated to leave it; negative if that was not worth finding out */
} PlanStep;

/* Past this many steps, what each one holds on to starts to matter. */
#define LONG_PLAN 32

typedef struct Plan
{
	int nsteps;
	PlanStep *steps;
	double rows;
	double cost;
} Plan;

typedef struct Step Step;

typedef struct Part
{
	/* Set by whoever makes the part; all else starts as zero. */
	Engine *engine;
	PartMode mode;
	int npatterns;
	Pattern **patterns;
	int noutputs;
	Variable **outputs;
	size_t memory;
	bool auxiliary; /* it reads one pattern for another part, and starts no part itself */

	Plan plan;

	/* The rows that part_next() found. */
	int count;
	const TermId **columns; /* by output */
	const uint64 *weights;
	bool finished; /* there are no more */

	/* The state of the pipeline. */
	MemoryContext context;
	Step *steps;
	int *output_columns; /* of the last batch */
	int max_rows;		 /* in a batch */
	int current;		 /* the step to run next */
	int first_open;		 /* steps before this one have done all their work */
	uint64 work;		 /* rows that steps have made */
	uint64 work_limit;	 /* or zero */
	uint64 next_review;	 /* of whether to prune, by `work` */
	uint32 *scratch;	 /* for one step at a time */
	size_t scratch_length;
} Part;

/* plan.c: fill in part->plan.  With `estimate`, its row count is worth some extra seeks. */
extern void part_plan(Part *part, bool estimate);

/* part.c and pipeline.c; part_start() plans the part if that has not been done. */
extern void part_start(Part *part);
extern bool part_next(Part *part);
extern void part_rewind(Part *part);
extern void part_stop(Part *part);

/*
 * Make part_next() give up, with `finished` still false, once steps have made
 * this many rows.  The first limit is set before the part starts.  It may be
 * raised, or the plan abandoned, after which the part can start afresh.
 */
extern void part_limit_work(Part *part, uint64 limit);
extern void part_abandon_plan(Part *part);

/* An auxiliary part, in a memory context of its own, that lasts until part_destroy(). */
extern Part *part_of_pattern(Engine *engine, Pattern *pattern, PartMode mode,
							 Variable *const *outputs, int noutputs);
extern void part_destroy(Part *part);

/* Counts saturate, since a later zero can still make a huge one harmless. */
static inline uint64
count_add(uint64 a, uint64 b)
{
	uint64 sum;

	return pg_add_u64_overflow(a, b, &sum) ? PG_UINT64_MAX : sum;
}

static inline uint64
count_multiply(uint64 a, uint64 b)
{
	uint64 product;

	return pg_mul_u64_overflow(a, b, &product) ? PG_UINT64_MAX : product;
}

#endif
