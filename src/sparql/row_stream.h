/*
 * row_stream.h
 *		The rows of triple_match(), triple_semijoin() and sparql(), as they are found.
 *
 * A stream decodes only the columns that its reader needs, in large batches.  It
 * reads whichever view it is given, and leaves that open.
 */
#ifndef SPARQL_ROW_STREAM_H
#define SPARQL_ROW_STREAM_H

#include "access/tupdesc.h"
#include "sparql/parameters.h"
#include "storage/view.h"

typedef enum RowFunction
{
	ROWS_MATCH,
	ROWS_SEMIJOIN,
	ROWS_SPARQL,
	ROWS_JSON /* one column, of any name, with each solution as jsonb */
} RowFunction;

/* The arguments of a call, other than its table. */
typedef struct RowRequest
{
	RowFunction function;
	const text *query;
	const text *variable; /* only for ROWS_SEMIJOIN */
	const Parameters *parameters;
} RowRequest;

/* By column, counted from 0.  The pointers of a column that is not needed are NULL. */
typedef struct RowBatch
{
	int count;
	Datum *const *values;
	bool *const *nulls;
} RowBatch;

typedef struct RowStream RowStream;

/* From a call whose query is argument `first`; false if that or the variable is NULL. */
extern bool row_request_from_call(RowRequest *request, RowFunction function,
								  FunctionCallInfo fcinfo, int first);

/*
 * Start the query, in a child of the current memory context.  The columns of `desc`
 * pick variables by name; for ROWS_SEMIJOIN there is one, of any name.  `needed` has
 * the numbers, from 0, of those to fill.  The request must outlive the stream.
 */
extern RowStream *row_stream_open(TripleView *view, const RowRequest *request, TupleDesc desc,
								  const Bitmapset *needed);

/* The next rows, valid until the next call; false at the end.  No value may be freed. */
extern bool row_stream_next(RowStream *stream, RowBatch *batch);

/* Instead of row_stream_next(): the number of rows, without producing them. */
extern int64 row_stream_count(RowStream *stream);

/* Needed only on the normal path: an error releases everything. */
extern void row_stream_close(RowStream *stream);

/* The names of the result's variables, in order, as C strings in the database's encoding. */
extern List *row_stream_variables(const RowRequest *request);

/* About how many rows there are, without running the query.  Parameters may be unknown. */
extern double row_stream_estimate(TripleView *view, const RowRequest *request);

/*
 * The body of a set-returning function: return all the rows, under the call's
 * column list.  A NULL view gives no rows.
 */
extern void row_stream_return(TripleView *view, const RowRequest *request, FunctionCallInfo fcinfo);

#endif
