/*
 * interner_queue.h
 *		Terms on their way into a chunk.
 *
 * Finding a term in a chunk is mostly waiting for memory.  So terms queue for a few
 * rows, while the processor fetches the slots of all of them at once.
 */
#ifndef STORAGE_INTERNER_QUEUE_H
#define STORAGE_INTERNER_QUEUE_H

#include "storage/interner_chunk.h"
#include "storage/key.h"

#define QUEUE_TERMS 96
#define QUEUE_BYTES (4096 + KEY_MAX_COLUMNS * ENTRY_PREFIX)

typedef struct QueuedTerm
{
	ByteString term;
	uint32 hash;
	uint32 *word;		   /* where its number goes */
	const uint32 *same_as; /* the word of an earlier term, if that one is equal */
} QueuedTerm;

typedef struct TermQueue
{
	int count;
	size_t nbytes;
	const QueuedTerm *previous[KEY_MAX_COLUMNS]; /* the last of each column; NULL if none */
	QueuedTerm terms[QUEUE_TERMS];
	uint8 bytes[QUEUE_BYTES];
} TermQueue;

static inline void
queue_reset(TermQueue *queue)
{
	memset(queue, 0, offsetof(TermQueue, terms));
}

/* Copy a term that is not long. */
extern void queue_add(TermQueue *queue, int column, ByteString term, uint32 *word);

/* Put the terms in the chunk, and their numbers in their words. */
extern void queue_drain(TermQueue *queue, Chunk *chunk);

/* Whether another row might not fit. */
static inline bool
queue_is_full(const TermQueue *queue)
{
	return queue->count > QUEUE_TERMS - KEY_MAX_COLUMNS ||
		   queue->nbytes > QUEUE_BYTES - KEY_MAX_COLUMNS * ENTRY_PREFIX;
}

#endif
