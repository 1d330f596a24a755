/*
 * row_reader.h
 *		Reading all of a view's rows into slots, for scans that no plan is made for.
 */
#ifndef ACCESS_ROW_READER_H
#define ACCESS_ROW_READER_H

#include "executor/tuptable.h"
#include "storage/view.h"

typedef struct RowReader RowReader;

extern RowReader *row_reader_begin(TripleView *view);

/* Store the next row in a virtual slot, valid until the next call, and its ids in `row`. */
extern bool row_reader_next(RowReader *reader, TupleTableSlot *slot, TripleKey *row);

extern void row_reader_end(RowReader *reader);

/* Fill a virtual slot, whose descriptor gives the types, from rdfterm datums or zeroes. */
extern void store_terms_in_slot(TupleTableSlot *slot, const Datum *terms);

#endif
