/*
 * row_sort.h
 *		Ordering the rows of a batch by some of their columns.
 */
#ifndef JOIN_ROW_SORT_H
#define JOIN_ROW_SORT_H

#include "term/term_id.h"

/* Whether `rows`, which index the columns, are in ascending order. */
extern bool rows_are_sorted(const TermId *const *columns, int ncolumns, const uint32 *rows,
							int count);

/* Put them in that order.  `scratch` has room for 2 * count values. */
extern void rows_sort(const TermId *const *columns, int ncolumns, uint32 *rows, int count,
					  uint32 *scratch);

#endif
