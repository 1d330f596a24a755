/*
 * path_closure.c
 *		What each of many sources reaches, by condensing cycles.
 *
 * Whatever a copied vertex reaches has been copied too, so later sources never change a
 * component.  They only add new ones, and the edges themselves are needed just until then.
 */
#include "postgres.h"

#include "join/path_closure.h"
#include "join/path_vertices.h"
#include "miscadmin.h"

/* Past this density a flood, which follows an edge for 64 sources at once, does as well. */
#define MAX_EDGES_PER_VERTEX 32

#define NO_COMPONENT PG_UINT32_MAX

typedef struct Vertex
{
	TermId reported; /* its node, or none if it is within a step or not wanted */
	uint32 component;
} Vertex;

typedef struct Edge
{
	uint32 from;
	uint32 to;
} Edge;

/*
 * Its members and its successors end where those of the next one start.  Only members that
 * are reported are listed, and only successors that lead to some.
 */
typedef struct Component
{
	size_t first_successor;
	uint32 first_member;
	uint32 mark;
	bool cyclic;
} Component;

struct Closure
{
	const Automaton *automaton;
	IdSet *targets;
	VertexTable *table;
	Vertex *vertices;
	size_t nvertices;
	size_t vertex_capacity;

	/* While it is being extended. */
	Agenda agenda;
	const Move *move;
	uint32 *origins; /* the vertices being expanded */
	size_t origin_capacity;
	Edge *edges;
	size_t nedges;
	size_t edge_capacity;
	size_t spare_edges; /* as many as fit in hash_mem */
	bool too_dense;

	Component *components; /* and one more */
	size_t ncomponents;
	size_t component_capacity;
	NodeList members;
	uint32 *successors;
	size_t nsuccessors;
	size_t successor_capacity;
	uint32 mark; /* no component has a later one */

	uint32 *queue;
	size_t queue_capacity;
	NodeList reached;
	uint32 reached_from;
};

/* Tarjan's search of the vertices from `base` on, which it numbers from 0. */
typedef struct Tarjan
{
	uint32 base;
	size_t *first_edge; /* and one more */
	uint32 *heads;
	uint32 *low;   /* 0 until the vertex is visited */
	uint32 *stack; /* the visited vertices that have no component yet */
	uint32 nstacked;
} Tarjan;

typedef struct TarjanFrame
{
	uint32 vertex;
	uint32 height; /* of the stack, with the vertex on top */
	size_t edge;
} TarjanFrame;

Closure *
closure_create(const Automaton *automaton, IdSet *targets)
{
	Closure *closure = palloc0(sizeof(Closure));

	closure->automaton = automaton;
	closure->targets = targets;
	closure->table = vertex_table_create();
	closure->spare_edges = get_hash_memory_limit() / (sizeof(Edge) + sizeof(uint32));
	closure->reached_from = NO_COMPONENT;
	agenda_init(&closure->agenda, automaton->nstates);
	PATH_ARRAY_RESERVE(closure->components, closure->component_capacity, 1);
	closure->components[0] = (Component){0};
	return closure;
}

static inline uint32
add_vertex(Closure *closure, TermId node, int state)
{
	bool is_new;
	uint32 vertex = vertex_table_add(closure->table, node, state, &is_new);

	if (is_new)
	{
		bool wanted = state == closure->automaton->end &&
					  (closure->targets == NULL || id_set_contains(closure->targets, node));

		PATH_ARRAY_RESERVE(closure->vertices, closure->vertex_capacity, closure->nvertices + 1);
		closure->vertices[closure->nvertices++] =
			(Vertex){wanted ? node : TERM_ID_NONE, NO_COMPONENT};
		agenda_add(&closure->agenda, state, &node, 1);
	}
	return vertex;
}

