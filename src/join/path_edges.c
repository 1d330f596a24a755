/*
 * path_edges.c
 *		Reading the edges that a link may follow.
 *
 * A lane keeps its vector from one call to the next, so a long thin walk seeks only
 * when it leaves that vector.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "join/path_graph.h"
#include "join/path_nodes.h"
#include "miscadmin.h"
#include "port/pg_bitutils.h"

/* A seek takes about as long as reading this many keys. */
#define KEYS_PER_SEEK 128

/* With more lanes than this, a frontier's seeks are mostly in vain. */
#define MAX_USEFUL_LANES 8

/* One call's way from the keys to the visitor. */
typedef struct Delivery
{
	EdgeReader *reader;
	EdgeBatch *batch;
	EdgeVisitor visit;
	void *arg;
} Delivery;

static Delivery
delivery_begin(EdgeReader *reader, EdgeVisitor visit, void *arg)
{
	reader->graph->batch.count = 0;
	return (Delivery){reader, &reader->graph->batch, visit, arg};
}

static void
delivery_flush(const Delivery *delivery)
{
	CHECK_FOR_INTERRUPTS();
	if (delivery->batch->count > 0)
		delivery->visit(delivery->arg, delivery->batch);
	delivery->batch->count = 0;
}

static inline bool
is_wanted(const EdgeReader *reader, TermId predicate, TermId name)
{
	const PathGraph *graph = reader->graph;

	if (reader->checks_predicate &&
		id_list_contains(reader->link.predicates, predicate) == reader->link.negated)
		return false;
	return !reader->checks_graph ||
		   (graph->scope == PATH_SOME_GRAPHS ? id_list_contains(graph->graphs, name)
											 : name == graph->current);
}

static pg_attribute_always_inline void
deliver(const Delivery *delivery, const KeyVector *keys, int row, size_t origin)
{
	EdgeReader *reader = delivery->reader;
	EdgeBatch *batch = delivery->batch;
	TermId predicate = keys->col[reader->at_predicate][row];
	TermId graph =
		reader->at_graph == NO_POSITION ? TERM_ID_NONE : keys->col[reader->at_graph][row];
	int i = batch->count;

	if (!is_wanted(reader, predicate, graph))
	{
		reader->waste++;
		return;
	}
	batch->origin[i] = origin;
	batch->from[i] = keys->col[reader->at_from][row];
	batch->to[i] = keys->col[reader->at_to][row];
	batch->predicate[i] = predicate;
	batch->graph[i] = graph;
	if (++batch->count == EDGE_BATCH_MAX)
		delivery_flush(delivery);
}

/* Read the vector at `key`, or if that is NULL the next one; false at the end of the lane. */
static bool
fetch(const EdgeReader *reader, Window *window, const TripleKey *key)
{
	KeyVector *keys = &window->keys;
	bool found;

	CHECK_FOR_INTERRUPTS();
	if (window->cursor != NULL)
		found = key ? cursor_seek(window->cursor, key, keys) : cursor_next(window->cursor, keys);
	else
	{
		found = key ? sorted_keys_seek(window->sorted, key, keys)
					: sorted_keys_next(window->sorted, keys);

		/* A temporary order cannot be confined to a graph, so cut it off. */
		while (found && reader->nprefix > 0 &&
			   keys->col[0][keys->count - 1] != reader->graph->current)
			found = --keys->count > 0;
	}
	if (!found)
		keys->count = 0;
	return found;
}

static void
seek_lane(const Delivery *delivery, const Lane *lane, IdList nodes)
{
	EdgeReader *reader = delivery->reader;
	TripleKey key;
	Window *window = lane_enter(reader, lane, &key);
	const KeyVector *keys = &window->keys;
	int at = reader->at_from;
	int row = 0;

	for (size_t i = 0; i < nodes.count; i++)
	{
		TermId node = nodes.ids[i];

		if (node <= window->after || (keys->count > 0 && node > keys->col[at][keys->count - 1]))
		{
			key.col[at] = node;
			fetch(reader, window, &key);
			window->after = node - 1;
			row = 0;
			if (reader->nlanes > MAX_USEFUL_LANES)
				reader->waste += KEYS_PER_SEEK;
		}
		if (keys->count == 0)
			break;
		if (keys->col[at][row] < node)
			row = values_lower_bound(keys->col[at], row, keys->count, node);
		while (keys->col[at][row] == node)
		{
			deliver(delivery, keys, row, i);
			if (++row < keys->count)
				continue;
			window->after = node;
			row = 0;
			if (!fetch(reader, window, NULL))
				return;
		}
	}
}

/* Deliver the edges from `nodes`, or from all nodes if that is NULL. */
static void
scan_lane(const Delivery *delivery, const Lane *lane, const IdList *nodes)
{
	EdgeReader *reader = delivery->reader;
	TripleKey prefix;
	Window *window = lane_enter(reader, lane, &prefix);
	const KeyVector *keys = &window->keys;

	window->after = PG_UINT64_MAX;
	for (bool more = fetch(reader, window, &prefix); more; more = fetch(reader, window, NULL))
	{
		const TermId *from = keys->col[reader->at_from];

		for (int row = 0; row < keys->count; row++)
		{
			size_t origin = 0;

			if (nodes != NULL)
			{
				if (from[row] < nodes->ids[0] || from[row] > nodes->ids[nodes->count - 1])
					continue;
				origin = id_list_rank(*nodes, from[row]);
				if (nodes->ids[origin] != from[row])
					continue;
			}
			deliver(delivery, keys, row, origin);
		}
	}
}

uint64
edges_fixed_cost(EdgeReader *reader)
{
	if (!reader->prepared)
		edge_reader_prepare(reader);
	return reader->seekable ? 0 : edge_reader_size(reader) / KEYS_PER_SEEK;
}

void
edges_follow(EdgeReader *reader, IdList nodes, EdgeVisitor visit, void *arg)
{
	if (nodes.count == 0)
		return;
	if (!reader->prepared)
		edge_reader_prepare(reader);
	if (!reader->seekable)
		edge_reader_reconsider(reader, (edge_reader_size(reader) + KEYS_PER_SEEK * reader->nlanes) *
										   (1 + pg_leftmost_one_pos64(nodes.count) / 2));
	else if (reader->waste > 0)
		edge_reader_reconsider(reader, 0);

	Delivery delivery = delivery_begin(reader, visit, arg);

	for (size_t i = 0; i < reader->nlanes; i++)
	{
		if (reader->seekable)
			seek_lane(&delivery, &reader->lanes[i], nodes);
		else
			scan_lane(&delivery, &reader->lanes[i], &nodes);
	}
	delivery_flush(&delivery);
}

void
edges_scan(EdgeReader *reader, EdgeVisitor visit, void *arg)
{
	if (!reader->prepared)
		edge_reader_prepare(reader);

	/* Only another graph's turn can make use of what this scan wastes. */
	if (reader->graph->scope == PATH_EACH_GRAPH)
		edge_reader_reconsider(reader, 0);

	Delivery delivery = delivery_begin(reader, visit, arg);

	for (size_t i = 0; i < reader->nlanes; i++)
		scan_lane(&delivery, &reader->lanes[i], NULL);
	delivery_flush(&delivery);
}
