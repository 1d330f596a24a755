/*
 * trigram_index.c
 *		An index of the substrings in a table's dictionary.
 *
 * Trigrams are of bytes, with ASCII letters in lower case, so the index depends
 * on no locale.  Neighbours in a sorted dictionary share most of their trigrams,
 * and runs pack such dense ids into a bit or less each.
 */
#include "postgres.h"

#include "commands/vacuum.h"
#include "compat.h"
#include "miscadmin.h"
#include "storage/dictionary.h"
#include "storage/trigram_index.h"
#include "storage/write.h"
#include "utils/memutils.h"

/* The words of the index's Meta.dictionary. */
#define WORD_LAST_ID 0
#define WORD_TABLE_INCARNATION 1

/* In place of a trigram: the term has a letter that some locale equates with an ASCII one. */
#define FOLDS_TO_ASCII ((TermId) 1 << 24)

#define TRIGRAM_KEY_COLUMNS 2
#define DECODE_BATCH 64
#define MAX_SEARCH_TRIGRAMS 32

/* Testing this many candidates costs about as much as one more intersection. */
#define FEW_CANDIDATES 4

const KeyOrder trigram_key_order = {TRIGRAM_KEY_COLUMNS, {COLUMN_S, COLUMN_P}};

typedef struct KeyMaker
{
	KeySorter *sorter;
	int count;
	TermId trigrams[KEY_VECTOR_MAX];
	TermId ids[KEY_VECTOR_MAX];
} KeyMaker;

static inline TermId
trigram_at(const char *bytes)
{
	return (TermId) pg_ascii_tolower(bytes[0]) << 16 | (TermId) pg_ascii_tolower(bytes[1]) << 8 |
		   pg_ascii_tolower(bytes[2]);
}

static bool
folds_to_ascii(const char *bytes, size_t len)
{
	/* Turkish and Lithuanian forms of I, the long s and the Kelvin sign. */
	static const char *const letters[] = {"\xC4\xB0", "\xC4\xB1", "\xC3\x8C",	 "\xC3\x8D",
										  "\xC4\xA8", "\xC5\xBF", "\xE2\x84\xAA"};

	for (size_t i = 0; i < lengthof(letters); i++)
	{
		if (strlen(letters[i]) <= len && memcmp(bytes, letters[i], strlen(letters[i])) == 0)
			return true;
	}
	return false;
}

static void
flush_keys(KeyMaker *maker)
{
	CHECK_FOR_INTERRUPTS();
	key_sorter_add(maker->sorter, (const TermId *[]){maker->trigrams, maker->ids}, maker->count);
	maker->count = 0;
}

static inline void
make_key(KeyMaker *maker, TermId trigram, TermId id)
{
	maker->trigrams[maker->count] = trigram;
	maker->ids[maker->count++] = id;
	if (maker->count == KEY_VECTOR_MAX)
		flush_keys(maker);
}

static void
make_term_keys(KeyMaker *maker, Term term, TermId id)
{
	TermParts parts;

	term_decode(term, &parts);
	for (size_t i = 0; i < parts.value_len; i++)
	{
		if (i + 3 <= parts.value_len)
			make_key(maker, trigram_at(parts.value + i), id);
		if (IS_HIGHBIT_SET(parts.value[i]) && folds_to_ascii(parts.value + i, parts.value_len - i))
			make_key(maker, FOLDS_TO_ASCII, id);
	}
}

/* The keys of the terms with ids from `first` to `last`. */
static KeySorter *
sort_trigrams(Dictionary *dictionary, TermId first, TermId last)
{
	KeySorter *sorter = key_sorter_begin(TRIGRAM_KEY_COLUMNS, load_memory_limit());
	KeyMaker maker = {sorter};
	MemoryContext batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "terms to index", ALLOCSET_DEFAULT_SIZES);

	while (first <= last)
	{
		TermId ids[DECODE_BATCH];
		Datum terms[DECODE_BATCH];
		int count = 0;

		while (count < DECODE_BATCH && first <= last)
			ids[count++] = first++;

		MemoryContext caller_context = MemoryContextSwitchTo(batch_context);

		dictionary_decode(dictionary, ids, count, terms);
		MemoryContextSwitchTo(caller_context);
		for (int i = 0; i < count; i++)
			make_term_keys(&maker, term_from_datum(terms[i]), ids[i]);
		MemoryContextReset(batch_context);
		vacuum_delay_point(false);
	}
	flush_keys(&maker);
	MemoryContextDelete(batch_context);
	return sorter;
}

