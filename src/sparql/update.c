/*
 * update.c
 *		SPARQL 1.1 Update, through the table's writer.
 *
 * Graph management is carried out as the DELETE and INSERT that it stands for.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/table.h"
#include "access/table_writer.h"
#include "access/xact.h"
#include "sparql/ast_build.h"
#include "sparql/query.h"
#include "sparql/template.h"
#include "sparql/translate.h"
#include "sparql/update.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

typedef struct Request
{
	Oid table;
	TableShape shape;
	const QueryText *source;
	const Parameters *parameters;
	UpdateCounts counts;
} Request;

/* Where the triples of one template go. */
typedef struct Change
{
	const Request *request;
	int location;
	TableWrite write;
	Template *template;
	TableWriter *writer; /* NULL if the template is empty */
} Change;

/* It sees what the request has written so far. */
static TripleView *
open_view(const Request *request)
{
	CommandCounterIncrement();
	PushCopiedSnapshot(GetActiveSnapshot());
	UpdateActiveSnapshotCommandId();
	return query_view_open_partial(request->table);
}

static void
close_view(TripleView *view)
{
	view_close(view);
	PopActiveSnapshot();
}

static void
refuse_named_graph(const Request *request, int location)
{
	query_text_error(request->source, location, ERRCODE_FEATURE_NOT_SUPPORTED,
					 "The table has no column for named graphs.",
					 "Create one that has, with triple_create(name, quads => true).");
}

static void
write_row(const Term *row, void *arg)
{
	Change *change = arg;

	if (row[COLUMN_G].data == NULL || change->request->shape.ncolumns > COLUMN_G)
		table_writer_put(change->writer, row);
	else if (change->write == TABLE_ADD)
		refuse_named_graph(change->request, change->location);
}

static Change
begin_change(const Request *request, const AstUpdate *update, const AlgQuery *query,
			 TableWrite write)
{
	List *triples = write == TABLE_ADD ? update->add : update->remove;

	return (Change){.request = request,
					.location = update->location,
					.write = write,
					.template = template_create(query, triples, update->with, request->parameters),
					.writer = triples != NIL ? table_writer_begin(request->table, write) : NULL};
}

/* `on_stored` takes the table as it is, whatever the settings say that patterns match. */
static void
modify(Request *request, const AstUpdate *update, bool on_stored)
{
	AlgQuery *query = translate_update(request->source, update, request->parameters);
	Change removal = begin_change(request, update, query, TABLE_REMOVE);
	Change addition = begin_change(request, update, query, TABLE_ADD);

	query->on_stored = on_stored;
	if (!on_stored)
		template_require_rdf(addition.template, request->shape.type, request->shape.ncolumns);
	if (update->where == NULL)
	{
		template_check_rdf(addition.template, request->source);
		template_apply(removal.template, NULL, 1, write_row, &removal);
		template_apply(addition.template, NULL, 1, write_row, &addition);
	}
	else
	{
		TripleView *view = open_view(request);
		Bitmapset *needed =
			bms_union(template_variables(removal.template), template_variables(addition.template));
		Decoder *decoder = decoder_begin(query_plan(query, view, needed, false), NIL);

		for (int count; (count = decoder_next(decoder)) > 0;)
		{
			template_apply(removal.template, decoder, count, write_row, &removal);
			template_apply(addition.template, decoder, count, write_row, &addition);
		}
		decoder_end(decoder);
		close_view(view);
	}
	if (removal.writer)
		request->counts.removed += table_writer_finish(removal.writer);
	if (addition.writer)
		request->counts.added += table_writer_finish(addition.writer);
}

static AstTerm *
named_variable(const char *name)
{
	AstTerm *term = ast_term(AST_VARIABLE, 0);

	term->name = name;
	return term;
}

/* ?s ?p ?o, in a graph or, for NULL, in the default graph. */
static List *
all_triples_of(AstTerm *graph)
{
	AstTriple *triple = palloc(sizeof(AstTriple));

	*triple =
		(AstTriple){named_variable("s"), ast_link(named_variable("p")), named_variable("o"), graph};
	return list_make1(triple);
}

static AstUpdate
over_graph(AstTerm *graph, int location)
{
	return (AstUpdate){.location = location,
					   .where = ast_pattern_of_quads(all_triples_of(graph), location)};
}

