/*
 * path_automaton.c
 *		A path as states and moves, whose number is linear in its size.
 */
#include "postgres.h"

#include "join/path_automaton.h"
#include "miscadmin.h"

typedef struct Builder
{
	int nstates;
	List *moves;
} Builder;

static void
add_move(Builder *builder, int from, int to, const PathLink *link)
{
	Move *move = palloc(sizeof(Move));

	*move = (Move){.from = from, .to = to, .link = link};
	builder->moves = lappend(builder->moves, move);
}

/* Loops get states of their own, since `from` and `to` are shared with other branches. */
static void
connect_states(Builder *builder, const PathExpr *path, int from, int to)
{
	ListCell *cell;
	int before;
	int after;

	check_stack_depth();
	switch (path->kind)
	{
		case PATH_LINK:
			add_move(builder, from, to, &path->link);
			break;
		case PATH_SEQUENCE:
			foreach (cell, path->args)
			{
				after = lnext(path->args, cell) ? builder->nstates++ : to;
				connect_states(builder, lfirst(cell), from, after);
				from = after;
			}
			break;
		case PATH_ALTERNATIVE:
			foreach (cell, path->args)
				connect_states(builder, lfirst(cell), from, to);
			break;
		case PATH_OPTIONAL:
			add_move(builder, from, to, NULL);
			connect_states(builder, linitial(path->args), from, to);
			break;
		case PATH_STAR:
		case PATH_PLUS:
			before = builder->nstates++;
			after = path->kind == PATH_STAR ? before : builder->nstates++;
			add_move(builder, from, before, NULL);
			connect_states(builder, linitial(path->args), before, after);
			if (after != before)
				add_move(builder, after, before, NULL);
			add_move(builder, after, to, NULL);
			break;
	}
}

/*
 * Whether the path can match without a triple.  The parts of a sequence meet in a
 * variable, which takes only nodes of the graph.
 */
static bool
may_stay(const PathExpr *path, bool outside_graph)
{
	bool needs_all = path->kind == PATH_SEQUENCE;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == PATH_STAR || path->kind == PATH_OPTIONAL)
		return true;
	if (needs_all && outside_graph)
		return false;
	foreach (cell, path->args)
	{
		if (may_stay(lfirst(cell), outside_graph) != needs_all)
			return !needs_all;
	}
	return needs_all;
}

static void
arrange_moves(Automaton *automaton, List *moves, bool reversed)
{
	int *next = palloc0((automaton->nstates + 2) * sizeof(int));
	ListCell *cell;

	foreach (cell, moves)
	{
		const Move *move = lfirst(cell);

		next[(reversed ? move->to : move->from) + 2]++;
	}
	for (int state = 0; state < automaton->nstates; state++)
		next[state + 2] += next[state + 1];

	automaton->nmoves = list_length(moves);
	automaton->moves = palloc(automaton->nmoves * sizeof(Move));
	automaton->first_move = next;
	foreach (cell, moves)
	{
		Move move = *(Move *) lfirst(cell);

		if (reversed)
			move = (Move){.from = move.to, .to = move.from, .link = move.link};
		if (move.link != NULL)
		{
			PathLink link = *move.link;

			move.inverse = link.inverse = link.inverse != reversed;
			move.reader = edge_reader_for(automaton->graph, &link);
		}
		automaton->moves[next[move.from + 1]++] = move;
	}
}

Automaton *
automaton_build(PathGraph *graph, const PathExpr *step, bool repeats)
{
	Automaton *forward = palloc(sizeof(Automaton));
	Automaton *backward = palloc(sizeof(Automaton));
	int end = repeats ? 0 : 1;
	Builder builder = {.nstates = end + 1};

	connect_states(&builder, step, 0, end);
	*forward = (Automaton){.graph = graph,
						   .nstates = builder.nstates,
						   .end = end,
						   .may_stay = may_stay(step, false),
						   .matches_any_term = may_stay(step, true),
						   .reverse = backward};
	*backward = *forward;
	backward->start = end;
	backward->end = 0;
	backward->reverse = forward;
	arrange_moves(forward, builder.moves, false);
	arrange_moves(backward, builder.moves, true);
	return forward;
}

/* P* is (P?)+, and (P+)+ is P+. */
Automaton *
automaton_for_path(PathGraph *graph, const PathExpr *path)
{
	bool repeats = false;
	bool optional = false;

	for (; path->kind == PATH_STAR || path->kind == PATH_PLUS || path->kind == PATH_OPTIONAL;
		 path = linitial(path->args))
	{
		repeats |= path->kind != PATH_OPTIONAL;
		optional |= path->kind != PATH_PLUS;
	}

	PathExpr step = {.kind = optional ? PATH_OPTIONAL : PATH_ALTERNATIVE,
					 .args = list_make1(unconstify(PathExpr *, path))};

	return automaton_build(graph, &step, repeats);
}

void
move_follow(const Move *move, IdList nodes, EdgeVisitor visit, void *arg)
{
	if (move->reader != NULL)
	{
		edges_follow(move->reader, nodes, visit, arg);
		return;
	}

	EdgeBatch batch;

	for (size_t done = 0; done < nodes.count;)
	{
		batch.count = (int) Min(nodes.count - done, EDGE_BATCH_MAX);
		for (int i = 0; i < batch.count; i++, done++)
		{
			batch.origin[i] = done;
			batch.from[i] = batch.to[i] = nodes.ids[done];
			batch.predicate[i] = batch.graph[i] = TERM_ID_NONE;
		}
		CHECK_FOR_INTERRUPTS();
		visit(arg, &batch);
	}
}

List *
automaton_first_moves(const Automaton *automaton)
{
	bool *reached = palloc0(automaton->nstates * sizeof(bool));
	List *states = list_make1_int(automaton->start);
	List *moves = NIL;

	reached[automaton->start] = true;
	for (int i = 0; i < list_length(states); i++)
	{
		foreach_move (move, automaton, list_nth_int(states, i))
		{
			if (move->link != NULL)
				moves = lappend(moves, unconstify(Move *, move));
			else if (!reached[move->to])
			{
				reached[move->to] = true;
				states = lappend_int(states, move->to);
			}
		}
	}
	list_free(states);
	pfree(reached);
	return moves;
}
