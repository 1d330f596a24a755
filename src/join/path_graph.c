/*
 * path_graph.c
 *		Choosing the order in which a link's edges are read.
 */
#include "postgres.h"

#include "join/path_graph.h"
#include "join/path_nodes.h"
#include "miscadmin.h"

/* Cursors keep copies of pages, so lanes beyond this many take turns with one. */
#define MAX_OWN_CURSORS 48

/* Sorting a key takes about as long as reading this many, and there is a price for starting. */
#define SORT_COST_PER_KEY 8
#define SORT_COST_FIXED 16384

PathGraph *
path_graph_open(TripleView *view, PathScope scope, IdList graphs)
{
	PathGraph *graph = palloc0(sizeof(PathGraph));
	NodeList copy = {0};

	node_list_append(&copy, graphs);
	graph->context = CurrentMemoryContext;
	graph->view = view;
	graph->scope = scope == PATH_SOME_GRAPHS && graphs.count == 1 ? PATH_ONE_GRAPH : scope;
	graph->graphs = (IdList){copy.count, copy.ids};
	graph->current = graph->scope == PATH_ONE_GRAPH ? graphs.ids[0] : TERM_ID_NONE;
	graph->shared = palloc0(view_norders(view) * sizeof(Window *));
	return graph;
}

void
path_graph_select(PathGraph *graph, TermId name)
{
	ListCell *cell;

	Assert(graph->scope == PATH_EACH_GRAPH);
	graph->current = name;
	foreach (cell, graph->readers)
	{
		EdgeReader *reader = lfirst(cell);

		if (reader->prepared && reader->at_graph != NO_POSITION && !reader->checks_graph)
		{
			for (size_t i = 0; i < reader->nlanes; i++)
				reader->lanes[i].window->user = NULL;
		}
	}
}

void
path_graph_release(PathGraph *graph)
{
	ListCell *cell;

	foreach (cell, graph->readers)
	{
		EdgeReader *reader = lfirst(cell);

		if (reader->temporary && sorted_keys_spilled(reader->temporary->sorted))
		{
			sorted_keys_end(reader->temporary->sorted);
			pfree(reader->temporary);
			pfree(reader->lanes);
			*reader = (EdgeReader){.graph = graph, .link = reader->link};
		}
	}
}

static bool
links_equal(const PathLink *a, const PathLink *b)
{
	return a->inverse == b->inverse && a->negated == b->negated &&
		   a->predicates.count == b->predicates.count &&
		   (a->predicates.count == 0 || memcmp(a->predicates.ids, b->predicates.ids,
											   a->predicates.count * sizeof(TermId)) == 0);
}

EdgeReader *
edge_reader_for(PathGraph *graph, const PathLink *link)
{
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, graph->readers)
	{
		if (links_equal(&((EdgeReader *) lfirst(cell))->link, link))
			return lfirst(cell);
	}

	MemoryContext caller = MemoryContextSwitchTo(graph->context);
	EdgeReader *reader = palloc0(sizeof(EdgeReader));
	NodeList predicates = {0};

	node_list_append(&predicates, link->predicates);
	reader->graph = graph;
	reader->link = *link;
	reader->link.predicates.ids = predicates.ids;
	graph->readers = lappend(graph->readers, reader);
	MemoryContextSwitchTo(caller);
	return reader;
}

static bool
has_one_graph(const PathGraph *graph)
{
	return graph->scope == PATH_ONE_GRAPH || graph->scope == PATH_EACH_GRAPH;
}

static int
position_of(const KeyOrder *order, TripleColumn column)
{
	for (int i = 0; i < order->ncolumns; i++)
	{
		if (order->column[i] == column)
			return i;
	}
	return NO_POSITION;
}

