/*
 * graph.c
 *		A view as edges between nodes.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/id_list.h"
#include "miscadmin.h"
#include "schema/graph.h"
#include "storage/sorted_keys.h"

/* Both orders are read as (predicate, from, to). */
struct Graph
{
	MemoryContext context;
	TripleView *view;
	KeyCursor *forward;
	KeyCursor *backward;	  /* if the view has an order by object; or else: */
	SortedKeys *sorted_edges; /* made when first needed */

	bool inverse;
	TripleKey prefix;
	int nprefix;
	bool started;
};

void
node_list_add(NodeList *list, TermId id)
{
	if (list->count == list->capacity)
	{
		list->capacity = Max(list->capacity * 2, 8);
		list->ids = list->ids == NULL ? palloc(list->capacity * sizeof(TermId))
									  : repalloc_huge(list->ids, list->capacity * sizeof(TermId));
	}
	list->ids[list->count++] = id;
}

void
node_list_settle(NodeList *list)
{
	if (list->count > 1)
		list->count = id_list_make(list->ids, list->count).count;
}

bool
node_list_contains(const NodeList *list, TermId id)
{
	return list->count > 0 && id_list_contains((IdList){list->count, list->ids}, id);
}

Graph *
graph_open(TripleView *view)
{
	Graph *graph = palloc0(sizeof(Graph));

	graph->context = CurrentMemoryContext;
	graph->view = view;
	graph->forward = view_cursor(view, 0);
	for (int i = 1; i < view_norders(view) && graph->backward == NULL; i++)
	{
		const ViewOrder *index = view_order(view, i);
		const TripleColumn *columns = index->order.column;

		if (index->exact && index->order.ncolumns >= 3 && columns[0] == COLUMN_P &&
			columns[1] == COLUMN_O && columns[2] == COLUMN_S)
			graph->backward = view_cursor(view, i);
	}
	return graph;
}

void
graph_close(Graph *graph)
{
	if (graph->sorted_edges != NULL)
		sorted_keys_end(graph->sorted_edges);
	if (graph->backward != NULL)
		cursor_close(graph->backward);
	cursor_close(graph->forward);
	pfree(graph);
}

TripleView *
graph_view(const Graph *graph)
{
	return graph->view;
}

static void
sort_by_object(Graph *graph)
{
	MemoryContext caller_context = MemoryContextSwitchTo(graph->context);

	graph->sorted_edges = sorted_keys_begin(3, (size_t) work_mem * 1024);
	cursor_restrict(graph->forward, NULL, 0);
	for (KeyVector keys; cursor_next(graph->forward, &keys);)
		sorted_keys_add(graph->sorted_edges,
						(const TermId *[]){keys.col[0], keys.col[2], keys.col[1]}, keys.count);
	sorted_keys_finish(graph->sorted_edges);
	MemoryContextSwitchTo(caller_context);
}

static KeyCursor *
current_cursor(const Graph *graph)
{
	return graph->inverse ? graph->backward : graph->forward;
}

void
graph_begin_edges(Graph *graph, TermId predicate, bool inverse, TermId from)
{
	graph->inverse = inverse;
	graph->prefix = (TripleKey){{predicate, from}};
	graph->nprefix = from != TERM_ID_NONE ? 2 : 1;
	graph->started = false;
	if (current_cursor(graph) != NULL)
		cursor_restrict(current_cursor(graph), &graph->prefix, graph->nprefix);
	else if (graph->sorted_edges == NULL)
		sort_by_object(graph);
}

/* The keys under the prefix from `start` on; or, without one, those after the last call's. */
static bool
read_edges(Graph *graph, const TripleKey *start, KeyVector *keys)
{
	KeyCursor *cursor = current_cursor(graph);
	TripleKey beyond = graph->prefix;

	CHECK_FOR_INTERRUPTS();
	if (cursor != NULL)
		return start != NULL ? cursor_seek(cursor, start, keys) : cursor_next(cursor, keys);
	if (start != NULL ? !sorted_keys_seek(graph->sorted_edges, start, keys)
					  : !sorted_keys_next(graph->sorted_edges, keys))
		return false;
	for (int i = graph->nprefix; i < 3; i++)
		beyond.col[i] = PG_UINT64_MAX;
	keys->count = records_lower_bound(keys->col, 0, keys->count, beyond.col, 3);
	return keys->count > 0;
}

int
graph_next_edges(Graph *graph, const TermId **from, const TermId **to)
{
	KeyVector keys;
	bool found = read_edges(graph, graph->started ? NULL : &graph->prefix, &keys);

	graph->started = true;
	if (!found)
		return 0;
	*from = keys.col[1];
	*to = keys.col[2];
	return keys.count;
}

void
graph_neighbours(Graph *graph, TermId predicate, bool inverse, TermId from, size_t limit,
				 NodeList *out)
{
	TermId previous = TERM_ID_NONE;
	const TermId *sources;
	const TermId *targets;

	graph_begin_edges(graph, predicate, inverse, from);
	for (int count; limit > 0 && (count = graph_next_edges(graph, &sources, &targets)) > 0;)
	{
		for (int i = 0; i < count && limit > 0; previous = targets[i++])
		{
			if (targets[i] == previous)
				continue;
			node_list_add(out, targets[i]);
			limit--;
		}
	}
}

TermId
graph_next_predicate(Graph *graph, TermId after)
{
	KeyVector keys;

	cursor_restrict(graph->forward, NULL, 0);
	if (after == PG_UINT64_MAX || !cursor_seek(graph->forward, &(TripleKey){{after + 1}}, &keys))
		return TERM_ID_NONE;
	return keys.col[0][0];
}

TermId
graph_next_object(Graph *graph, TermId predicate, TermId after)
{
	KeyVector keys;

	graph_begin_edges(graph, predicate, true, TERM_ID_NONE);
	if (after == PG_UINT64_MAX || !read_edges(graph, &(TripleKey){{predicate, after + 1}}, &keys))
		return TERM_ID_NONE;
	return keys.col[1][0];
}

TermId
graph_iri(Graph *graph, const char *iri)
{
	StringInfoData bytes;

	initStringInfo(&bytes);
	term_encode(&bytes, &(TermParts){.kind = TERM_IRI, .value = iri, .value_len = strlen(iri)});

	TermId id = view_intern(graph->view, (Term){bytes.data, bytes.len});

	pfree(bytes.data);
	return id;
}

Term
graph_term(Graph *graph, TermId id)
{
	Datum term;

	view_decode(graph->view, &id, 1, &term);
	return term_from_datum(term);
}