/* Read both metapages, and return the last id that the index covers. */
static TermId
read_coverage(Relation table, Meta *table_meta, Relation index, Meta *index_meta)
{
	meta_read(index, index_meta);
	meta_read(table, table_meta);
	return index_meta->dictionary[WORD_TABLE_INCARNATION] == table_meta->incarnation
			   ? index_meta->dictionary[WORD_LAST_ID]
			   : TERM_ID_NONE;
}

static KeyCursor *
open_runs(Relation index, const Run *runs, uint32 count)
{
	Visibility everything = visibility_up_to(STAMP_MAX);
	KeyCursor *cursor = cursor_create(&trigram_key_order, &everything);

	for (uint32 i = 0; i < count; i++)
		cursor_add_run(cursor, (RunHome){.rel = index}, &runs[i]);
	return cursor;
}

/* Merge the last runs of a list, until each is more than twice the size of those after it. */
static void
merge_last_runs(Relation index, KeySet *keyset)
{
	uint32 first = keyset->nruns - 1;
	uint64 nkeys = keyset->runs[first].nkeys;

	while (first > 0 && keyset->runs[first - 1].nkeys <= 2 * nkeys)
		nkeys += keyset->runs[--first].nkeys;
	if (first == keyset->nruns - 1)
		return;

	KeyCursor *cursor = open_runs(index, &keyset->runs[first], keyset->nruns - first);
	RunBuilder *builder = run_builder_begin((RunHome){.rel = index}, TRIGRAM_KEY_COLUMNS);

	for (KeyVector keys; cursor_next(cursor, &keys);)
	{
		vacuum_delay_point(false);
		run_builder_add(builder, &keys);
	}
	cursor_close(cursor);
	owner_release(index, keyset->runs[keyset->nruns - 1].owner);
	keyset->runs[first] = run_builder_finish(builder);
	keyset->nruns = first + 1;
}

static void
index_new_terms(Relation index, KeySet *keyset, Dictionary *dictionary, TermId first,
				uint64 incarnation)
{
	TermId last = dictionary_last_id(dictionary);
	Run run = run_from_sorter((RunHome){.rel = index}, TRIGRAM_KEY_COLUMNS,
							  sort_trigrams(dictionary, first, last));

	if (run.nkeys > 0)
	{
		if (!keyset_attach_run(keyset, &run))
			elog(ERROR, "too many runs in index \"%s\"", RelationGetRelationName(index));
		merge_last_runs(index, keyset);
		keyset->runs[keyset->nruns - 1].stamp = LAYER_STAMP(0);
	}

	MetaUpdate update;
	Meta *meta = meta_begin_update(index, &update);

	if (meta->keysets[KEYSET_ROWS].nruns > 0)
		meta_note_retirement(meta);
	meta->keysets[KEYSET_ROWS] = *keyset;
	meta->dictionary[WORD_LAST_ID] = last;
	meta->dictionary[WORD_TABLE_INCARNATION] = incarnation;
	meta_finish_update(&update);
	if (run.nkeys > 0)
		owner_release(index, keyset->runs[keyset->nruns - 1].owner);
}

void
trigram_index_update(Relation table, Relation index)
{
	Meta table_meta;
	Meta meta;
	TermId covered = read_coverage(table, &table_meta, index, &meta);
	KeySet *keyset = &meta.keysets[KEYSET_ROWS];
	Dictionary *dictionary = dictionary_open(table, &table_meta);

	if (covered == TERM_ID_NONE)
		keyset->nruns = 0;
	if (dictionary_last_id(dictionary) > covered)
		index_new_terms(index, keyset, dictionary, covered + 1, table_meta.incarnation);
	dictionary_close(dictionary);
}

typedef struct Posting
{
	TermId trigram;
	uint64 count;
} Posting;

static int
compare_postings(const void *a, const void *b)
{
	const Posting *first = a;
	const Posting *second = b;

	return (first->count > second->count) - (first->count < second->count);
}

static Posting
count_posting(KeyCursor *cursor, TermId trigram)
{
	cursor_restrict(cursor, &(TripleKey){{trigram}}, 1);
	return (Posting){trigram, cursor_estimate(cursor)};
}