/* Lay the reader over an order, and return how well that suits it. */
static int
adopt_order(EdgeReader *reader, const KeyOrder *order)
{
	const PathGraph *graph = reader->graph;

	reader->at_from = position_of(order, reader->link.inverse ? COLUMN_O : COLUMN_S);
	reader->at_to = position_of(order, reader->link.inverse ? COLUMN_S : COLUMN_O);
	reader->at_predicate = position_of(order, COLUMN_P);
	reader->at_graph = position_of(order, COLUMN_G);
	reader->nprefix = 0;
	while (reader->nprefix == reader->at_predicate ||
		   (reader->nprefix == reader->at_graph && has_one_graph(graph) && !graph->spans_graphs))
		reader->nprefix++;
	reader->seekable = reader->at_from == reader->nprefix;
	reader->checks_predicate = reader->at_predicate >= reader->nprefix;
	reader->checks_graph = reader->at_graph >= reader->nprefix && graph->scope != PATH_ALL_GRAPHS;

	/* A negated set is best read without a lane for each predicate of the table. */
	bool predicates_suit = reader->checks_predicate == (reader->link.negated && reader->seekable);

	return reader->seekable * 4 + predicates_suit * 2 + !reader->checks_graph;
}

/* The table's own order starts with the predicate, so this takes a seek for each. */
static IdList
all_predicates(PathGraph *graph)
{
	if (graph->knows_predicates)
		return graph->predicates;

	KeyCursor *cursor = view_cursor(graph->view, 0);
	NodeList found = {0};
	TripleKey next = {{0}};

	for (KeyVector keys; cursor_seek(cursor, &next, &keys);)
	{
		CHECK_FOR_INTERRUPTS();
		node_list_add(&found, keys.col[0][0]);
		if ((next.col[0] = keys.col[0][0] + 1) == 0)
			break;
	}
	cursor_close(cursor);
	graph->predicates = (IdList){found.count, found.ids};
	graph->knows_predicates = true;
	return graph->predicates;
}

static Window *
take_window(PathGraph *graph, int order, bool wants_own)
{
	bool own = wants_own && graph->ncursors < MAX_OWN_CURSORS;

	if (!own && graph->shared[order] != NULL)
		return graph->shared[order];

	Window *window = palloc0(sizeof(Window));

	window->cursor = view_cursor(graph->view, order);
	if (own)
		graph->ncursors++;
	else
		graph->shared[order] = window;
	return window;
}

void
edge_reader_prepare(EdgeReader *reader)
{
	PathGraph *graph = reader->graph;
	MemoryContext caller = MemoryContextSwitchTo(graph->context);
	const PathLink *link = &reader->link;
	int best = 0;
	int best_score = -1;

	for (int order = 0; order < view_norders(graph->view); order++)
	{
		const KeyOrder *columns = &view_order(graph->view, order)->order;
		int score =
			columns->ncolumns == view_ncolumns(graph->view) ? adopt_order(reader, columns) : -1;

		if (score > best_score)
		{
			best = order;
			best_score = score;
		}
	}
	adopt_order(reader, &view_order(graph->view, best)->order);

	TermId any = TERM_ID_NONE;
	IdList candidates = reader->checks_predicate ? (IdList){1, &any}
						: link->negated			 ? all_predicates(graph)
												 : link->predicates;

	/* A table of three columns has nothing but its default graph. */
	if (reader->at_graph == NO_POSITION && graph->scope != PATH_ALL_GRAPHS &&
		(graph->scope != PATH_ONE_GRAPH || graph->current != TERM_ID_NONE))
		candidates.count = 0;

	reader->lanes = palloc_extended(candidates.count * sizeof(Lane), MCXT_ALLOC_HUGE);
	reader->nlanes = 0;
	for (size_t i = 0; i < candidates.count; i++)
	{
		if (!link->negated || !id_list_contains(link->predicates, candidates.ids[i]))
			reader->lanes[reader->nlanes++] =
				(Lane){candidates.ids[i], take_window(graph, best, reader->seekable)};
	}
	reader->prepared = true;
	MemoryContextSwitchTo(caller);
}

