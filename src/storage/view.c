/*
 * view.c
 *		A triple table as one snapshot sees it.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "pgstat.h"
#include "storage/cursor_open.h"
#include "storage/dictionary_search.h"
#include "storage/key_sort.h"
#include "storage/local_terms.h"
#include "storage/trigram_index.h"
#include "storage/view_open.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#define SUPPLIED_ORDERS 2

typedef struct OrderState
{
	ViewOrder description;
	Relation rel;
	Meta *meta;		   /* read when first needed */
	KeySorter *sorter; /* of supplied rows, until they are packed into: */
	Run run;
	bool counted; /* in the table's statistics */
} OrderState;

struct TripleView
{
	MemoryContext context;
	TableShape shape;
	Store *store;
	Visibility visibility;
	Snapshot registered_snapshot;
	ResourceOwner resource_owner;
	Dictionary *dictionary;
	bool missed_term;
	LocalTerms *local_terms;
	PrivatePages *supplied_pages; /* NULL unless the rows are supplied */
	MemoryContext supplied_context;
	Oid partial_table;
	int noverlays;
	const Overlay *overlays[MAX_OVERLAYS];
	int norders;
	OrderState *orders;
};

static TripleView *
create_view(Relation table, StoreAccess access)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triple view", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	TripleView *view = palloc0(sizeof(TripleView));

	view->context = context;
	view->resource_owner = CurrentResourceOwner;
	if (table != NULL)
	{
		RelationIncrementReferenceCount(table);
		view->store = store_open(table, access);
	}
	view->orders =
		palloc0(Max(table ? view->store->norders : 0, SUPPLIED_ORDERS) * sizeof(OrderState));
	MemoryContextSwitchTo(caller_context);
	return view;
}

/*
 * Any list that is read after the snapshot was taken shows it the same rows, so
 * each order's can wait until it is wanted.
 */
static const Meta *
order_meta(TripleView *view, int order)
{
	OrderState *state = &view->orders[order];

	if (state->meta == NULL)
	{
		Meta *meta = MemoryContextAlloc(view->context, sizeof(Meta));

		meta_read(view->store->orders[order].rel, meta);
		state->meta = meta;
	}
	return state->meta;
}

TripleView *
view_open(Relation table, Snapshot snapshot, StoreAccess access)
{
	TripleView *view = create_view(table, access);

	/* Our xmin is what keeps VACUUM from reusing the pages that we have listed. */
	if (IsMVCCSnapshot(snapshot))
		snapshot = view->registered_snapshot = RegisterSnapshot(snapshot);
	view->visibility = visibility_of_query(table, snapshot);
	view->shape = view->store->shape;
	view->norders = view->store->norders;

	/* A serializable reader must come across later removals, which a projection is not given. */
	bool needs_removals = view->visibility.serializable != NULL;

	for (int i = 0; i < view->norders; i++)
	{
		const StoreOrder *order = &view->store->orders[i];

		view->orders[i].rel = order->rel;
		view->orders[i].description =
			(ViewOrder){order->order, RelationGetRelid(order->rel),
						MemoryContextStrdup(view->context, RelationGetRelationName(order->rel)),
						.exact = !store_order_is_projection(view->store, order) ||
								 (!needs_removals && order_meta(view, 0)->removal_epoch <=
														 order_meta(view, i)->exact_epoch)};
	}
	return view;
}

static void
begin_supplied_rows(TripleView *view)
{
	MemoryContext caller_context = MemoryContextSwitchTo(view->supplied_context);
	size_t memory_share = (size_t) work_mem * 1024 / (SUPPLIED_ORDERS + 1);

	view->supplied_pages = private_pages_create(memory_share);
	for (int i = 0; i < view->norders; i++)
		view->orders[i].sorter = key_sorter_begin(view->shape.ncolumns, memory_share);
	MemoryContextSwitchTo(caller_context);
}

static void
end_supplied_rows(TripleView *view)
{
	for (int i = 0; i < view->norders; i++)
	{
		if (view->orders[i].sorter != NULL)
			key_sorter_end(view->orders[i].sorter);
	}
	private_pages_destroy(view->supplied_pages);
	MemoryContextReset(view->supplied_context);
}

