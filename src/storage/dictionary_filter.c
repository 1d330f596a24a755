/*
 * dictionary_filter.c
 *		Sparing a long series of look-ups most of its seeks in the index.
 *
 * A seek costs as much as reading a hundred keys.  So once a handle has spent on
 * seeks what one pass over the index would cost, it makes that pass.  A large load
 * is then no slower for the few terms that were added singly before it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bitutils.h"
#include "storage/dictionary_private.h"

#define KEYS_PER_SEEK 128
#define MIN_LOOKUPS 32
#define BYTES_PER_KEY 4

/* A bit for every hash. */
#define MAX_FILTER_SIZE (UINT64CONST(1) << 29)

static uint64
count_indexed(const DictionaryState *state)
{
	uint64 count = state->last_closed;

	for (uint64 i = 0; i < state->nsegments; i++)
		count -= piece_count(&state->segments[i]);
	return count;
}

static void
build_filter(Dictionary *dictionary, uint64 nkeys)
{
	uint64 limit = Min((uint64) work_mem * 1024, MAX_FILTER_SIZE);
	int size_bits = pg_leftmost_one_pos64(Min((nkeys + 1) * BYTES_PER_KEY, limit));
	int shift = 32 - (size_bits + 3);
	uint8 *bits = MemoryContextAllocZero(dictionary->context, (size_t) 1 << size_bits);
	KeyCursor *cursor = dictionary_index_open(dictionary);
	KeyVector keys;

	cursor_restrict(cursor, &(TripleKey){{0}}, 1);
	while (cursor_next(cursor, &keys))
	{
		for (int i = 0; i < keys.count; i++)
		{
			uint32 bit = (uint32) keys.col[1][i] >> shift;

			bits[bit / 8] |= 1 << bit % 8;
		}
	}
	cursor_close(cursor);
	dictionary->filter.bits = bits;
	dictionary->filter.shift = shift;
}

bool
dictionary_index_may_have(Dictionary *dictionary, uint32 hash)
{
	HashFilter *filter = &dictionary->filter;

	if (filter->bits == NULL)
	{
		uint64 nkeys = count_indexed(&dictionary->state);

		if (++filter->nlookups < MIN_LOOKUPS + nkeys / KEYS_PER_SEEK)
			return true;
		build_filter(dictionary, nkeys);
	}

	uint32 bit = hash >> filter->shift;

	return filter->bits[bit / 8] >> bit % 8 & 1;
}

void
dictionary_drop_filter(Dictionary *dictionary)
{
	if (dictionary->filter.bits != NULL)
		pfree(dictionary->filter.bits);
	dictionary->filter = (HashFilter){0};
}
