/*
 * scan_cost.h
 *		What reading a triple table costs in each of its orders.
 */
#ifndef PLANNER_SCAN_COST_H
#define PLANNER_SCAN_COST_H

#include "access/key_scan.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"

#define SEEK_COST (40 * cpu_operator_cost)	  /* finding a key */
#define KEY_COST (0.1 * cpu_operator_cost)	  /* passing over a key */
#define ID_ROW_COST (0.5 * cpu_operator_cost) /* producing or hashing a row of ids */
#define DECODE_COST (3 * cpu_operator_cost)	  /* turning an id into a term, in a batch */
#define LOOKUP_COST (30 * cpu_operator_cost)  /* turning a term into an id */

typedef struct ColumnShape
{
	double values;		/* the distinct ones within its ranges */
	double selectivity; /* of its ranges; 1 if it has none */
	double nranges;		/* 0 if it has none */
} ColumnShape;

/* What is known or guessed of a scan. */
typedef struct ScanShape
{
	int ncolumns;
	double keys; /* in the whole table */
	ColumnShape column[KEY_MAX_COLUMNS];
} ScanShape;

/* A scan of everything, with guesses that suit most graphs. */
extern ScanShape scan_shape_guess(int ncolumns, double keys);

/* The same for a view and some ranges. */
extern ScanShape scan_shape_of_view(TripleView *view, const IdRanges *const *ranges);

/* Note a column's ranges, with a guess at their selectivity. */
extern void scan_shape_restrict(ScanShape *shape, TripleColumn column, const IdRanges *ranges);

/* The same for ranges of which only the size is known. */
extern void scan_shape_bind(ScanShape *shape, TripleColumn column, double nvalues, double nranges);

/* The cost of finding the keys, whatever is then done with them. */
extern Cost order_cost(const ScanShape *shape, const KeyOrder *order);

/* The same if keys that agree in the first `depth` positions are merged, and then produced. */
extern Cost merged_order_cost(const ScanShape *shape, const KeyOrder *order, int depth);

/* The cheapest of a view's orders that have all columns. */
extern int cheapest_order(TripleView *view, const ScanShape *shape);

/* How many of an order's leading positions it takes to cover some columns; -1 if it lacks one. */
extern int order_depth(const KeyOrder *order, ColumnSet columns);

#endif