TripleView *
view_open_partial(Relation table, const TableShape *shape, bool has_all_terms)
{
	TripleView *view = create_view(has_all_terms ? table : NULL, STORE_TABLE_ONLY);

	view->shape = *shape;
	view->visibility = visibility_up_to(STAMP_MAX);
	view->partial_table = RelationGetRelid(table);
	view->supplied_context =
		AllocSetContextCreate(view->context, "supplied rows", ALLOCSET_DEFAULT_SIZES);
	view->norders = SUPPLIED_ORDERS;
	view->orders[0].description =
		(ViewOrder){table_key_order(shape->ncolumns), InvalidOid, "visible rows", true};
	view->orders[1].description =
		(ViewOrder){{shape->ncolumns, {COLUMN_P, COLUMN_O, COLUMN_S, COLUMN_G}},
					InvalidOid,
					"visible rows by object",
					true};
	begin_supplied_rows(view);
	return view;
}

bool
view_is_partial(const TripleView *view)
{
	return OidIsValid(view->partial_table);
}

Oid
view_partial_table(const TripleView *view)
{
	return view->partial_table;
}

void
view_supply_row(TripleView *view, const TripleKey *row)
{
	for (int i = 0; i < view->norders; i++)
	{
		TripleKey key = key_from_row(&view->orders[i].description.order, row);
		const TermId *columns[] = {&key.col[0], &key.col[1], &key.col[2], &key.col[3]};

		key_sorter_add(view->orders[i].sorter, columns, 1);
	}
}

void
view_drop_rows(TripleView *view)
{
	ResourceOwner caller_owner = CurrentResourceOwner;

	CurrentResourceOwner = view->resource_owner;
	end_supplied_rows(view);
	begin_supplied_rows(view);
	CurrentResourceOwner = caller_owner;
}

void
view_mark_whole(TripleView *view)
{
	view->partial_table = InvalidOid;
}

void
view_close(TripleView *view)
{
	ResourceOwner caller_owner = CurrentResourceOwner;

	CurrentResourceOwner = view->resource_owner;
	if (view->supplied_pages != NULL)
		end_supplied_rows(view);
	if (view->dictionary != NULL)
		dictionary_close(view->dictionary);
	if (view->store != NULL)
	{
		Relation table = view->store->table;

		store_close(view->store);
		RelationClose(table);
	}
	UnregisterSnapshot(view->registered_snapshot);
	CurrentResourceOwner = caller_owner;
	MemoryContextDelete(view->context);
}

int
view_ncolumns(const TripleView *view)
{
	return view->shape.ncolumns;
}

ColumnType
view_column_type(const TripleView *view, TripleColumn column)
{
	return view->shape.type[column];
}

int
view_norders(const TripleView *view)
{
	return view->norders;
}

const ViewOrder *
view_order(TripleView *view, int order)
{
	return &view->orders[order].description;
}

Relation
view_order_relation(const TripleView *view, int order)
{
	return view->orders[order].rel;
}

static KeyCursor *
supplied_cursor(TripleView *view, OrderState *state)
{
	RunHome home = {.private_pages = view->supplied_pages};

	if (state->sorter != NULL)
	{
		state->run = run_from_sorter(home, view->shape.ncolumns, state->sorter);
		state->sorter = NULL;
	}

	KeyCursor *cursor = cursor_create(&state->description.order, &view->visibility);

	cursor_add_run(cursor, home, &state->run);
	return cursor;
}

KeyCursor *
view_cursor(TripleView *view, int order)
{
	OrderState *state = &view->orders[order];

	if (view->supplied_pages != NULL)
		return supplied_cursor(view, state);

	/* The planner's estimates, which have no snapshot of their own, are not scans. */
	if (!state->counted && view->visibility.snapshot != SnapshotSelf)
		pgstat_count_heap_scan(state->rel);
	state->counted = true;

	KeyCursor *cursor = cursor_open(state->rel, &order_meta(view, order)->keysets[KEYSET_ROWS],
									&state->description.order, &view->visibility);

	for (int i = 0; i < view->noverlays; i++)
		overlay_attach(view->overlays[i], i, cursor, &state->description.order);
	return cursor;
}

KeyCursor *
view_cursor_under(TripleView *view, Snapshot snapshot)
{
	Visibility visibility = visibility_of_snapshot(snapshot);

	return cursor_open(view->store->table, &order_meta(view, 0)->keysets[KEYSET_ROWS],
					   &view->orders[0].description.order, &visibility);
}

