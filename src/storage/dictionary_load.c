/*
 * dictionary_load.c
 *		Adding any number of sorted terms to a dictionary.
 *
 * The terms that the dictionary lacks are written as a segment, with no lock held.
 * Others may add some of them meanwhile.  Those become the segment's rivals: they
 * have lower ids, so theirs are the ones to use.
 */
#include "postgres.h"

#include "codec/kernels.h"
#include "miscadmin.h"
#include "storage/dictionary_load.h"
#include "storage/dictionary_private.h"
#include "storage/sorted_keys.h"
#include "utils/memutils.h"

/* A ticket is an existing id, or this plus the rank of a new term. */
#define FIRST_NEW_TICKET DICTIONARY_ID_LIMIT

/* The most look-ups that are made under the lock, unless others keep outrunning the load. */
#define LOCKED_LOOKUPS 512
#define UNLOCKED_ROUNDS 32

/* A rival is the rank of a new term, and the id that someone else gave it. */
#define RIVAL_COLUMNS 2

struct TermLoad
{
	MemoryContext context;
	ResourceOwner owner;
	size_t memory_limit;
	Dictionary *dictionary;
	const Spool *rests;
	TermId seen; /* every id up to this one is accounted for */

	/* The new terms. */
	Spool entries;
	SpoolWriter writer;
	uint64 count;
	uint64 sample_cost;
	uint64 term_bytes;
	uint64 longest_term;

	TermId *tail_ids; /* by rank, if they went to the tail */
	TermId first_id;  /* if they became a segment */

	SortedKeys *rivals;		/* NULL if there are none; there can be as many as terms */
	uint64 rivals_from;		/* the rank that was last sought */
	KeyVector rival_vector; /* the rivals from there on; empty if there are none */
};

TermLoad *
term_load_begin(Relation table, const Spool *rests, size_t memory_limit, ResourceOwner owner)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "term load", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	TermLoad *load = palloc0(sizeof(TermLoad));

	load->context = context;
	load->owner = owner;
	load->memory_limit = memory_limit;
	load->dictionary = dictionary_open_current(table);
	load->rests = rests;
	load->seen = dictionary_last_id(load->dictionary);
	spool_init(&load->entries, memory_limit / 2);
	load->entries.owner = owner;
	spool_writer_init(&load->writer, &load->entries);
	MemoryContextSwitchTo(caller);
	return load;
}

TermTicket
term_load_add(TermLoad *load, ByteString entry)
{
	CHECK_FOR_INTERRUPTS();
	if (load->seen > 0)
	{
		TermId id = dictionary_find(load->dictionary, entry_key(entry), 0);

		if (id != TERM_ID_NONE)
			return id;
	}
	load->sample_cost += symbol_sample_cost(spool_writer_add(&load->writer, entry, 0));
	load->term_bytes += entry_term_length(entry);
	load->longest_term = Max(load->longest_term, entry_term_length(entry));
	return FIRST_NEW_TICKET + load->count++;
}

static void
publish_in_tail(TermLoad *load)
{
	SpoolReader *reader = palloc(sizeof(SpoolReader));
	Term *terms = palloc(sizeof(Term) * load->count);
	char *bytes = palloc(load->term_bytes);
	char *next = bytes;

	spool_reader_init(reader, &load->entries, load->writer.range);
	for (Term *term = terms; spool_reader_next(reader); term++)
	{
		ByteString entry = string_buffer_get(&reader->string);

		memcpy(next, entry.data, Min(entry.len, ENTRY_PREFIX));
		if (entry_is_long(entry))
			spool_read(load->rests, entry_rest(entry).offset, next + ENTRY_PREFIX,
					   entry_rest(entry).len);
		*term = (Term){next, entry_term_length(entry)};
		next += term->len;
	}
	load->tail_ids = palloc(sizeof(TermId) * load->count);
	dictionary_intern(load->dictionary, terms, (int) load->count, load->tail_ids);
	pfree(bytes);
	pfree(terms);
	pfree(reader);
}

static void
add_rival(TermLoad *load, uint64 rank, TermId id)
{
	const TermId *columns[RIVAL_COLUMNS] = {&rank, &id};

	if (load->rivals == NULL)
	{
		ResourceOwner caller = CurrentResourceOwner;

		CurrentResourceOwner = load->owner;
		load->rivals = sorted_keys_begin(RIVAL_COLUMNS, load->memory_limit / 4 * 3);
		CurrentResourceOwner = caller;
		load->rivals_from = PG_UINT64_MAX;
	}
	sorted_keys_add(load->rivals, columns, 1);
}

/* The look-ups that find_rivals() would make now. */
static uint64
rival_search_cost(TermLoad *load)
{
	return Min(dictionary_last_id(load->dictionary) - load->seen, load->count);
}

