/*
 * interner_merge.c
 *		Merging sorted sequences of entries that were spilled to a spool.
 */
#include "postgres.h"

#include "lib/binaryheap.h"
#include "storage/interner_merge.h"

#define MIN_FAN_IN 8
#define MAX_FAN_IN 1024

struct EntryMerge
{
	binaryheap *heap;
	bool started;
	SpoolReader readers[FLEXIBLE_ARRAY_MEMBER];
};

/* Reversed, because the heap keeps its greatest element first. */
static int
compare_readers(Datum a, Datum b, void *arg)
{
	return string_compare(string_buffer_get(&((SpoolReader *) DatumGetPointer(b))->string),
						  string_buffer_get(&((SpoolReader *) DatumGetPointer(a))->string));
}

static EntryMerge *
open_merge(const Spool *spool, const SpoolRange *ranges, int count)
{
	EntryMerge *merge = palloc(offsetof(EntryMerge, readers) + sizeof(SpoolReader) * count);

	merge->heap = binaryheap_allocate(count, compare_readers, NULL);
	merge->started = false;
	for (int i = 0; i < count; i++)
	{
		spool_reader_init(&merge->readers[i], spool, ranges[i]);
		if (spool_reader_next(&merge->readers[i]))
			binaryheap_add_unordered(merge->heap, PointerGetDatum(&merge->readers[i]));
	}
	binaryheap_build(merge->heap);
	return merge;
}

const SpoolReader *
entry_merge_next(EntryMerge *merge)
{
	if (merge->started && !binaryheap_empty(merge->heap))
	{
		Datum first = binaryheap_first(merge->heap);

		if (spool_reader_next((SpoolReader *) DatumGetPointer(first)))
			binaryheap_replace_first(merge->heap, first);
		else
			(void) binaryheap_remove_first(merge->heap);
	}
	merge->started = true;
	if (binaryheap_empty(merge->heap))
		return NULL;
	return (SpoolReader *) DatumGetPointer(binaryheap_first(merge->heap));
}

void
entry_merge_end(EntryMerge *merge)
{
	binaryheap_free(merge->heap);
	pfree(merge);
}

/* Merge every `fan_in` sequences into one, and return how many that leaves. */
static int
merge_pass(Spool *spool, SpoolRange *ranges, int count, int fan_in)
{
	Spool merged;
	int nmerged = 0;

	spool_init(&merged, spool->memory_limit);
	merged.owner = spool->owner;
	for (int first = 0; first < count; first += fan_in)
	{
		EntryMerge *merge = open_merge(spool, ranges + first, Min(count - first, fan_in));
		SpoolWriter writer;

		spool_writer_init(&writer, &merged);
		for (const SpoolReader *reader; (reader = entry_merge_next(merge)) != NULL;)
			(void) spool_writer_add(&writer, string_buffer_get(&reader->string), reader->number);
		entry_merge_end(merge);
		ranges[nmerged++] = writer.range;
	}
	spool_reset(spool);
	*spool = merged;
	return nmerged;
}

EntryMerge *
entry_merge_begin(Spool *spool, SpoolRange *ranges, int count, size_t memory_limit)
{
	int fan_in = (int) Min(Max(memory_limit / sizeof(SpoolReader), MIN_FAN_IN), MAX_FAN_IN);

	while (count > fan_in)
		count = merge_pass(spool, ranges, count, fan_in);
	return open_merge(spool, ranges, count);
}
