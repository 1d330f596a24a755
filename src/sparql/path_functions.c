/*
 * path_functions.c
 *		triple_closure(), triple_shortest_path(), triple_paths() and triple_cheapest_path().
 *
 * None is strict, because NULL is the default of their later arguments.  A NULL table,
 * end or path gives no rows.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "funcapi.h"
#include "join/path_search.h"
#include "join/path_sets.h"
#include "join/path_walk.h"
#include "miscadmin.h"
#include "sparql/demand.h"
#include "sparql/parser.h"
#include "sparql/path_compile.h"
#include "sparql/path_cost.h"
#include "sparql/settings.h"
#include "sparql/translate.h"
#include "utils/memutils.h"

#define MAX_RESULT_COLUMNS 6

/* Terms are decoded for so many rows at once. */
#define PENDING_ROWS 4096

/* One call of a function.  All its work is done in `context`. */
typedef struct PathCall
{
	ReturnSetInfo *result;
	MemoryContext caller;
	MemoryContext context;
	TripleView *view;
	TermId source;
	PathGraph *graph;
	Automaton *automaton;

	/* Rows whose columns from `first_term` on, `nterms` of them, are still ids. */
	int first_term;
	int nterms;
	int npending;
	Datum (*pending)[MAX_RESULT_COLUMNS];
	TermId *ids;
	MemoryContext batch_context;
} PathCall;

/* False if one of the first `nrequired` arguments is NULL. */
static bool
call_begin(PathCall *call, FunctionCallInfo fcinfo, int nrequired, int first_term, int nterms)
{
	InitMaterializedSRF(fcinfo, 0);
	for (int i = 0; i < nrequired; i++)
	{
		if (PG_ARGISNULL(i))
			return false;
	}
	*call = (PathCall){
		.result = (ReturnSetInfo *) fcinfo->resultinfo, .first_term = first_term, .nterms = nterms};
	call->context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore path", ALLOCSET_DEFAULT_SIZES);
	call->batch_context =
		AllocSetContextCreate(call->context, "triplestore path terms", ALLOCSET_DEFAULT_SIZES);
	call->caller = MemoryContextSwitchTo(call->context);
	call->view = query_view_open_partial(PG_GETARG_OID(0));
	call->source = view_intern(call->view, term_from_datum(PG_GETARG_DATUM(1)));
	call->pending = palloc(PENDING_ROWS * sizeof(*call->pending));
	call->ids = palloc(sizeof(TermId) * PENDING_ROWS * nterms);
	return true;
}

static void
flush_rows(PathCall *call)
{
	MemoryContext caller = MemoryContextSwitchTo(call->batch_context);
	Datum *terms = palloc(sizeof(Datum) * call->npending * call->nterms);
	bool nulls[MAX_RESULT_COLUMNS] = {0};

	view_decode(call->view, call->ids, call->npending * call->nterms, terms);
	for (size_t row = 0; row < call->npending; row++)
	{
		CHECK_FOR_INTERRUPTS();
		memcpy(&call->pending[row][call->first_term], &terms[row * call->nterms],
			   call->nterms * sizeof(Datum));
		tuplestore_putvalues(call->result->setResult, call->result->setDesc, call->pending[row],
							 nulls);
	}
	call->npending = 0;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(call->batch_context);
}

/* Add a row with these terms.  The caller fills in its other columns. */
static Datum *
add_row(PathCall *call, const TermId *ids)
{
	if (call->npending == PENDING_ROWS)
		flush_rows(call);
	memcpy(&call->ids[(size_t) call->npending * call->nterms], ids, call->nterms * sizeof(TermId));
	return call->pending[call->npending++];
}

static Datum
call_end(PathCall *call)
{
	if (call->npending > 0)
		flush_rows(call);
	path_graph_release(call->graph);
	view_close(call->view);
	MemoryContextSwitchTo(call->caller);
	MemoryContextDelete(call->context);
	return (Datum) 0;
}

static TermId
term_argument(const PathCall *call, FunctionCallInfo fcinfo, int argument)
{
	return view_intern(call->view, term_from_datum(PG_GETARG_DATUM(argument)));
}

/* The graph that an argument names, or else the one that a pattern outside GRAPH would match. */
static void
choose_graph(PathCall *call, FunctionCallInfo fcinfo, int argument)
{
	TermId name = PG_ARGISNULL(argument) ? TERM_ID_NONE : term_argument(call, fcinfo, argument);
	bool merged = name == TERM_ID_NONE && union_default_graph;

	call->graph =
		path_graph_open(call->view, merged ? PATH_ALL_GRAPHS : PATH_ONE_GRAPH, (IdList){1, &name});
}

/* Returns the number of links so far. */
static int
check_links(const QueryText *source, const AstPath *path, int nlinks)
{
	ListCell *cell;

	check_stack_depth();
	if (path->kind == AST_PATH_LINK && path->predicate->kind == AST_PARAMETER)
		query_text_error(source, path->location, ERRCODE_UNDEFINED_PARAMETER,
						 "This function takes no parameters.",
						 "Write the predicate itself, or use triple_match().");
	if (path->args == NIL && ++nlinks > QUERY_MAX_PATTERNS)
		query_text_error(source, path->location, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
						 psprintf("The path has more than %d predicates.", QUERY_MAX_PATTERNS),
						 NULL);
	foreach (cell, path->args)
		nlinks = check_links(source, lfirst(cell), nlinks);
	return nlinks;
}

