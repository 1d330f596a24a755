/*
 * path_flood.c
 *		One search from many sources, each of which has a bit in every vertex.
 */
#include "postgres.h"

#include "join/path_flood.h"
#include "join/path_vertices.h"
#include "miscadmin.h"

#define SOURCE_WORDS (FLOOD_MAX_SOURCES / 64)

typedef struct SourceBits
{
	uint64 word[SOURCE_WORDS];
} SourceBits;

typedef struct FloodVertex
{
	SourceBits reached_by;
	TermId node;
	int state;
	bool waiting; /* it is on the agenda */
} FloodVertex;

struct Flood
{
	const Automaton *automaton;
	VertexTable *table;
	FloodVertex *vertices;
	size_t nvertices;
	size_t vertex_capacity;
	Agenda agenda;
	const Move *move;
	SourceBits *carried; /* by the nodes being expanded */
	size_t carried_capacity;
};

static void
spread(void *arg, EdgeBatch *edges)
{
	Flood *flood = arg;
	int state = flood->move->to;

	for (int i = 0; i < edges->count; i++)
	{
		const SourceBits *bits = &flood->carried[edges->origin[i]];
		bool is_new;
		uint32 number = vertex_table_add(flood->table, edges->to[i], state, &is_new);

		if (is_new)
		{
			PATH_ARRAY_RESERVE(flood->vertices, flood->vertex_capacity, flood->nvertices + 1);
			flood->vertices[flood->nvertices++] =
				(FloodVertex){.node = edges->to[i], .state = state};
		}

		FloodVertex *vertex = &flood->vertices[number];
		uint64 gained = 0;

		for (int w = 0; w < SOURCE_WORDS; w++)
		{
			gained |= bits->word[w] & ~vertex->reached_by.word[w];
			vertex->reached_by.word[w] |= bits->word[w];
		}
		if (gained != 0 && !vertex->waiting)
		{
			vertex->waiting = true;
			agenda_add(&flood->agenda, state, &vertex->node, 1);
		}
	}
}

static void
expand(Flood *flood, int state, IdList nodes)
{
	foreach_move (move, flood->automaton, state)
	{
		flood->move = move;
		move_follow(move, nodes, spread, flood);
	}
}

Flood *
flood_run(const Automaton *automaton, IdList sources)
{
	Flood *flood = palloc0(sizeof(Flood));
	int state;

	Assert(sources.count <= FLOOD_MAX_SOURCES);
	flood->automaton = automaton;
	flood->table = vertex_table_create();
	agenda_init(&flood->agenda, automaton->nstates);
	PATH_ARRAY_RESERVE(flood->carried, flood->carried_capacity, sources.count);
	for (size_t i = 0; i < sources.count; i++)
	{
		flood->carried[i] = (SourceBits){{0}};
		flood->carried[i].word[i / 64] = UINT64CONST(1) << (i % 64);
	}
	expand(flood, automaton->start, sources);

	for (IdList nodes; agenda_take(&flood->agenda, &state, &nodes);)
	{
		PATH_ARRAY_RESERVE(flood->carried, flood->carried_capacity, nodes.count);
		for (size_t i = 0; i < nodes.count; i++)
		{
			FloodVertex *vertex =
				&flood->vertices[vertex_table_find(flood->table, nodes.ids[i], state)];

			CHECK_FOR_INTERRUPTS();
			flood->carried[i] = vertex->reached_by;
			vertex->waiting = false;
		}
		expand(flood, state, nodes);
	}
	return flood;
}

void
flood_reached(const Flood *flood, size_t position, IdSet *targets, NodeList *reached)
{
	reached->count = 0;
	for (size_t i = 0; i < flood->nvertices; i++)
	{
		const FloodVertex *vertex = &flood->vertices[i];

		CHECK_FOR_INTERRUPTS();
		if (vertex->state == flood->automaton->end &&
			(vertex->reached_by.word[position / 64] >> (position % 64) & 1) &&
			(targets == NULL || id_set_contains(targets, vertex->node)))
			node_list_add(reached, vertex->node);
	}
}
