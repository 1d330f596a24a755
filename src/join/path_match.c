/*
 * path_match.c
 *		The pairs of nodes that a path connects.
 *
 * The search starts from the side with fewer values, here called the sources, whether
 * that is the subject or the object.
 */
#include "postgres.h"

#include "join/path_closure.h"
#include "join/path_flood.h"
#include "join/path_match.h"
#include "join/path_sets.h"
#include "join/path_walk.h"
#include "miscadmin.h"
#include "utils/memutils.h"

/* Sources are taken in chunks that start small, so that the first pairs come early. */
#define FIRST_CHUNK 1024
#define LARGEST_CHUNK 65536

/* A thin walk's frontiers are gathered until they have this many nodes. */
#define GATHERED_NODES 1024

typedef enum Method
{
	METHOD_NONE,
	METHOD_STAY, /* only paths of no triples */
	METHOD_MEET,
	METHOD_WALK,
	METHOD_CONDENSE,
	METHOD_FLOOD
} Method;

struct PathMatch
{
	MemoryContext context;
	const Automaton *automaton;
	PathSide source_side;
	bool same_ends;
	bool sources_only; /* all that matters is which sources reach anything */
	Method method;
	bool done;

	IdSet *sources;
	IdSet *targets;	 /* NULL for any */
	IdSet *resting;	 /* further sources, which no triple leads away from; or NULL */
	NodeList rested; /* the last that were read of those */
	uint64 nsources;
	size_t targets_left;
	TermId source; /* if there is just one */
	TermId target;
	Walk *walk;

	/* The current chunk of sources, and what answers for it. */
	NodeList chunk;
	size_t chunk_size;
	size_t position;
	MemoryContext shared_context;
	Closure *closure;
	Flood *flood;
	NodeList flooded;

	NodeList found;
};

/* Without a bound end, start wherever a first triple does. */
static void
find_all_sources(PathMatch *match, bool separate_resting)
{
	const Automaton *automaton = match->automaton;
	ListCell *cell;

	match->sources = id_set_create();
	if (automaton->may_stay)
	{
		IdSet *nodes = separate_resting ? (match->resting = id_set_create()) : match->sources;

		graph_add_nodes(automaton->graph, nodes);
		if (!separate_resting || match->same_ends)
			return;
	}
	foreach (cell, automaton_first_moves(automaton))
		edges_add_origins(((Move *) lfirst(cell))->reader, match->sources);
}

/* A path of no triples matches a term outside the graph only if the query names that term. */
static IdList
admissible_sources(const Automaton *automaton, const PathEnd *from, const PathEnd *to)
{
	if (!automaton->may_stay || (automaton->matches_any_term && from->is_term))
		return from->values;

	IdSet *nodes = graph_nodes_among(automaton->graph, from->values);

	for (size_t i = 0; automaton->matches_any_term && to->is_term && i < from->values.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (id_list_contains(to->values, from->values.ids[i]))
			id_set_add(nodes, &from->values.ids[i], 1);
	}
	return node_set_members(nodes);
}

static uint64
first_step_cost(const Automaton *automaton)
{
	uint64 cost = 0;
	ListCell *cell;

	foreach (cell, automaton_first_moves(automaton))
		cost += edges_fixed_cost(((Move *) lfirst(cell))->reader);
	return cost;
}

static PathSide
choose_source_side(const PathQuery *query)
{
	const PathEnd *subject = &query->end[PATH_SUBJECT];
	const PathEnd *object = &query->end[PATH_OBJECT];

	if (subject->restricted != object->restricted)
		return subject->restricted ? PATH_SUBJECT : PATH_OBJECT;

	/* One walk from all the values of the other side finds those of the wanted one. */
	if (query->one_side && (!subject->restricted || query->end[query->side].values.count > 1))
		return query->side == PATH_SUBJECT ? PATH_OBJECT : PATH_SUBJECT;
	if (query->one_side)
		return query->side;
	if (subject->restricted && subject->values.count != object->values.count)
		return subject->values.count < object->values.count ? PATH_SUBJECT : PATH_OBJECT;
	return first_step_cost(query->automaton) <= first_step_cost(query->automaton->reverse)
			   ? PATH_SUBJECT
			   : PATH_OBJECT;
}

