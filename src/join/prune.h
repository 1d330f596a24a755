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

/* Whether prune_fringes() would find anything to do. */
extern bool part_has_fringes(const Part *part, const Variable *target);

/*
 * For a part of which only the values of `target` are wanted: fold its acyclic
 * fringes into domains, and take their patterns out of it, which voids its plan.
 * If no pattern remains, the domain of `target` is the answer.
 */
extern void prune_fringes(Part *part, Variable *target);

#endif