/* Compare the segment with the terms added since, going through whichever are fewer. */
static void
find_rivals(TermLoad *load, Segment *segment)
{
	TermId last_id = dictionary_last_id(load->dictionary);

	if (last_id - load->seen <= load->count)
	{
		for (TermId id = load->seen + 1; id <= last_id; id++)
		{
			StringBuffer buffer;
			uint64 rank;

			CHECK_FOR_INTERRUPTS();
			if (segment_find(segment, dictionary_key(load->dictionary, id, &buffer), &rank))
				add_rival(load, rank, id);
		}
	}
	else
	{
		for (uint64 rank = 0; rank < load->count; rank++)
		{
			ByteString key = entry_key(segment_entry(segment, rank));
			TermId id = dictionary_find(load->dictionary, key, load->seen);

			CHECK_FOR_INTERRUPTS();
			if (id != TERM_ID_NONE)
				add_rival(load, rank, id);
		}
	}
	load->seen = last_id;
}

/* Returns with the dictionary locked, every rival found, and room in the list of segments. */
static void
catch_up(TermLoad *load, Segment *segment)
{
	Dictionary *dictionary = load->dictionary;

	for (int round = 0;; round++)
	{
		dictionary_lock(dictionary);

		bool list_is_full = dictionary->state.nsegments == MAX_LISTED_SEGMENTS;

		if (!list_is_full &&
			(rival_search_cost(load) <= LOCKED_LOOKUPS || round >= UNLOCKED_ROUNDS))
			break;
		dictionary_unlock(dictionary);
		if (list_is_full)
			dictionary_shorten_list(dictionary, load->memory_limit / 2, true);
		find_rivals(load, segment);
	}
	find_rivals(load, segment);
}

static void
list_segment(TermLoad *load, PageOwner owner, BlockNumber head)
{
	DictionaryState state = dictionary_close_tail(load->dictionary, load->count);
	MetaUpdate update;

	load->first_id = state.last_closed + 1;
	state.last_closed += load->count;
	state.segments[state.nsegments++] = (Piece){.owner = owner,
												.first_id = load->first_id,
												.last_id = state.last_closed,
												.block = head,
												.is_segment = true};
	dictionary_store(load->dictionary, &state, meta_begin_update(load->dictionary->table, &update),
					 &update);
}

static void
publish_as_segment(TermLoad *load)
{
	Dictionary *dictionary = load->dictionary;
	Relation table = dictionary->table;
	PageOwner owner = owner_reserve(table);
	BlockNumber head = segment_build(table, owner, &load->entries, load->sample_cost, load->rests);

	spool_reset(&load->entries);

	/* The table may have had no metapage, and so no incarnation, until now. */
	dictionary_refresh(dictionary);

	Segment *segment = segment_open(table, dictionary->incarnation, owner, head);

	catch_up(load, segment);
	list_segment(load, owner, head);
	dictionary_unlock(dictionary);
	owner_release(table, owner);
	segment_close(segment);

	if (load->rivals != NULL)
		sorted_keys_finish(load->rivals);
	dictionary_shorten_list(dictionary, load->memory_limit / 2, false);
}

void
term_load_publish(TermLoad *load)
{
	MemoryContext caller = MemoryContextSwitchTo(load->context);

	if (load->term_bytes <= TAIL_MAX_BATCH && load->longest_term <= TAIL_MAX_TERM)
		publish_in_tail(load);
	else
		publish_as_segment(load);
	spool_reset(&load->entries);
	dictionary_close(load->dictionary);
	MemoryContextSwitchTo(caller);
}

/* The lowest id that someone else gave a new term; TERM_ID_NONE if nobody did. */
static TermId
rival_id(TermLoad *load, uint64 rank)
{
	KeyVector *vector = &load->rival_vector;

	if (rank < load->rivals_from || (vector->count > 0 && rank > vector->col[0][vector->count - 1]))
	{
		TripleKey key = {{rank}};

		if (!sorted_keys_seek(load->rivals, &key, vector))
			vector->count = 0;
		load->rivals_from = rank;
	}
	if (vector->count == 0)
		return TERM_ID_NONE;

	int at = values_lower_bound(vector->col[0], 0, vector->count, rank);

	return vector->col[0][at] == rank ? vector->col[1][at] : TERM_ID_NONE;
}

TermId
term_load_id(TermLoad *load, TermTicket ticket)
{
	if (ticket < FIRST_NEW_TICKET)
		return ticket;

	uint64 rank = ticket - FIRST_NEW_TICKET;

	if (load->tail_ids != NULL)
		return load->tail_ids[rank];

	TermId id = load->rivals != NULL ? rival_id(load, rank) : TERM_ID_NONE;

	return id != TERM_ID_NONE ? id : load->first_id + rank;
}

void
term_load_end(TermLoad *load)
{
	if (load->rivals != NULL)
		sorted_keys_end(load->rivals);
	spool_reset(&load->entries);
	MemoryContextDelete(load->context);
}

TermId
term_load_one(Relation table, ByteString term, ByteString key)
{
	ByteString rest = entry_rest_of_term(term);
	Spool rests = spool_of_bytes(rest);
	TermLoad *load = term_load_begin(table, &rests, (size_t) work_mem * 1024, CurrentResourceOwner);
	StringBuffer buffer;
	TermTicket ticket =
		term_load_add(load, entry_of_long_key(key, (EntryRest){0, rest.len}, &buffer));

	term_load_publish(load);

	TermId id = term_load_id(load, ticket);

	term_load_end(load);
	return id;
}
