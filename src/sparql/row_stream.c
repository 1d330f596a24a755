/*
 * row_stream.c
 *		The rows of triple_match(), triple_semijoin() and sparql(), as they are found.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "sparql/decoder.h"
#include "sparql/document.h"
#include "sparql/query.h"
#include "sparql/row_stream.h"
#include "term/convert.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

typedef struct StreamColumn
{
	const char *name;
	int variable;		  /* NO_VARIABLE if the column is not needed */
	FromTerm *conversion; /* NULL for rdfterm */
} StreamColumn;

struct RowStream
{
	MemoryContext context;
	SparqlOp *root;
	const AlgQuery *as_json; /* the query, if its solutions are needed as jsonb */
	Decoder *decoder;		 /* NULL until the first rows are asked for */
	int ncolumns;
	StreamColumn *columns;
	Datum **values;
	bool **nulls;
};

bool
row_request_from_call(RowRequest *request, RowFunction function, FunctionCallInfo fcinfo, int first)
{
	int last = function == ROWS_SEMIJOIN ? first + 1 : first;

	if (PG_ARGISNULL(first) || PG_ARGISNULL(last))
		return false;
	*request = (RowRequest){.function = function,
							.query = PG_GETARG_TEXT_PP(first),
							.variable = last > first ? PG_GETARG_TEXT_PP(last) : NULL,
							.parameters = parameters_from_call(fcinfo, last + 1)};
	return true;
}

static List *
result_names(const AlgQuery *query)
{
	List *names = NIL;
	ListCell *cell;

	foreach (cell, query->results)
		names =
			lappend(names, query_text_to_server(algebra_variable(query, lfirst_int(cell))->name));
	return names;
}

static int
hint_at_variables(List *names)
{
	StringInfoData list;
	ListCell *cell;

	if (names == NIL)
		return errhint("The query has no variables.");
	initStringInfo(&list);
	foreach (cell, names)
		appendStringInfo(&list, "%s?%s", list.len > 0 ? ", " : "", (char *) lfirst(cell));
	return errhint("Its variables are %s.", list.data);
}

/* The result variable of that very name, or else the only one that differs just in letter case. */
static int
find_variable(const AlgQuery *query, List *names, const char *name)
{
	int found = NO_VARIABLE;
	int nfound = 0;

	if (name[0] == '?' || name[0] == '$')
		name++;
	for (int i = 0; i < list_length(names); i++)
	{
		if (strcmp(list_nth(names, i), name) == 0)
			return list_nth_int(query->results, i);
		if (pg_strcasecmp(list_nth(names, i), name) == 0)
		{
			found = list_nth_int(query->results, i);
			nfound++;
		}
	}
	if (nfound == 0)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_COLUMN),
				errmsg("the %s has no variable ?%s", query->source->noun, name),
				hint_at_variables(names));
	if (nfound > 1)
		ereport(
			ERROR, errcode(ERRCODE_AMBIGUOUS_COLUMN),
			errmsg("the name \"%s\" fits several variables of the %s", name, query->source->noun),
			errhint(
				"Write it in the letter case of one of them, in double quotes if it is a column."));
	return found;
}

static AlgQuery *
prepare(const RowRequest *request)
{
	QuerySyntax syntax = request->function >= ROWS_SPARQL ? SYNTAX_SELECT : SYNTAX_PATTERN;
	AlgQuery *query = query_prepare(request->query, syntax, request->parameters)->algebra;

	if (request->function == ROWS_SEMIJOIN)
	{
		int variable =
			find_variable(query, result_names(query), text_to_cstring(request->variable));
		AlgNode *values = query->root;

		if (!bms_is_member(variable, values->certain))
			values = algebra_wrap(ALG_FILTER, values, list_make1(algebra_bound(variable)));
		query->results = list_make1_int(variable);
		query->root = algebra_wrap(ALG_DISTINCT, algebra_project(values, query->results), NIL);
	}
	return query;
}

RowStream *
row_stream_open(TripleView *view, const RowRequest *request, TupleDesc desc,
				const Bitmapset *needed)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "row stream", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	RowStream *stream = palloc0(sizeof(RowStream));
	AlgQuery *query = prepare(request);
	List *names = result_names(query);
	Bitmapset *variables = NULL;

	stream->context = context;
	stream->ncolumns = desc->natts;
	stream->columns = palloc0(desc->natts * sizeof(StreamColumn));
	stream->values = palloc0(desc->natts * sizeof(Datum *));
	stream->nulls = palloc0(desc->natts * sizeof(bool *));
	if (request->function == ROWS_JSON)
	{
		stream->ncolumns = 0;
		stream->as_json = needed != NULL ? query : NULL;
		variables = needed != NULL ? variable_set(query->results) : NULL;
	}
	for (int i = 0; i < stream->ncolumns; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);
		StreamColumn *column = &stream->columns[i];
		int variable = request->function == ROWS_SEMIJOIN
						   ? linitial_int(query->results)
						   : find_variable(query, names, NameStr(attribute->attname));

		column->variable = bms_is_member(i, needed) ? variable : NO_VARIABLE;
		if (column->variable == NO_VARIABLE)
			continue;
		variables = bms_add_member(variables, variable);
		column->name = pstrdup(NameStr(attribute->attname));
		if (attribute->atttypid != rdfterm_type())
			column->conversion = from_term_prepare(attribute->atttypid, attribute->atttypmod);
	}
	stream->root = query_plan(query, view, variables, false);
	MemoryContextSwitchTo(caller);
	return stream;
}

