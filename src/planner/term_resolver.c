/*
 * term_resolver.c
 *		Finding the ids of many terms that come in any order and with repeats.
 *
 * Terms wait in a short queue before they are sought in the hash table, so that
 * their cache misses overlap.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/pg_list.h"
#include "planner/term_resolver.h"
#include "storage/dictionary_entry.h"
#include "storage/local_terms.h"
#include "utils/memutils.h"

#define QUEUE_LENGTH 32
#define QUEUE_BYTES 65536
#define FIRST_CAPACITY 32

/* Terms are cut from blocks that grow to this size. */
#define MAX_BLOCK_SIZE ((size_t) 64 * 1024)

typedef struct KnownTerm
{
	TermId id; /* until it is looked up, a local id: its place among the new terms */
	uint32 len;
	char bytes[FLEXIBLE_ARRAY_MEMBER];
} KnownTerm;

typedef struct TermEntry
{
	KnownTerm *known;
	uint32 hash;
	char status;
} TermEntry;

static inline Term
known_term(const KnownTerm *known)
{
	return (Term){known->bytes, known->len};
}

/* The key that is sought is the table's private data. */
#define SH_PREFIX terms
#define SH_ELEMENT_TYPE TermEntry
#define SH_KEY_TYPE KnownTerm *
#define SH_KEY known
#define SH_HASH_KEY(table, key) 0
#define SH_EQUAL(table, a, b) term_equal(known_term(a), *(const Term *) (table)->private_data)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) (entry)->hash
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

typedef struct SortedTerm
{
	uint64 abbreviation; /* the bytes after those that all terms share */
	KnownTerm *known;
} SortedTerm;

static inline int
compare_terms(const SortedTerm *a, const SortedTerm *b)
{
	if (a->abbreviation != b->abbreviation)
		return a->abbreviation < b->abbreviation ? -1 : 1;
	return string_compare(term_bytes(known_term(a->known)), term_bytes(known_term(b->known)));
}

#define ST_SORT sort_terms
#define ST_ELEMENT_TYPE SortedTerm
#define ST_COMPARE compare_terms
#define ST_CHECK_FOR_INTERRUPTS
#define ST_SCOPE static
#define ST_DEFINE
#include "lib/sort_template.h"

typedef struct QueuedTerm
{
	size_t place; /* among the ids */
	int offset;	  /* in the queue's bytes */
	uint32 len;
	uint32 hash;
} QueuedTerm;

struct TermResolver
{
	size_t memory_limit;
	bool is_full;
	size_t count;
	size_t capacity;
	TermId *ids;

	int nqueued;
	QueuedTerm queue[QUEUE_LENGTH];
	StringInfoData queued_bytes;

	MemoryContext term_context;
	terms_hash *terms;
	char *free_space;
	size_t room;
	List *new_terms;
};

static void
forget_terms(TermResolver *resolver)
{
	MemoryContextReset(resolver->term_context);
	resolver->terms = terms_create(resolver->term_context, FIRST_CAPACITY, NULL);
	resolver->room = 0;
	resolver->is_full = false;
}

TermResolver *
term_resolver_create(size_t memory_limit)
{
	TermResolver *resolver = palloc0(sizeof(TermResolver));

	resolver->memory_limit = memory_limit;
	resolver->capacity = FIRST_CAPACITY;
	resolver->ids = palloc(FIRST_CAPACITY * sizeof(TermId));
	initStringInfo(&resolver->queued_bytes);
	resolver->term_context =
		AllocSetContextCreate(CurrentMemoryContext, "joined terms", ALLOCSET_DEFAULT_SIZES);
	forget_terms(resolver);
	return resolver;
}

static KnownTerm *
remember_term(TermResolver *resolver, Term term)
{
	MemoryContext caller_context = MemoryContextSwitchTo(resolver->term_context);
	size_t size = MAXALIGN(offsetof(KnownTerm, bytes) + term.len);

	if (size > resolver->room)
	{
		size_t used = MemoryContextMemAllocated(resolver->term_context, false);

		resolver->room = Max(size, Min(used / 4, MAX_BLOCK_SIZE));
		resolver->free_space = palloc_extended(resolver->room, MCXT_ALLOC_HUGE);
		resolver->is_full = used + resolver->room > resolver->memory_limit;
	}

	KnownTerm *known = (KnownTerm *) resolver->free_space;

	resolver->free_space += size;
	resolver->room -= size;
	known->id = TERM_ID_FIRST_LOCAL + list_length(resolver->new_terms);
	known->len = term.len;
	memcpy(known->bytes, term.data, term.len);
	resolver->new_terms = lappend(resolver->new_terms, known);
	MemoryContextSwitchTo(caller_context);
	return known;
}

