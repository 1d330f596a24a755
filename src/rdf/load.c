/*
 * load.c
 *		triple_load(): from a file or a large object into a table.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/relation.h"
#include "commands/progress.h"
#include "funcapi.h"
#include "pgstat.h"
#include "utils/rel.h"

#include "access/table_writer.h"
#include "rdf/arguments.h"
#include "rdf/file_source.h"
#include "term/column.h"

PG_FUNCTION_INFO_V1(triple_load_file);
PG_FUNCTION_INFO_V1(triple_load_large_object);

/* Skipped lines are reported one by one up to this many. */
#define REPORTED_LINES 100

/* Statements between updates of the progress view. */
#define PROGRESS_INTERVAL 1024

#define GRAPH_COLUMN_HINT                                                                          \
	"Load into a table with a graph column: triple_create('name', quads => true)."

enum
{
	ARG_TABLE,
	ARG_SOURCE,
	ARG_FORMAT,
	ARG_BASE,
	ARG_GRAPH,
	ARG_ON_ERROR
};

typedef struct Load
{
	Relation table;
	TableWriter *writer;
	int ncolumns;
	ColumnType types[KEY_MAX_COLUMNS];
	bool holds_any_term;
	Term graph; /* for statements that name none */
	int64 parsed;
	int64 skipped;
} Load;

static Excerpt
describe_term(Term term)
{
	StringInfoData text;

	initStringInfo(&text);
	term_append_ntriples(&text, term);

	Excerpt result = excerpt(text.data, text.len);

	pfree(text.data);
	return result;
}

static bool
check_column(const Load *load, int column, Term term, Problem *problem)
{
	if (term.data == NULL || column_can_hold(load->types[column], term))
		return true;

	Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(load->table), column);
	char *type = format_type_be(attribute->atttypid);

	problem_set(problem, ERRCODE_DATATYPE_MISMATCH, COLUMN_TYPES_HINT,
				"Column \"%s\" of type %s cannot hold the term %s.", NameStr(attribute->attname),
				type, describe_term(term).text);
	pfree(type);
	return false;
}

static bool
add_row(void *arg, const Term *statement, Problem *problem)
{
	Load *load = arg;
	Term row[KEY_MAX_COLUMNS];

	memcpy(row, statement, sizeof(row));
	if (row[COLUMN_G].data == NULL)
		row[COLUMN_G] = load->graph;
	else if (load->ncolumns == 3)
		return problem_set(
			problem, ERRCODE_DATATYPE_MISMATCH, GRAPH_COLUMN_HINT,
			"The statement is in the graph %s, but table \"%s\" has no graph column.",
			describe_term(row[COLUMN_G]).text, RelationGetRelationName(load->table));

	for (int column = 0; !load->holds_any_term && column < load->ncolumns; column++)
	{
		if (!check_column(load, column, row[column], problem))
			return false;
	}
	table_writer_put(load->writer, row);
	if (++load->parsed % PROGRESS_INTERVAL == 0)
		pgstat_progress_update_param(PROGRESS_COPY_TUPLES_PROCESSED, load->parsed);
	return true;
}

static void
skip_line(void *arg, const Problem *problem)
{
	Load *load = arg;

	pgstat_progress_update_param(PROGRESS_COPY_TUPLES_EXCLUDED, ++load->skipped);
	if (load->skipped > REPORTED_LINES)
		return;
	if (problem->position.column > 0)
		ereport(WARNING, errcode(problem->sqlstate),
				errmsg("skipping line " UINT64_FORMAT, problem->position.line),
				errdetail("At column " UINT64_FORMAT ": %s", problem->position.column,
						  problem->detail));
	else
		ereport(WARNING, errcode(problem->sqlstate),
				errmsg("skipping line " UINT64_FORMAT, problem->position.line),
				errdetail("%s", problem->detail));
}

static bool
skips_errors(FunctionCallInfo fcinfo)
{
	const char *action =
		PG_ARGISNULL(ARG_ON_ERROR) ? "stop" : text_to_cstring(PG_GETARG_TEXT_PP(ARG_ON_ERROR));

	if (pg_strcasecmp(action, "skip") != 0 && pg_strcasecmp(action, "stop") != 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("on_error \"%s\" is not recognized", action),
				errhint("Use 'stop' or 'skip'."));
	return pg_strcasecmp(action, "skip") == 0;
}

static void
open_table(Load *load, Oid table)
{
	load->writer = table_writer_begin(table, TABLE_ADD);
	load->ncolumns = table_writer_ncolumns(load->writer);
	load->table = relation_open(table, NoLock);
	load->holds_any_term = true;
	for (int column = 0; column < load->ncolumns; column++)
	{
		column_type_of(TupleDescAttr(RelationGetDescr(load->table), column)->atttypid,
					   &load->types[column]);
		load->holds_any_term &= load->types[column] == COLUMN_RDFTERM;
	}
}

