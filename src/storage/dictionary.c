/*
 * dictionary.c
 *		Handles on a dictionary, and finding the id of a term.
 */
#include "postgres.h"

#include "storage/dictionary_private.h"
#include "storage/interlock.h"

StaticAssertDecl(sizeof(DictionaryState) <= META_DICTIONARY_WORDS * sizeof(uint64),
				 "the dictionary's state must fit on the metapage");

static bool
state_is_sound(const DictionaryState *state)
{
	if (state->nsegments > MAX_LISTED_SEGMENTS || state->last_closed >= DICTIONARY_ID_LIMIT)
		return false;

	TermId last_id = 0;

	for (uint64 i = 0; i < state->nsegments; i++)
	{
		const Piece *segment = &state->segments[i];

		if (segment->first_id <= last_id || segment->last_id < segment->first_id ||
			segment->is_segment != 1)
			return false;
		last_id = segment->last_id;
	}
	return last_id <= state->last_closed;
}

static void
adopt_state(Dictionary *dictionary, const Meta *meta)
{
	memcpy(&dictionary->state, meta->dictionary, sizeof(DictionaryState));
	dictionary->incarnation = meta->incarnation;
	if (!state_is_sound(&dictionary->state))
		page_damaged(dictionary->table, META_BLOCK, "Its list of dictionary segments is invalid.");
}

Dictionary *
dictionary_open(Relation table, const Meta *meta)
{
	Dictionary *dictionary = palloc0(sizeof(Dictionary));

	dictionary->context = CurrentMemoryContext;
	dictionary->table = table;
	dictionary->last_used = &dictionary->tail;
	adopt_state(dictionary, meta);
	return dictionary;
}

Dictionary *
dictionary_open_current(Relation table)
{
	Meta meta;

	meta_read(table, &meta);
	return dictionary_open(table, &meta);
}

void
dictionary_close(Dictionary *dictionary)
{
	dictionary_forget_pages(dictionary, true);
	pfree(dictionary);
}

void
dictionary_refresh(Dictionary *dictionary)
{
	Meta meta;

	meta_read(dictionary->table, &meta);

	const DictionaryState *state = (const DictionaryState *) meta.dictionary;

	dictionary_forget_pages(dictionary, memcmp(state->segments, dictionary->state.segments,
											   sizeof(state->segments)) != 0);
	adopt_state(dictionary, &meta);
}

void
dictionary_lock(Dictionary *dictionary)
{
	interlock_acquire(dictionary->table, INTERLOCK_DICTIONARY, DICTIONARY_LOCK_CHANGE,
					  ExclusiveLock);
	dictionary_refresh(dictionary);
}

void
dictionary_unlock(Dictionary *dictionary)
{
	interlock_release(dictionary->table, INTERLOCK_DICTIONARY, DICTIONARY_LOCK_CHANGE,
					  ExclusiveLock);
}

void
dictionary_store(Dictionary *dictionary, const DictionaryState *state, Meta *meta,
				 MetaUpdate *update)
{
	memcpy(meta->dictionary, state, sizeof(DictionaryState));
	meta_finish_update(update);
	dictionary_refresh(dictionary);
}

TermId
dictionary_last_id(Dictionary *dictionary)
{
	const OpenPiece *tail = dictionary_tail(dictionary);

	return dictionary->state.last_closed + (tail != NULL ? tail->count : 0);
}

ByteString
dictionary_key(Dictionary *dictionary, TermId id, StringBuffer *buffer)
{
	OpenPiece *piece = dictionary_locate(dictionary, id);

	if (piece->segment != NULL)
		return entry_key(segment_entry(piece->segment, id - piece->first_id));
	return entry_key_of_term(piece_tail_term(dictionary, piece, id), buffer);
}

static bool
id_has_key(Dictionary *dictionary, TermId id, ByteString key)
{
	StringBuffer buffer;

	return string_equal(dictionary_key(dictionary, id, &buffer), key);
}

static TermId
find_in_listed(Dictionary *dictionary, ByteString key, TermId after)
{
	for (int i = 0; i < (int) dictionary->state.nsegments; i++)
	{
		const Piece *piece = &dictionary->state.segments[i];
		uint64 rank;

		if (piece->last_id > after &&
			segment_find(dictionary_listed(dictionary, i)->segment, key, &rank) &&
			piece->first_id + rank > after)
			return piece->first_id + rank;
	}
	return TERM_ID_NONE;
}

static TermId
find_in_index(Dictionary *dictionary, ByteString key, TermId after, TermId last)
{
	uint32 hash = byte_string_hash(key);
	TripleKey at = {{0, hash, after + 1}};

	if (!dictionary_index_may_have(dictionary, hash))
		return TERM_ID_NONE;
	for (; dictionary_index_seek(dictionary, at, 2, &at) && at.col[2] <= last; at.col[2]++)
	{
		if (id_has_key(dictionary, at.col[2], key))
			return at.col[2];
	}
	return TERM_ID_NONE;
}

static TermId
find_in_tail(Dictionary *dictionary, ByteString key, TermId after)
{
	const OpenPiece *tail = dictionary_tail(dictionary);

	if (tail == NULL || after >= dictionary_last_id(dictionary))
		return TERM_ID_NONE;

	uint32 hash = byte_string_hash(key);
	int index = after < tail->first_id ? 0 : (int) (after + 1 - tail->first_id);

	for (; (index = string_log_find(&tail->log, index, hash)) < tail->log.count; index++)
	{
		if (id_has_key(dictionary, tail->first_id + index, key))
			return tail->first_id + index;
	}
	return TERM_ID_NONE;
}

TermId
dictionary_find(Dictionary *dictionary, ByteString key, TermId after)
{
	const DictionaryState *state = &dictionary->state;
	TermId id = find_in_listed(dictionary, key, after);

	/*
	 * The index is asked only about ids that were closed when the state was read.  Of
	 * later ones it might show a term's second id without its first.
	 */
	TermId last = id != TERM_ID_NONE ? id - 1 : state->last_closed;

	if (state->first_indexed != 0 && state->first_indexed <= last && after < last)
	{
		TermId lower = find_in_index(dictionary, key, after, last);

		if (lower != TERM_ID_NONE)
			return lower;
	}
	return id != TERM_ID_NONE ? id : find_in_tail(dictionary, key, after);
}

TermId
dictionary_lookup(Dictionary *dictionary, Term term)
{
	if (term.data == NULL)
		return TERM_ID_NONE;

	TermId id = term_inline_id(term);
	StringBuffer buffer;

	if (id != TERM_ID_NONE)
		return id;
	return dictionary_find(dictionary, entry_key_of_term(term_bytes(term), &buffer), 0);
}
