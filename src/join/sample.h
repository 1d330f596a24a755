/*
 * sample.h
 *		Estimates from walks through real rows.
 *
 * A few walkers stand for the rows of a partial plan.  Each has a value for every
 * bound variable, so looking its key up shows what a step would really do, skew
 * and correlation included.  Samples are the same from run to run.
 */
#ifndef JOIN_SAMPLE_H
#define JOIN_SAMPLE_H

#include "join/route.h"

#define MAX_WALKERS 32

typedef struct Walkers
{
	Engine *engine;
	int nvariables;
	Variable **variables; /* all those of the part */
	int min_count;
	int count;
	int generation; /* changes whenever the walkers do */
	double rows;	/* that they stand for */
	double most_rows;
} Walkers;

/* What reading a route would do for an average row. */
typedef struct Trial
{
	int generation;
	double fanout;	/* rows that it gives */
	double scanned; /* keys that it reads */
	float counts[MAX_WALKERS];
} Trial;

/* Start again from the one empty row. */
extern void walkers_reset(Walkers *walkers);

/* Try a stored route.  Advancing reuses the trial if the walkers have not moved since. */
extern void walkers_try(Walkers *walkers, const Route *route, Trial *trial);
extern void walkers_advance(Walkers *walkers, const Route *route, Trial *trial);

/* For a pattern that cannot be sought in cheaply: judge by its own rows, and adopt some. */
extern void walkers_guess(Walkers *walkers, Pattern *pattern, Trial *trial);
extern void walkers_adopt(Walkers *walkers, Pattern *pattern, double fanout);

/* Pair every row with every value in a variable's domain. */
extern void walkers_domain(Walkers *walkers, Variable *variable);

#endif
