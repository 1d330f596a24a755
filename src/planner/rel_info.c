/*
 * rel_info.c
 *		Keeping our own facts with the planner's relations.
 *
 * fdw_private is free in a relation that has no foreign data wrapper, and it
 * disappears with the relation, as the genetic optimizer requires.
 */
#include "postgres.h"

#include "planner/rel_info.h"

RelInfo *
rel_info(const RelOptInfo *rel)
{
	RelInfo *info = rel->fdw_private;

	/* Another extension may have had the same idea. */
	return rel->fdwroutine == NULL && info != NULL && info->rel == rel ? info : NULL;
}

RelInfo *
rel_info_attach(RelOptInfo *rel)
{
	RelInfo *info = rel_info(rel);

	if (info != NULL)
		return info;
	info = palloc0(sizeof(RelInfo));
	info->rel = rel;
	if (rel->fdw_private == NULL)
		rel->fdw_private = info;
	return info;
}

List *
sort_by_security_level(List *clauses)
{
	List *sorted = NIL;
	ListCell *cell;

	/* Stable, so that clauses of one level stay as the user wrote them. */
	foreach (cell, clauses)
	{
		RestrictInfo *clause = lfirst(cell);
		int position = 0;
		ListCell *earlier;

		foreach (earlier, sorted)
			position +=
				lfirst_node(RestrictInfo, earlier)->security_level <= clause->security_level;
		sorted = list_insert_nth(sorted, position, clause);
	}
	return sorted;
}

List *
bare_clauses(List *clauses)
{
	List *expressions = NIL;
	ListCell *cell;

	foreach (cell, clauses)
		expressions = lappend(expressions, lfirst_node(RestrictInfo, cell)->clause);
	return expressions;
}
