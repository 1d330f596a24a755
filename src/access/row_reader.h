/*
 * row_reader.h
 *		Reading a view's rows into slots.
 *
 * Conditions on any of the columns are tested on ids, and turned into seeks past
 * what cannot match.  Terms are decoded last, in batches.
 */
#ifndef ACCESS_ROW_READER_H
#define ACCESS_ROW_READER_H

#include "executor/tuptable.h"
#include "storage/view.h"

/* Bit (1 << column) for each TripleColumn. */
typedef uint8 ColumnSet;

#define ALL_COLUMNS ((ColumnSet) 0xF)

typedef struct RowReader RowReader;

/* Columns outside `wanted` come back null.  The order must have all of the table's. */
extern RowReader *row_reader_begin(TripleView *view, int order, ColumnSet wanted);

/* Start again, on the rows that have `values` (by column) in the `bound` columns. */
extern void row_reader_restart(RowReader *reader, ColumnSet bound, const TripleKey *values);

/* Store the next row in a virtual slot, valid until the next call, and its ids in `row`. */
extern bool row_reader_next(RowReader *reader, TupleTableSlot *slot, TripleKey *row);

extern void row_reader_end(RowReader *reader);

/* Fill a virtual slot, whose descriptor gives the types, from rdfterm datums or zeroes. */
extern void store_terms_in_slot(TupleTableSlot *slot, const Datum *terms);

#endif
