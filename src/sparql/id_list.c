/*
 * id_list.c
 *		Sets of ids as sorted arrays.
 */
#include "postgres.h"

#include "codec/record_sort.h"
#include "miscadmin.h"
#include "sparql/id_list.h"

static void
check_interrupts(void)
{
	CHECK_FOR_INTERRUPTS();
}

IdList
id_list_make(TermId *ids, size_t count)
{
	if (count <= 1)
		return (IdList){count, ids};

	TermId *scratch = palloc_extended(count * sizeof(TermId), MCXT_ALLOC_HUGE);

	count = record_sort(&ids, 1, count, scratch, check_interrupts);
	pfree(scratch);
	return (IdList){count, ids};
}

IdList
id_list_intersect(IdList a, IdList b)
{
	if (a.count > b.count)
		return id_list_intersect(b, a);

	TermId *ids = palloc_extended(a.count * sizeof(TermId), MCXT_ALLOC_HUGE);
	size_t count = 0;

	for (size_t i = 0; i < a.count; i++)
	{
		if (id_list_contains(b, a.ids[i]))
			ids[count++] = a.ids[i];
	}
	return (IdList){count, ids};
}

bool
id_list_contains(IdList set, TermId id)
{
	size_t low = 0;
	size_t high = set.count;

	while (low < high)
	{
		size_t middle = low + (high - low) / 2;

		if (set.ids[middle] < id)
			low = middle + 1;
		else
			high = middle;
	}
	return low < set.count && set.ids[low] == id;
}