static void
copy_edges(void *arg, EdgeBatch *edges)
{
	Closure *closure = arg;

	closure->too_dense |= closure->nedges + closure->nsuccessors >
						  Max(closure->spare_edges, closure->nvertices * MAX_EDGES_PER_VERTEX);
	if (closure->too_dense)
		return;
	PATH_ARRAY_RESERVE(closure->edges, closure->edge_capacity, closure->nedges + edges->count);
	for (int i = 0; i < edges->count; i++)
		closure->edges[closure->nedges++] =
			(Edge){closure->origins[edges->origin[i]],
				   add_vertex(closure, edges->to[i], closure->move->to)};
}

static void
copy_reachable(Closure *closure, IdList sources)
{
	int state;

	for (size_t i = 0; i < sources.count; i++)
		add_vertex(closure, sources.ids[i], closure->automaton->start);
	for (IdList nodes; !closure->too_dense && agenda_take(&closure->agenda, &state, &nodes);)
	{
		PATH_ARRAY_RESERVE(closure->origins, closure->origin_capacity, nodes.count);
		for (size_t i = 0; i < nodes.count; i++)
		{
			CHECK_FOR_INTERRUPTS();
			closure->origins[i] = vertex_table_find(closure->table, nodes.ids[i], state);
		}
		foreach_move (move, closure->automaton, state)
		{
			closure->move = move;
			move_follow(move, nodes, copy_edges, closure);
		}
	}
}

static uint32
next_mark(Closure *closure)
{
	if (++closure->mark == 0)
	{
		for (size_t i = 0; i < closure->ncomponents; i++)
			closure->components[i].mark = 0;
		closure->mark = 1;
	}
	return closure->mark;
}

static inline bool
has_members(const Component *component)
{
	return component[1].first_member > component->first_member;
}

static inline bool
has_successors(const Component *component)
{
	return component[1].first_successor > component->first_successor;
}

/* Make a component of the stack from `bottom` up.  All its successors have theirs. */
static void
add_component(Closure *closure, Tarjan *tarjan, uint32 bottom)
{
	uint32 number = closure->ncomponents;
	uint32 mark = next_mark(closure);

	PATH_ARRAY_RESERVE(closure->components, closure->component_capacity, closure->ncomponents + 2);
	for (uint32 i = bottom; i < tarjan->nstacked; i++)
	{
		uint32 own = tarjan->stack[i];
		Vertex *vertex = &closure->vertices[tarjan->base + own];

		CHECK_FOR_INTERRUPTS();
		vertex->component = number;
		if (vertex->reported != TERM_ID_NONE)
			node_list_add(&closure->members, vertex->reported);
		for (size_t edge = tarjan->first_edge[own]; edge < tarjan->first_edge[own + 1]; edge++)
		{
			uint32 next = closure->vertices[tarjan->heads[edge]].component;

			if (next >= number)
				closure->components[number].cyclic = true;
			else if (closure->components[next].mark != mark &&
					 (has_members(&closure->components[next]) ||
					  has_successors(&closure->components[next])))
			{
				closure->components[next].mark = mark;
				PATH_ARRAY_RESERVE(closure->successors, closure->successor_capacity,
								   closure->nsuccessors + 1);
				closure->successors[closure->nsuccessors++] = next;
			}
		}
	}
	tarjan->nstacked = bottom;
	closure->components[++closure->ncomponents] =
		(Component){closure->nsuccessors, closure->members.count};
}

static TarjanFrame
enter_vertex(Tarjan *tarjan, uint32 vertex)
{
	tarjan->stack[tarjan->nstacked++] = vertex;
	tarjan->low[vertex] = tarjan->nstacked;
	return (TarjanFrame){vertex, tarjan->nstacked, tarjan->first_edge[vertex]};
}

/* Heights of the stack serve as the numbers of the visits. */
static void
find_components(Closure *closure, Tarjan *tarjan, TarjanFrame *frames, uint32 root)
{
	size_t nframes = 0;

	frames[nframes++] = enter_vertex(tarjan, root);
	while (nframes > 0)
	{
		TarjanFrame *frame = &frames[nframes - 1];
		uint32 *low = &tarjan->low[frame->vertex];

		CHECK_FOR_INTERRUPTS();
		if (frame->edge == tarjan->first_edge[frame->vertex + 1])
		{
			if (*low == frame->height)
				add_component(closure, tarjan, frame->height - 1);
			nframes--;
			continue;
		}

		uint32 head = tarjan->heads[frame->edge];

		if (closure->vertices[head].component != NO_COMPONENT)
			frame->edge++;
		else if (tarjan->low[head - tarjan->base] == 0)
			frames[nframes++] = enter_vertex(tarjan, head - tarjan->base);
		else
		{
			*low = Min(*low, tarjan->low[head - tarjan->base]);
			frame->edge++;
		}
	}
}

