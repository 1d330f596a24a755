/*
 * row_reader.c
 *		Reading all of a view's rows into slots.
 */
#include "postgres.h"

#include "access/key_scan.h"
#include "access/row_decoder.h"
#include "access/row_reader.h"

struct RowReader
{
	MemoryContext context;
	TripleView *view;
	KeyScan *scan;
	KeyBatch batch;
	RowDecoder *decoder;
};

RowReader *
row_reader_begin(TripleView *view)
{
	RowReader *reader = palloc0(sizeof(RowReader));

	reader->context = CurrentMemoryContext;
	reader->view = view;
	reader->scan = key_scan_begin(view, 0);
	return reader;
}

void
row_reader_end(RowReader *reader)
{
	key_scan_end(reader->scan);
	if (reader->decoder != NULL)
		row_decoder_free(reader->decoder);
	pfree(reader);
}

void
store_terms_in_slot(TupleTableSlot *slot, const Datum *terms)
{
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		ColumnType type = attribute_column_type(slot->tts_tupleDescriptor, i);

		slot->tts_isnull[i] = terms[i] == (Datum) 0;
		slot->tts_values[i] =
			slot->tts_isnull[i] ? (Datum) 0 : column_value_from_rdfterm(type, terms[i]);
	}
	ExecStoreVirtualTuple(slot);
}

/* While ALTER TABLE rewrites a table, only the slot still has the columns' old types. */
static void
create_decoder(RowReader *reader, const TupleTableSlot *slot)
{
	MemoryContext caller_context = MemoryContextSwitchTo(reader->context);
	Bitmapset *columns = bms_add_range(NULL, 0, view_ncolumns(reader->view) - 1);

	reader->decoder = row_decoder_create(reader->view, slot->tts_tupleDescriptor, columns);
	bms_free(columns);
	MemoryContextSwitchTo(caller_context);
}

bool
row_reader_next(RowReader *reader, TupleTableSlot *slot, TripleKey *row)
{
	KeyBatch *batch = &reader->batch;
	int number;

	if (reader->decoder == NULL)
		create_decoder(reader, slot);
	ExecClearTuple(slot);
	while ((number = row_decoder_next(reader->decoder, slot)) < 0)
	{
		if (!key_scan_next(reader->scan, row_decoder_appetite(reader->decoder), batch))
			return false;
		row_decoder_load(reader->decoder, (const TermId *const *) batch->column, batch->count);
	}
	*row = key_batch_get(batch, view_ncolumns(reader->view), number);
	ExecStoreVirtualTuple(slot);
	return true;
}
