/*
 * interner.c
 *		Turning any number of rows of terms into rows of ids.
 *
 * Terms are collected in a chunk, and rows are spooled as their terms' numbers in
 * it.  A full chunk is sorted and spilled, and the next begins.  At the end the
 * chunks are merged into one load of the dictionary, which leaves a ticket for each
 * (chunk, number).  Sorted by chunk, the tickets translate the rows, a chunk at a
 * time.  So the dictionary comes out the same whatever the memory limit.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary_load.h"
#include "storage/dictionary_private.h"
#include "storage/interner.h"
#include "storage/interner_merge.h"
#include "storage/interner_queue.h"
#include "storage/key_sort.h"
#include "utils/memutils.h"

#define MIN_MEMORY ((size_t) 128 * 1024)

/* A larger chunk saves less in merging than it loses in cache misses. */
#define MAX_CHUNK_MEMORY ((size_t) 48 * 1024 * 1024)

/* In a row, a term is its number, or else this followed by two words of its id. */
#define LITERAL_ID PG_UINT32_MAX
#define MAX_ROW_WORDS (3 * KEY_MAX_COLUMNS)
#define BATCH_WORDS 2000

/* A chunk, one of its terms' tickets, and that term's number. */
#define TICKET_COLUMNS 3

/* Rows that use one chunk.  In the spool, only the words in use follow the header. */
typedef struct RowBatch
{
	uint32 chunk;
	uint16 nrows;
	uint16 nwords;
	uint32 words[BATCH_WORDS];
} RowBatch;

struct Interner
{
	MemoryContext context;
	ResourceOwner owner; /* for files only: locks and pins must go if the caller aborts */
	size_t memory_limit;
	int ncolumns;

	Chunk chunk;
	TermQueue *queue;
	Spool rests; /* of long terms */
	Spool rows;
	RowBatch *batch;

	Spool spilled;
	SpoolRange *ranges; /* of each spilled chunk */
	uint32 nspilled;
	uint32 largest_chunk;

	TermLoad *load;
	KeySorter *tickets;
	KeyVector ticket_vector;
	int ticket_position;

	TermId *ids;	   /* by number, for one chunk */
	uint32 next_chunk; /* the one after that */
	uint64 rows_read;
	TermId *output;
};

Interner *
interner_begin(int ncolumns, size_t memory_limit)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "interner", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Interner *interner = palloc0(sizeof(Interner));

	interner->context = context;
	interner->owner = CurrentResourceOwner;
	interner->memory_limit = memory_limit = Max(memory_limit, MIN_MEMORY);
	interner->ncolumns = ncolumns;
	chunk_init(&interner->chunk, Min(memory_limit / 2, MAX_CHUNK_MEMORY));
	spool_init(&interner->rests, memory_limit / 16);
	spool_init(&interner->rows, memory_limit / 8);
	spool_init(&interner->spilled, memory_limit / 8);
	interner->queue = palloc(sizeof(TermQueue));
	queue_reset(interner->queue);
	interner->batch = palloc(sizeof(RowBatch));
	memset(interner->batch, 0, offsetof(RowBatch, words));
	MemoryContextSwitchTo(caller);
	return interner;
}

static void
flush_batch(Interner *interner)
{
	RowBatch *batch = interner->batch;

	CHECK_FOR_INTERRUPTS();
	if (batch->nrows == 0)
		return;
	batch->chunk = interner->nspilled;
	spool_write(&interner->rows, batch, offsetof(RowBatch, words) + sizeof(uint32) * batch->nwords);
	batch->nrows = 0;
	batch->nwords = 0;
}

static void
spill_chunk(Interner *interner)
{
	Chunk *chunk = &interner->chunk;
	ChunkSortItem *items = chunk_sort(chunk);
	SpoolWriter writer;

	flush_batch(interner);
	spool_writer_init(&writer, &interner->spilled);
	for (uint32 i = 0; i < chunk->count; i++)
	{
		chunk_prefetch(chunk, items[Min(i + CHUNK_LOOKAHEAD, chunk->count - 1)].place);
		(void) spool_writer_add(&writer, chunk_entry(chunk, items[i].place),
								(uint64) interner->nspilled << 32 |
									chunk_term(chunk, items[i].place)->number);
	}
	pfree(items);

	/* The array doubles whenever its length is a power of two. */
	if (interner->nspilled == 0)
		interner->ranges = MemoryContextAlloc(interner->context, sizeof(SpoolRange));
	else if ((interner->nspilled & (interner->nspilled - 1)) == 0)
		interner->ranges = repalloc(interner->ranges, sizeof(SpoolRange) * 2 * interner->nspilled);
	interner->ranges[interner->nspilled++] = writer.range;
	interner->largest_chunk = Max(interner->largest_chunk, chunk->count);
	chunk_clear(chunk);
}