static void
clear_graph(Request *request, AstTerm *graph, int location)
{
	AstUpdate update = over_graph(graph, location);

	update.remove = all_triples_of(graph);
	modify(request, &update, true);
}

static bool
graph_exists(const Request *request, AstTerm *graph)
{
	AstUpdate update = over_graph(graph, graph->location);
	AlgQuery *query = translate_update(request->source, &update, request->parameters);
	TripleView *view = open_view(request);

	query->on_stored = true;

	bool exists = query_has_solution(query, view);

	close_view(view);
	return exists;
}

/* No term for the default graph.  A name that could hold no triples would lose them. */
static Term
graph_name(const Request *request, const AstGraphs *graph)
{
	if (graph->name == NULL)
		return (Term){0};

	Term name = translate_constant(request->source, graph->name, request->parameters);

	if (name.data == NULL)
		query_text_error(request->source, graph->name->location, ERRCODE_NULL_VALUE_NOT_ALLOWED,
						 "The name of the graph is NULL.", NULL);
	if (term_kind(name) == TERM_LITERAL &&
		(request->shape.ncolumns <= COLUMN_G || request->shape.type[COLUMN_G] == COLUMN_RDFTERM))
		query_text_error(request->source, graph->name->location, ERRCODE_DATATYPE_MISMATCH,
						 "The name of the graph is a literal.",
						 "A parameter of type text is a literal; rdf_iri() makes an IRI of it.");
	return name;
}

static void
clear(Request *request, const AstUpdate *update)
{
	AstGraphsKind kind = update->target->kind;

	if (kind != GRAPHS_NAMED)
		clear_graph(request, update->target->name, update->location);
	if (kind == GRAPHS_NAMED || kind == GRAPHS_ALL)
		clear_graph(request, named_variable("g"), update->location);
}

static void
create(const Request *request, const AstUpdate *update)
{
	if (update->silent)
		return;
	graph_name(request, update->target);
	if (request->shape.ncolumns <= COLUMN_G)
		refuse_named_graph(request, update->location);
	if (graph_exists(request, update->target->name))
		query_text_error(request->source, update->target->name->location, ERRCODE_DUPLICATE_OBJECT,
						 "The graph exists already.", "Write CREATE SILENT to allow that.");
}

/* ADD, COPY and MOVE. */
static void
transfer(Request *request, const AstUpdate *update)
{
	AstTerm *source = update->source->name;
	AstTerm *target = update->target->name;
	Term from = graph_name(request, update->source);
	Term to = graph_name(request, update->target);

	if (from.data && to.data ? term_equal(from, to) : from.data == to.data)
		return;
	if (source && !graph_exists(request, source))
	{
		if (update->silent)
			return;
		query_text_error(request->source, source->location, ERRCODE_UNDEFINED_OBJECT,
						 "The graph has no triples.", "Add SILENT to do nothing in that case.");
	}

	AstUpdate addition = over_graph(source, update->location);

	if (update->kind != UPDATE_ADD)
		clear_graph(request, target, update->location);
	addition.add = all_triples_of(target);
	modify(request, &addition, true);
	if (update->kind == UPDATE_MOVE)
		clear_graph(request, source, update->location);
}

static void
run_operation(Request *request, const AstUpdate *update)
{
	switch (update->kind)
	{
		case UPDATE_MODIFY:
			modify(request, update, false);
			break;
		case UPDATE_LOAD:
			if (!update->silent)
				query_text_error(request->source, update->location, ERRCODE_FEATURE_NOT_SUPPORTED,
								 "LOAD is refused, because updates never use the network or files.",
								 "Use triple_load() or triple_parse().");
			break;
		case UPDATE_CLEAR:
		case UPDATE_DROP:
			clear(request, update);
			break;
		case UPDATE_CREATE:
			create(request, update);
			break;
		case UPDATE_ADD:
		case UPDATE_MOVE:
		case UPDATE_COPY:
			transfer(request, update);
			break;
	}
}

UpdateCounts
update_run(Oid table, const QueryText *source, List *operations, const Parameters *parameters)
{
	Request request = {.table = table, .source = source, .parameters = parameters};
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "SPARQL update", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	ListCell *cell;

	table_close(open_triple_relation(table, AccessShareLock, &request.shape), NoLock);
	foreach (cell, operations)
	{
		run_operation(&request, lfirst(cell));
		MemoryContextReset(context);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
	return request.counts;
}
