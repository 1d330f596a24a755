/*
 * dictionary_check.c
 *		Verifying a dictionary, and describing its pages.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary_private.h"

static int
tail_page_entries(ByteString payload)
{
	StringLog log;

	return string_log_open(&log, payload.data, payload.len) ? log.count : -1;
}

static int
inner_page_entries(ByteString payload)
{
	StringNode node;

	return string_node_open(&node, payload.data, payload.len) ? node.count : -1;
}

int
dictionary_page_entries(Page page)
{
	ByteString payload = {(const uint8 *) PageGetContents(page), page_payload_size(page)};

	switch (page_tag(page)->kind)
	{
		case PAGE_TERM_SEGMENT:
			return segment_head_children(payload);
		case PAGE_TERM_LEAF:
			return string_leaf_count(payload.data, payload.len);
		case PAGE_TERM_INNER:
			return inner_page_entries(payload);
		case PAGE_TERM_TAIL:
			return tail_page_entries(payload);
		case PAGE_TERM_OVERFLOW:
			return 0;
		default:
			return -1;
	}
}

static void
check_long_term(Dictionary *dictionary, Segment *segment, ByteString entry)
{
	uint8 *term = palloc(entry_term_length(entry));
	StringBuffer buffer;

	segment_read_term(segment, entry, term);
	if (!string_equal(entry_key_of_term((ByteString){term, entry_term_length(entry)}, &buffer),
					  entry_key(entry)))
		page_damaged(dictionary->table, segment_current_block(segment),
					 "One of its long terms does not match its digest.");
	pfree(term);
}

/* `key` holds the key of the rank before, and is set to that of this one. */
static void
check_segment_entry(Dictionary *dictionary, Segment *segment, uint64 rank, StringBuffer *key)
{
	ByteString entry = segment_entry(segment, rank);
	BlockNumber block = segment_current_block(segment);
	uint64 found;

	if (rank > 0 && string_compare(string_buffer_get(key), entry_key(entry)) >= 0)
		page_damaged(dictionary->table, block, "Its terms are out of order.");
	if (entry_is_long(entry))
		check_long_term(dictionary, segment, entry);
	string_buffer_set(key, entry_key(entry));
	if (!segment_find(segment, string_buffer_get(key), &found) || found != rank)
		page_damaged(dictionary->table, block, "A search of its segment misses one of its terms.");
}

/* Only a segment may repeat a term that has a lower id. */
static void
check_terms(Dictionary *dictionary)
{
	TermId last_id = dictionary_last_id(dictionary);
	StringBuffer key = {0};

	for (TermId id = 1; id <= last_id; id++)
	{
		OpenPiece *piece = dictionary_locate(dictionary, id);
		bool in_segment = piece->segment != NULL;
		StringBuffer buffer;

		CHECK_FOR_INTERRUPTS();
		if (in_segment)
			check_segment_entry(dictionary, piece->segment, id - piece->first_id, &key);
		else
			string_buffer_set(&key, dictionary_key(dictionary, id, &buffer));

		BlockNumber block = in_segment ? segment_current_block(piece->segment) : piece->page->block;
		TermId found = dictionary_find(dictionary, string_buffer_get(&key), 0);

		if (found == TERM_ID_NONE || found > id)
			page_damaged(dictionary->table, block, "A look-up misses one of its terms.");
		if (found < id && !in_segment)
			page_damaged(dictionary->table, block, "One of its terms has another id as well.");
	}
}

static void
check_hash_keys(Dictionary *dictionary)
{
	KeyCursor *cursor = dictionary_index_open(dictionary);
	KeyVector keys;

	cursor_restrict(cursor, &(TripleKey){{0}}, 1);
	while (cursor_next(cursor, &keys))
	{
		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < keys.count; i++)
		{
			StringBuffer buffer;

			if (byte_string_hash(dictionary_key(dictionary, keys.col[2][i], &buffer)) !=
				keys.col[1][i])
				page_damaged(
					dictionary->table, META_BLOCK,
					psprintf("The dictionary's index has a wrong hash for id " UINT64_FORMAT ".",
							 keys.col[2][i]));
		}
	}
	cursor_close(cursor);
}

/* An interrupted change leaves spare keys, which must be as true as the others. */
static void
check_piece_keys(Dictionary *dictionary)
{
	OpenPiece open = {0};

	for (Piece piece = {0}; dictionary_next_piece(dictionary, &piece);)
	{
		piece_open(dictionary, &piece, &open);
		if (dictionary_locate(dictionary, piece.last_id)->first_id != open.first_id)
			page_damaged(dictionary->table, piece.block, "Its ids overlap those of another page.");
	}
	piece_close(&open);
}

void
dictionary_check(Relation table)
{
	Dictionary *dictionary = dictionary_open_current(table);

	check_terms(dictionary);
	check_piece_keys(dictionary);
	check_hash_keys(dictionary);
	dictionary_close(dictionary);
}
