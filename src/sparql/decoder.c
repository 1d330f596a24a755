/*
 * decoder.c
 *		Reading an operator's solutions as terms.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/decoder.h"
#include "utils/memutils.h"

#define FIRST_BATCH_ROWS 256
#define BATCH_GROWTH 4

Decoder *
decoder_begin(SparqlOp *op, List *restrictions)
{
	Decoder *decoder = palloc0(sizeof(Decoder));

	decoder->terms = palloc0(op->execution->nvariables * sizeof(Datum *));
	decoder->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "decoded terms", ALLOCSET_DEFAULT_SIZES);
	decoder->op = op;
	decoder->target = FIRST_BATCH_ROWS;
	row_buffer_init(&decoder->ids, op->execution, op->output);
	op_open(op, restrictions);
	return decoder;
}

/* Size the next batch by the bytes that the last one took. */
static void
choose_target(Decoder *decoder)
{
	size_t each = MemoryContextMemAllocated(decoder->batch_context, true) / decoder->ids.rows.count;
	size_t fitting =
		(size_t) work_mem * 1024 / 2 / (each + decoder->ids.width * sizeof(TermId) + 1);
	int most = Min(decoder->target * BATCH_GROWTH, DECODER_MAX_ROWS);

	decoder->target = (int) Max(Min(fitting, (size_t) most), 1);
}

static void
gather_ids(Decoder *decoder)
{
	RowBuffer *ids = &decoder->ids;

	ids->rows.count = 0;
	while (ids->rows.count < decoder->target)
	{
		if (decoder->pending == NULL || decoder->position == decoder->pending->count)
		{
			decoder->pending = op_next(decoder->op);
			decoder->position = 0;
			if (decoder->pending == NULL)
				return;
		}

		int count =
			Min(decoder->pending->count - decoder->position, decoder->target - ids->rows.count);

		row_buffer_append(ids, decoder->pending, decoder->position, count);
		decoder->position += count;
	}
}

int
decoder_next(Decoder *decoder)
{
	RowBuffer *ids = &decoder->ids;

	if (ids->rows.count > 0)
		choose_target(decoder);
	MemoryContextReset(decoder->batch_context);
	gather_ids(decoder);

	MemoryContext caller = MemoryContextSwitchTo(decoder->batch_context);

	for (int i = 0; i < ids->width && ids->rows.count > 0; i++)
	{
		int v = ids->variables[i];

		CHECK_FOR_INTERRUPTS();
		decoder->terms[v] = palloc(ids->rows.count * sizeof(Datum));
		view_decode(decoder->op->execution->view, ids->column[v], ids->rows.count,
					decoder->terms[v]);
	}
	MemoryContextSwitchTo(caller);
	return ids->rows.count;
}

void
decoder_end(Decoder *decoder)
{
	op_close(decoder->op);
	MemoryContextDelete(decoder->batch_context);
}
