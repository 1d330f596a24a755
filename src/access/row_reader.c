/*
 * row_reader.c
 *		Reading a view's rows into slots.
 */
#include "postgres.h"

#include "access/row_reader.h"
#include "access/transam.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Batches grow from the first size to the last, unless their terms are large. */
#define FIRST_BATCH_ROWS 32
#define LAST_BATCH_ROWS 1024
#define BATCH_BYTES ((size_t) 1024 * 1024)

struct RowReader
{
	TripleView *view;
	KeyOrder order;
	KeyCursor *cursor;
	ColumnSet wanted;

	/* By position in the order: */
	bool is_bound[KEY_MAX_COLUMNS];
	TripleKey bound;
	int nprefix;
	bool has_filter; /* something after the prefix is bound */

	KeyVector keys;
	int keys_used;
	bool at_end;

	MemoryContext batch_context;
	int batch_limit;
	int batch_rows;
	int batch_used;
	TermId ids[KEY_MAX_COLUMNS][LAST_BATCH_ROWS];
	Datum terms[KEY_MAX_COLUMNS][LAST_BATCH_ROWS];
};

RowReader *
row_reader_begin(TripleView *view, int order, ColumnSet wanted)
{
	RowReader *reader = palloc(sizeof(RowReader));

	reader->view = view;
	reader->order = view_order(view, order)->order;
	reader->cursor = view_cursor(view, order);
	reader->wanted = wanted;
	reader->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "triple scan batch", ALLOCSET_DEFAULT_SIZES);
	row_reader_restart(reader, 0, NULL);
	return reader;
}

void
row_reader_end(RowReader *reader)
{
	cursor_close(reader->cursor);
	MemoryContextDelete(reader->batch_context);
	pfree(reader);
}

void
row_reader_restart(RowReader *reader, ColumnSet bound, const TripleKey *values)
{
	reader->bound = (TripleKey){{0}};
	reader->nprefix = 0;
	reader->has_filter = false;
	for (int i = 0; i < reader->order.ncolumns; i++)
	{
		reader->is_bound[i] = (bound & 1 << reader->order.column[i]) != 0;
		if (!reader->is_bound[i])
			continue;
		reader->bound.col[i] = values->col[reader->order.column[i]];
		if (reader->nprefix == i)
			reader->nprefix++;
		else
			reader->has_filter = true;
	}
	cursor_restrict(reader->cursor, &reader->bound, reader->nprefix);
	reader->keys.count = reader->keys_used = 0;
	reader->at_end = false;
	reader->batch_limit = FIRST_BATCH_ROWS;
	reader->batch_rows = reader->batch_used = 0;
}

/* The first bound position at which a key of the vector differs; -1 if the key matches. */
static inline int
first_mismatch(const RowReader *reader, int row)
{
	for (int i = reader->nprefix + 1; i < reader->order.ncolumns; i++)
	{
		if (reader->is_bound[i] && reader->keys.col[i][row] != reader->bound.col[i])
			return i;
	}
	return -1;
}

/* Read on, from the lowest key after the spent vector that could match. */
static bool
next_vector(RowReader *reader)
{
	int last = reader->keys.count - 1;
	int mismatch = reader->has_filter && last >= 0 ? first_mismatch(reader, last) : -1;

	CHECK_FOR_INTERRUPTS();
	reader->keys_used = 0;
	if (mismatch < 0)
		return cursor_next(reader->cursor, &reader->keys);

	TripleKey target = reader->bound;

	for (int i = 0; i < mismatch; i++)
		target.col[i] = reader->keys.col[i][last];
	if (reader->keys.col[mismatch][last] > reader->bound.col[mismatch])
	{
		int carry = mismatch - 1;

		while (carry >= 0 && (reader->is_bound[carry] || ++target.col[carry] == 0))
			carry--;
		if (carry < 0)
			return false;
	}
	return cursor_seek(reader->cursor, &target, &reader->keys);
}

static void
collect_ids(RowReader *reader)
{
	while (reader->batch_rows < reader->batch_limit && !reader->at_end)
	{
		if (reader->keys_used == reader->keys.count)
		{
			/* Return what there is, rather than search far ahead for a LIMIT that is met. */
			if (reader->has_filter && reader->batch_rows * 8 >= reader->batch_limit)
				return;
			reader->at_end = !next_vector(reader);
			continue;
		}

		int row = reader->keys_used++;

		if (reader->has_filter && first_mismatch(reader, row) >= 0)
			continue;
		for (int i = 0; i < reader->order.ncolumns; i++)
			reader->ids[reader->order.column[i]][reader->batch_rows] = reader->keys.col[i][row];
		reader->batch_rows++;
	}
}

static bool
next_batch(RowReader *reader)
{
	reader->batch_rows = reader->batch_used = 0;
	collect_ids(reader);
	if (reader->batch_rows == 0)
		return false;
	MemoryContextReset(reader->batch_context);

	MemoryContext caller_context = MemoryContextSwitchTo(reader->batch_context);

	for (int column = 0; column < reader->order.ncolumns; column++)
	{
		if (reader->wanted & 1 << column)
			view_decode(reader->view, reader->ids[column], reader->batch_rows,
						reader->terms[column]);
	}
	MemoryContextSwitchTo(caller_context);

	size_t row_bytes = MemoryContextMemAllocated(reader->batch_context, true) / reader->batch_rows;

	reader->batch_limit = Min(reader->batch_limit * 2, LAST_BATCH_ROWS);
	reader->batch_limit =
		(int) Min((size_t) reader->batch_limit, BATCH_BYTES / (row_bytes + 1) + 1);
	return true;
}

/* While ALTER TABLE rewrites a table, only the slot still has the columns' old types. */
void
store_terms_in_slot(TupleTableSlot *slot, const Datum *terms)
{
	for (int i = 0; i < slot->tts_tupleDescriptor->natts; i++)
	{
		Oid sql_type = TupleDescAttr(slot->tts_tupleDescriptor, i)->atttypid;
		ColumnType type;

		slot->tts_isnull[i] = terms[i] == (Datum) 0;
		slot->tts_values[i] = terms[i];
		if (slot->tts_isnull[i] || sql_type >= FirstNormalObjectId)
			continue;
		if (!column_type_of(sql_type, &type))
			elog(ERROR, "a triple table cannot have a column of type %u", sql_type);
		slot->tts_values[i] = column_value_from_rdfterm(type, terms[i]);
	}
	ExecStoreVirtualTuple(slot);
}

bool
row_reader_next(RowReader *reader, TupleTableSlot *slot, TripleKey *row)
{
	Datum terms[KEY_MAX_COLUMNS] = {0};

	ExecClearTuple(slot);
	if (reader->batch_used == reader->batch_rows && !next_batch(reader))
		return false;

	*row = (TripleKey){{0}};
	for (int column = 0; column < reader->order.ncolumns; column++)
	{
		row->col[column] = reader->ids[column][reader->batch_used];
		if (reader->wanted & 1 << column)
			terms[column] = reader->terms[column][reader->batch_used];
	}
	reader->batch_used++;

	MemoryContext caller_context = MemoryContextSwitchTo(reader->batch_context);

	store_terms_in_slot(slot, terms);
	MemoryContextSwitchTo(caller_context);
	return true;
}
