/*
 * interner_chunk.h
 *		A set of terms in memory, numbered from 0 in the order of their arrival.
 */
#ifndef STORAGE_INTERNER_CHUNK_H
#define STORAGE_INTERNER_CHUNK_H

#include "storage/dictionary_entry.h"

/* A term's entry in the arena. */
typedef struct ChunkTerm
{
	uint32 number;
	uint16 len;
	uint8 bytes[FLEXIBLE_ARRAY_MEMBER];
} ChunkTerm;

/* Where a term is in the arena; never 0. */
typedef uint32 ChunkPlace;

typedef struct ChunkSlot
{
	uint32 hash;
	ChunkPlace place;
} ChunkSlot;

/* A term being sorted, and its next few bytes as a number. */
typedef struct ChunkSortItem
{
	uint64 word;
	ChunkPlace place;
} ChunkSortItem;

typedef struct Chunk
{
	MemoryContext context;
	size_t memory_limit;
	uint32 count;
	char *arena;
	size_t arena_used;
	size_t arena_size;
	ChunkSlot *slots; /* a hash table with linear probing, at most half full */
	uint32 nslots;
	void *slot_memory; /* the allocation that they are in */
} Chunk;

/* It belongs to the current memory context, and starts small. */
extern void chunk_init(Chunk *chunk, size_t memory_limit);
extern void chunk_free(Chunk *chunk);

/* Forget the terms, and keep the memory. */
extern void chunk_clear(Chunk *chunk);

/* Whether the terms, and the room to sort them, have reached the limit. */
extern bool chunk_is_full(const Chunk *chunk);

/* Add the entry of a key that is not there, given the empty slot that chunk_find() returned. */
extern ChunkPlace chunk_add(Chunk *chunk, ChunkSlot *slot, uint32 hash, ByteString entry);

/* All the terms in order, in an array that the caller frees. */
extern ChunkSortItem *chunk_sort(const Chunk *chunk);

static inline const ChunkTerm *
chunk_term(const Chunk *chunk, ChunkPlace place)
{
	return (const ChunkTerm *) (chunk->arena + place);
}

static inline ByteString
chunk_entry(const Chunk *chunk, ChunkPlace place)
{
	const ChunkTerm *term = chunk_term(chunk, place);

	return (ByteString){term->bytes, term->len};
}

/* The term after one, in the order of their numbers; the first follows place 0. */
extern ChunkPlace chunk_next(const Chunk *chunk, ChunkPlace place);

/* A loop that reads terms out of order fetches them this many ahead. */
#define CHUNK_LOOKAHEAD 16

/* Most terms straddle two cache lines. */
static inline void
chunk_prefetch(const Chunk *chunk, ChunkPlace place)
{
	__builtin_prefetch(chunk->arena + place);
	__builtin_prefetch(chunk->arena + place + 64);
}

static inline ChunkSlot *
chunk_first_slot(const Chunk *chunk, uint32 hash)
{
	return &chunk->slots[hash & (chunk->nslots - 1)];
}

/* The slot that holds a key, or else the empty one where it belongs. */
static inline ChunkSlot *
chunk_find(const Chunk *chunk, ByteString key, uint32 hash)
{
	for (uint32 at = hash;; at++)
	{
		ChunkSlot *slot = chunk_first_slot(chunk, at);

		if (slot->place == 0 ||
			(slot->hash == hash && string_equal(entry_key(chunk_entry(chunk, slot->place)), key)))
			return slot;
	}
}

#endif
