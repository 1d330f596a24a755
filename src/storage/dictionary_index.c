/*
 * dictionary_index.c
 *		Keeping the list of segments short.
 *
 * A look-up searches every listed segment.  When there are too many, the smallest
 * has its terms added to the index, which costs some bytes for each, and leaves
 * the list.
 */
#include "postgres.h"

#include "storage/dictionary_private.h"
#include "storage/interlock.h"
#include "storage/key_sort.h"
#include "storage/run.h"

#define WANTED_SEGMENTS 6

/* Fewer keys than this are not worth a run, which every look-up would have to search. */
#define MIN_RUN_KEYS 2048

static int
smallest_listed(const DictionaryState *state)
{
	int smallest = 0;

	for (int i = 1; i < (int) state->nsegments; i++)
	{
		if (piece_count(&state->segments[i]) < piece_count(&state->segments[smallest]))
			smallest = i;
	}
	return smallest;
}

static KeySorter *
sort_hash_keys(const OpenPiece *piece, size_t memory_limit)
{
	KeySorter *sorter = key_sorter_begin(TERM_KEY_COLUMNS, memory_limit);

	for (uint64 rank = 0; rank < piece->count; rank++)
	{
		ByteString term_key = entry_key(segment_entry(piece->segment, rank));
		TripleKey key = {{0, byte_string_hash(term_key), piece->first_id + rank}};
		const TermId *columns[TERM_KEY_COLUMNS] = {&key.col[0], &key.col[1], &key.col[2]};

		key_sorter_add(sorter, columns, 1);
	}
	return sorter;
}

static void
add_keys_as_events(Dictionary *dictionary, const KeyVector *vector)
{
	TripleKey keys[KEY_VECTOR_MAX];

	for (int i = 0; i < vector->count; i++)
		keys[i] = key_vector_get(vector, TERM_KEY_COLUMNS, i);
	dictionary_lock(dictionary);
	term_keys_change(dictionary->table, keys, vector->count, false);
	dictionary_unlock(dictionary);
}

static bool
attach_run(Dictionary *dictionary, const Run *run)
{
	MetaUpdate update;

	dictionary_lock(dictionary);

	bool attached = term_keys_attach_run(meta_begin_update(dictionary->table, &update), run);

	if (attached)
		meta_finish_update(&update);
	else
		meta_cancel_update(&update);
	dictionary_unlock(dictionary);
	return attached;
}

/* Ends the sorter. */
static void
add_keys_as_run(Dictionary *dictionary, KeySorter *sorter)
{
	RunHome home = {.rel = dictionary->table};
	Run run = run_from_sorter(home, TERM_KEY_COLUMNS, sorter);
	KeyVector keys;

	if (!attach_run(dictionary, &run))
	{
		RunCursor *cursor = run_cursor_open(home, &run, TERM_KEY_COLUMNS);

		for (bool more = run_cursor_seek_rank(cursor, 0, &keys); more;
			 more = run_cursor_next(cursor, &keys))
			add_keys_as_events(dictionary, &keys);
		run_cursor_close(cursor);
	}
	owner_release(dictionary->table, run.owner);
}

/* VACUUM may have moved the segment since it was chosen, but its ids are the same. */
static void
unlist_segment(Dictionary *dictionary, TermId first_id)
{
	dictionary_lock(dictionary);

	DictionaryState state = dictionary->state;
	uint64 nkept = 0;

	for (uint64 i = 0; i < state.nsegments; i++)
	{
		TripleKey key = piece_to_key(&state.segments[i]);

		if (state.segments[i].first_id == first_id)
			term_keys_change(dictionary->table, &key, 1, false);
		else
			state.segments[nkept++] = state.segments[i];
	}
	memset(&state.segments[nkept], 0, sizeof(Piece) * (state.nsegments - nkept));
	state.nsegments = nkept;
	if (state.first_indexed == 0 || first_id < state.first_indexed)
		state.first_indexed = first_id;

	MetaUpdate update;

	dictionary_store(dictionary, &state, meta_begin_update(dictionary->table, &update), &update);
	dictionary_unlock(dictionary);
}

static void
index_smallest_segment(Dictionary *dictionary, size_t memory_limit)
{
	const OpenPiece *piece = dictionary_listed(dictionary, smallest_listed(&dictionary->state));
	TermId first_id = piece->first_id;
	KeySorter *sorter = sort_hash_keys(piece, memory_limit);
	KeyVector keys;

	if (piece->count >= MIN_RUN_KEYS)
		add_keys_as_run(dictionary, sorter);
	else
	{
		while (key_sorter_next(sorter, &keys))
			add_keys_as_events(dictionary, &keys);
		key_sorter_end(sorter);
	}
	unlist_segment(dictionary, first_id);
}

void
dictionary_shorten_list(Dictionary *dictionary, size_t memory_limit, bool wait)
{
	Relation table = dictionary->table;

	if (dictionary->state.nsegments <= WANTED_SEGMENTS)
		return;
	if (wait)
		interlock_acquire(table, INTERLOCK_DICTIONARY, DICTIONARY_LOCK_INDEXING, ExclusiveLock);
	else if (!interlock_try_acquire(table, INTERLOCK_DICTIONARY, DICTIONARY_LOCK_INDEXING,
									ExclusiveLock))
		return;
	dictionary_refresh(dictionary);

	/* Counted first, so that other loads cannot keep this backend at it for ever. */
	for (int excess = (int) dictionary->state.nsegments - WANTED_SEGMENTS; excess > 0; excess--)
		index_smallest_segment(dictionary, memory_limit);
	interlock_release(table, INTERLOCK_DICTIONARY, DICTIONARY_LOCK_INDEXING, ExclusiveLock);
}