static pg_noinline ChunkPlace
collect_long_term(Interner *interner, ByteString term)
{
	StringBuffer buffer;
	ByteString key = entry_key_of_long_term(term, &buffer);
	uint32 hash = byte_string_hash(key);
	ChunkSlot *slot = chunk_find(&interner->chunk, key, hash);

	if (slot->place != 0)
		return slot->place;

	ByteString rest = entry_rest_of_term(term);
	EntryRest where = {spool_size(&interner->rests), rest.len};

	spool_write(&interner->rests, rest.data, rest.len);
	return chunk_add(&interner->chunk, slot, hash, entry_of_long_key(key, where, &buffer));
}

void
interner_add(Interner *interner, const Term *row)
{
	RowBatch *batch = interner->batch;
	uint32 *word = batch->words + batch->nwords;
	bool has_long_term = false;

	for (int i = 0; i < interner->ncolumns; i++)
	{
		TermId id = row[i].data == NULL ? TERM_ID_NONE : term_inline_id(row[i]);

		if (id != TERM_ID_NONE || row[i].data == NULL)
		{
			*word++ = LITERAL_ID;
			*word++ = (uint32) (id >> 32);
			*word++ = (uint32) id;
		}
		else if (likely(!entry_is_long(term_bytes(row[i]))))
			queue_add(interner->queue, i, term_bytes(row[i]), word++);
		else
		{
			ChunkPlace place = collect_long_term(interner, term_bytes(row[i]));

			*word++ = chunk_term(&interner->chunk, place)->number;
			has_long_term = true;
		}
	}
	batch->nwords = word - batch->words;
	batch->nrows++;

	bool batch_is_full = batch->nwords > BATCH_WORDS - MAX_ROW_WORDS;

	if (!batch_is_full && !has_long_term && !queue_is_full(interner->queue))
		return;
	queue_drain(interner->queue, &interner->chunk);
	if (batch_is_full)
		flush_batch(interner);
	if (chunk_is_full(&interner->chunk))
		spill_chunk(interner);
}

/* So few terms could only go to the tail, and need no sorting. */
static void
resolve_few(Interner *interner, Relation table)
{
	const Chunk *chunk = &interner->chunk;
	Term *terms = palloc(sizeof(Term) * chunk->count);
	Dictionary *dictionary = dictionary_open_current(table);
	ChunkPlace place = 0;

	for (uint32 i = 0; i < chunk->count; i++)
	{
		ByteString term = chunk_entry(chunk, place = chunk_next(chunk, place));

		terms[i] = (Term){(const char *) term.data, term.len};
	}
	interner->ids = palloc(sizeof(TermId) * chunk->count);
	dictionary_intern(dictionary, terms, (int) chunk->count, interner->ids);
	dictionary_close(dictionary);
	pfree(terms);
	chunk_free(&interner->chunk);
	interner->next_chunk = 1;
}

static void
resolve_one_chunk(Interner *interner, Relation table)
{
	Chunk *chunk = &interner->chunk;
	uint32 count = chunk->count;
	ChunkSortItem *items = chunk_sort(chunk);
	TermLoad *load =
		term_load_begin(table, &interner->rests, interner->memory_limit / 4, interner->owner);

	/* Each item is left holding its term's ticket and number. */
	for (ChunkSortItem *item = items; item < items + count; item++)
	{
		if (item + CHUNK_LOOKAHEAD < items + count)
			chunk_prefetch(chunk, item[CHUNK_LOOKAHEAD].place);
		item->word = term_load_add(load, chunk_entry(chunk, item->place));
		item->place = chunk_term(chunk, item->place)->number;
	}
	chunk_free(chunk);
	term_load_publish(load);
	interner->ids = palloc(sizeof(TermId) * count);
	for (const ChunkSortItem *item = items; item < items + count; item++)
		interner->ids[item->place] = term_load_id(load, item->word);
	term_load_end(load);
	pfree(items);
	interner->next_chunk = 1;
}

static KeySorter *
begin_tickets(const Interner *interner)
{
	ResourceOwner caller = CurrentResourceOwner;

	CurrentResourceOwner = interner->owner;

	KeySorter *sorter = key_sorter_begin(TICKET_COLUMNS, interner->memory_limit / 8);

	CurrentResourceOwner = caller;
	return sorter;
}

