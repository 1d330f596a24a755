/*
 * dictionary_piece.c
 *		Finding and opening the piece of a dictionary that holds an id.
 */
#include "postgres.h"

#include "storage/dictionary_private.h"

/* A cursor that VACUUM overtakes can miss both the old and the new key of a piece. */
#define LOCATE_ATTEMPTS 3

static void
close_index(Dictionary *dictionary)
{
	if (dictionary->index != NULL)
		cursor_close(dictionary->index);
	dictionary->index = NULL;
}

KeyCursor *
dictionary_index_open(Dictionary *dictionary)
{
	Meta meta;

	meta_read(dictionary->table, &meta);
	return term_keys_open(dictionary->table, &meta);
}

bool
dictionary_index_seek(Dictionary *dictionary, TripleKey from, int nprefix, TripleKey *found)
{
	MemoryContext caller = MemoryContextSwitchTo(dictionary->context);
	KeyVector keys;

	if (dictionary->index == NULL)
		dictionary->index = dictionary_index_open(dictionary);
	cursor_restrict(dictionary->index, &from, nprefix);

	bool exists = cursor_seek(dictionary->index, &from, &keys);

	if (exists)
		*found = key_vector_get(&keys, TERM_KEY_COLUMNS, 0);
	MemoryContextSwitchTo(caller);
	return exists;
}

bool
dictionary_next_piece(Dictionary *dictionary, Piece *piece)
{
	TripleKey key = piece_to_key(piece);

	if (piece->last_id == 0)
		key.col[0] = 1;
	else
		key.col[2]++;
	if (!dictionary_index_seek(dictionary, key, 0, &key))
		return false;
	*piece = piece_from_key(&key);
	if (key.col[2] / 2 != piece->block)
		page_damaged(dictionary->table, META_BLOCK, "The dictionary's index has an invalid key.");
	return true;
}

void
piece_close(OpenPiece *open)
{
	if (open->segment != NULL)
		segment_close(open->segment);
	if (open->page != NULL)
		pfree(open->page);
	*open = (OpenPiece){0};
}

static void
open_segment(Dictionary *dictionary, const Piece *piece, OpenPiece *open)
{
	MemoryContext caller = MemoryContextSwitchTo(dictionary->context);

	open->segment =
		segment_open(dictionary->table, dictionary->incarnation, piece->owner, piece->block);
	MemoryContextSwitchTo(caller);
	open->first_id = piece->last_id - segment_count(open->segment) + 1;
	open->count = segment_count(open->segment);
}

static void
open_tail_page(Dictionary *dictionary, const Piece *piece, OpenPiece *open)
{
	open->page = MemoryContextAlloc(dictionary->context, sizeof(PageCopy));
	page_read(dictionary->table, piece->block, PAGE_TERM_TAIL, piece->owner, open->page);
	if (!string_log_open(&open->log, open->page->bytes, open->page->size))
		page_damaged(dictionary->table, piece->block, "It is not a tail page of the dictionary.");
	open->first_id = open->log.first_id;
	open->count = open->log.count;
}

void
piece_open(Dictionary *dictionary, const Piece *piece, OpenPiece *open)
{
	piece_close(open);
	if (piece->is_segment)
		open_segment(dictionary, piece, open);
	else
		open_tail_page(dictionary, piece, open);
	if (open->first_id == 0 || open->first_id >= DICTIONARY_ID_LIMIT ||
		!open_piece_holds(open, piece->last_id) ||
		(piece->first_id != 0 && piece->first_id != open->first_id))
	{
		piece_close(open);
		page_damaged(dictionary->table, piece->block,
					 "It does not hold the ids that the dictionary expects there.");
	}
}

OpenPiece *
dictionary_listed(Dictionary *dictionary, int position)
{
	OpenPiece *open = &dictionary->listed[position];

	if (open->count == 0)
		piece_open(dictionary, &dictionary->state.segments[position], open);
	return open;
}

OpenPiece *
dictionary_tail(Dictionary *dictionary)
{
	const DictionaryState *state = &dictionary->state;

	if (state->tail_block == META_BLOCK)
		return NULL;
	if (dictionary->tail.count == 0)
	{
		/* A tail page is never empty, and may have any number of ids after its first. */
		Piece piece = {.owner = state->tail_owner,
					   .first_id = state->last_closed + 1,
					   .last_id = state->last_closed + 1,
					   .block = state->tail_block};

		piece_open(dictionary, &piece, &dictionary->tail);
	}
	return &dictionary->tail;
}

static void
report_unknown_id(Dictionary *dictionary, TermId id)
{
	page_damaged(dictionary->table, META_BLOCK,
				 psprintf("The dictionary has no term with id " UINT64_FORMAT ".", id));
}

static OpenPiece *
locate_unlisted(Dictionary *dictionary, TermId id)
{
	for (int i = 0; i < OPEN_UNLISTED_PIECES; i++)
	{
		if (open_piece_holds(&dictionary->unlisted[i], id))
			return &dictionary->unlisted[i];
	}

	OpenPiece *open = &dictionary->unlisted[dictionary->nunlisted++ % OPEN_UNLISTED_PIECES];

	for (int attempt = 0; attempt < LOCATE_ATTEMPTS; attempt++)
	{
		TripleKey key = {{id}};

		if (dictionary_index_seek(dictionary, key, 0, &key))
		{
			Piece piece = piece_from_key(&key);

			piece_open(dictionary, &piece, open);
			if (open_piece_holds(open, id))
				return open;
		}
		close_index(dictionary);
	}
	report_unknown_id(dictionary, id);
	pg_unreachable();
}

static OpenPiece *
locate(Dictionary *dictionary, TermId id)
{
	const DictionaryState *state = &dictionary->state;

	if (id > state->last_closed && id > dictionary_last_id(dictionary))
		dictionary_refresh(dictionary);
	if (id == TERM_ID_NONE || (id > state->last_closed && id > dictionary_last_id(dictionary)))
		report_unknown_id(dictionary, id);
	if (id > state->last_closed)
		return dictionary_tail(dictionary);
	for (int i = 0; i < (int) state->nsegments; i++)
	{
		if (id >= state->segments[i].first_id && id <= state->segments[i].last_id)
			return dictionary_listed(dictionary, i);
	}
	return locate_unlisted(dictionary, id);
}

OpenPiece *
dictionary_locate(Dictionary *dictionary, TermId id)
{
	if (!open_piece_holds(dictionary->last_used, id))
		dictionary->last_used = locate(dictionary, id);
	return dictionary->last_used;
}

ByteString
piece_tail_term(Dictionary *dictionary, const OpenPiece *piece, TermId id)
{
	ByteString term;

	if (!string_log_get(&piece->log, (int) (id - piece->first_id), &term))
		page_damaged(dictionary->table, piece->page->block, "Its terms cannot be decoded.");
	return term;
}

void
dictionary_forget_pages(Dictionary *dictionary, bool all)
{
	close_index(dictionary);
	dictionary_drop_filter(dictionary);
	piece_close(&dictionary->tail);
	if (!all)
		return;
	for (uint64 i = 0; i < dictionary->state.nsegments; i++)
		piece_close(&dictionary->listed[i]);
	for (uint32 i = 0; i < Min(dictionary->nunlisted, OPEN_UNLISTED_PIECES); i++)
		piece_close(&dictionary->unlisted[i]);
}
