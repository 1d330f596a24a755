/*
 * dictionary_tail.c
 *		Adding a few terms to a dictionary.
 *
 * New terms are appended to the open tail page, which readers search directly, so
 * an addition changes that page and no other.  The page is indexed only when it
 * is closed: first its keys are added, and then the metapage stops listing it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/dictionary_load.h"
#include "storage/dictionary_private.h"

/* Tail pages share an owner, which VACUUM relocates as a whole. */
#define TAIL_PAGES_PER_OWNER 512

/* The lock is released after this many terms. */
#define TERMS_PER_LOCK 256

/* A term that the dictionary lacked before it was locked. */
typedef struct NewTerm
{
	ByteString term;
	uint32 hash;
	TermId *id;
	const TermId *same_as; /* the id of an earlier one that equals it, if any */
} NewTerm;

static int
compare_keys(const void *a, const void *b)
{
	return key_compare(a, b);
}

static void
index_tail_page(Dictionary *dictionary, const OpenPiece *tail)
{
	TripleKey *keys = palloc(sizeof(TripleKey) * (tail->count + 1));
	Piece piece = {.owner = dictionary->state.tail_owner,
				   .last_id = tail->first_id + tail->count - 1,
				   .block = dictionary->state.tail_block};

	for (TermId id = tail->first_id; id <= piece.last_id; id++)
	{
		StringBuffer buffer;
		ByteString key = entry_key_of_term(piece_tail_term(dictionary, tail, id), &buffer);

		keys[id - tail->first_id] = (TripleKey){{0, byte_string_hash(key), id}};
	}
	qsort(keys, tail->count, sizeof(TripleKey), compare_keys);
	keys[tail->count] = piece_to_key(&piece);
	term_keys_change(dictionary->table, keys, (int) tail->count + 1, false);
	pfree(keys);
}

DictionaryState
dictionary_close_tail(Dictionary *dictionary, uint64 count)
{
	DictionaryState state = dictionary->state;
	const OpenPiece *tail = dictionary_tail(dictionary);

	if (dictionary_last_id(dictionary) + count >= DICTIONARY_ID_LIMIT)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("dictionary of table \"%s\" is full",
							   RelationGetRelationName(dictionary->table)),
						errhint("VACUUM FULL drops the terms that no row uses.")));
	if (tail != NULL)
	{
		index_tail_page(dictionary, tail);
		if (state.first_indexed == 0)
			state.first_indexed = tail->first_id;
		state.last_closed += tail->count;
		state.tail_block = META_BLOCK;
	}
	return state;
}

/* Give ids to as many terms as fit on a page that is being logged, and return their number. */
static int
fill_page(Page page, TermId first_id, NewTerm *const *terms, int count)
{
	int done = 0;

	for (; done < count && string_log_add((uint8 *) PageGetContents(page), PAGE_PAYLOAD_SIZE,
										  terms[done]->term, terms[done]->hash);
		 done++)
		*terms[done]->id = first_id + done;
	page_update_checksum(page);
	return done;
}

static int
append_to_open_page(Dictionary *dictionary, NewTerm *const *terms, int count)
{
	const DictionaryState *state = &dictionary->state;

	if (state->tail_block == META_BLOCK)
		return 0;

	TermId first_id = dictionary_last_id(dictionary) + 1;
	Buffer buffer = page_lock(dictionary->table, state->tail_block, PAGE_TERM_TAIL,
							  state->tail_owner, BUFFER_LOCK_EXCLUSIVE);
	GenericXLogState *xlog = GenericXLogStart(dictionary->table);
	int done = fill_page(GenericXLogRegisterBuffer(xlog, buffer, 0), first_id, terms, count);

	if (done > 0)
		GenericXLogFinish(xlog);
	else
		GenericXLogAbort(xlog);
	UnlockReleaseBuffer(buffer);
	piece_close(&dictionary->tail);
	return done;
}

