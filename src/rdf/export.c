/*
 * export.c
 *		triple_export(): a table as a document, a line for each call.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

#include "access/query_view.h"
#include "rdf/serializer.h"
#include "storage/key_sort.h"

PG_FUNCTION_INFO_V1(triple_export);

/* Rows are decoded in batches, which grow while their terms stay within work_mem. */
#define MIN_BATCH_ROWS 16
#define MAX_BATCH_ROWS 4096

typedef struct Export
{
	TripleView *view; /* NULL once it is closed */
	int ncolumns;

	/* Keys come from the sorter if there is one. */
	KeyCursor *cursor;
	KeySorter *sorter;
	KeyOrder order;
	KeyVector keys;
	int next_key;
	bool keys_ended;

	MemoryContext batch_context;
	int batch_limit;
	int batch_rows;
	int next_row;
	Datum *terms; /* by row, in the table's sequence of columns */

	Serializer *serializer;
	StringInfoData lines;
} Export;

/* Turtle and TriG are grouped by these columns. */
static KeyOrder
grouped_order(int ncolumns)
{
	if (ncolumns == 3)
		return (KeyOrder){3, {COLUMN_S, COLUMN_P, COLUMN_O}};
	return (KeyOrder){4, {COLUMN_G, COLUMN_S, COLUMN_P, COLUMN_O}};
}

static void
open_order(Export *export, int order)
{
	export->cursor = view_cursor(export->view, order);
	export->order = view_order(export->view, order)->order;
}

static void
sort_rows(Export *export, const KeyOrder *wanted)
{
	export->sorter = key_sorter_begin(export->ncolumns, (size_t) work_mem * 1024);
	key_sorter_add_cursor(export->sorter, export->cursor, &export->order, wanted);
	export->order = *wanted;
}

static void
open_grouped(Export *export)
{
	KeyOrder wanted = grouped_order(export->ncolumns);

	for (int i = 0; i < view_norders(export->view); i++)
	{
		const KeyOrder *order = &view_order(export->view, i)->order;

		if (order->ncolumns == wanted.ncolumns &&
			memcmp(order->column, wanted.column, sizeof(TripleColumn) * wanted.ncolumns) == 0)
		{
			open_order(export, i);
			return;
		}
	}
	open_order(export, 0);
	sort_rows(export, &wanted);
}

static Export *
export_begin(Oid table, RdfFormat format)
{
	Export *export = palloc0(sizeof(Export));

	export->view = query_view_open(table);
	export->ncolumns = view_ncolumns(export->view);
	if (format == RDF_FORMAT_UNKNOWN)
		format = export->ncolumns == 3 ? RDF_FORMAT_NTRIPLES : RDF_FORMAT_NQUADS;

	initStringInfo(&export->lines);
	export->serializer = serializer_begin(format, &export->lines);
	for (int column = 0; column < export->ncolumns; column++)
	{
		if (view_column_type(export->view, column) != COLUMN_RDFTERM)
			serializer_allow_literals(export->serializer, column);
	}

	if (format == RDF_FORMAT_TURTLE || format == RDF_FORMAT_TRIG)
		open_grouped(export);
	else
		open_order(export, 0);
	export->batch_limit = MIN_BATCH_ROWS;
	export->batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "triple_export batch", ALLOCSET_DEFAULT_SIZES);
	return export;
}

/* Also called by the executor, when it stops before the last line. */
static void
export_close(Datum arg)
{
	Export *export = (Export *) DatumGetPointer(arg);

	if (export->view == NULL)
		return;
	if (export->sorter != NULL)
		key_sorter_end(export->sorter);
	cursor_close(export->cursor);
	view_close(export->view);
	export->view = NULL;
}

static bool
has_key(Export *export)
{
	if (export->next_key == export->keys.count && !export->keys_ended)
	{
		export->next_key = 0;
		export->keys_ended = export->sorter != NULL
								 ? !key_sorter_next(export->sorter, &export->keys)
								 : !cursor_next(export->cursor, &export->keys);
	}
	return !export->keys_ended;
}

/* False when no row is left. */
static bool
decode_batch(Export *export)
{
	size_t limit = (size_t) export->batch_limit * export->ncolumns;

	MemoryContextReset(export->batch_context);

	TermId *ids = MemoryContextAlloc(export->batch_context, limit * sizeof(TermId));
	size_t count = 0;

	for (; count < limit && has_key(export); count += export->ncolumns, export->next_key++)
	{
		for (int i = 0; i < export->ncolumns; i++)
			ids[count + export->order.column[i]] = export->keys.col[i][export->next_key];
	}
	if (count == 0)
		return false;

	MemoryContext caller = MemoryContextSwitchTo(export->batch_context);

	export->terms = palloc(count * sizeof(Datum));
	view_decode(export->view, ids, (int) count, export->terms);
	MemoryContextSwitchTo(caller);
	export->batch_rows = (int) count / export->ncolumns;
	export->next_row = 0;

	if (MemoryContextMemAllocated(export->batch_context, true) * 2 < (size_t) work_mem * 1024)
		export->batch_limit = Min(export->batch_limit * 2, MAX_BATCH_ROWS);
	else
		export->batch_limit = Max(export->batch_limit / 2, 1);
	return true;
}

static void
write_more(Export *export)
{
	Term row[KEY_MAX_COLUMNS] = {{0}};

	if (export->next_row == export->batch_rows && !decode_batch(export))
	{
		serializer_end(export->serializer);
		export_close(PointerGetDatum(export));
		return;
	}

	const Datum *terms = export->terms + export->next_row++ * export->ncolumns;

	for (int column = 0; column < export->ncolumns && terms[column] != (Datum) 0; column++)
		row[column] = term_from_datum(terms[column]);
	serializer_put(export->serializer, row);
}

Datum
triple_export(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	FuncCallContext *call = SRF_IS_FIRSTCALL() ? SRF_FIRSTCALL_INIT() : SRF_PERCALL_SETUP();

	if (PG_ARGISNULL(0))
		SRF_RETURN_DONE(call);

	MemoryContext caller = MemoryContextSwitchTo(call->multi_call_memory_ctx);

	if (call->user_fctx == NULL)
	{
		RdfFormat format = PG_ARGISNULL(1)
							   ? RDF_FORMAT_UNKNOWN
							   : rdf_output_format(text_to_cstring(PG_GETARG_TEXT_PP(1)));

		call->user_fctx = export_begin(PG_GETARG_OID(0), format);
		RegisterExprContextCallback(result->econtext, export_close,
									PointerGetDatum(call->user_fctx));
	}

	Export *export = call->user_fctx;
	StringInfo lines = &export->lines;

	if (lines->cursor == lines->len)
		resetStringInfo(lines);
	while (lines->len == 0 && export->view != NULL)
		write_more(export);
	MemoryContextSwitchTo(caller);

	if (lines->len == 0)
	{
		UnregisterExprContextCallback(result->econtext, export_close, PointerGetDatum(export));
		SRF_RETURN_DONE(call);
	}

	const char *line = lines->data + lines->cursor;
	int len = (int) (strchr(line, '\n') - line);

	lines->cursor += len + 1;
	SRF_RETURN_NEXT(call, PointerGetDatum(cstring_to_text_with_len(line, len)));
}
