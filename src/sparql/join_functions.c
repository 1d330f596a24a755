/*
 * join_functions.c
 *		triple_match(), triple_count(), triple_semijoin(), triple_explain(), sparql() and
 *		sparql_json().
 *
 * None is strict, because a NULL parameter just matches nothing.  A NULL table or
 * query gives NULL, or no rows.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "funcapi.h"
#include "sparql/explain.h"
#include "sparql/query.h"
#include "sparql/row_stream.h"
#include "utils/builtins.h"

static Datum
return_rows(FunctionCallInfo fcinfo, RowFunction function)
{
	RowRequest request;
	bool given = !PG_ARGISNULL(0) && row_request_from_call(&request, function, fcinfo, 1);
	TripleView *view = given ? query_view_open_partial(PG_GETARG_OID(0)) : NULL;

	row_stream_return(view, &request, fcinfo);
	if (view)
		view_close(view);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(triple_match);
Datum
triple_match(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ROWS_MATCH);
}

PG_FUNCTION_INFO_V1(triple_semijoin);
Datum
triple_semijoin(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ROWS_SEMIJOIN);
}

PG_FUNCTION_INFO_V1(sparql_select);
Datum
sparql_select(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ROWS_SPARQL);
}

PG_FUNCTION_INFO_V1(sparql_json);
Datum
sparql_json(PG_FUNCTION_ARGS)
{
	return return_rows(fcinfo, ROWS_JSON);
}

PG_FUNCTION_INFO_V1(triple_count);
Datum
triple_count(PG_FUNCTION_ARGS)
{
	RowRequest request;

	if (PG_ARGISNULL(0) || !row_request_from_call(&request, ROWS_MATCH, fcinfo, 1))
		PG_RETURN_NULL();

	TripleView *view = query_view_open_partial(PG_GETARG_OID(0));
	RowStream *stream = row_stream_open(view, &request, CreateTemplateTupleDesc(0), NULL);
	int64 count = row_stream_count(stream);

	row_stream_close(stream);
	view_close(view);
	PG_RETURN_INT64(count);
}

PG_FUNCTION_INFO_V1(triple_explain);
Datum
triple_explain(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;
	ListCell *cell;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0) || PG_ARGISNULL(1))
		return (Datum) 0;

	TripleView *view = query_view_open_partial(PG_GETARG_OID(0));
	SparqlQuery *query =
		query_prepare(PG_GETARG_TEXT_PP(1), SYNTAX_ANY, parameters_from_call(fcinfo, 2));
	bool is_ask = query->ast->form == FORM_ASK;
	SparqlOp *root = query_plan(query->algebra, view,
								is_ask ? NULL : variable_set(query->algebra->results), true);

	op_open(root, NIL);
	while (op_next(root) != NULL && !is_ask)
		continue;
	op_close(root);

	foreach (cell, explain_plan(root))
		tuplestore_putvalues(result->setResult, result->setDesc,
							 (Datum[]){CStringGetTextDatum(lfirst(cell))}, (bool[]){false});
	view_close(view);
	return (Datum) 0;
}