static void
condense(Closure *closure, uint32 base)
{
	const int zeroed = MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO;
	size_t count = closure->nvertices - base;
	Tarjan tarjan = {.base = base,
					 .first_edge = palloc_extended((count + 2) * sizeof(size_t), zeroed),
					 .heads = palloc_extended(closure->nedges * sizeof(uint32), MCXT_ALLOC_HUGE),
					 .low = palloc_extended(count * sizeof(uint32), zeroed),
					 .stack = palloc_extended(count * sizeof(uint32), MCXT_ALLOC_HUGE)};
	TarjanFrame *frames = palloc_extended(count * sizeof(TarjanFrame), MCXT_ALLOC_HUGE);

	for (size_t i = 0; i < closure->nedges; i++)
	{
		CHECK_FOR_INTERRUPTS();
		tarjan.first_edge[closure->edges[i].from - base + 2]++;
	}
	for (size_t i = 0; i < count; i++)
		tarjan.first_edge[i + 2] += tarjan.first_edge[i + 1];
	for (size_t i = 0; i < closure->nedges; i++)
	{
		CHECK_FOR_INTERRUPTS();
		tarjan.heads[tarjan.first_edge[closure->edges[i].from - base + 1]++] = closure->edges[i].to;
	}
	closure->nedges = 0;

	for (uint32 root = 0; root < count; root++)
	{
		if (tarjan.low[root] == 0)
			find_components(closure, &tarjan, frames, root);
	}
	pfree(frames);
	pfree(tarjan.stack);
	pfree(tarjan.low);
	pfree(tarjan.heads);
	pfree(tarjan.first_edge);
}

bool
closure_extend(Closure *closure, IdList sources)
{
	uint32 base = closure->nvertices;

	copy_reachable(closure, sources);
	if (closure->too_dense)
		return false;
	condense(closure, base);
	PATH_ARRAY_RESERVE(closure->queue, closure->queue_capacity, closure->ncomponents);
	return true;
}

static uint32
component_of(Closure *closure, TermId source)
{
	return closure->vertices[vertex_table_find(closure->table, source, closure->automaton->start)]
		.component;
}

const NodeList *
closure_reached(Closure *closure, TermId source)
{
	uint32 own = component_of(closure, source);

	if (own == closure->reached_from)
		return &closure->reached;

	uint32 mark = next_mark(closure);
	Component *components = closure->components;
	uint32 *queue = closure->queue;
	size_t nqueued = 0;

	closure->reached_from = own;
	closure->reached.count = 0;
	node_list_room(&closure->reached, closure->members.count);
	queue[nqueued++] = own;
	for (size_t i = 0; i < nqueued; i++)
	{
		const Component *component = &components[queue[i]];

		CHECK_FOR_INTERRUPTS();
		if (i > 0 || component->cyclic)
		{
			for (uint32 m = component->first_member; m < component[1].first_member; m++)
				closure->reached.ids[closure->reached.count++] = closure->members.ids[m];
		}
		for (size_t s = component->first_successor; s < component[1].first_successor; s++)
		{
			uint32 next = closure->successors[s];

			if (components[next].mark != mark)
			{
				components[next].mark = mark;
				queue[nqueued++] = next;
			}
		}
	}
	return &closure->reached;
}

bool
closure_reaches_any(Closure *closure, TermId source)
{
	const Component *own = &closure->components[component_of(closure, source)];

	return has_successors(own) || (own->cyclic && has_members(own));
}

bool
closure_returns(Closure *closure, TermId source)
{
	return closure->components[component_of(closure, source)].cyclic;
}