static inline const TermEntry *
first_entry(const TermResolver *resolver, uint32 hash)
{
	return &resolver->terms->data[hash & resolver->terms->sizemask];
}

static void
empty_queue(TermResolver *resolver)
{
	for (int i = 0; i < resolver->nqueued; i++)
		__builtin_prefetch(first_entry(resolver, resolver->queue[i].hash)->known);
	for (int i = 0; i < resolver->nqueued; i++)
	{
		const QueuedTerm *queued = &resolver->queue[i];
		Term term = {resolver->queued_bytes.data + queued->offset, queued->len};
		bool found;

		resolver->terms->private_data = &term;

		TermEntry *entry = terms_insert_hash(resolver->terms, NULL, queued->hash, &found);

		if (!found)
			entry->known = remember_term(resolver, term);
		resolver->ids[queued->place] = entry->known->id;
	}
	resolver->terms->private_data = NULL;
	resolver->nqueued = 0;
	resetStringInfo(&resolver->queued_bytes);
}

void
term_resolver_add(TermResolver *resolver, Term term)
{
	if (resolver->count == resolver->capacity)
	{
		resolver->ids = repalloc_huge(resolver->ids, resolver->capacity * 2 * sizeof(TermId));
		resolver->capacity *= 2;
	}

	size_t place = resolver->count++;

	resolver->ids[place] = term.data != NULL ? term_inline_id(term) : TERM_ID_NONE;
	if (term.data == NULL || resolver->ids[place] != TERM_ID_NONE)
		return;
	if (resolver->nqueued == QUEUE_LENGTH || resolver->queued_bytes.len + term.len > QUEUE_BYTES)
		empty_queue(resolver);

	uint32 hash = byte_string_hash(term_bytes(term));

	__builtin_prefetch(first_entry(resolver, hash));
	resolver->queue[resolver->nqueued++] =
		(QueuedTerm){place, resolver->queued_bytes.len, term.len, hash};
	appendBinaryStringInfo(&resolver->queued_bytes, term.data, (int) term.len);
}

bool
term_resolver_is_full(const TermResolver *resolver)
{
	return resolver->is_full;
}

static SortedTerm *
sort_new_terms(List *terms)
{
	SortedTerm *sorted = palloc_extended(list_length(terms) * sizeof(SortedTerm), MCXT_ALLOC_HUGE);
	ByteString shared = term_bytes(known_term(linitial(terms)));
	ListCell *cell;

	foreach (cell, terms)
		shared.len = string_shared(shared, term_bytes(known_term(lfirst(cell))));
	foreach (cell, terms)
	{
		KnownTerm *known = lfirst(cell);
		uint64 abbreviation = 0;

		for (size_t i = shared.len; i < shared.len + sizeof(uint64); i++)
			abbreviation = abbreviation << 8 | (i < known->len ? (uint8) known->bytes[i] : 0);
		sorted[foreach_current_index(cell)] = (SortedTerm){abbreviation, known};
	}
	sort_terms(sorted, list_length(terms));
	return sorted;
}

static void
look_up_new_terms(TermResolver *resolver, TripleView *view)
{
	int count = list_length(resolver->new_terms);
	SortedTerm *sorted = sort_new_terms(resolver->new_terms);
	TermId *found = palloc_extended(count * sizeof(TermId), MCXT_ALLOC_HUGE);

	for (int i = 0; i < count; i++)
	{
		KnownTerm *known = sorted[i].known;
		size_t place = known->id - TERM_ID_FIRST_LOCAL;

		CHECK_FOR_INTERRUPTS();
		__builtin_prefetch(sorted[Min(i + 4, count - 1)].known);
		found[place] = known->id = view_lookup(view, known_term(known));
	}
	for (size_t i = 0; i < resolver->count; i++)
	{
		if (term_id_is_local(resolver->ids[i]))
			resolver->ids[i] = found[resolver->ids[i] - TERM_ID_FIRST_LOCAL];
	}
	pfree(found);
	pfree(sorted);
	list_free(resolver->new_terms);
	resolver->new_terms = NIL;
}

const TermId *
term_resolver_finish(TermResolver *resolver, TripleView *view)
{
	empty_queue(resolver);
	if (resolver->new_terms != NIL)
		look_up_new_terms(resolver, view);
	if (resolver->is_full)
		forget_terms(resolver);
	resolver->count = 0;
	return resolver->ids;
}