Window *
lane_enter(EdgeReader *reader, const Lane *lane, TripleKey *prefix)
{
	Window *window = lane->window;

	*prefix = (TripleKey){{0}};
	for (int i = 0; i < reader->nprefix; i++)
		prefix->col[i] = i == reader->at_predicate ? lane->predicate : reader->graph->current;
	if (window->user != lane)
	{
		if (window->cursor != NULL)
			cursor_restrict(window->cursor, prefix, reader->nprefix);
		window->user = lane;
		window->after = PG_UINT64_MAX;
	}
	return window;
}

uint64
edge_reader_size(EdgeReader *reader)
{
	if (reader->size > 0)
		return reader->size;

	reader->size = 1;
	for (size_t i = 0; i < reader->nlanes; i++)
	{
		TripleKey prefix;
		Window *window = lane_enter(reader, &reader->lanes[i], &prefix);

		CHECK_FOR_INTERRUPTS();
		reader->size += cursor_estimate(window->cursor);
		window->user = NULL;
	}
	return reader->size;
}

static void
sort_edges(void *sorted, EdgeBatch *edges)
{
	sorted_keys_add(sorted,
					(const TermId *[]){edges->from, edges->to, edges->predicate, edges->graph},
					edges->count);
}

static void
sort_edges_by_graph(void *sorted, EdgeBatch *edges)
{
	sorted_keys_add(sorted,
					(const TermId *[]){edges->graph, edges->from, edges->to, edges->predicate},
					edges->count);
}

/* Leave the lanes' windows to nobody, since a new lane may get the address of an old one. */
static void
drop_lanes(EdgeReader *reader)
{
	for (size_t i = 0; i < reader->nlanes; i++)
		reader->lanes[i].window->user = NULL;
	pfree(reader->lanes);
}

static void
make_temporary(EdgeReader *reader)
{
	PathGraph *graph = reader->graph;
	MemoryContext caller = MemoryContextSwitchTo(graph->context);
	bool by_graph = graph->scope == PATH_EACH_GRAPH;
	TripleColumn from = reader->link.inverse ? COLUMN_O : COLUMN_S;
	TripleColumn to = reader->link.inverse ? COLUMN_S : COLUMN_O;
	KeyOrder order = {view_ncolumns(graph->view), {from, to, COLUMN_P, COLUMN_G}};
	SortedKeys *sorted = sorted_keys_begin(order.ncolumns, get_hash_memory_limit());

	/* One order serves all the graphs that are still to come. */
	graph->spans_graphs = by_graph;
	if (by_graph)
	{
		order = (KeyOrder){KEY_MAX_COLUMNS, {COLUMN_G, from, to, COLUMN_P}};
		drop_lanes(reader);
		edge_reader_prepare(reader);
		reader->checks_graph = false;
	}
	edges_scan(reader, by_graph ? sort_edges_by_graph : sort_edges, sorted);
	graph->spans_graphs = false;
	sorted_keys_finish(sorted);

	drop_lanes(reader);
	adopt_order(reader, &order);
	reader->checks_predicate = reader->checks_graph = false;
	reader->temporary = palloc0(sizeof(Window));
	reader->temporary->sorted = sorted;
	reader->lanes = palloc(sizeof(Lane));
	reader->lanes[0] = (Lane){TERM_ID_NONE, reader->temporary};
	reader->nlanes = 1;
	MemoryContextSwitchTo(caller);
}

void
edge_reader_reconsider(EdgeReader *reader, uint64 more)
{
	reader->waste += more;
	if (reader->temporary == NULL && !reader->graph->spans_graphs &&
		reader->waste > SORT_COST_FIXED &&
		reader->waste > SORT_COST_FIXED + SORT_COST_PER_KEY * edge_reader_size(reader))
	{
		reader->waste = 0;
		make_temporary(reader);
	}
}
