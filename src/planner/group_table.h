/*
 * group_table.h
 *		Counters for each distinct combination of some ids.
 *
 * It stays within the limit on hash tables: once it is full, what belongs to new
 * groups is set aside in temporary files, and dealt with in later rounds.
 */
#ifndef PLANNER_GROUP_TABLE_H
#define PLANNER_GROUP_TABLE_H

#include "term/term_id.h"

typedef struct GroupTable GroupTable;

/* Some of the groups, valid until the next round. */
typedef struct GroupRound
{
	int count;
	const TermId *const *keys; /* by key, then by group */
	const uint64 *counters;	   /* by group, then by counter */
} GroupRound;

/* With no keys there is always exactly one group. */
extern GroupTable *group_table_create(int nkeys, int ncounters);
extern void group_table_free(GroupTable *table);

/*
 * Make sure that each row's group exists.  Unless `counter` is negative, add to it
 * the row's weight, or one without `weights`, but not if its id in `present` is none.
 */
extern void group_table_add(GroupTable *table, const TermId *const *keys, int count, int counter,
							const uint64 *weights, const TermId *present);

/* The next groups; false at the end.  The first call ends the input. */
extern bool group_table_next(GroupTable *table, GroupRound *round);

#endif
