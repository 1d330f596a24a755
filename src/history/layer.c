/*
 * layer.c
 *		Between deltas, which hold a view's ids, and rows and chunks, which hold terms.
 */
#include "postgres.h"

#include "history/layer.h"
#include "storage/store.h"
#include "utils/memutils.h"

#define DECODE_BATCH 1024

typedef struct ChangeBatch
{
	int count;
	TermId ids[DECODE_BATCH][KEY_MAX_COLUMNS]; /* s, p, o, g */
	Datum values[DECODE_BATCH][KEY_MAX_COLUMNS];
	bool removed[DECODE_BATCH];
} ChangeBatch;

typedef struct Encoder
{
	MemoryContext context; /* of the chunk being written */
	ChunkWriter *writer;
	void (*visit)(ByteString chunk, void *arg);
	void *arg;
} Encoder;

typedef struct Destination
{
	Oid table;
	RecordKind kind;
	ByteString name;
	int64 part;
} Destination;

/* False once the reader is spent. */
static bool
fill_batch(ChangeBatch *batch, DeltaReader *reader, const KeyOrder *order)
{
	Change change;

	for (batch->count = 0; batch->count < DECODE_BATCH; batch->count++)
	{
		if (!delta_next(reader, &change))
			return false;

		TripleKey row = key_to_row(order, &change.key);

		memcpy(batch->ids[batch->count], row.col, sizeof(row.col));
		batch->removed[batch->count] = change.removed;
	}
	return true;
}

void
layer_decode(TripleView *view, const Delta *delta,
			 void (*visit)(const DecodedChange *change, void *arg), void *arg)
{
	KeyOrder order = table_key_order(view_ncolumns(view));
	ChangeBatch *batch = palloc(sizeof(ChangeBatch));
	DeltaReader *reader = delta_read(delta);
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "decoded changes", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);

	for (bool more = true; more; MemoryContextReset(context))
	{
		more = fill_batch(batch, reader, &order);
		view_decode(view, (TermId *) batch->ids, batch->count * KEY_MAX_COLUMNS,
					(Datum *) batch->values);
		for (int row = 0; row < batch->count; row++)
		{
			DecodedChange change = {.removed = batch->removed[row]};

			for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			{
				change.values[i] = batch->values[row][i];
				if (change.values[i] != (Datum) 0)
					change.terms[i] = term_from_datum(change.values[i]);
			}
			visit(&change, arg);
		}
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(context);
	pfree(batch);
}

static void
finish_chunk(Encoder *encoder)
{
	MemoryContext caller_context = MemoryContextSwitchTo(encoder->context);

	encoder->visit(chunk_writer_finish(encoder->writer), encoder->arg);
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(encoder->context);
	encoder->writer = NULL;
}

static void
encode_change(const DecodedChange *change, void *arg)
{
	Encoder *encoder = arg;

	if (encoder->writer == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(encoder->context);

		encoder->writer = chunk_writer_begin();
		MemoryContextSwitchTo(caller_context);
	}
	if (chunk_writer_add(encoder->writer, change->terms, change->removed))
		finish_chunk(encoder);
}

void
layer_encode(TripleView *view, const Delta *delta, void (*visit)(ByteString chunk, void *arg),
			 void *arg)
{
	Encoder encoder = {.visit = visit, .arg = arg};

	encoder.context = AllocSetContextCreate(CurrentMemoryContext, "chunk", ALLOCSET_DEFAULT_SIZES);
	layer_decode(view, delta, encode_change, &encoder);
	if (encoder.writer != NULL)
		finish_chunk(&encoder);
	MemoryContextDelete(encoder.context);
}

static void
store_chunk(ByteString chunk, void *arg)
{
	Destination *to = arg;

	record_insert(to->table, to->kind, to->name, ++to->part, chunk);
}

void
layer_store(TripleView *view, const Delta *delta, Oid table, RecordKind kind, ByteString name,
			int64 last_part)
{
	layer_encode(view, delta, store_chunk, &(Destination){table, kind, name, last_part});
}

void
layer_load_chunk(TripleView *view, Oid table, ByteString bytes, Delta *delta)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "chunk", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	KeyOrder order = table_key_order(view_ncolumns(view));
	Chunk chunk;

	if (!chunk_decode(bytes, &chunk))
		report_damaged_history(table, "A chunk of its changes cannot be read.");

	TermId *ids = palloc((chunk.nterms + 1) * sizeof(TermId));

	ids[0] = TERM_ID_NONE;
	for (uint32 i = 1; i <= chunk.nterms; i++)
		ids[i] = view_intern(view, chunk.terms[i]);
	for (const ChunkRow *row = chunk.rows; row < chunk.rows + chunk.nrows; row++)
	{
		TripleKey key = {{0}};

		for (int i = 0; i < order.ncolumns; i++)
			key.col[i] = ids[row->term[order.column[i]]];
		delta_put(delta, &key, row->removed);
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(context);
}

Delta *
layer_load(TripleView *view, DeltaPool *pool, Oid table, RecordKind kind, ByteString name,
		   Snapshot snapshot)
{
	Delta *delta = delta_begin_unordered(pool);
	RecordScan *scan = record_scan_name(table, kind, name, snapshot);

	for (Record record; record_next(scan, &record);)
	{
		if (record.part > 0)
			layer_load_chunk(view, table, record_data(scan), delta);
	}
	record_scan_end(scan);
	return delta_finish(delta);
}
