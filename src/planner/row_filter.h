/*
 * row_filter.h
 *		The conditions on one scan of a triple table, ready to be applied to ids.
 *
 * Ranges come first, and then the tests of terms in the order of the conditions.
 * So a condition never sees a term that only rows rejected by earlier ones have,
 * which is what row security relies on.
 */
#ifndef PLANNER_ROW_FILTER_H
#define PLANNER_ROW_FILTER_H

#include "access/key_scan.h"
#include "nodes/execnodes.h"
#include "planner/condition.h"

/* Where expressions are evaluated.  Filters may share one. */
typedef struct FilterSite
{
	PlanState *parent; /* NULL in the planner */
	ExprContext *context;
	TupleDesc attributes; /* that Vars refer to: the table's columns, perhaps several times over */
	int ncolumns;		  /* of the table */
} FilterSite;

typedef struct RowFilter
{
	const IdRanges *ranges[KEY_MAX_COLUMNS]; /* set by row_filter_prepare() */
	ColumnSet ranged;						 /* the columns that may have ranges */
	ColumnSet tested;						 /* those that ranges alone do not decide */

	FilterSite *site;
	MemoryContext context;
	MemoryContext changing_context; /* for what depends on parameters */
	List *items;
} RowFilter;

/* What a reader needs to know of rows that agree in the columns it reads. */
typedef enum Repeats
{
	REPEATS_LISTED,	 /* each comes on its own */
	REPEATS_COUNTED, /* they may come as one, with a weight */
	REPEATS_IGNORED	 /* any but one may be left out */
} Repeats;

/* A site whose expression context belongs to the node. */
extern FilterSite *filter_site_of_node(ScanState *node, int ncolumns);

/* The site's slot, whose attributes are null until the caller sets them. */
extern TupleTableSlot *filter_site_slot(FilterSite *site);

extern RowFilter *row_filter_create(FilterSite *site, List *conditions);

/* Evaluate the conditions' values, at first and after each rescan; false if no row can match. */
extern bool row_filter_prepare(RowFilter *filter, TripleView *view);

/*
 * Of `count` positions in the columns, keep those of the rows that are within the
 * ranges of the columns in `unchecked` and pass the tests.  Returns how many.
 */
extern int row_filter_select(RowFilter *filter, TripleView *view, const TermId *const *columns,
							 ColumnSet unchecked, uint32 *positions, int count);

/* Keep the rows that pass the tests, of a batch that has at least the columns in `kept`. */
extern void row_filter_batch(RowFilter *filter, TripleView *view, KeyBatch *batch, ColumnSet kept);

/*
 * A scan of a prepared filter's ranges, in the order that suits them best.  If
 * repeats in the `needed` columns need not be listed, an order that starts with
 * those can skip them, and may be an index on just those.
 */
extern KeyScan *row_filter_scan(const RowFilter *filter, TripleView *view, ColumnSet needed,
								Repeats repeats, int *chosen);

#endif
