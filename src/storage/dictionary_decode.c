/*
 * dictionary_decode.c
 *		Turning batches of ids into datums.
 *
 * The ids are sorted first, so that each page is read once, each block of a leaf
 * is decoded once, and repeats share a datum.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary_private.h"

/* A request is an id, shifted left, and its position in a slice of the batch. */
typedef uint64 Request;

#define POSITION_BITS 16
#define SLICE_SIZE (1 << POSITION_BITS)

/* So few requests are kept on the stack, and sorted by insertion. */
#define FEW_REQUESTS 32

/* Datums are cut from blocks of at most this size. */
#define MAX_BLOCK_SIZE ((size_t) 32 * 1024)

typedef struct DatumSpace
{
	char *free;
	size_t room;
} DatumSpace;

/* A datum of `len` bytes, for the caller to fill; `remaining` counts it and those to come. */
static inline struct varlena *
allocate_datum(DatumSpace *space, size_t len, int remaining)
{
	size_t size = INTALIGN(VARHDRSZ + len);
	struct varlena *datum;

	if (unlikely(size > MAX_BLOCK_SIZE / 4))
		datum = palloc(VARHDRSZ + len);
	else
	{
		if (unlikely(size > space->room))
		{
			space->room = Min(size * remaining, MAX_BLOCK_SIZE);
			space->free = palloc(space->room);
		}
		datum = (struct varlena *) space->free;
		space->free += size;
		space->room -= size;
	}
	SET_VARSIZE(datum, VARHDRSZ + len);
	return datum;
}

/* Inlined where the length has a bound, GCC would copy with a slow string instruction. */
static pg_noinline Datum
copy_datum(DatumSpace *space, ByteString term, int remaining)
{
	struct varlena *datum = allocate_datum(space, term.len, remaining);

	memcpy(VARDATA(datum), term.data, term.len);
	return PointerGetDatum(datum);
}

static inline Datum
decode_stored(Dictionary *dictionary, TermId id, DatumSpace *space, int remaining)
{
	OpenPiece *piece = dictionary->last_used;

	if (unlikely(!open_piece_holds(piece, id)))
		piece = dictionary_locate(dictionary, id);
	if (piece->segment == NULL)
		return copy_datum(space, piece_tail_term(dictionary, piece, id), remaining);

	ByteString entry = segment_entry(piece->segment, id - piece->first_id);

	if (likely(!entry_is_long(entry)))
		return copy_datum(space, entry, remaining);

	struct varlena *datum = allocate_datum(space, entry_term_length(entry), remaining);

	segment_read_term(piece->segment, entry, (uint8 *) VARDATA(datum));
	return PointerGetDatum(datum);
}

static void
sort_by_insertion(Request *requests, int count)
{
	for (int i = 1; i < count; i++)
	{
		Request request = requests[i];
		int at = i;

		for (; at > 0 && requests[at - 1] > request; at--)
			requests[at] = requests[at - 1];
		requests[at] = request;
	}
}

/* Sort by id, moving between two arrays, and return the one that holds the result. */
static Request *
sort_requests(Request *requests, Request *spare, int count)
{
	Request varying = 0;
	bool sorted = true;

	for (int i = 1; i < count; i++)
	{
		varying |= requests[i] ^ requests[0];
		sorted &= requests[i - 1] < requests[i];
	}
	if (sorted || count <= FEW_REQUESTS)
	{
		sort_by_insertion(requests, count);
		return requests;
	}
	for (int shift = POSITION_BITS; shift < 64 && varying >> shift != 0; shift += 8)
	{
		uint32 starts[256 + 1] = {0};
		Request *target = spare;

		for (int i = 0; i < count; i++)
			starts[(uint8) (requests[i] >> shift) + 1]++;
		for (int digit = 1; digit < 256; digit++)
			starts[digit] += starts[digit - 1];
		for (int i = 0; i < count; i++)
			target[starts[(uint8) (requests[i] >> shift)]++] = requests[i];
		spare = requests;
		requests = target;
	}
	return requests;
}

/* Decode the ids that need no page, and return the number of requests made for the others. */
static int
collect_requests(Dictionary *dictionary, const TermId *ids, int count, Datum *terms,
				 DatumSpace *space, Request *requests)
{
	StringInfoData text = {0};
	int nrequests = 0;

	for (int i = 0; i < count; i++)
	{
		if (i > 0 && ids[i] == ids[i - 1])
			continue;
		if (ids[i] == TERM_ID_NONE)
			terms[i] = (Datum) 0;
		else if (ids[i] < DICTIONARY_ID_LIMIT)
			requests[nrequests++] = ids[i] << POSITION_BITS | i;
		else if (!term_id_is_inline(ids[i]))
			terms[i] = decode_stored(dictionary, ids[i], space, 1); /* reports the damage */
		else
		{
			if (text.data == NULL)
				initStringInfo(&text);
			text.len = 0;
			term_append_inline(&text, ids[i]);
			terms[i] = copy_datum(space, (ByteString){(uint8 *) text.data, text.len}, count - i);
		}
	}
	if (text.data != NULL)
		pfree(text.data);
	return nrequests;
}

/* `room` is for twice as many requests as there are ids. */
static void
decode_slice(Dictionary *dictionary, const TermId *ids, int count, Datum *terms, Request *room)
{
	DatumSpace space = {0};
	int nrequests = collect_requests(dictionary, ids, count, terms, &space, room);
	const Request *requests = sort_requests(room, room + count, nrequests);
	TermId id = TERM_ID_NONE;
	Datum term = (Datum) 0;
	int ndistinct = 1;

	for (int i = 1; i < nrequests; i++)
		ndistinct += (requests[i] ^ requests[i - 1]) >= SLICE_SIZE;
	for (int i = 0; i < nrequests; i++)
	{
		if (requests[i] >> POSITION_BITS != id)
		{
			id = requests[i] >> POSITION_BITS;
			term = decode_stored(dictionary, id, &space, ndistinct--);
		}
		terms[requests[i] % SLICE_SIZE] = term;
	}
	for (int i = 1; i < count; i++)
		terms[i] = terms[i - (ids[i] == ids[i - 1])];
}

void
dictionary_decode(Dictionary *dictionary, const TermId *ids, int count, Datum *terms)
{
	Request few[2 * FEW_REQUESTS];
	Request *room =
		count <= FEW_REQUESTS ? few : palloc(sizeof(Request) * 2 * Min(count, SLICE_SIZE));

	for (int done = 0; done < count; done += Min(count - done, SLICE_SIZE))
	{
		CHECK_FOR_INTERRUPTS();
		decode_slice(dictionary, ids + done, Min(count - done, SLICE_SIZE), terms + done, room);
	}
	if (room != few)
		pfree(room);
}