static void
name_column(void *column)
{
	errcontext("column \"%s\" of the result", ((StreamColumn *) column)->name);
}

static Datum *
convert_column(StreamColumn *column, const Datum *terms, int count)
{
	ErrorContextCallback context = {error_context_stack, name_column, column};
	Datum *values = palloc(count * sizeof(Datum));

	error_context_stack = &context;
	for (int row = 0; row < count; row++)
	{
		CHECK_FOR_INTERRUPTS();
		if (row > 0 && terms[row] == terms[row - 1])
			values[row] = values[row - 1];
		else if (terms[row] != (Datum) 0)
			values[row] = from_term_apply(column->conversion, term_from_datum(terms[row]));
		else
		{
			from_term_check_null(column->conversion);
			values[row] = (Datum) 0;
		}
	}
	error_context_stack = context.previous;
	return values;
}

static void
convert_to_json(RowStream *stream, int count)
{
	stream->values[0] = palloc(count * sizeof(Datum));
	stream->nulls[0] = palloc0(count * sizeof(bool));
	for (int row = 0; row < count; row++)
		stream->values[0][row] =
			JsonbPGetDatum(solution_to_jsonb(stream->as_json, stream->decoder, row));
}

bool
row_stream_next(RowStream *stream, RowBatch *batch)
{
	MemoryContext caller = MemoryContextSwitchTo(stream->context);

	if (stream->decoder == NULL)
		stream->decoder = decoder_begin(stream->root, NIL);

	int count = decoder_next(stream->decoder);

	MemoryContextSwitchTo(stream->decoder->batch_context);
	if (stream->as_json != NULL)
		convert_to_json(stream, count);
	for (int i = 0; i < stream->ncolumns && count > 0; i++)
	{
		StreamColumn *column = &stream->columns[i];

		if (column->variable == NO_VARIABLE)
			continue;

		Datum *terms = stream->decoder->terms[column->variable];
		bool *nulls = palloc(count * sizeof(bool));

		if (terms == NULL)
			terms = palloc0(count * sizeof(Datum));
		for (int row = 0; row < count; row++)
			nulls[row] = terms[row] == (Datum) 0;
		stream->nulls[i] = nulls;
		stream->values[i] = column->conversion ? convert_column(column, terms, count) : terms;
	}
	MemoryContextSwitchTo(caller);
	*batch = (RowBatch){count, stream->values, stream->nulls};
	return count > 0;
}

int64
row_stream_count(RowStream *stream)
{
	op_open(stream->root, NIL);

	uint64 count = op_count(stream->root);

	op_close(stream->root);
	if (count > PG_INT64_MAX)
		ereport(ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE),
				errmsg("number of matches is out of range for type bigint"));
	return (int64) count;
}

void
row_stream_close(RowStream *stream)
{
	op_close(stream->root);
	MemoryContextDelete(stream->context);
}

List *
row_stream_variables(const RowRequest *request)
{
	return result_names(prepare(request));
}

double
row_stream_estimate(TripleView *view, const RowRequest *request)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "row estimate", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	double rows = query_estimate(prepare(request), view);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return rows;
}

void
row_stream_return(TripleView *view, const RowRequest *request, FunctionCallInfo fcinfo)
{
	ReturnSetInfo *result = (ReturnSetInfo *) fcinfo->resultinfo;

	if (result == NULL)
		elog(ERROR, "set-valued function called in context that cannot accept a set");
	if (IsA(result, ReturnSetInfo) && result->expectedDesc == NULL)
		ereport(ERROR, errcode(ERRCODE_SYNTAX_ERROR),
				errmsg("a column list is required to name the variables to return"),
				errhint("Call the function in FROM, followed by AS m(variable rdfterm, ...)."));
	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (view == NULL)
		return;

	int ncolumns = result->setDesc->natts;
	RowStream *stream =
		row_stream_open(view, request, result->setDesc, bms_add_range(NULL, 0, ncolumns - 1));
	Datum *values = palloc(ncolumns * sizeof(Datum));
	bool *nulls = palloc(ncolumns * sizeof(bool));

	for (RowBatch batch; row_stream_next(stream, &batch);)
	{
		for (int row = 0; row < batch.count; row++)
		{
			for (int i = 0; i < ncolumns; i++)
			{
				values[i] = batch.values[i][row];
				nulls[i] = batch.nulls[i][row];
			}
			tuplestore_putvalues(result->setResult, result->setDesc, values, nulls);
		}
	}
	row_stream_close(stream);
}
