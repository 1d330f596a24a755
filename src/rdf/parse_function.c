/*
 * parse_function.c
 *		triple_parse(): a document's statements as rows.
 */
#include "postgres.h"

#include "funcapi.h"

#include "rdf/arguments.h"

PG_FUNCTION_INFO_V1(triple_parse);

static bool
store_row(void *arg, const Term *row, Problem *problem)
{
	ReturnSetInfo *result = arg;
	Datum values[4] = {0};
	bool nulls[4] = {false, false, false, row[3].data == NULL};
	int nterms = nulls[3] ? 3 : 4;

	for (int i = 0; i < nterms; i++)
		values[i] = term_to_datum(row[i]);
	tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
	for (int i = 0; i < nterms; i++)
		pfree(DatumGetPointer(values[i]));
	return true;
}

Datum
triple_parse(PG_FUNCTION_ARGS)
{
	RdfParseOptions options = {.row = store_row, .arg = fcinfo->resultinfo};

	InitMaterializedSRF(fcinfo, 0);
	read_format_and_base(fcinfo, 1, &options);
	if (!PG_ARGISNULL(0))
	{
		text *document = PG_GETARG_TEXT_PP(0);
		size_t len = VARSIZE_ANY_EXHDR(document);
		const char *utf8 = encoding_to_utf8(VARDATA_ANY(document), &len);

		rdf_parse_string(utf8, len, &options);
	}
	return (Datum) 0;
}
