/*
 * pattern_view.c
 *		triple_view(): a view with a column for each variable of a query.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/relation.h"
#include "catalog/namespace.h"
#include "executor/spi.h"
#include "sparql/query.h"
#include "sparql/row_stream.h"
#include "term/prefix.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

PG_FUNCTION_INFO_V1(triple_view);

/* In lower case, as an unquoted name would be, unless that would fit another variable too. */
static const char *
column_name(const char *variable, List *variables)
{
	char *name = pstrdup(variable);
	int nalike = 0;
	ListCell *cell;

	if (strlen(variable) >= NAMEDATALEN)
		ereport(ERROR, errcode(ERRCODE_NAME_TOO_LONG),
				errmsg("variable ?%s is too long to name a column", variable),
				errdetail("A name can have at most %d bytes.", NAMEDATALEN - 1));
	foreach (cell, variables)
		nalike += pg_strcasecmp(lfirst(cell), variable) == 0;
	for (char *at = name; *at != '\0' && nalike == 1; at++)
		*at = (char) pg_ascii_tolower(*at);
	return quote_identifier(name);
}

static char *
column_list(const RowRequest *request)
{
	List *variables = row_stream_variables(request);
	const char *type = format_type_be_qualified(rdfterm_type());
	StringInfoData columns;
	ListCell *cell;

	if (variables == NIL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a view needs a query with at least one variable"));
	initStringInfo(&columns);
	foreach (cell, variables)
		appendStringInfo(&columns, "%s%s %s", columns.len > 0 ? ", " : "",
						 column_name(lfirst(cell), variables), type);
	return columns.data;
}

/* As with any view, names are resolved now: the text declares the stored prefixes that it uses. */
static char *
self_contained(const text *query, const AstQuery *ast)
{
	StringInfoData prologue;
	ListCell *cell;

	initStringInfo(&prologue);
	foreach (cell, ast->prefixes)
	{
		const Prefix *prefix = lfirst(cell);
		const char *stored = prefix_lookup(prefix->name, strlen(prefix->name));

		if (stored != NULL && strcmp(stored, prefix->iri) == 0)
			appendStringInfo(&prologue, "PREFIX %s: <%s>\n", prefix->name, prefix->iri);
	}
	return psprintf("%s%s", query_text_to_server(prologue.data), text_to_cstring(query));
}

Datum
triple_view(PG_FUNCTION_ARGS)
{
	RangeVar *name = makeRangeVarFromNameList(textToQualifiedNameList(PG_GETARG_TEXT_PP(0)));
	Relation table = open_triple_relation(PG_GETARG_OID(1), AccessShareLock, &(TableShape){0});
	RowRequest request = {ROWS_MATCH, PG_GETARG_TEXT_PP(2), .parameters = parameters_create(0)};
	const SparqlQuery *query = query_prepare(request.query, SYNTAX_ANY, request.parameters);

	/* The planner can do more with a stable function than with a volatile one. */
	if (query->ast->form == FORM_SELECT && query->algebra->root->is_volatile)
		request.function = ROWS_SPARQL;

	const char *columns = column_list(&request);
	Oid schema = RangeVarGetCreationNamespace(name);
	const char *sql = psprintf(
		"CREATE VIEW %s AS SELECT * FROM %s(%s::pg_catalog.regclass, %s::pg_catalog.text) AS m(%s)",
		quote_qualified_identifier(get_namespace_name(schema), name->relname),
		quote_qualified_identifier(get_namespace_name(triplestore_schema()),
								   request.function == ROWS_SPARQL ? "sparql" : "triple_match"),
		quote_literal_cstr(quoted_table_name(table)),
		quote_literal_cstr(self_contained(request.query, query->ast)), columns);

	relation_close(table, NoLock);
	SPI_connect();

	int result = SPI_execute(sql, false, 0);

	if (result != SPI_OK_UTILITY)
		elog(ERROR, "could not create view: %s", SPI_result_code_string(result));
	SPI_finish();
	PG_RETURN_OID(get_relname_relid(name->relname, schema));
}