/* Some of the trigrams that a match must have, the rarest first. */
static int
choose_postings(KeyCursor *cursor, List *substrings, bool ignore_case, Posting *postings)
{
	int count = 0;
	ListCell *cell;

	foreach (cell, substrings)
	{
		const char *substring = lfirst(cell);
		size_t len = strlen(substring);

		for (size_t i = 0; i + 3 <= len && count < MAX_SEARCH_TRIGRAMS; i++)
		{
			TermId trigram = trigram_at(substring + i);

			/* What other letters fold to is the locale's business. */
			if (!ignore_case || (trigram & 0x808080) == 0)
				postings[count++] = count_posting(cursor, trigram);
		}
	}
	qsort(postings, count, sizeof(Posting), compare_postings);
	return count;
}

static size_t
read_posting(KeyCursor *cursor, Posting posting, TermId *ids)
{
	size_t count = 0;

	cursor_restrict(cursor, &(TripleKey){{posting.trigram}}, 1);
	for (KeyVector keys; cursor_next(cursor, &keys);)
	{
		for (int i = 0; i < keys.count && count < posting.count; i++)
			ids[count++] = keys.col[1][i];
	}
	return count;
}

static size_t
keep_posted(KeyCursor *cursor, TermId trigram, TermId *ids, size_t count)
{
	KeyProbe probe = {cursor};
	size_t kept = 0;

	cursor_restrict(cursor, &(TripleKey){{trigram}}, 1);
	for (size_t i = 0; i < count; i++)
	{
		if (cursor_probe(&probe, &(TripleKey){{trigram, ids[i]}}))
			ids[kept++] = ids[i];
	}
	return kept;
}

static IdRanges *
search_postings(KeyCursor *cursor, List *substrings, bool ignore_case)
{
	Posting postings[MAX_SEARCH_TRIGRAMS];
	int npostings = choose_postings(cursor, substrings, ignore_case, postings);
	Posting odd_letters = ignore_case ? count_posting(cursor, FOLDS_TO_ASCII) : (Posting){0};
	uint64 limit = Min((uint64) work_mem * 1024, MaxAllocSize) / sizeof(IdRange);

	if (npostings == 0 || postings[0].count + odd_letters.count > limit)
		return NULL;

	TermId *ids = palloc((postings[0].count + odd_letters.count) * sizeof(TermId));
	size_t count = read_posting(cursor, postings[0], ids);

	for (int i = 1; i < npostings && count > FEW_CANDIDATES; i++)
	{
		CHECK_FOR_INTERRUPTS();
		count = keep_posted(cursor, postings[i].trigram, ids, count);
	}
	if (odd_letters.count > 0)
		count += read_posting(cursor, odd_letters, ids + count);

	IdRanges *found = id_ranges_of_ids(ids, count);

	pfree(ids);
	return found;
}

IdRanges *
trigram_index_search(Relation table, Relation index, List *substrings, bool ignore_case)
{
	Meta table_meta;
	Meta meta;
	TermId covered = read_coverage(table, &table_meta, index, &meta);
	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];

	if (covered == TERM_ID_NONE)
		return NULL;

	KeyCursor *cursor = open_runs(index, keyset->runs, keyset->nruns);
	IdRanges *found = search_postings(cursor, substrings, ignore_case);

	cursor_close(cursor);
	if (found != NULL)
	{
		Dictionary *dictionary = dictionary_open(table, &table_meta);

		id_ranges_add(found, covered + 1, dictionary_last_id(dictionary));
		dictionary_close(dictionary);
	}
	return found;
}

void
trigram_index_check(Relation table, Relation index)
{
	Meta table_meta;
	Meta meta;
	TermId covered = read_coverage(table, &table_meta, index, &meta);
	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];
	Dictionary *dictionary = dictionary_open(table, &table_meta);
	KeySorter *expected = sort_trigrams(dictionary, TERM_ID_NONE + 1, covered);
	KeyProbe probe = {open_runs(index, keyset->runs, keyset->nruns)};
	uint64 unmatched = cursor_count(probe.cursor);
	bool complete = true;

	for (KeyVector keys; complete && key_sorter_next(expected, &keys);)
	{
		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < keys.count && complete; i++)
			complete = cursor_probe(&probe, &(TripleKey){{keys.col[0][i], keys.col[1][i]}});
		unmatched -= keys.count;
	}
	if (!complete || unmatched != 0)
		page_damaged(index, META_BLOCK, "Its trigrams are not those of the table's terms.");
	cursor_close(probe.cursor);
	key_sorter_end(expected);
	dictionary_close(dictionary);
}
