/*
 * prune.h
 *		Semi-joins: folding patterns into bitmaps that narrow their variables' domains.
 *
 * A fold removes only values that no match has, so it is safe at any moment, even
 * while a pipeline runs.
 */
#ifndef JOIN_PRUNE_H
#define JOIN_PRUNE_H

#include "join/part.h"

/* Narrow a variable's domain to the values that it has in the pattern's matches. */
extern void prune_by_pattern(Engine *engine, Pattern *pattern, Variable *variable);

/* Remove dead ends from a planned part, with folds that cost no more than `budget` in all. */
extern void prune_part(Part *part, double budget);

/* Spread out from the selective patterns: fold each one, the smallest of those left first. */
extern void prune_outwards(Part *part);

/* So many rows of a join are not worth calling prune_work() for. */
#define PRUNE_FIRST_WORK_LIMIT 4096

/* How many rows of a join cost as much as folding every pattern in full. */
extern uint64 prune_work(const Part *part);

/*
 * A fringe is a pattern that only one variable, its tie, joins to the other
 * patterns or to `target`, which may be NULL.  Removing fringes one after the
 * other leaves the cycles, and what lies between them and the target.
 */
extern Pattern *part_find_fringe(const Part *part, const Variable *target, Variable **tie);
extern void part_remove_pattern(Part *part, const Pattern *pattern);

/*
 * For a part with no plan, of which only the values of `target` are wanted: fold
 * and remove all fringes.  If no pattern remains, the target's domain is the answer.
 */
extern void prune_fringes(Part *part, Variable *target);

#endif
