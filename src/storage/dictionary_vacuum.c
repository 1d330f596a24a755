/*
 * dictionary_vacuum.c
 *		Telling VACUUM which pages the dictionary uses, and moving them.
 */
#include "postgres.h"

#include "storage/dictionary_private.h"

void
dictionary_list_owners(Relation table, void (*report)(PageOwner owner, void *arg), void *arg)
{
	/*
	 * An owner enters the index before it leaves the metapage, and the index is
	 * opened after the metapage is read, so none is missed.
	 */
	Dictionary *dictionary = dictionary_open_current(table);
	const DictionaryState *state = &dictionary->state;
	PageOwner reported = state->tail_owner;

	if (state->tail_owner != 0)
		report(state->tail_owner, arg);
	if (state->moving_owner != 0)
		report(state->moving_owner, arg);
	for (uint64 i = 0; i < state->nsegments; i++)
		report(state->segments[i].owner, arg);
	for (Piece piece = {0}; dictionary_next_piece(dictionary, &piece);)
	{
		if (piece.owner != reported && piece.owner != state->tail_owner)
			report(reported = piece.owner, arg);
	}
	dictionary_close(dictionary);
}

/* Under the lock: store the state, noting that an owner may have lost its last reference. */
static void
store_with_retirement(Dictionary *dictionary, const DictionaryState *state)
{
	MetaUpdate update;
	Meta *meta = meta_begin_update(dictionary->table, &update);

	meta_note_retirement(meta);
	dictionary_store(dictionary, state, meta, &update);
}

/*
 * Keys are removed apart from the metapage, so the old owner stays listed until the
 * retirement is noted.  After this it gets no new page.
 */
static void
begin_move(Dictionary *dictionary, PageOwner from, PageOwner to)
{
	dictionary_lock(dictionary);

	DictionaryState state = dictionary->state;

	state.moving_owner = from;
	if (state.tail_owner == from)
		dictionary_move_tail(dictionary, &state, to);
	store_with_retirement(dictionary, &state);
	dictionary_unlock(dictionary);
}

static void
finish_move(Dictionary *dictionary)
{
	dictionary_lock(dictionary);

	DictionaryState state = dictionary->state;

	state.moving_owner = 0;
	store_with_retirement(dictionary, &state);
	dictionary_unlock(dictionary);
}

static BlockNumber
copy_piece(Dictionary *dictionary, const Piece *piece, PageOwner owner)
{
	OpenPiece open = {0};

	piece_open(dictionary, piece, &open);

	BlockNumber block = open.segment != NULL ? segment_copy(open.segment, owner)
											 : page_write(dictionary->table, PAGE_TERM_TAIL, owner,
														  open.page->bytes, open.page->size);

	piece_close(&open);
	return block;
}

/* The position of a piece among the listed segments; -1 if it is not one. */
static int
find_listed(const DictionaryState *state, const Piece *piece)
{
	for (int i = 0; i < (int) state->nsegments; i++)
	{
		if (state->segments[i].owner == piece->owner)
			return i;
	}
	return -1;
}

/* Whether the piece is listed or indexed may change while it is copied.  It can be both. */
static void
move_piece(Dictionary *dictionary, Piece piece, PageOwner owner)
{
	Piece copy = piece;

	copy.owner = owner;
	copy.block = copy_piece(dictionary, &piece, owner);

	dictionary_lock(dictionary);

	DictionaryState state = dictionary->state;
	int position = find_listed(&state, &piece);
	TripleKey old_key = piece_to_key(&piece);
	TripleKey new_key = piece_to_key(&copy);
	TripleKey found;

	if (dictionary_index_seek(dictionary, old_key, TERM_KEY_COLUMNS, &found))
	{
		term_keys_change(dictionary->table, &new_key, 1, false);
		term_keys_change(dictionary->table, &old_key, 1, true);
	}
	if (position >= 0)
	{
		state.segments[position].owner = copy.owner;
		state.segments[position].block = copy.block;
		store_with_retirement(dictionary, &state);
	}
	dictionary_unlock(dictionary);
}

void
dictionary_relocate(Relation table, PageOwner owner)
{
	PageOwner new_owner = owner_reserve(table);
	Dictionary *dictionary = dictionary_open_current(table);

	begin_move(dictionary, owner, new_owner);

	/* An owner has either one segment or some tail pages. */
	int position = find_listed(&dictionary->state, &(Piece){.owner = owner});

	if (position >= 0)
		move_piece(dictionary, dictionary->state.segments[position], new_owner);
	else
	{
		for (Piece piece = {0}; dictionary_next_piece(dictionary, &piece);)
		{
			if (piece.owner == owner)
				move_piece(dictionary, piece, new_owner);
		}
	}
	finish_move(dictionary);
	dictionary_close(dictionary);
	owner_release(table, new_owner);
}
