/*
 * pattern_query.h
 *		Scans of one table and the equalities between them, as a query for the join engine.
 *
 * Columns are numbered through all the scans: those of the first, then those of
 * the second, and so on.
 */
#ifndef PLANNER_PATTERN_QUERY_H
#define PLANNER_PATTERN_QUERY_H

#include "join/id_list.h"
#include "join/join.h"
#include "storage/id_ranges.h"

/* Columns that are equal to each other. */
typedef struct ColumnClass
{
	bool is_joined; /* by an equality, which NULL does not satisfy */
	const IdRanges *ranges;
	IdList values; /* unless its `ids` are NULL, it takes only these */

	/* Set by pattern_query_build(): */
	PatternSlot slot;
	bool is_enforced; /* the query keeps it within its ranges */
} ColumnClass;

typedef struct PatternQuery
{
	int npatterns;
	int ncolumns; /* of each */
	int *leader;  /* by column: the first that it is equal to */
	ColumnClass *classes;
	JoinQuery query;
} PatternQuery;

extern PatternQuery *pattern_query_create(int npatterns, int ncolumns);
extern void pattern_query_equate(PatternQuery *patterns, int first, int second);

static inline ColumnClass *
pattern_query_class(const PatternQuery *patterns, int column)
{
	return &patterns->classes[patterns->leader[column]];
}

/* Restrictions are allocated in the current memory context, and last until they are cleared. */
extern void pattern_query_clear(PatternQuery *patterns);
extern void pattern_query_restrict(PatternQuery *patterns, int column, const IdRanges *ranges);
extern void pattern_query_list(PatternQuery *patterns, int column, IdList values);

/* Make the query, with no variable wanted; false if it cannot match. */
extern bool pattern_query_build(PatternQuery *patterns);

/* Whether ranges have so few ids that the engine is given a list of them. */
extern bool ranges_are_listable(const IdRanges *ranges);

#endif
