/*
 * table_create.c
 *		triple_create(): the usual table and index in one call.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "executor/spi.h"
#include "term/term.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

PG_FUNCTION_INFO_V1(triple_create);

static void
run_statement(const char *sql)
{
	int result = SPI_execute(sql, false, 0);

	if (result != SPI_OK_UTILITY)
		elog(ERROR, "could not create triple table: %s", SPI_result_code_string(result));
}

Datum
triple_create(PG_FUNCTION_ARGS)
{
	RangeVar *name = makeRangeVarFromNameList(textToQualifiedNameList(PG_GETARG_TEXT_PP(0)));
	bool quads = PG_GETARG_BOOL(1);
	Oid schema = RangeVarGetCreationNamespace(name);
	const char *table = quote_qualified_identifier(get_namespace_name(schema), name->relname);
	const char *type = format_type_be_qualified(rdfterm_type());

	SPI_connect();
	run_statement(psprintf("CREATE TABLE %s (s %s, p %s, o %s%s%s) USING triplestore", table, type,
						   type, type, quads ? ", g " : "", quads ? type : ""));
	run_statement(
		psprintf("CREATE INDEX ON %s USING blockmask (p, o, s%s)", table, quads ? ", g" : ""));
	SPI_finish();
	PG_RETURN_OID(get_relname_relid(name->relname, schema));
}