static void
plan_match(PathMatch *match, const PathQuery *query)
{
	const PathEnd *from = &query->end[match->source_side];
	const PathEnd *to = &query->end[!match->source_side];
	IdList sources = {0};

	if (from->restricted)
		sources = admissible_sources(match->automaton, from, to);
	else
	{
		find_all_sources(match, !query->one_side);
		if (query->one_side)
			sources = node_set_members(match->sources);
	}
	match->nsources = match->sources ? id_set_size(match->sources) : sources.count;
	match->source = sources.count == 1 ? sources.ids[0] : TERM_ID_NONE;
	match->target = to->restricted && to->values.count == 1 ? to->values.ids[0] : TERM_ID_NONE;

	if (match->automaton->may_stay &&
		(match->same_ends || (match->sources_only && !to->restricted)))
	{
		match->method = METHOD_STAY;
		if (from->restricted)
			match->resting = node_set_of(sources);
		match->sources = id_set_create();
		return;
	}
	if (match->source != TERM_ID_NONE && match->target != TERM_ID_NONE)
	{
		match->method = METHOD_MEET;
		return;
	}
	if (to->restricted)
		match->targets = node_set_of(to->values);
	match->targets_left = to->values.count;
	if (query->one_side ? !match->sources_only : match->source != TERM_ID_NONE && !match->same_ends)
	{
		match->method = METHOD_WALK;
		match->walk = walk_begin(match->automaton, sources);
		return;
	}
	match->method = METHOD_CONDENSE;
	match->chunk_size = FIRST_CHUNK;
	match->shared_context =
		AllocSetContextCreate(match->context, "triplestore closure", ALLOCSET_DEFAULT_SIZES);
	if (match->sources == NULL)
		match->sources = node_set_of(sources);
}

PathMatch *
path_match_begin(const PathQuery *query)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore path", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	PathMatch *match = palloc0(sizeof(PathMatch));

	match->context = context;
	match->same_ends = query->same_ends;
	for (int side = PATH_SUBJECT; side <= PATH_OBJECT; side++)
		match->done |= query->end[side].restricted && query->end[side].values.count == 0;
	if (!match->done)
	{
		match->source_side = choose_source_side(query);
		match->automaton =
			match->source_side == PATH_SUBJECT ? query->automaton : query->automaton->reverse;
		match->sources_only = query->one_side && query->side == match->source_side;
		plan_match(match, query);
	}
	MemoryContextSwitchTo(caller);
	return match;
}

static bool
pair_with(const PathMatch *match, TermId source, const NodeList *targets, PathPairs *pairs)
{
	*pairs = (PathPairs){.count = targets->count};
	pairs->one[match->source_side] = source;
	pairs->many[!match->source_side] = targets->ids;
	return targets->count > 0;
}

/* Each node that was found, with itself. */
static bool
pair_found(const PathMatch *match, PathPairs *pairs)
{
	*pairs = (PathPairs){.count = match->found.count, .many = {match->found.ids, match->found.ids}};
	return pairs->count > 0;
}

static bool
next_by_meeting(PathMatch *match, PathPairs *pairs)
{
	Walk *forward = walk_begin(match->automaton, (IdList){1, &match->source});
	Walk *backward = walk_begin(match->automaton->reverse, (IdList){1, &match->target});

	if (walks_meet(forward, backward) != TERM_ID_NONE)
		node_list_add(&match->found, match->target);
	match->done = true;
	return pair_with(match, match->source, &match->found, pairs);
}

static bool
next_by_walking(PathMatch *match, PathPairs *pairs)
{
	match->found.count = 0;
	while (!match->done && match->found.count < GATHERED_NODES)
	{
		IdList reached = walk_step(match->walk);
		size_t before = match->found.count;

		if (match->targets == NULL)
			node_list_append(&match->found, reached);
		else
		{
			node_set_select(&match->found, reached, match->targets, true);
			match->targets_left -= match->found.count - before;
		}
		match->done = reached.count == 0 || (match->targets != NULL && match->targets_left == 0);
	}
	return pair_with(match, match->source, &match->found, pairs);
}

