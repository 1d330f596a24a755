/*
 * path_best.c
 *		The shortest path, by a search from both ends, and the cheapest, by Dijkstra's.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "join/path_search.h"
#include "join/path_vertices.h"
#include "join/path_walk.h"
#include "lib/pairingheap.h"
#include "miscadmin.h"
#include "utils/float.h"
#include "utils/memutils.h"

typedef struct HopList
{
	Hops path;
	size_t capacity;
} HopList;

static void
add_hop(HopList *list, Hop hop)
{
	CHECK_FOR_INTERRUPTS();
	PATH_ARRAY_RESERVE(list->path.hops, list->capacity, list->path.count + 1);
	list->path.hops[list->path.count++] = hop;
}

static void
reverse_hops(Hops path)
{
	for (size_t i = 0; i < path.count / 2; i++)
	{
		Hop first = path.hops[i];

		path.hops[i] = path.hops[path.count - 1 - i];
		path.hops[path.count - 1 - i] = first;
	}
}

/* Add the triples from the end of a step back to the walk's source. */
static void
retrace(HopList *list, const Automaton *automaton, Trail trail, TermId node)
{
	int state = automaton->end;

	for (size_t i = trail.count; i-- > 0;)
	{
		const Footprint *at = &trail.footprints[i];
		const Move *move = &automaton->moves[at->move];

		if (at->node != node || move->to != state)
			continue;
		if (at->predicate != TERM_ID_NONE)
			add_hop(list, hop_between(at->from, at->predicate, node, move->inverse));
		node = at->from;
		state = move->from;
	}
}

Hops
path_shortest(const Automaton *automaton, TermId source, TermId target)
{
	if (source == target)
		return (Hops){0};

	Walk *forward = walk_begin_tracing(automaton, source);
	Walk *backward = walk_begin_tracing(automaton->reverse, target);
	TermId middle = walks_meet(forward, backward);
	HopList list = {0};

	if (middle != TERM_ID_NONE)
	{
		retrace(&list, automaton, walk_trail(forward), middle);
		reverse_hops(list.path);
		retrace(&list, automaton->reverse, walk_trail(backward), middle);
	}
	return list.path;
}

/* The cheapest way to a vertex that is known so far. */
typedef struct Label
{
	pairingheap_node in_heap;
	double total;
	double cost; /* of the last triple */
	TermId node;
	TermId predicate; /* none if no triple led here */
	const struct Label *previous;
	int state;
	bool inverse;
} Label;

typedef struct Dijkstra
{
	HopCost cost;
	void *arg;
	VertexTable *vertices;
	MemoryContext label_context;
	Label **labels; /* by vertex */
	size_t capacity;
	pairingheap *unsettled;
	const Label *current;
	const Move *move;
} Dijkstra;

static int
compare_labels(const pairingheap_node *a, const pairingheap_node *b, void *arg)
{
	double left = pairingheap_const_container(Label, in_heap, a)->total;
	double right = pairingheap_const_container(Label, in_heap, b)->total;

	return (left < right) - (left > right);
}

/* No cost is negative, so a label that has left the heap is never bettered. */
static void
offer_label(Dijkstra *search, Label offer)
{
	bool is_new;
	uint32 vertex = vertex_table_add(search->vertices, offer.node, offer.state, &is_new);

	if (is_new)
	{
		PATH_ARRAY_RESERVE(search->labels, search->capacity, (size_t) vertex + 1);
		search->labels[vertex] = MemoryContextAlloc(search->label_context, sizeof(Label));
	}
	else if (offer.total < search->labels[vertex]->total)
		pairingheap_remove(search->unsettled, &search->labels[vertex]->in_heap);
	else
		return;
	*search->labels[vertex] = offer;
	pairingheap_add(search->unsettled, &search->labels[vertex]->in_heap);
}

static void
relax_edges(void *arg, EdgeBatch *edges)
{
	Dijkstra *search = arg;

	for (int i = 0; i < edges->count; i++)
	{
		TermId predicate = edges->predicate[i];
		double cost =
			predicate == TERM_ID_NONE ? 0 : search->cost(search->arg, predicate, edges->graph[i]);

		offer_label(search, (Label){.total = search->current->total + cost,
									.cost = cost,
									.node = edges->to[i],
									.predicate = predicate,
									.previous = search->current,
									.state = search->move->to,
									.inverse = search->move->inverse});
	}
}

static Hops
hops_to(const Label *label)
{
	HopList list = {0};

	if (isinf(label->total))
		float_overflow_error();
	for (; label->previous != NULL; label = label->previous)
	{
		Hop hop = hop_between(label->previous->node, label->predicate, label->node, label->inverse);

		hop.cost = label->cost;
		if (label->predicate != TERM_ID_NONE)
			add_hop(&list, hop);
	}
	reverse_hops(list.path);
	return list.path;
}

Hops
path_cheapest(const Automaton *automaton, TermId source, TermId target, HopCost cost, void *arg)
{
	Dijkstra search = {.cost = cost,
					   .arg = arg,
					   .vertices = vertex_table_create(),
					   .label_context =
						   SlabContextCreate(CurrentMemoryContext, "triplestore path labels",
											 SLAB_DEFAULT_BLOCK_SIZE, sizeof(Label)),
					   .unsettled = pairingheap_allocate(compare_labels, NULL)};

	offer_label(&search, (Label){.node = source, .state = automaton->start});
	while (!pairingheap_is_empty(search.unsettled))
	{
		const Label *label =
			pairingheap_container(Label, in_heap, pairingheap_remove_first(search.unsettled));

		if (label->node == target && label->state == automaton->end)
			return hops_to(label);
		search.current = label;
		foreach_move (move, automaton, label->state)
		{
			search.move = move;
			move_follow(move, (IdList){1, &label->node}, relax_edges, &search);
		}
	}
	return (Hops){0};
}