/* One WAL record closes the old page and opens the new, with its first terms. */
static int
append_to_new_page(Dictionary *dictionary, NewTerm *const *terms, int count)
{
	Relation table = dictionary->table;
	DictionaryState state = dictionary_close_tail(dictionary, BLCKSZ);
	bool new_owner = state.tail_owner == 0 || state.tail_pages >= TAIL_PAGES_PER_OWNER;

	if (new_owner)
	{
		state.tail_owner = owner_reserve(table);
		state.tail_pages = 0;
	}

	Buffer buffer = page_allocate(table);
	MetaUpdate update;
	Meta *meta = meta_begin_update(table, &update);
	Page page = GenericXLogRegisterBuffer(update.xlog, buffer, GENERIC_XLOG_FULL_IMAGE);

	page_init(page, PAGE_TERM_TAIL, state.tail_owner);
	string_log_init((uint8 *) PageGetContents(page), state.last_closed + 1);

	int done = fill_page(page, state.last_closed + 1, terms, count);

	state.tail_block = BufferGetBlockNumber(buffer);
	state.tail_pages++;
	dictionary_store(dictionary, &state, meta, &update);
	UnlockReleaseBuffer(buffer);
	if (new_owner)
		owner_release(table, state.tail_owner);
	return done;
}

void
dictionary_move_tail(Dictionary *dictionary, DictionaryState *state, PageOwner owner)
{
	const OpenPiece *tail = dictionary_tail(dictionary);

	state->tail_owner = tail != NULL ? owner : 0;
	state->tail_pages = tail != NULL;
	if (tail != NULL)
		state->tail_block = page_write(dictionary->table, PAGE_TERM_TAIL, owner, tail->page->bytes,
									   tail->page->size);
}

/* Add terms that had no id up to `seen`, unless someone else has done so since. */
static void
add_new_terms(Dictionary *dictionary, NewTerm *terms, int count, TermId seen)
{
	NewTerm *missing[TERMS_PER_LOCK];
	int nmissing = 0;

	dictionary_lock(dictionary);

	bool has_grown = dictionary_last_id(dictionary) > seen;

	for (NewTerm *term = terms; term < terms + count; term++)
	{
		StringBuffer buffer;

		if (term->same_as != NULL)
			continue;
		if (has_grown)
			*term->id = dictionary_find(dictionary, entry_key_of_term(term->term, &buffer), seen);
		if (*term->id == TERM_ID_NONE)
			missing[nmissing++] = term;
	}
	for (int done = append_to_open_page(dictionary, missing, nmissing); done < nmissing;)
		done += append_to_new_page(dictionary, missing + done, nmissing - done);
	dictionary_unlock(dictionary);

	for (NewTerm *term = terms; term < terms + count; term++)
	{
		if (term->same_as != NULL)
			*term->id = *term->same_as;
	}
}

static const TermId *
find_equal(const NewTerm *terms, int count, ByteString term, uint32 hash)
{
	for (int i = 0; i < count; i++)
	{
		if (terms[i].hash == hash && string_equal(terms[i].term, term))
			return terms[i].id;
	}
	return NULL;
}

static void
intern_slice(Dictionary *dictionary, const Term *terms, int count, TermId *ids)
{
	NewTerm new_terms[TERMS_PER_LOCK];
	int nnew = 0;

	for (int i = 0; i < count; i++)
	{
		ids[i] = terms[i].data == NULL ? TERM_ID_NONE : term_inline_id(terms[i]);
		if (ids[i] != TERM_ID_NONE || terms[i].data == NULL)
			continue;

		ByteString term = term_bytes(terms[i]);
		StringBuffer buffer;
		ByteString key = entry_key_of_term(term, &buffer);

		ids[i] = dictionary_find(dictionary, key, 0);
		if (ids[i] != TERM_ID_NONE)
			continue;
		if (term.len > TAIL_MAX_TERM)
			ids[i] = term_load_one(dictionary->table, term, key);
		else
		{
			uint32 hash = byte_string_hash(key);

			new_terms[nnew] =
				(NewTerm){term, hash, &ids[i], find_equal(new_terms, nnew, term, hash)};
			nnew++;
		}
	}
	if (nnew > 0)
		add_new_terms(dictionary, new_terms, nnew, dictionary_last_id(dictionary));
}

void
dictionary_intern(Dictionary *dictionary, const Term *terms, int count, TermId *ids)
{
	for (int done = 0; done < count; done += TERMS_PER_LOCK)
	{
		CHECK_FOR_INTERRUPTS();
		intern_slice(dictionary, terms + done, Min(count - done, TERMS_PER_LOCK), ids + done);
	}
}
