/*
 * interner_chunk.c
 *		A set of terms in memory, and sorting it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "port/pg_bswap.h"
#include "storage/huge_pages.h"
#include "storage/interner_chunk.h"

#define FIRST_ARENA_SIZE 1024
#define FIRST_SLOTS 16
#define FIRST_PLACE ALIGNOF_INT

/* A walk through the arena fetches this many bytes ahead. */
#define ARENA_LOOKAHEAD 2048

/* A sort word is this many bytes of a term, then how many of them the term has, or one more. */
#define WORD_BYTES 7

#define ST_SORT sort_by_word
#define ST_ELEMENT_TYPE ChunkSortItem
#define ST_COMPARE(a, b) (((a)->word > (b)->word) - ((a)->word < (b)->word))
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

static inline size_t
term_size(uint32 len)
{
	return INTALIGN(offsetof(ChunkTerm, bytes) + len);
}

void
chunk_init(Chunk *chunk, size_t memory_limit)
{
	*chunk = (Chunk){.context = CurrentMemoryContext,
					 .memory_limit = memory_limit,
					 .arena = palloc(FIRST_ARENA_SIZE),
					 .arena_used = FIRST_PLACE,
					 .arena_size = FIRST_ARENA_SIZE,
					 .slots = palloc0(sizeof(ChunkSlot) * FIRST_SLOTS),
					 .nslots = FIRST_SLOTS};
	chunk->slot_memory = chunk->slots;
}

void
chunk_free(Chunk *chunk)
{
	pfree(chunk->arena);
	pfree(chunk->slot_memory);
	*chunk = (Chunk){0};
}

void
chunk_clear(Chunk *chunk)
{
	chunk->count = 0;
	chunk->arena_used = FIRST_PLACE;
	memset(chunk->slots, 0, sizeof(ChunkSlot) * chunk->nslots);
}

bool
chunk_is_full(const Chunk *chunk)
{
	return chunk->arena_used + sizeof(ChunkSlot) * chunk->nslots +
			   sizeof(ChunkSortItem) * chunk->count >=
		   chunk->memory_limit;
}

static void
grow_slots(Chunk *chunk)
{
	uint32 nslots = chunk->nslots * 2;
	size_t size = sizeof(ChunkSlot) * nslots;
	size_t alignment = size >= HUGE_PAGE_SIZE ? HUGE_PAGE_SIZE : sizeof(ChunkSlot);
	void *memory = MemoryContextAlloc(chunk->context, size + alignment);
	ChunkSlot *slots = (ChunkSlot *) TYPEALIGN(alignment, memory);

	prefer_huge_pages(slots, size);
	memset(slots, 0, size);
	for (const ChunkSlot *old = chunk->slots; old < chunk->slots + chunk->nslots; old++)
	{
		uint32 at = old->hash & (nslots - 1);

		if (old->place == 0)
			continue;
		while (slots[at].place != 0)
			at = (at + 1) & (nslots - 1);
		slots[at] = *old;
	}
	pfree(chunk->slot_memory);
	chunk->slot_memory = memory;
	chunk->slots = slots;
	chunk->nslots = nslots;
}

/* A large arena goes straight to the limit: memory that is never touched costs nothing. */
static void
grow_arena(Chunk *chunk, size_t needed)
{
	size_t size = chunk->arena_size < HUGE_PAGE_SIZE ? chunk->arena_size * 2 : chunk->memory_limit;

	chunk->arena_size = Max(Min(size, chunk->memory_limit), needed + needed / 8);
	chunk->arena = repalloc(chunk->arena, chunk->arena_size);
	prefer_huge_pages(chunk->arena, chunk->arena_size);
}

ChunkPlace
chunk_add(Chunk *chunk, ChunkSlot *slot, uint32 hash, ByteString entry)
{
	/* A sort word may be loaded from a term's very end. */
	size_t needed = chunk->arena_used + term_size(entry.len) + sizeof(uint64);

	if (needed > chunk->arena_size)
		grow_arena(chunk, needed);

	ChunkPlace place = chunk->arena_used;
	ChunkTerm *term = (ChunkTerm *) (chunk->arena + place);

	term->number = chunk->count++;
	term->len = entry.len;
	memcpy(term->bytes, entry.data, entry.len);
	chunk->arena_used += term_size(entry.len);
	*slot = (ChunkSlot){hash, place};
	if (chunk->count > chunk->nslots / 2)
		grow_slots(chunk);
	return place;
}

ChunkPlace
chunk_next(const Chunk *chunk, ChunkPlace place)
{
	return place == 0 ? FIRST_PLACE : place + term_size(chunk_term(chunk, place)->len);
}

static inline uint64
sort_word(ByteString entry, uint32 depth)
{
	uint32 left = entry.len - depth;
	uint64 word = pg_bswap64(number_get(entry.data + depth, 8));

	return (word & ~(PG_UINT64_MAX >> Min(left, WORD_BYTES) * 8)) | Min(left, WORD_BYTES + 1);
}

/*
 * Sort terms that share their first `depth` bytes.  Comparisons see only the words, so
 * a term's bytes are read once for each word that it shares with another.  The
 * recursion is no deeper than a key has words.
 */
static void
sort_from_depth(const Chunk *chunk, ChunkSortItem *items, size_t count, uint32 depth)
{
	check_stack_depth();
	for (size_t i = 0; i < count; i++)
	{
		if (i + CHUNK_LOOKAHEAD < count)
			chunk_prefetch(chunk, items[i + CHUNK_LOOKAHEAD].place);
		items[i].word = sort_word(chunk_entry(chunk, items[i].place), depth);
	}
	sort_by_word(items, count);
	for (size_t start = 0, end; start < count; start = end)
	{
		for (end = start + 1; end < count && items[end].word == items[start].word;)
			end++;

		/* The terms differ, so those with equal words all go on past them. */
		if (end - start > 1)
			sort_from_depth(chunk, items + start, end - start, depth + WORD_BYTES);
	}
}

ChunkSortItem *
chunk_sort(const Chunk *chunk)
{
	ChunkSortItem *items = MemoryContextAlloc(chunk->context, sizeof(ChunkSortItem) * chunk->count);
	ChunkPlace place = 0;

	prefer_huge_pages(items, sizeof(ChunkSortItem) * chunk->count);
	for (uint32 i = 0; i < chunk->count; i++)
	{
		items[i].place = place = chunk_next(chunk, place);
		chunk_prefetch(chunk, Min(place + ARENA_LOOKAHEAD, chunk->arena_used));
	}
	sort_from_depth(chunk, items, chunk->count, 0);
	return items;
}
