/*
 * interner_queue.c
 *		Terms on their way into a chunk.
 */
#include "postgres.h"

#include "storage/interner_queue.h"

void
queue_add(TermQueue *queue, int column, ByteString term, uint32 *word)
{
	QueuedTerm *queued = &queue->terms[queue->count++];
	const QueuedTerm *previous = queue->previous[column];

	queued->word = word;
	if (previous != NULL && string_equal(previous->term, term))
	{
		queued->same_as = previous->word;
		queued->hash = previous->hash;
		return;
	}
	queued->same_as = NULL;
	queued->hash = byte_string_hash(term);
	queued->term =
		(ByteString){memcpy(queue->bytes + queue->nbytes, term.data, term.len), term.len};
	queue->nbytes += term.len;
	queue->previous[column] = queued;
}

void
queue_drain(TermQueue *queue, Chunk *chunk)
{
	const QueuedTerm *end = queue->terms + queue->count;

	for (const QueuedTerm *queued = queue->terms; queued < end; queued++)
		__builtin_prefetch(chunk_first_slot(chunk, queued->hash));
	for (const QueuedTerm *queued = queue->terms; queued < end; queued++)
	{
		const ChunkSlot *slot = chunk_first_slot(chunk, queued->hash);

		chunk_prefetch(chunk, slot->hash == queued->hash ? slot->place : 0);
	}
	for (const QueuedTerm *queued = queue->terms; queued < end; queued++)
	{
		if (queued->same_as != NULL)
		{
			*queued->word = *queued->same_as;
			continue;
		}

		ChunkSlot *slot = chunk_find(chunk, queued->term, queued->hash);
		ChunkPlace place =
			slot->place != 0 ? slot->place : chunk_add(chunk, slot, queued->hash, queued->term);

		*queued->word = chunk_term(chunk, place)->number;
	}
	queue_reset(queue);
}
