/*
 * past.c
 *		Any revision as a view, and the cache that makes the second query cheap.
 *
 * Commit names say what two revisions hold, and the incarnation says what ids
 * mean, so nothing in the cache ever has to be invalidated.
 */
#include "postgres.h"

#include <limits.h>

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/past.h"
#include "history/working.h"
#include "miscadmin.h"
#include "storage/dictionary.h"
#include "utils/guc.h"
#include "utils/memutils.h"

typedef struct DetourKey
{
	uint64 incarnation;
	Oid table;
	Digest head;
	Digest revision;
} DetourKey;

/* The way from a head to a revision. */
typedef struct Detour
{
	dlist_node node;
	MemoryContext context;
	DetourKey key;
	Overlay *overlay;
	LocalTerms *terms;		/* those of the overlay that the dictionary lacked */
	uint64 dictionary_size; /* at the time */
	size_t bytes;			/* 0 unless it is in the cache */
	int users;
} Detour;

static int cache_kilobytes = 32768;
static dlist_head cache = DLIST_STATIC_INIT(cache); /* the last one used first */
static size_t cache_bytes = 0;

void
past_init(void)
{
	DefineCustomIntVariable(
		"triplestore.history_cache_size",
		"Sets the memory in which a session keeps the past revisions it has read.", NULL,
		&cache_kilobytes, cache_kilobytes, 0, MAX_KILOBYTES, PGC_USERSET, GUC_UNIT_KB, NULL, NULL,
		NULL);
}

static size_t
cache_limit(void)
{
	return (size_t) cache_kilobytes * 1024;
}

/* Make room for so many bytes; false if those in use leave none. */
static bool
make_room(size_t bytes)
{
	for (dlist_node *node = cache.head.prev; node != &cache.head;)
	{
		Detour *detour = dlist_container(Detour, node, node);

		node = node->prev;
		if (cache_bytes + bytes > cache_limit() && detour->users == 0)
		{
			dlist_delete(&detour->node);
			cache_bytes -= detour->bytes;
			MemoryContextDelete(detour->context);
		}
	}
	return cache_bytes + bytes <= cache_limit();
}

static void
remember(Detour *detour)
{
	size_t bytes = MemoryContextMemAllocated(detour->context, true);

	/* An overlay that has gone to a file has more than the limit in memory. */
	if (bytes >= cache_limit() || !make_room(bytes))
		return;
	MemoryContextSetParent(detour->context, TopMemoryContext);
	detour->bytes = bytes;
	cache_bytes += bytes;
	dlist_push_head(&cache, &detour->node);
}

static Detour *
recall(const DetourKey *key, uint64 nterms, TripleView *view)
{
	dlist_iter iter;

	make_room(0);
	dlist_foreach (iter, &cache)
	{
		Detour *detour = dlist_container(Detour, node, iter.cur);

		if (detour->key.table != key->table || detour->key.incarnation != key->incarnation ||
			!digest_equal(&detour->key.head, &key->head) ||
			!digest_equal(&detour->key.revision, &key->revision))
			continue;

		/* A term that has a local id may since have been given a stored one. */
		if ((local_terms_count(detour->terms) == 0 || detour->dictionary_size == nterms) &&
			overlay_fits(detour->overlay, view))
		{
			dlist_move_head(&cache, &detour->node);
			return detour;
		}
	}
	return NULL;
}

/* The same history, but with deltas in the ids of another view. */
static void
borrow_history(History *copy, const History *history, TripleView *view)
{
	*copy = *history;
	copy->view = view;
	delta_pool_init(&copy->pool, history->shape.ncolumns);
}

static Overlay *
overlay_of(const Delta *delta, TripleView *view, MemoryContext context, size_t memory_limit)
{
	KeyCursor *added = delta_cursor(delta, false);
	KeyCursor *removed = delta_cursor(delta, true);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Overlay *overlay = overlay_build(view, added, removed, memory_limit);

	MemoryContextSwitchTo(caller_context);
	return overlay;
}

static Detour *
build_detour(const History *history, Commit *commit, TripleView *orders)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "past revision", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Detour *detour = palloc0(sizeof(Detour));
	History scratch;

	detour->context = context;
	detour->terms = local_terms_create();
	MemoryContextSwitchTo(caller_context);

	borrow_history(&scratch, history,
				   view_open(history->table, history->snapshot, STORE_TABLE_ONLY));
	view_use_local_terms(scratch.view, detour->terms);
	detour->overlay = overlay_of(delta_between(&scratch, history->head, commit), orders, context,
								 Max(cache_limit() + BLCKSZ, (size_t) work_mem * 1024));
	delta_pool_clear(&scratch.pool);
	view_close(scratch.view);
	return detour;
}

static void
leave_detour(void *detour)
{
	((Detour *) detour)->users--;
}

static Detour *
get_detour(const History *history, Commit *commit, TripleView *view)
{
	Meta meta;

	meta_read(history->table, &meta);

	Dictionary *dictionary = dictionary_open(history->table, &meta);
	uint64 nterms = dictionary_last_id(dictionary);
	DetourKey key = {meta.incarnation, history->oid,
					 history->head ? history->head->id : (Digest){{0}}, commit->id};
	Detour *detour = recall(&key, nterms, view);

	dictionary_close(dictionary);
	if (detour == NULL)
	{
		detour = build_detour(history, commit, view);
		detour->key = key;
		detour->dictionary_size = nterms;
		remember(detour);
	}
	if (detour->bytes > 0)
	{
		MemoryContextCallback *callback = palloc(sizeof(MemoryContextCallback));

		*callback = (MemoryContextCallback){leave_detour, detour};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, callback);
		detour->users++;
	}
	return detour;
}

static void
undo_uncommitted(const History *history, PastView *past)
{
	History present;

	borrow_history(&present, history, past->view);

	Delta *undo = delta_invert(working_changes(&present));

	if (delta_size(undo) > 0)
	{
		past->uncommitted = overlay_of(undo, past->view, past->context, (size_t) work_mem * 1024);
		view_add_overlay(past->view, past->uncommitted);
	}
	delta_pool_clear(&present.pool);
}

PastView *
past_open(const History *history, Commit *commit)
{
	MemoryContext context =
		AllocSetContextCreate(history->caller_context, "past view", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	PastView *past = palloc0(sizeof(PastView));

	commit_require_rows(history, commit);
	past->context = context;
	past->view = view_open(history->table, history->snapshot, STORE_READ);
	if (!commit_same(commit, history->head))
		past->detour = get_detour(history, commit, past->view);
	if (past->detour != NULL && local_terms_count(past->detour->terms) > 0)
		view_use_local_terms(past->view, local_terms_extend(past->detour->terms));
	undo_uncommitted(history, past);
	if (past->detour != NULL)
		view_add_overlay(past->view, past->detour->overlay);
	MemoryContextSwitchTo(caller_context);
	return past;
}

void
past_close(PastView *past)
{
	view_close(past->view);
	if (past->uncommitted != NULL)
		overlay_destroy(past->uncommitted);
	if (past->detour != NULL && past->detour->bytes == 0)
		overlay_destroy(past->detour->overlay);
	MemoryContextDelete(past->context);
}
