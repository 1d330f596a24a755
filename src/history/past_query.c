/*
 * past_query.c
 *		triple_match_at() and sparql_at().
 */
#include "postgres.h"

#include "history/label.h"
#include "history/past.h"
#include "history/past_query.h"
#include "planner/match.h"

PG_FUNCTION_INFO_V1(triple_match_at);
PG_FUNCTION_INFO_V1(sparql_at);

static TripleView *
open_revision(Oid table, Datum revision, void **handle)
{
	History *history = history_open(table, HISTORY_READ);
	PastView *past = past_open(history, revision_resolve(history, revision));

	history_close(history);
	*handle = past;
	return past->view;
}

static void
close_revision(void *handle)
{
	past_close(handle);
}

static Datum
query_revision(FunctionCallInfo fcinfo, RowFunction function)
{
	RowRequest request;
	void *handle = NULL;
	bool given = !PG_ARGISNULL(0) && !PG_ARGISNULL(1) &&
				 row_request_from_call(&request, function, fcinfo, 2);

	row_stream_return(given ? open_revision(PG_GETARG_OID(0), PG_GETARG_DATUM(1), &handle) : NULL,
					  &request, fcinfo);
	if (given)
		close_revision(handle);
	return (Datum) 0;
}

Datum
triple_match_at(PG_FUNCTION_ARGS)
{
	return query_revision(fcinfo, ROWS_MATCH);
}

Datum
sparql_at(PG_FUNCTION_ARGS)
{
	return query_revision(fcinfo, ROWS_SPARQL);
}

void
past_query_init(void)
{
	revision_reader = (RevisionReader){triple_match_at, sparql_at, open_revision, close_revision};
}
