/*
 * path_simple.c
 *		Every path that visits no node twice, by a depth-first search.
 *
 * A walk back from the target first finds how far each vertex is from it, so the search
 * takes no triple after which the steps would run out.  One sequence of triples may match
 * the path in several ways.  To report it once, the search follows triples rather than
 * moves, and carries all the states that they can have led to.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "join/path_search.h"
#include "join/path_vertices.h"
#include "join/path_walk.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#define UNREACHED PG_UINT32_MAX

/* A triple to go on by, and a state that it leads to. */
typedef struct Choice
{
	TermId node;
	TermId predicate;
	uint32 steps; /* those completed on arriving */
	uint32 state : 31;
	uint32 inverse : 1;
} Choice;

/* A node of the current path.  Its choices end where those of the next one start. */
typedef struct Frame
{
	TermId node;
	size_t first_choice;
	size_t next_choice;
} Frame;

struct SimplePaths
{
	const Automaton *automaton;
	TermId target;
	uint32 max_steps;
	VertexTable *near; /* the vertices from which the target is within reach */
	uint32 *distance;  /* by their numbers, in steps */

	VertexTable *nodes; /* numbers those that were ever on the path */
	bool *on_path;
	size_t on_path_capacity;
	Frame *frames;
	size_t nframes;
	size_t frame_capacity;
	Hop *hops;
	size_t hop_capacity;
	Choice *choices;
	size_t nchoices;
	size_t choice_capacity;

	/* At the node being entered: by state, the fewest steps completed; and the states in use. */
	uint32 *steps;
	int *states;
	int nstates;
	const Move *move;
};

#define ST_SORT sort_choices
#define ST_ELEMENT_TYPE Choice
#define ST_COMPARE(a, b) compare_triples(a, b)
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE

static inline int
compare_triples(const Choice *a, const Choice *b)
{
	return key_compare(&(TripleKey){{a->node, a->predicate, a->inverse}},
					   &(TripleKey){{b->node, b->predicate, b->inverse}});
}

#include "lib/sort_template.h"

static bool *
on_path_flag(SimplePaths *paths, TermId node)
{
	bool is_new;
	uint32 number = vertex_table_add(paths->nodes, node, 0, &is_new);

	PATH_ARRAY_RESERVE(paths->on_path, paths->on_path_capacity, (size_t) number + 1);
	if (is_new)
		paths->on_path[number] = false;
	return &paths->on_path[number];
}

static bool
reach_state(SimplePaths *paths, int state, uint32 steps)
{
	if (steps >= paths->steps[state])
		return false;
	if (paths->steps[state] == UNREACHED)
		paths->states[paths->nstates++] = state;
	paths->steps[state] = steps;
	return true;
}

static void
forget_states(SimplePaths *paths)
{
	while (paths->nstates > 0)
		paths->steps[paths->states[--paths->nstates]] = UNREACHED;
}

static uint32
steps_after(const SimplePaths *paths, const Move *move)
{
	return paths->steps[move->from] + (move->to == paths->automaton->end);
}

/* Add the states that can be reached without a triple. */
static void
close_states(SimplePaths *paths)
{
	for (bool changed = true; changed;)
	{
		CHECK_FOR_INTERRUPTS();
		changed = false;
		for (int i = 0; i < paths->nstates; i++)
		{
			foreach_move (move, paths->automaton, paths->states[i])
				changed |=
					move->link == NULL && reach_state(paths, move->to, steps_after(paths, move));
		}
	}
}

static void
add_choices(void *arg, EdgeBatch *edges)
{
	SimplePaths *paths = arg;
	const Move *move = paths->move;
	uint32 steps = steps_after(paths, move);

	PATH_ARRAY_RESERVE(paths->choices, paths->choice_capacity, paths->nchoices + edges->count);
	for (int i = 0; i < edges->count; i++)
	{
		uint32 vertex = vertex_table_find(paths->near, edges->to[i], move->to);

		if (vertex != NO_VERTEX && (uint64) steps + paths->distance[vertex] <= paths->max_steps &&
			!*on_path_flag(paths, edges->to[i]))
			paths->choices[paths->nchoices++] =
				(Choice){edges->to[i], edges->predicate[i], steps, move->to, move->inverse};
	}
}