static void
resolve_spilled(Interner *interner, Relation table)
{
	size_t share = interner->memory_limit / 4;

	spill_chunk(interner);
	chunk_free(&interner->chunk);

	EntryMerge *merge =
		entry_merge_begin(&interner->spilled, interner->ranges, (int) interner->nspilled, share);
	StringBuffer last_key = {0};
	TermTicket ticket = TERM_ID_NONE;

	interner->load = term_load_begin(table, &interner->rests, share, interner->owner);
	interner->tickets = begin_tickets(interner);
	for (const SpoolReader *reader; (reader = entry_merge_next(merge)) != NULL;)
	{
		ByteString entry = string_buffer_get(&reader->string);
		uint64 chunk = reader->number >> 32;
		uint64 number = (uint32) reader->number;
		const TermId *columns[TICKET_COLUMNS] = {&chunk, &ticket, &number};

		if (ticket == TERM_ID_NONE || !string_equal(entry_key(entry), string_buffer_get(&last_key)))
		{
			ticket = term_load_add(interner->load, entry);
			string_buffer_set(&last_key, entry_key(entry));
		}
		key_sorter_add(interner->tickets, columns, 1);
	}
	entry_merge_end(merge);
	spool_reset(&interner->spilled);
	term_load_publish(interner->load);
	interner->ids = palloc(sizeof(TermId) * interner->largest_chunk);
}

void
interner_resolve(Interner *interner, Relation table)
{
	MemoryContext caller = MemoryContextSwitchTo(interner->context);

	queue_drain(interner->queue, &interner->chunk);
	if (interner->nspilled > 0)
		resolve_spilled(interner, table);
	else if (interner->chunk.arena_used > TAIL_MAX_BATCH || spool_size(&interner->rests) > 0)
		resolve_one_chunk(interner, table);
	else if (interner->chunk.count > 0)
		resolve_few(interner, table);
	spool_reset(&interner->rests);
	flush_batch(interner);
	MemoryContextSwitchTo(caller);
}

/* Set the ids of a chunk's terms from their tickets. */
static void
read_chunk_ids(Interner *interner, uint32 chunk)
{
	KeyVector *vector = &interner->ticket_vector;

	for (;; interner->ticket_position++)
	{
		if (interner->ticket_position >= vector->count)
		{
			CHECK_FOR_INTERRUPTS();
			interner->ticket_position = 0;
			if (!key_sorter_next(interner->tickets, vector))
			{
				key_sorter_end(interner->tickets);
				interner->tickets = NULL;
				break;
			}
		}

		int at = interner->ticket_position;

		if (vector->col[0][at] > chunk)
			break;
		interner->ids[vector->col[2][at]] = term_load_id(interner->load, vector->col[1][at]);
	}
	interner->next_chunk = chunk + 1;
}

static void
read_batch(Interner *interner)
{
	RowBatch *batch = interner->batch;

	spool_read(&interner->rows, interner->rows_read, batch, offsetof(RowBatch, words));
	interner->rows_read += offsetof(RowBatch, words);
	spool_read(&interner->rows, interner->rows_read, batch->words, sizeof(uint32) * batch->nwords);
	interner->rows_read += sizeof(uint32) * batch->nwords;
}

int
interner_next(Interner *interner, const TermId **columns)
{
	if (interner->rows_read == spool_size(&interner->rows))
		return 0;

	MemoryContext caller = MemoryContextSwitchTo(interner->context);
	const RowBatch *batch = interner->batch;

	read_batch(interner);
	if (batch->chunk >= interner->next_chunk && interner->tickets != NULL)
		read_chunk_ids(interner, batch->chunk);

	/* No batch has more ids than words, and only the last of several is short. */
	if (interner->output == NULL)
		interner->output = palloc(
			sizeof(TermId) *
			(interner->rows_read == spool_size(&interner->rows) ? batch->nwords : BATCH_WORDS));
	MemoryContextSwitchTo(caller);

	const uint32 *word = batch->words;
	size_t nrows = batch->nrows;

	for (size_t row = 0; row < nrows; row++)
	{
		for (int i = 0; i < interner->ncolumns; i++)
		{
			bool is_literal = *word == LITERAL_ID;

			interner->output[i * nrows + row] =
				is_literal ? (uint64) word[1] << 32 | word[2] : interner->ids[*word];
			word += is_literal ? 3 : 1;
		}
	}
	for (int i = 0; i < interner->ncolumns; i++)
		columns[i] = interner->output + i * nrows;
	return (int) nrows;
}

void
interner_end(Interner *interner)
{
	if (interner->tickets != NULL)
		key_sorter_end(interner->tickets);
	if (interner->load != NULL)
		term_load_end(interner->load);
	spool_reset(&interner->rests);
	spool_reset(&interner->rows);
	spool_reset(&interner->spilled);
	MemoryContextDelete(interner->context);
}
