/*
 * row_decoder.c
 *		Turning rows of ids into the values of a virtual slot.
 */
#include "postgres.h"

#include "access/row_decoder.h"
#include "access/transam.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Batches grow from the first size to the last, unless their terms are large. */
#define FIRST_BATCH_ROWS 32
#define LAST_BATCH_ROWS 16384
#define BATCH_BYTES (Min((size_t) work_mem, 8192) * 1024)

typedef struct DecodedColumn
{
	int attribute;
	ColumnType type;
	const TermId *ids;
	Datum *values;
} DecodedColumn;

struct RowDecoder
{
	TripleView *view;
	MemoryContext batch_context;
	int batch_limit;

	int nrows;
	int next_row;
	int batch_start; /* the rows that have been decoded */
	int batch_end;

	int ncolumns;
	DecodedColumn columns[FLEXIBLE_ARRAY_MEMBER];
};

ColumnType
attribute_column_type(TupleDesc attributes, int attribute)
{
	Oid sql_type = TupleDescAttr(attributes, attribute)->atttypid;
	ColumnType type = COLUMN_RDFTERM;

	/* Under pg_upgrade, rdfterm is not known by name. */
	if (sql_type < FirstNormalObjectId && !column_type_of(sql_type, &type))
		elog(ERROR, "a triple table cannot have a column of type %u", sql_type);
	return type;
}

RowDecoder *
row_decoder_create(TripleView *view, TupleDesc attributes, const Bitmapset *wanted)
{
	RowDecoder *decoder =
		palloc0(offsetof(RowDecoder, columns) + bms_num_members(wanted) * sizeof(DecodedColumn));

	decoder->view = view;
	decoder->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "decoded terms", ALLOCSET_DEFAULT_SIZES);
	decoder->batch_limit = FIRST_BATCH_ROWS;
	for (int i = -1; (i = bms_next_member(wanted, i)) >= 0;)
	{
		DecodedColumn *column = &decoder->columns[decoder->ncolumns++];

		column->attribute = i;
		column->type = attribute_column_type(attributes, i);
	}
	return decoder;
}

void
row_decoder_free(RowDecoder *decoder)
{
	MemoryContextDelete(decoder->batch_context);
	pfree(decoder);
}

void
row_decoder_load(RowDecoder *decoder, const TermId *const *columns, int count)
{
	for (int i = 0; i < decoder->ncolumns && count > 0; i++)
		decoder->columns[i].ids = columns[decoder->columns[i].attribute];
	decoder->nrows = count;
	decoder->next_row = decoder->batch_start = decoder->batch_end = 0;
	if (count == 0)
		decoder->batch_limit = FIRST_BATCH_ROWS;
}

int
row_decoder_appetite(const RowDecoder *decoder)
{
	return decoder->batch_limit;
}

static Datum
decode_integer(TripleView *view, ColumnType type, TermId id)
{
	Datum term;

	if (id == TERM_ID_NONE)
		return (Datum) 0;
	if (term_id_is_integer(id) && type == COLUMN_INT8)
		return Int64GetDatum(term_id_integer(id));
	if (term_id_is_integer(id) && type == COLUMN_INT4)
		return Int32GetDatum((int32) term_id_integer(id));
	if (term_id_is_integer(id))
		return Int16GetDatum((int16) term_id_integer(id));
	view_decode(view, &id, 1, &term);
	return column_value_from_rdfterm(type, term);
}

void
decode_column(TripleView *view, ColumnType type, const TermId *ids, int count, Datum *values)
{
	if (type != COLUMN_RDFTERM && type != COLUMN_TEXT)
	{
		for (int i = 0; i < count; i++)
			values[i] = decode_integer(view, type, ids[i]);
		return;
	}
	view_decode(view, ids, count, values);
	for (int i = 0; i < count && type == COLUMN_TEXT; i++)
	{
		if (i > 0 && ids[i] == ids[i - 1])
			values[i] = values[i - 1];
		else if (ids[i] != TERM_ID_NONE)
			values[i] = column_value_from_rdfterm(type, values[i]);
	}
}

static void
decode_batch(RowDecoder *decoder)
{
	int count = Min(decoder->nrows - decoder->next_row, decoder->batch_limit);

	MemoryContextReset(decoder->batch_context);

	MemoryContext caller_context = MemoryContextSwitchTo(decoder->batch_context);

	for (int i = 0; i < decoder->ncolumns; i++)
	{
		DecodedColumn *column = &decoder->columns[i];

		column->values = palloc(count * sizeof(Datum));
		decode_column(decoder->view, column->type, column->ids + decoder->next_row, count,
					  column->values);
	}
	MemoryContextSwitchTo(caller_context);
	decoder->batch_start = decoder->next_row;
	decoder->batch_end = decoder->next_row + count;

	size_t row_bytes = MemoryContextMemAllocated(decoder->batch_context, true) / count;

	decoder->batch_limit = Min(Max(decoder->batch_limit, count * 2), LAST_BATCH_ROWS);
	decoder->batch_limit =
		(int) Min((size_t) decoder->batch_limit, BATCH_BYTES / (row_bytes + 1) + 1);
}

int
row_decoder_next(RowDecoder *decoder, TupleTableSlot *slot)
{
	if (decoder->next_row == decoder->nrows)
		return -1;
	if (decoder->next_row == decoder->batch_end)
		decode_batch(decoder);

	int row = decoder->next_row++;

	for (int i = 0; i < decoder->ncolumns; i++)
	{
		const DecodedColumn *column = &decoder->columns[i];

		slot->tts_values[column->attribute] = column->values[row - decoder->batch_start];
		slot->tts_isnull[column->attribute] = column->ids[row] == TERM_ID_NONE;
	}
	return row;
}
