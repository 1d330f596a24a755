/*
 * cutoff.c
 *		A heap of the first bytes of the least sort keys so far.
 */
#include "postgres.h"

#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "sparql/cutoff.h"

#define PREFIX_BYTES 64

/* The heap takes at most this share of work_mem. */
#define MEMORY_DIVISOR 8

struct Cutoff
{
	binaryheap *heap; /* of prefixes, padded with zeros; the greatest is first */
};

static int
compare_prefixes(Datum a, Datum b, void *arg)
{
	return memcmp(DatumGetPointer(a), DatumGetPointer(b), PREFIX_BYTES);
}

Cutoff *
cutoff_create(int64 bound)
{
	if (bound == 0 ||
		bound > Min((int64) work_mem * 1024 / MEMORY_DIVISOR / PREFIX_BYTES, PG_INT16_MAX))
		return NULL;

	Cutoff *cutoff = palloc(sizeof(Cutoff));

	cutoff->heap = binaryheap_allocate((int) bound, compare_prefixes, NULL);
	return cutoff;
}

bool
cutoff_offer(Cutoff *cutoff, const char *key, int len)
{
	binaryheap *heap = cutoff->heap;

	len = Min(len, PREFIX_BYTES);
	if (heap->bh_size < heap->bh_space)
	{
		binaryheap_add(heap, PointerGetDatum(memcpy(palloc0(PREFIX_BYTES), key, len)));
		return true;
	}

	/* No key starts another, so the padding never decides. */
	char *greatest = DatumGetPointer(binaryheap_first(heap));
	int order = memcmp(key, greatest, len);

	if (order < 0)
	{
		memcpy(memset(greatest, 0, PREFIX_BYTES), key, len);
		binaryheap_replace_first(heap, PointerGetDatum(greatest));
	}
	return order <= 0;
}
