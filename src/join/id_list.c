/*
 * id_list.c
 *		Sets of ids as sorted arrays.
 */
#include "postgres.h"

#include "lib/qunique.h"
#include "codec/record_sort.h"
#include "codec/kernels.h"
#include "join/id_list.h"
#include "storage/id_ranges.h"

static int
compare_ids(const void *a, const void *b, void *unused)
{
	TermId left = *(const TermId *) a;
	TermId right = *(const TermId *) b;

	return (left > right) - (left < right);
}

IdList
id_list_make(TermId *ids, size_t count)
{
	size_t ascending = 1;

	while (ascending < count && ids[ascending - 1] < ids[ascending])
		ascending++;
	if (ascending >= count)
		return (IdList){count, ids};
	if (count <= RECORD_SORT_MAX_COUNT)
		return (IdList){ids_sort_distinct(ids, count), ids};

	qsort_interruptible(ids, count, sizeof(TermId), compare_ids, NULL);
	return (IdList){qunique_arg(ids, count, sizeof(TermId), compare_ids, NULL), ids};
}

IdList
id_list_intersect(IdList a, IdList b)
{
	size_t most = Min(a.count, b.count);
	TermId *ids = palloc_extended(most * sizeof(TermId), MCXT_ALLOC_HUGE);

	return (IdList){most > 0 ? values_intersect(a.ids, a.count, b.ids, b.count, ids) : 0, ids};
}
