/*
 * local_terms.c
 *		Ids for terms that one view needs and no dictionary has.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "storage/local_terms.h"

typedef struct LocalTerm
{
	Term term;
	TermId id;
	uint32 hash;
	char status;
} LocalTerm;

#define SH_PREFIX local_term
#define SH_ELEMENT_TYPE LocalTerm
#define SH_KEY_TYPE Term
#define SH_KEY term
#define SH_HASH_KEY(table, key) hash_bytes((const uint8 *) (key).data, (int) (key).len)
#define SH_EQUAL(table, a, b) ((a).len == (b).len && memcmp((a).data, (b).data, (a).len) == 0)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

struct LocalTerms
{
	MemoryContext context;
	LocalTerms *base; /* has the ids below `first_id` */
	TermId first_id;
	local_term_hash *ids;
	Term *by_id;
	size_t count;
	size_t capacity;
};

LocalTerms *
local_terms_create(void)
{
	LocalTerms *terms = palloc0(sizeof(LocalTerms));

	terms->context = CurrentMemoryContext;
	terms->first_id = TERM_ID_FIRST_LOCAL;
	terms->capacity = 16;
	terms->ids = local_term_create(terms->context, terms->capacity, NULL);
	terms->by_id = palloc(terms->capacity * sizeof(Term));
	return terms;
}

LocalTerms *
local_terms_extend(LocalTerms *base)
{
	LocalTerms *terms = local_terms_create();

	terms->base = base;
	terms->first_id = base->first_id + base->count;
	return terms;
}

size_t
local_terms_count(const LocalTerms *terms)
{
	return terms->first_id - TERM_ID_FIRST_LOCAL + terms->count;
}

TermId
local_terms_find(LocalTerms *terms, Term term)
{
	const LocalTerm *entry = local_term_lookup(terms->ids, term);

	if (entry != NULL)
		return entry->id;
	return terms->base != NULL ? local_terms_find(terms->base, term) : TERM_ID_NONE;
}

TermId
local_terms_add(LocalTerms *terms, Term term)
{
	TermId inherited = terms->base != NULL ? local_terms_find(terms->base, term) : TERM_ID_NONE;

	if (inherited != TERM_ID_NONE)
		return inherited;

	bool found;
	LocalTerm *entry = local_term_insert(terms->ids, term, &found);

	if (found)
		return entry->id;
	if (terms->count == terms->capacity)
	{
		terms->capacity *= 2;
		terms->by_id = repalloc_huge(terms->by_id, terms->capacity * sizeof(Term));
	}
	entry->term.data = memcpy(MemoryContextAlloc(terms->context, term.len), term.data, term.len);
	entry->id = terms->first_id + terms->count;
	terms->by_id[terms->count++] = entry->term;
	return entry->id;
}

Term
local_terms_get(const LocalTerms *terms, TermId id)
{
	while (terms != NULL && id < terms->first_id)
		terms = terms->base;
	if (terms == NULL || id - terms->first_id >= terms->count)
		elog(ERROR, "unknown local term id " UINT64_FORMAT, id);
	return terms->by_id[id - terms->first_id];
}
