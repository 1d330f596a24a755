/*
 * step.h
 *		The steps of a pipeline, and the batches of rows between them.
 *
 * A step is given a batch, and turns it into rows of its own output batch.  It
 * stops whenever that is full, and goes on from there when it has been emptied.
 */
#ifndef JOIN_STEP_H
#define JOIN_STEP_H

#include "join/part.h"
#include "join/reader.h"

typedef struct Batch
{
	int count;
	int capacity;
	int wanted_capacity; /* for the next time that it is empty */
	int ncolumns;
	TermId **columns;
	uint64 *weights; /* how many matches each row stands for, when counting */
	uint32 *parents; /* for each row being made, the input row that it extends */
	void *memory;
} Batch;

/* A route, and the keys that the current batch seeks in it. */
typedef struct Source
{
	const Route *route;
	Reader reader;
	int key_columns[KEY_MAX_COLUMNS]; /* of the input */

	int count;
	int capacity;
	uint32 *rows; /* of the input, in the order of their keys */
	TermId *keys[KEY_MAX_COLUMNS];

	int partial_sorts; /* temporary orders made for one batch only */
	bool fully_sorted;
} Source;

/* A column that a step reads from its routes. */
typedef struct FreshColumn
{
	Variable *variable;
	int must_equal; /* a column of the input, if the variable is bound already; or -1 */
} FreshColumn;

/* Where a look-up has got to: input rows [first, last) share a key. */
typedef struct LookupState
{
	int first;
	int last; /* equal to `first` between keys */
	TripleKey key;
	int row;	  /* the one being paired with the reader's range, */
	int position; /* and how far through the range that is */
	uint64 tally;
} LookupState;

typedef struct IntersectState IntersectState;

struct Step
{
	Part *part;
	const PlanStep *plan;
	double expected_rows; /* in all its input */
	Source *sources;	  /* by route */
	size_t memory;		  /* for each source's lists, and for its temporary order */

	/* Output columns are the fresh ones, and then those carried over from the input. */
	Batch *input;
	Batch output;
	int nfresh;
	FreshColumn fresh[KEY_MAX_COLUMNS];
	int ncarried;
	int *carried;

	bool merges_input;	/* input rows with equal keys are interchangeable */
	bool merges_output; /* nobody reads the fresh columns */
	bool tallies;		/* nor need they be checked, so counting them is enough */
	bool uses_domain;	/* its pattern has been folded into its variable's domain */

	bool busy;		/* with a batch */
	bool scattered; /* that batch's keys were out of order */
	uint64 loads;	/* by its readers, before that batch */
	LookupState lookup;
	IntersectState *intersect;

	uint64 rows_in;
	uint64 rows_out;
	uint64 scattered_rows;
};

/* step.c */

/* Make an empty batch as large as it wants to be. */
extern void batch_resize(Batch *batch, bool weighted);

/* Get ready to seek the keys of these rows of the input, or of all if `rows` is NULL. */
extern void source_begin_batch(Step *step, Source *source, const uint32 *rows, int count);

/*
 * Output rows from `output.count` up to `end` have their parents and fresh columns,
 * and their weights if the step tallies.  Check them, fill them in and count them.
 */
extern void step_emit(Step *step, int end);

static inline TripleKey
source_key(const Source *source, int index)
{
	TripleKey key = {{0}};

	for (int i = 0; i < source->route->nkeys; i++)
		key.col[i] = source->keys[i][index];
	return key;
}

/* The position after the keys that equal the one at `index`. */
static inline int
source_key_end(const Source *source, int index)
{
	int nkeys = source->route->nkeys;

	for (int end = index + 1; end < source->count; end++)
	{
		for (int i = 0; i < nkeys; i++)
		{
			if (source->keys[i][end] != source->keys[i][index])
				return end;
		}
	}
	return source->count;
}

/* Copy this many values at once, whether or not all are wanted, rather than branch on a length. */
#define SHORT_RANGE 4

/* lookup.c and intersect.c.  The `run` functions return true when the input is used up. */
extern void lookup_begin_batch(Step *step);
extern bool lookup_run(Step *step);
extern void intersect_begin_batch(Step *step);
extern bool intersect_run(Step *step);

#endif
