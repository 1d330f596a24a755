/*
 * byte_sort.c
 *		Sorting byte strings, as bytea values in a tuplesort.
 */
#include "postgres.h"

#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "compat.h"
#include "miscadmin.h"
#include "sparql/byte_sort.h"
#include "utils/tuplesort.h"

struct ByteSort
{
	Tuplesortstate *state;
	StringInfoData string;
	StringInfoData datum;
	bool sorted;
	bytea *current;
};

ByteSort *
byte_sort_begin(int64 bound)
{
	ByteSort *sort = palloc0(sizeof(ByteSort));

	sort->state = tuplesort_begin_datum(BYTEAOID, ByteaLessOperator, InvalidOid, false, work_mem,
										NULL, bound > 0 ? TUPLESORT_ALLOWBOUNDED : TUPLESORT_NONE);
	if (bound > 0)
		tuplesort_set_bound(sort->state, bound);
	initStringInfo(&sort->string);
	initStringInfo(&sort->datum);
	return sort;
}

StringInfo
byte_sort_start(ByteSort *sort)
{
	resetStringInfo(&sort->string);
	return &sort->string;
}

void
byte_sort_put(ByteSort *sort)
{
	enlargeStringInfo(&sort->datum, VARHDRSZ + sort->string.len);
	SET_VARSIZE(sort->datum.data, VARHDRSZ + sort->string.len);
	memcpy(VARDATA(sort->datum.data), sort->string.data, sort->string.len);
	tuplesort_putdatum(sort->state, PointerGetDatum(sort->datum.data), false);
}

const char *
byte_sort_next(ByteSort *sort, int *len)
{
	Datum value;
	bool isnull;

	CHECK_FOR_INTERRUPTS();
	if (!sort->sorted)
		tuplesort_performsort(sort->state);
	sort->sorted = true;
	if (sort->current)
		pfree(sort->current);
	sort->current = NULL;
	if (!tuplesort_getdatum(sort->state, true, true, &value, &isnull, NULL))
		return NULL;
	sort->current = (bytea *) DatumGetPointer(value);
	*len = VARSIZE_ANY_EXHDR(sort->current);
	return VARDATA_ANY(sort->current);
}

bool
byte_sort_used_disk(ByteSort *sort)
{
	TuplesortInstrumentation stats;

	tuplesort_get_stats(sort->state, &stats);
	return stats.spaceType == SORT_SPACE_TYPE_DISK;
}

void
byte_sort_end(ByteSort *sort)
{
	tuplesort_end(sort->state);
}
