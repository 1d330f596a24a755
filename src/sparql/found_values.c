/*
 * found_values.c
 *		The distinct values that a fetch has met.
 */
#include "postgres.h"

#include "sparql/found_values.h"

struct FoundValues
{
	TermId *ids; /* with repeats, between calls of compact() */
	size_t count;
	size_t capacity;
	bool overflowed;
};

FoundValues *
found_values_create(void)
{
	FoundValues *found = palloc0(sizeof(FoundValues));

	found->capacity = 16;
	found->ids = palloc(found->capacity * sizeof(TermId));
	return found;
}

static void
compact(FoundValues *found)
{
	found->count = id_list_make(found->ids, found->count).count;
	found->overflowed |= found->count > STATEMENT_MAX_VALUES;
}

void
found_values_add(FoundValues *found, TermId id)
{
	if (found->overflowed)
		return;
	if (found->count == found->capacity)
	{
		compact(found);
		if (found->count > found->capacity / 2)
		{
			found->capacity *= 2;
			found->ids = repalloc(found->ids, found->capacity * sizeof(TermId));
		}
	}
	found->ids[found->count++] = id;
}

FetchValues
found_values_end(FoundValues *found)
{
	compact(found);
	return found->overflowed ? (FetchValues){0} : only_values((IdList){found->count, found->ids});
}