/* Extend the path by a node, which has been reached in the current states. */
static void
push_node(SimplePaths *paths, TermId node)
{
	size_t first = paths->nchoices;

	*on_path_flag(paths, node) = true;
	PATH_ARRAY_RESERVE(paths->frames, paths->frame_capacity, paths->nframes + 1);
	PATH_ARRAY_RESERVE(paths->hops, paths->hop_capacity, paths->nframes + 1);
	paths->frames[paths->nframes++] = (Frame){node, first, first};
	for (int i = 0; i < paths->nstates; i++)
	{
		foreach_move (move, paths->automaton, paths->states[i])
		{
			paths->move = move;
			if (move->link != NULL)
				move_follow(move, (IdList){1, &node}, add_choices, paths);
		}
	}
	if (paths->nchoices > first)
		sort_choices(paths->choices + first, paths->nchoices - first);
}

static void
measure_distances(SimplePaths *paths)
{
	const Automaton *reverse = paths->automaton->reverse;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore walk", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Walk *walk = walk_begin_tracing(reverse, paths->target);
	bool is_new;

	/* With one state, the search itself covers the first step. */
	for (uint32 depth = reverse->nstates == 1 ? 1 : 0; depth < paths->max_steps; depth++)
	{
		if (walk_step(walk).count == 0)
			break;
	}
	MemoryContextSwitchTo(caller);

	Trail trail = walk_trail(walk);

	paths->near = vertex_table_create();
	paths->distance = palloc_extended((trail.count + 1) * sizeof(uint32), MCXT_ALLOC_HUGE);
	paths->distance[vertex_table_add(paths->near, paths->target, reverse->start, &is_new)] = 0;
	for (size_t i = 0; i < trail.count; i++)
	{
		const Footprint *at = &trail.footprints[i];

		CHECK_FOR_INTERRUPTS();
		paths->distance[vertex_table_add(paths->near, at->node, reverse->moves[at->move].to,
										 &is_new)] = at->depth;
	}
	MemoryContextDelete(context);
}

SimplePaths *
simple_paths_begin(const Automaton *automaton, TermId source, TermId target, uint32 max_steps)
{
	SimplePaths *paths = palloc0(sizeof(SimplePaths));

	if (source == target)
		return paths;
	paths->automaton = automaton;
	paths->target = target;
	paths->max_steps = max_steps;
	measure_distances(paths);
	paths->nodes = vertex_table_create();
	paths->steps = palloc(automaton->nstates * sizeof(uint32));
	paths->states = palloc(automaton->nstates * sizeof(int));
	for (int state = 0; state < automaton->nstates; state++)
		paths->steps[state] = UNREACHED;
	reach_state(paths, automaton->start, 0);
	close_states(paths);
	push_node(paths, source);
	return paths;
}

Hops
simple_paths_next(SimplePaths *paths)
{
	while (paths->nframes > 0)
	{
		Frame *frame = &paths->frames[paths->nframes - 1];

		CHECK_FOR_INTERRUPTS();
		if (frame->next_choice == paths->nchoices)
		{
			*on_path_flag(paths, frame->node) = false;
			paths->nchoices = frame->first_choice;
			paths->nframes--;
			continue;
		}

		Choice choice = paths->choices[frame->next_choice];

		forget_states(paths);
		for (; frame->next_choice < paths->nchoices &&
			   compare_triples(&paths->choices[frame->next_choice], &choice) == 0;
			 frame->next_choice++)
			reach_state(paths, paths->choices[frame->next_choice].state,
						paths->choices[frame->next_choice].steps);
		close_states(paths);

		paths->hops[paths->nframes - 1] =
			hop_between(frame->node, choice.predicate, choice.node, choice.inverse);
		if (choice.node != paths->target)
			push_node(paths, choice.node);
		else if (paths->steps[paths->automaton->end] <= paths->max_steps)
			return (Hops){paths->nframes, paths->hops};
	}
	return (Hops){0};
}
