/*
 * row_spool.c
 *		Batches of solutions in a tuplestore: a row count, and the columns as one bytea.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "sparql/row_spool.h"
#include "utils/tuplestore.h"

struct RowSpool
{
	Tuplestorestate *store;
	TupleTableSlot *slot;
	RowBuffer batch;
};

RowSpool *
row_spool_fill(SparqlOp *op)
{
	RowSpool *spool = palloc(sizeof(RowSpool));
	TupleDesc desc = CreateTemplateTupleDesc(2);
	StringInfoData ids;

	TupleDescInitEntry(desc, 1, "count", INT4OID, -1, 0);
	TupleDescInitEntry(desc, 2, "ids", BYTEAOID, -1, 0);
	spool->store = tuplestore_begin_heap(false, false, work_mem);
	spool->slot = MakeSingleTupleTableSlot(desc, &TTSOpsMinimalTuple);
	row_buffer_init(&spool->batch, op->execution, op->output);

	initStringInfo(&ids);
	for (const Rows *rows; (rows = op_next(op)) != NULL;)
	{
		ids.len = VARHDRSZ;
		for (int i = 0; i < spool->batch.width; i++)
			appendBinaryStringInfo(&ids, (const char *) rows->column[spool->batch.variables[i]],
								   rows->count * (int) sizeof(TermId));
		SET_VARSIZE(ids.data, ids.len);
		tuplestore_putvalues(spool->store, desc,
							 (Datum[]){Int32GetDatum(rows->count), PointerGetDatum(ids.data)},
							 (bool[]){false, false});
	}
	pfree(ids.data);
	return spool;
}

const Rows *
row_spool_next(RowSpool *spool)
{
	RowBuffer *batch = &spool->batch;

	CHECK_FOR_INTERRUPTS();
	if (!tuplestore_gettupleslot(spool->store, true, false, spool->slot))
		return NULL;
	slot_getallattrs(spool->slot);
	batch->rows.count = DatumGetInt32(spool->slot->tts_values[0]);
	row_buffer_reserve(batch, batch->rows.count);

	const char *ids = VARDATA_ANY(DatumGetPointer(spool->slot->tts_values[1]));
	size_t size = batch->rows.count * sizeof(TermId);

	for (int i = 0; i < batch->width; i++)
		memcpy(batch->column[batch->variables[i]], ids + i * size, size);
	return &batch->rows;
}

void
row_spool_rewind(RowSpool *spool)
{
	tuplestore_rescan(spool->store);
}

void
row_spool_end(RowSpool *spool)
{
	ExecDropSingleTupleTableSlot(spool->slot);
	tuplestore_end(spool->store);
}
