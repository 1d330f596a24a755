/*
 * path_walk.c
 *		Breadth-first search, a whole frontier at a time.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "join/path_vertices.h"
#include "join/path_walk.h"
#include "miscadmin.h"

/* A search from both ends looks for a meeting after each slice of a frontier. */
#define MEETING_SLICES 64
#define MIN_SLICE 4

struct Walk
{
	const Automaton *automaton;
	TermId source; /* if there is just one */
	uint32 depth;
	NodeList frontier;
	NodeList arrivals; /* the next frontier */
	Agenda agenda;	   /* the vertices within the current step */
	const Move *move;  /* the one being followed */
	VertexSet *seen;
	bool tracing;
	Trail trail;
	size_t trail_capacity;
};

Walk *
walk_begin(const Automaton *automaton, IdList sources)
{
	Walk *walk = palloc0(sizeof(Walk));

	walk->automaton = automaton;
	walk->source = sources.count == 1 ? sources.ids[0] : TERM_ID_NONE;
	walk->seen = vertex_set_create();
	node_list_append(&walk->frontier, sources);
	agenda_init(&walk->agenda, automaton->nstates);
	return walk;
}

Walk *
walk_begin_tracing(const Automaton *automaton, TermId source)
{
	Walk *walk = walk_begin(automaton, (IdList){1, &source});
	int position;

	walk->tracing = true;
	vertex_set_add_new(walk->seen, &source, 1, automaton->start, &position);
	return walk;
}

static void
leave_footprints(Walk *walk, const EdgeBatch *edges, const int *positions, int count)
{
	Trail *trail = &walk->trail;
	int move = (int) (walk->move - walk->automaton->moves);

	PATH_ARRAY_RESERVE(trail->footprints, walk->trail_capacity, trail->count + count);
	for (int i = 0; i < count; i++)
	{
		int edge = positions[i];

		trail->footprints[trail->count++] = (Footprint){edges->to[edge], edges->from[edge],
														edges->predicate[edge], move, walk->depth};
	}
}

static void
visit_edges(void *arg, EdgeBatch *edges)
{
	Walk *walk = arg;
	int state = walk->move->to;
	int positions[EDGE_BATCH_MAX];
	int count = vertex_set_add_new(walk->seen, edges->to, edges->count, state, positions);

	if (walk->tracing)
		leave_footprints(walk, edges, positions, count);
	for (int i = 0; i < count; i++)
		edges->to[i] = edges->to[positions[i]];
	if (state == walk->automaton->end)
		node_list_append(&walk->arrivals, (IdList){count, edges->to});
	else
		agenda_add(&walk->agenda, state, edges->to, count);
}

static void
expand(Walk *walk, int state, IdList nodes)
{
	foreach_move (move, walk->automaton, state)
	{
		/* Staying in place leads to nothing new, but for the sources. */
		if (move->link == NULL && move->to == state && walk->depth > 1)
			continue;
		walk->move = move;
		move_follow(move, nodes, visit_edges, walk);
	}
}

/* Begin a step, and return the nodes that it starts from. */
static IdList
begin_step(Walk *walk)
{
	TermId *ids = walk->frontier.ids;
	IdList nodes = {walk->frontier.count, ids};

	/* A source that was reached has been expanded already. */
	size_t source = walk->depth > 0 ? id_list_rank(nodes, walk->source) : nodes.count;

	if (source < nodes.count && ids[source] == walk->source)
		memmove(ids + source, ids + source + 1, (--nodes.count - source) * sizeof(TermId));
	walk->depth++;
	return nodes;
}

/* Take the step from some of those nodes. */
static void
step_from(Walk *walk, IdList nodes)
{
	int state = walk->depth == 1 ? walk->automaton->start : walk->automaton->end;

	do
		expand(walk, state, nodes);
	while (agenda_take(&walk->agenda, &state, &nodes));
}

static IdList
end_step(Walk *walk)
{
	NodeList spent = walk->frontier;

	spent.count = 0;
	walk->frontier = walk->arrivals;
	walk->arrivals = spent;
	return node_list_sort(&walk->frontier);
}

IdList
walk_step(Walk *walk)
{
	step_from(walk, begin_step(walk));
	return end_step(walk);
}

static bool
walk_has(Walk *walk, TermId node)
{
	int end = walk->automaton->end;

	/* A single step cannot be joined to another. */
	return node == walk->source ||
		   (end == walk->automaton->start && vertex_set_contains(walk->seen, node, end));
}

/* What a step costs apart from its nodes, in seeks. */
static uint64
fixed_cost(const Walk *walk)
{
	uint64 cost = 0;

	for (int i = 0; i < walk->automaton->nmoves; i++)
	{
		if (walk->automaton->moves[i].reader != NULL)
			cost += edges_fixed_cost(walk->automaton->moves[i].reader);
	}
	return cost;
}

/*
 * Take a step, unless it reaches a node that the other walk has; return that node.  The last
 * frontier is the largest, and any meeting in it is as good as another, so go in slices.
 */
static TermId
step_towards(Walk *walk, Walk *other, uint64 overhead)
{
	IdList nodes = begin_step(walk);
	size_t slice = Max(Max(nodes.count / MEETING_SLICES, MIN_SLICE), overhead);
	size_t checked = 0;

	for (size_t done = 0; done < nodes.count; done += slice)
	{
		step_from(walk, (IdList){Min(slice, nodes.count - done), nodes.ids + done});
		for (; checked < walk->arrivals.count; checked++)
		{
			CHECK_FOR_INTERRUPTS();
			if (walk_has(other, walk->arrivals.ids[checked]))
				return walk->arrivals.ids[checked];
		}
	}
	end_step(walk);
	return TERM_ID_NONE;
}

TermId
walks_meet(Walk *forward, Walk *backward)
{
	for (;;)
	{
		uint64 ahead = fixed_cost(forward);
		uint64 behind = fixed_cost(backward);
		TermId middle = forward->frontier.count + ahead <= backward->frontier.count + behind
							? step_towards(forward, backward, ahead)
							: step_towards(backward, forward, behind);

		if (middle != TERM_ID_NONE || forward->frontier.count == 0 ||
			backward->frontier.count == 0 || forward->automaton->start != forward->automaton->end)
			return middle;
	}
}

Trail
walk_trail(const Walk *walk)
{
	return walk->trail;
}
