/*
 * sparql_functions.c
 *		The SPARQL functions, apart from sparql() and sparql_json().
 *
 * A NULL table, query or format gives NULL, or no rows.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/query_view.h"
#include "funcapi.h"
#include "sparql/construct.h"
#include "sparql/document.h"
#include "sparql/parser.h"
#include "sparql/translate.h"
#include "sparql/update.h"
#include "utils/builtins.h"

/* The usual arguments: the table, the query, and parameters from `first_parameter` on. */
static SparqlQuery *
prepare(FunctionCallInfo fcinfo, QuerySyntax syntax, int first_parameter)
{
	for (int i = 0; i < first_parameter; i++)
	{
		if (PG_ARGISNULL(i))
			return NULL;
	}
	return query_prepare(PG_GETARG_TEXT_PP(1), syntax,
						 parameters_from_call(fcinfo, first_parameter));
}

PG_FUNCTION_INFO_V1(sparql_ask);
Datum
sparql_ask(PG_FUNCTION_ARGS)
{
	SparqlQuery *query = prepare(fcinfo, SYNTAX_ASK, 2);

	if (query == NULL)
		PG_RETURN_NULL();

	TripleView *view = query_view_open_partial(PG_GETARG_OID(0));
	bool answer = query_has_solution(query->algebra, view);

	view_close(view);
	PG_RETURN_BOOL(answer);
}

static void
return_triple(const Term *row, void *arg)
{
	ReturnSetInfo *result = arg;

	tuplestore_putvalues(result->setResult, result->setDesc,
						 (Datum[]){term_to_datum(row[COLUMN_S]), term_to_datum(row[COLUMN_P]),
								   term_to_datum(row[COLUMN_O])},
						 (bool[]){false, false, false});
}

PG_FUNCTION_INFO_V1(sparql_construct);
Datum
sparql_construct(PG_FUNCTION_ARGS)
{
	SparqlQuery *query = prepare(fcinfo, SYNTAX_GRAPH, 2);

	InitMaterializedSRF(fcinfo, 0);
	if (query == NULL)
		return (Datum) 0;

	TripleView *view = query_view_open_partial(PG_GETARG_OID(0));

	construct_graph(query, view, return_triple, fcinfo->resultinfo);
	view_close(view);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(sparql_document);
Datum
sparql_document(PG_FUNCTION_ARGS)
{
	SparqlQuery *query = prepare(fcinfo, SYNTAX_QUERY, 3);

	if (query == NULL)
		PG_RETURN_NULL();

	TripleView *view = query_view_open_partial(PG_GETARG_OID(0));
	text *document = document_write(query, view, text_to_cstring(PG_GETARG_TEXT_PP(2)));

	view_close(view);
	PG_RETURN_TEXT_P(document);
}

PG_FUNCTION_INFO_V1(sparql_update);
Datum
sparql_update(PG_FUNCTION_ARGS)
{
	TupleDesc desc;

	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		PG_RETURN_NULL();
	if (get_call_result_type(fcinfo, NULL, &desc) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");

	QueryText *source = query_text_from_sql(PG_GETARG_TEXT_PP(1), "SPARQL update");
	UpdateCounts counts =
		update_run(PG_GETARG_OID(0), source, parse_update(source), parameters_from_call(fcinfo, 2));

	PG_RETURN_DATUM(HeapTupleGetDatum(heap_form_tuple(
		BlessTupleDesc(desc),
		(Datum[]){Int64GetDatum((int64) counts.added), Int64GetDatum((int64) counts.removed)},
		(bool[]){false, false})));
}

PG_FUNCTION_INFO_V1(sparql_form);
Datum
sparql_form(PG_FUNCTION_ARGS)
{
	static const char *const names[] = {[FORM_SELECT] = "select",
										[FORM_ASK] = "ask",
										[FORM_CONSTRUCT] = "construct",
										[FORM_DESCRIBE] = "describe"};
	QueryText *source = query_text_from_sql(PG_GETARG_TEXT_PP(0), "SPARQL request");
	List *updates;
	AstQuery *query = parse_request(source, &updates);
	ListCell *cell;

	if (query)
		translate_query(source, query, NULL);
	foreach (cell, updates)
		translate_update(source, lfirst(cell), NULL);
	PG_RETURN_TEXT_P(cstring_to_text(query ? names[query->form] : "update"));
}