static void
set_graph(Load *load, Term graph)
{
	Problem problem;

	if (load->ncolumns == 3)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("table \"%s\" has no graph column", RelationGetRelationName(load->table)),
				errhint(GRAPH_COLUMN_HINT));
	if (!check_column(load, COLUMN_G, graph, &problem))
		ereport(ERROR, errcode(problem.sqlstate), errmsg("invalid value for graph"),
				errdetail("%s", problem.detail), errhint("%s", problem.hint));
	if (load->types[COLUMN_G] == COLUMN_RDFTERM && term_kind(graph) == TERM_LITERAL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE), errmsg("invalid value for graph"),
				errdetail("A graph is named by an IRI or a blank node, not by the literal %s.",
						  describe_term(graph).text));
	load->graph = graph;
}

static void
start_progress(Oid table, const FileSource *file)
{
	const int fields[] = {PROGRESS_COPY_COMMAND, PROGRESS_COPY_TYPE, PROGRESS_COPY_BYTES_TOTAL};
	const int64 values[] = {
		PROGRESS_COPY_COMMAND_FROM,
		file->is_large_object ? PROGRESS_COPY_TYPE_CALLBACK : PROGRESS_COPY_TYPE_FILE, file->size};

	pgstat_progress_start_command(PROGRESS_COMMAND_COPY, table);
	pgstat_progress_update_multi_param(lengthof(fields), fields, values);
}

static Datum
result_row(FunctionCallInfo fcinfo, const Load *load, uint64 added)
{
	Datum values[] = {Int64GetDatum(load->parsed), Int64GetDatum((int64) added),
					  Int64GetDatum(load->skipped)};
	bool nulls[lengthof(values)] = {false};
	TupleDesc columns;

	if (get_call_result_type(fcinfo, NULL, &columns) != TYPEFUNC_COMPOSITE)
		elog(ERROR, "return type must be a row type");
	return HeapTupleGetDatum(heap_form_tuple(BlessTupleDesc(columns), values, nulls));
}

static Datum
load_from(FunctionCallInfo fcinfo, FileSource *file, RdfFormat claimed_format)
{
	Load load = {0};
	RdfParseOptions options = {.claimed_format = claimed_format,
							   .row = add_row,
							   .bad_line = skips_errors(fcinfo) ? skip_line : NULL,
							   .arg = &load};

	read_format_and_base(fcinfo, ARG_FORMAT, &options);
	open_table(&load, PG_GETARG_OID(ARG_TABLE));
	if (!PG_ARGISNULL(ARG_GRAPH))
		set_graph(&load, term_from_datum(PG_GETARG_DATUM(ARG_GRAPH)));
	for (int column = 0; column < load.ncolumns; column++)
		options.allow_literal[column] = load.types[column] != COLUMN_RDFTERM;

	start_progress(RelationGetRelid(load.table), file);
	rdf_parse(&file->base, &options);
	file_source_close(file);
	pgstat_progress_update_param(PROGRESS_COPY_TUPLES_PROCESSED, load.parsed);
	relation_close(load.table, NoLock);

	uint64 added = table_writer_finish(load.writer);

	pgstat_progress_end_command();
	if (load.parsed + load.skipped == 0)
		ereport(NOTICE, errmsg("%s has no statements", file->base.name));
	if (load.skipped > REPORTED_LINES)
		ereport(WARNING, errmsg("skipped " INT64_FORMAT " lines in all", load.skipped),
				errdetail("Only the first %d were reported.", REPORTED_LINES));
	return result_row(fcinfo, &load, added);
}

/* A load that quietly did nothing would be taken for done. */
static void
require_table_and_source(FunctionCallInfo fcinfo, const char *source)
{
	if (PG_ARGISNULL(ARG_TABLE) || PG_ARGISNULL(ARG_SOURCE))
		ereport(
			ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
			errmsg("the %s to load must not be null", PG_ARGISNULL(ARG_TABLE) ? "table" : source));
}

Datum
triple_load_file(PG_FUNCTION_ARGS)
{
	require_table_and_source(fcinfo, "file");

	const char *path = text_to_cstring(PG_GETARG_TEXT_PP(ARG_SOURCE));

	return load_from(fcinfo, file_source_open(path), rdf_format_of_file_name(path));
}

Datum
triple_load_large_object(PG_FUNCTION_ARGS)
{
	require_table_and_source(fcinfo, "large object");
	return load_from(fcinfo, file_source_open_large_object(PG_GETARG_OID(ARG_SOURCE)),
					 RDF_FORMAT_UNKNOWN);
}