static void
compile_step(PathCall *call, const text *path, int32 max_steps)
{
	QueryText *source = query_text_from_sql(path, "property path");
	AstPath *ast = parse_path(source);

	check_links(source, ast, 0);

	AlgPath *step = translate_lone_path(source, ast, NULL);

	demand_walk(call->view, step, call->source, max_steps);
	call->automaton = automaton_build(call->graph, path_compile(call->view, step), true);
}

static int64
checked_limit(int64 value, const char *name)
{
	if (value < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must not be negative", name), errhint("NULL means no limit."));
	return value;
}

static int32
max_depth_argument(FunctionCallInfo fcinfo, int argument)
{
	return PG_ARGISNULL(argument) ? PG_INT32_MAX
								  : (int32) checked_limit(PG_GETARG_INT32(argument), "max_depth");
}

PG_FUNCTION_INFO_V1(triple_closure);
Datum
triple_closure(PG_FUNCTION_ARGS)
{
	int32 max_depth = max_depth_argument(fcinfo, 3);
	PathCall call;

	if (!call_begin(&call, fcinfo, 3, 0, 1))
		return (Datum) 0;
	choose_graph(&call, fcinfo, 4);
	compile_step(&call, PG_GETARG_TEXT_PP(2), max_depth);

	Walk *walk = walk_begin(call.automaton, (IdList){1, &call.source});

	if (call.automaton->may_stay && !call.automaton->matches_any_term &&
		!graph_has_node(call.graph, call.source))
		return call_end(&call);
	for (int64 depth = 1; depth <= max_depth; depth++)
	{
		IdList reached = walk_step(walk);

		if (reached.count == 0)
			break;
		for (size_t i = 0; i < reached.count; i++)
			add_row(&call, &reached.ids[i])[1] = Int32GetDatum((int32) depth);
	}
	return call_end(&call);
}

/* Add a row for a triple of a path, with its number in the column before its terms. */
static Datum *
add_hop(PathCall *call, Hops path, size_t position)
{
	Datum *row = add_row(call, path.hops[position].triple);

	row[call->first_term - 1] = Int32GetDatum((int32) position + 1);
	return row;
}

PG_FUNCTION_INFO_V1(triple_shortest_path);
Datum
triple_shortest_path(PG_FUNCTION_ARGS)
{
	PathCall call;

	if (!call_begin(&call, fcinfo, 4, 1, 3))
		return (Datum) 0;
	choose_graph(&call, fcinfo, 4);
	compile_step(&call, PG_GETARG_TEXT_PP(3), PG_INT32_MAX);

	TermId target = term_argument(&call, fcinfo, 2);
	Hops path = path_shortest(call.automaton, call.source, target);

	for (size_t i = 0; i < path.count; i++)
		add_hop(&call, path, i);
	return call_end(&call);
}

PG_FUNCTION_INFO_V1(triple_paths);
Datum
triple_paths(PG_FUNCTION_ARGS)
{
	int32 max_depth = max_depth_argument(fcinfo, 4);
	int64 max_paths =
		PG_ARGISNULL(6) ? PG_INT64_MAX : checked_limit(PG_GETARG_INT64(6), "max_paths");
	PathCall call;

	if (!call_begin(&call, fcinfo, 4, 2, 3))
		return (Datum) 0;
	choose_graph(&call, fcinfo, 5);
	compile_step(&call, PG_GETARG_TEXT_PP(3), max_depth);

	TermId target = term_argument(&call, fcinfo, 2);
	SimplePaths *paths = simple_paths_begin(call.automaton, call.source, target, max_depth);
	Hops path;

	for (int64 found = 0; found < max_paths && (path = simple_paths_next(paths)).count > 0; found++)
	{
		for (size_t i = 0; i < path.count; i++)
			add_hop(&call, path, i)[0] = Int64GetDatum(found + 1);
	}
	return call_end(&call);
}

/* With the costs in the fourth column, every row counts, whatever it has there. */
static void
choose_weighted_graph(PathCall *call, bool names_graph)
{
	if (view_ncolumns(call->view) <= COLUMN_G)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("table has no fourth column to take costs from"),
				errhint("Give each predicate a cost in the argument \"costs\"."));
	if (names_graph)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("fourth column cannot hold both graphs and costs"),
				errhint("Give each predicate a cost in the argument \"costs\"."));
	call->graph = path_graph_open(call->view, PATH_ALL_GRAPHS, (IdList){0});
}

PG_FUNCTION_INFO_V1(triple_cheapest_path);
Datum
triple_cheapest_path(PG_FUNCTION_ARGS)
{
	bool by_column = PG_ARGISNULL(4);
	PathCall call;

	if (!call_begin(&call, fcinfo, 4, 1, 3))
		return (Datum) 0;
	if (by_column)
		choose_weighted_graph(&call, !PG_ARGISNULL(5));
	else
		choose_graph(&call, fcinfo, 5);
	compile_step(&call, PG_GETARG_TEXT_PP(3), PG_INT32_MAX);

	PathCosts *costs = by_column ? path_costs_by_column(call.view, call.automaton)
								 : path_costs_by_predicate(call.view, PG_GETARG_JSONB_P(4));
	Hops path = path_cheapest(call.automaton, call.source, term_argument(&call, fcinfo, 2),
							  path_cost, costs);
	double total = 0;

	for (size_t i = 0; i < path.count; i++)
	{
		Datum *row = add_hop(&call, path, i);

		total += path.hops[i].cost;
		row[4] = Float8GetDatum(path.hops[i].cost);
		row[5] = Float8GetDatum(total);
	}
	return call_end(&call);
}