void
view_add_overlay(TripleView *view, const Overlay *overlay)
{
	if (view->noverlays == MAX_OVERLAYS || !overlay_fits(overlay, view))
		elog(ERROR, "view cannot take this overlay");
	view->overlays[view->noverlays++] = overlay;
	for (int i = 0; i < view->norders && overlay_removes(overlay); i++)
	{
		if (store_order_is_projection(view->store, &view->store->orders[i]))
			view->orders[i].description.exact = false;
	}
}

void
view_use_local_terms(TripleView *view, LocalTerms *terms)
{
	Assert(view->local_terms == NULL);
	view->local_terms = terms;
}

static Dictionary *
view_dictionary(TripleView *view)
{
	if (view->dictionary == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(view->context);

		view->dictionary = dictionary_open(view->store->table, order_meta(view, 0));
		MemoryContextSwitchTo(caller_context);
	}
	return view->dictionary;
}

/*
 * Finding that a term is in no row is a read as well.  With no id to lock, it
 * locks the table, and then notes those who have changed it since the snapshot.
 */
static void
note_serializable_miss(TripleView *view)
{
	if (view->visibility.serializable == NULL || view->missed_term)
		return;

	KeyCursor *cursor = view_cursor(view, 0);

	view->missed_term = true;
	cursor_note_read(cursor);
	cursor_close(cursor);
}

static TermId
find_term(TripleView *view, Term term)
{
	/* The dictionary may have gained the term since it got a local id. */
	TermId id = view->local_terms ? local_terms_find(view->local_terms, term) : TERM_ID_NONE;

	if (id != TERM_ID_NONE)
		return id;
	if (view->store == NULL)
		return term_inline_id(term);
	id = dictionary_lookup(view_dictionary(view), term);
	if (id == TERM_ID_NONE)
		note_serializable_miss(view);
	return id;
}

TermId
view_lookup(TripleView *view, Term term)
{
	if (view->supplied_pages != NULL)
		return view_intern(view, term);

	TermId id = find_term(view, term);

	return term_id_is_local(id) && view->noverlays == 0 ? TERM_ID_NONE : id;
}

TermId
view_intern(TripleView *view, Term term)
{
	TermId id = find_term(view, term);

	if (id != TERM_ID_NONE)
		return id;
	if (view->local_terms == NULL)
	{
		MemoryContext caller_context = MemoryContextSwitchTo(view->context);

		view->local_terms = local_terms_create();
		MemoryContextSwitchTo(caller_context);
	}
	return local_terms_add(view->local_terms, term);
}

IdRanges *
view_search_prefix(TripleView *view, uint8 first_tag, uint8 last_tag, const char *prefix)
{
	note_serializable_miss(view);
	return dictionary_search(view_dictionary(view), first_tag, last_tag, prefix);
}

IdRanges *
view_search_substrings(TripleView *view, List *substrings, bool ignore_case)
{
	const Store *store = view->store;

	if (store->nrelations == store->norders)
		return NULL;
	note_serializable_miss(view);
	pgstat_count_index_scan(store->orders[store->norders].rel);
	return trigram_index_search(store->table, store->orders[store->norders].rel, substrings,
								ignore_case);
}

static Datum
decode_without_dictionary(const TripleView *view, TermId id)
{
	StringInfoData bytes;

	if (id == TERM_ID_NONE)
		return (Datum) 0;
	if (!term_id_is_inline(id))
		return term_to_datum(local_terms_get(view->local_terms, id));
	initStringInfo(&bytes);
	term_append_inline(&bytes, id);

	Datum datum = term_to_datum((Term){bytes.data, bytes.len});

	pfree(bytes.data);
	return datum;
}

void
view_decode(TripleView *view, const TermId *ids, int count, Datum *terms)
{
	if (view->store != NULL && view->local_terms == NULL)
	{
		dictionary_decode(view_dictionary(view), ids, count, terms);
		return;
	}
	if (view->store != NULL)
	{
		TermId *stored = palloc(count * sizeof(TermId));

		for (int i = 0; i < count; i++)
			stored[i] = term_id_is_local(ids[i]) ? TERM_ID_NONE : ids[i];
		dictionary_decode(view_dictionary(view), stored, count, terms);
		pfree(stored);
	}
	for (int i = 0; i < count; i++)
	{
		if (view->store == NULL || term_id_is_local(ids[i]))
			terms[i] = decode_without_dictionary(view, ids[i]);
	}
}
