/*
 * path_automaton.h
 *		A path as states and moves.
 *
 * A search visits vertices: nodes in states.  Going from the start state to the end
 * state is one step.  If steps repeat, those are one state, so the closure of a plain
 * link has one state and one move.
 */
#ifndef JOIN_PATH_AUTOMATON_H
#define JOIN_PATH_AUTOMATON_H

#include "join/path_edges.h"

typedef struct Move
{
	int from;
	int to;
	const PathLink *link; /* NULL if the move stays on its node */
	bool inverse;		  /* it goes from object to subject */
	EdgeReader *reader;
} Move;

typedef struct Automaton
{
	PathGraph *graph;
	int nstates;
	int start;
	int end;
	int nmoves;
	Move *moves;	 /* by the state they leave */
	int *first_move; /* by state, and one more */

	/*
	 * A step may use no triple.  If so, it leads from any node of the graph to itself,
	 * and if `matches_any_term` from any other term too.
	 */
	bool may_stay;
	bool matches_any_term;

	struct Automaton *reverse; /* with the same states, and each move turned round */
} Automaton;

/* For one step that matches `step`, or for one or more.  The expression must outlive it. */
extern Automaton *automaton_build(PathGraph *graph, const PathExpr *step, bool repeats);

/* For the pairs that a whole path connects. */
extern Automaton *automaton_for_path(PathGraph *graph, const PathExpr *path);

/* Visit the edges by which a move leaves the nodes.  Without a link, their predicate is none. */
extern void move_follow(const Move *move, IdList nodes, EdgeVisitor visit, void *arg);

/* The moves that can take a step's first triple. */
extern List *automaton_first_moves(const Automaton *automaton);

#define foreach_move(move, automaton, state)                                                       \
	for (const Move *(move) = (automaton)->moves + (automaton)->first_move[state],                 \
					*move##_end = (automaton)->moves + (automaton)->first_move[(state) + 1];       \
		 (move) < move##_end; (move)++)

#endif
