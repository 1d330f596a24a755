/*
 * row_decoder.h
 *		Turning rows of ids into the values of a virtual slot.
 *
 * Terms are decoded a few rows ahead at first, for the sake of LIMIT, and then
 * in batches as large as their size allows.
 */
#ifndef ACCESS_ROW_DECODER_H
#define ACCESS_ROW_DECODER_H

#include "executor/tuptable.h"
#include "nodes/bitmapset.h"
#include "storage/view.h"

typedef struct RowDecoder RowDecoder;

/* For the `wanted` attributes, counted from zero, whose types are those of triple tables. */
extern RowDecoder *row_decoder_create(TripleView *view, TupleDesc attributes,
									  const Bitmapset *wanted);
extern void row_decoder_free(RowDecoder *decoder);

/* Take new rows, by attribute, which must last until they are read.  Zero rows start afresh. */
extern void row_decoder_load(RowDecoder *decoder, const TermId *const *columns, int count);

/* How many rows it will decode at once. */
extern int row_decoder_appetite(const RowDecoder *decoder);

/*
 * Set the wanted attributes of a slot, without storing it, and return the row's
 * number; -1 after the last.  The values last until the next call.
 */
extern int row_decoder_next(RowDecoder *decoder, TupleTableSlot *slot);

/* The type of an attribute, counted from zero, that is known to be a triple table's. */
extern ColumnType attribute_column_type(TupleDesc attributes, int attribute);

/* The values of a column's ids, in the current memory context.  TERM_ID_NONE gives (Datum) 0. */
extern void decode_column(TripleView *view, ColumnType type, const TermId *ids, int count,
						  Datum *values);

#endif
