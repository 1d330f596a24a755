/*
 * dictionary_search.c
 *		Finding terms by their kind and the start of their value.
 *
 * A term's bytes are a head (its tag, and any language or datatype) and then its
 * value.  So a segment has one range of matches for each head that occurs in it.
 */
#include "postgres.h"

#include "storage/dictionary_private.h"
#include "storage/dictionary_search.h"

/* With more heads than this, the rest of a segment is not worth narrowing. */
#define MAX_HEADS 256

/* A head and a prefix are cut to this length, so that together they are a key. */
#define MAX_PART (ENTRY_PREFIX / 2 - 1)

typedef struct SearchKey
{
	uint32 len;
	uint8 bytes[ENTRY_PREFIX];
} SearchKey;

static uint64
rank_before(Segment *segment, const SearchKey *key)
{
	uint64 rank;

	(void) segment_find(segment, (ByteString){key->bytes, key->len}, &rank);
	return rank;
}

/* The rank after all that start with the key: UTF-8 never has the byte 0xFF. */
static uint64
rank_after(Segment *segment, SearchKey *key)
{
	key->bytes[key->len++] = 0xFF;

	uint64 rank = rank_before(segment, key);

	key->len--;
	return rank;
}

/* Copy an entry's head; false if only its start fits. */
static bool
copy_head(ByteString entry, SearchKey *key)
{
	bool has_name = entry.len > 0 && (entry.data[0] == TERM_TAG_LITERAL(XSD_LANG_STRING) ||
									  entry.data[0] == TERM_TAG_LITERAL(XSD_OTHER));
	uint32 limit = Min(entry.len, has_name ? MAX_PART : 1);
	const uint8 *end = memchr(entry.data, '\0', limit);

	key->len = end != NULL ? end - entry.data + 1 : limit;
	memcpy(key->bytes, entry.data, key->len);
	return !has_name || end != NULL;
}

static void
search_segment(const OpenPiece *piece, uint8 first_tag, uint8 last_tag, ByteString prefix,
			   IdRanges *found)
{
	Segment *segment = piece->segment;
	SearchKey key = {1, {last_tag}};
	uint64 end = rank_after(segment, &key);

	key.bytes[0] = first_tag;

	uint64 rank = rank_before(segment, &key);

	for (int nheads = 0; rank < end && prefix.len > 0 && nheads < MAX_HEADS; nheads++)
	{
		bool is_whole = copy_head(segment_entry(segment, rank), &key);
		uint64 next_head = rank_after(segment, &key);

		if (is_whole)
		{
			memcpy(key.bytes + key.len, prefix.data, prefix.len);
			key.len += prefix.len;
		}

		uint64 first = rank_before(segment, &key);

		id_ranges_add(found, piece->first_id + first,
					  piece->first_id + rank_after(segment, &key) - 1);
		rank = next_head;
	}
	id_ranges_add(found, piece->first_id + rank, piece->first_id + end - 1);
}

IdRanges *
dictionary_search(Dictionary *dictionary, uint8 first_tag, uint8 last_tag, const char *prefix)
{
	ByteString start = {(const uint8 *) prefix, (uint32) strnlen(prefix, MAX_PART)};
	IdRanges *found = id_ranges_create();
	TermId next = TERM_ID_NONE + 1;

	for (int i = 0; i < (int) dictionary->state.nsegments; i++)
	{
		const OpenPiece *piece = dictionary_listed(dictionary, i);

		id_ranges_add(found, next, piece->first_id - 1);
		search_segment(piece, first_tag, last_tag, start, found);
		next = piece->first_id + piece->count;
	}
	id_ranges_add(found, next, dictionary_last_id(dictionary));
	return found;
}