/* Move to the next chunk of sources, and find out all about them; false if there are none. */
static bool
load_chunk(PathMatch *match)
{
	if (!node_set_read_on(match->sources, &match->chunk, match->chunk_size))
		return false;

	MemoryContext caller = MemoryContextSwitchTo(match->shared_context);
	IdList chunk = {match->chunk.count, match->chunk.ids};

	if (match->method == METHOD_CONDENSE)
	{
		/* Single steps have little to share. */
		if (match->closure == NULL || match->automaton->start != match->automaton->end)
		{
			MemoryContextReset(match->shared_context);
			match->closure = closure_create(match->automaton, match->targets);
		}
		match->chunk_size = Min(match->chunk_size * 4, LARGEST_CHUNK);
		if (!closure_extend(match->closure, chunk))
		{
			match->method = METHOD_FLOOD;
			match->chunk_size = FLOOD_MAX_SOURCES;
			match->chunk.count = chunk.count = Min(chunk.count, FLOOD_MAX_SOURCES);
		}
	}
	if (match->method == METHOD_FLOOD)
	{
		MemoryContextReset(match->shared_context);
		match->flood = flood_run(match->automaton, chunk);
	}
	MemoryContextSwitchTo(caller);
	match->position = 0;
	return true;
}

static const NodeList *
reached_by(PathMatch *match, size_t position)
{
	if (match->method == METHOD_FLOOD)
	{
		flood_reached(match->flood, position, match->targets, &match->flooded);
		return &match->flooded;
	}

	MemoryContext caller = MemoryContextSwitchTo(match->shared_context);
	const NodeList *reached = closure_reached(match->closure, match->chunk.ids[position]);

	MemoryContextSwitchTo(caller);
	return reached;
}

static bool
reaches_any(PathMatch *match, size_t position)
{
	return match->method == METHOD_CONDENSE
			   ? closure_reaches_any(match->closure, match->chunk.ids[position])
			   : reached_by(match, position)->count > 0;
}

static bool
reaches_itself(PathMatch *match, size_t position)
{
	TermId source = match->chunk.ids[position];

	if (match->method == METHOD_CONDENSE && match->automaton->start == match->automaton->end)
		return closure_returns(match->closure, source);

	const NodeList *reached = reached_by(match, position);

	for (size_t i = 0; i < reached->count; i++)
	{
		if (reached->ids[i] == source)
			return true;
	}
	return false;
}

static bool
next_of_many_sources(PathMatch *match, PathPairs *pairs)
{
	while (match->position < match->chunk.count || load_chunk(match))
	{
		if (!match->same_ends && !match->sources_only)
		{
			size_t position = match->position++;

			if (pair_with(match, match->chunk.ids[position], reached_by(match, position), pairs))
				return true;
			continue;
		}
		for (match->found.count = 0; match->position < match->chunk.count; match->position++)
		{
			if ((match->same_ends ? reaches_itself : reaches_any)(match, match->position))
				node_list_add(&match->found, match->chunk.ids[match->position]);
		}
		if (pair_found(match, pairs))
			return true;
	}
	match->done = true;
	return false;
}

static bool
next_resting(PathMatch *match, PathPairs *pairs)
{
	while (node_set_read_on(match->resting, &match->rested, FIRST_CHUNK))
	{
		match->found.count = 0;
		node_set_select(&match->found, (IdList){match->rested.count, match->rested.ids},
						match->sources, false);
		if (pair_found(match, pairs))
			return true;
	}
	match->resting = NULL;
	return false;
}

static bool
next_pairs(PathMatch *match, PathPairs *pairs)
{
	if (match->resting != NULL && next_resting(match, pairs))
		return true;
	if (match->done || match->method == METHOD_STAY)
		return false;
	if (match->method == METHOD_MEET)
		return next_by_meeting(match, pairs);
	if (match->method == METHOD_WALK)
		return next_by_walking(match, pairs);
	return next_of_many_sources(match, pairs);
}

bool
path_match_next(PathMatch *match, PathPairs *pairs)
{
	MemoryContext caller = MemoryContextSwitchTo(match->context);
	bool found = next_pairs(match, pairs);

	MemoryContextSwitchTo(caller);
	return found;
}

char *
path_match_explain(const PathMatch *match)
{
	static const char *const methods[] = {[METHOD_NONE] = "No match: an end has no value",
										  [METHOD_STAY] = "Pair each node with itself",
										  [METHOD_MEET] = "Search from both ends",
										  [METHOD_WALK] = "Walk",
										  [METHOD_CONDENSE] = "Condense cycles",
										  [METHOD_FLOOD] = "Flood"};

	if (match->method < METHOD_WALK)
		return pstrdup(methods[match->method]);
	return psprintf("%s from " UINT64_FORMAT " %s%s", methods[match->method], match->nsources,
					match->source_side == PATH_SUBJECT ? "subject" : "object",
					match->nsources == 1 ? "" : "s");
}

void
path_match_end(PathMatch *match)
{
	MemoryContextDelete(match->context);
}
