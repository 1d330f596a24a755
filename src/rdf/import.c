/*
 * import.c
 *		triple_import(): a relational table as triples, by the W3C Direct Mapping.
 *
 * The rows come from one SELECT, joined to the tables that foreign keys refer to,
 * so the caller's snapshot, privileges and row security apply to all of them.
 */
#include "postgres.h"

#include "access/table_writer.h"
#include "executor/spi.h"
#include "rdf/direct_mapping.h"
#include "term/encoding.h"
#include "term/syntax.h"
#include "utils/memutils.h"

PG_FUNCTION_INFO_V1(triple_import);

typedef struct Importer
{
	DestReceiver base;
	TableMapping *mapping;
	TableWriter *writer;
	MemoryContext row_context;
} Importer;

static void
put_triple(const Term *row, void *writer)
{
	table_writer_put(writer, row);
}

static bool
import_row(TupleTableSlot *slot, DestReceiver *base)
{
	Importer *importer = (Importer *) base;
	MemoryContext caller_context = MemoryContextSwitchTo(importer->row_context);

	slot_getallattrs(slot);
	mapping_apply(importer->mapping, slot, put_triple, importer->writer);
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(importer->row_context);
	return true;
}

static char *
read_base(const text *argument)
{
	size_t len = VARSIZE_ANY_EXHDR(argument);
	const char *base = encoding_to_utf8(VARDATA_ANY(argument), &len);

	if (!syntax_iri_is_valid(base, len) || !syntax_iri_is_absolute(base, len) ||
		memchr(base, '#', len) != NULL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid base IRI \"%s\"", encoding_for_message(base, len)),
			errhint("Give an absolute IRI with no fragment, such as http://example.org/shop/."));
	return pnstrdup(base, len);
}

Datum
triple_import(PG_FUNCTION_ARGS)
{
	const char *base = read_base(PG_GETARG_TEXT_PP(2));
	Importer importer = {
		*None_Receiver, mapping_create(PG_GETARG_OID(1), base),
		table_writer_begin(PG_GETARG_OID(0), TABLE_ADD),
		AllocSetContextCreate(CurrentMemoryContext, "imported row", ALLOCSET_DEFAULT_SIZES)};

	importer.base.receiveSlot = import_row;
	SPI_connect();

	int result = SPI_execute_extended(mapping_query(importer.mapping),
									  &(SPIExecuteOptions){.dest = &importer.base});

	if (result < 0)
		elog(ERROR, "could not read the table to import: %s", SPI_result_code_string(result));
	SPI_finish();
	MemoryContextDelete(importer.row_context);
	PG_RETURN_INT64((int64) table_writer_finish(importer.writer));
}
