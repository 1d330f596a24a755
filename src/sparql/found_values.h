/*
 * found_values.h
 *		The distinct values that a fetch has met, until there are too many to be of use.
 */
#ifndef SPARQL_FOUND_VALUES_H
#define SPARQL_FOUND_VALUES_H

#include "access/fetch.h"
#include "join/id_list.h"

typedef struct FoundValues FoundValues;

/* They stay in the current memory context. */
extern FoundValues *found_values_create(void);
extern void found_values_add(FoundValues *found, TermId id);

/* Ascending; not limited if there were more than STATEMENT_MAX_VALUES. */
extern FetchValues found_values_end(FoundValues *found);

static inline FetchValues
only_values(IdList values)
{
	return (FetchValues){.limited = true, .count = values.count, .ids = values.ids};
}

#endif
