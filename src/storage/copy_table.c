/*
 * copy_table.c
 *		Rewriting a table, which renumbers its dictionary and drops unused terms.
 */
#include "postgres.h"

#include "storage/copy.h"
#include "storage/dictionary.h"
#include "storage/event_tree.h"
#include "storage/write.h"
#include "utils/memutils.h"

typedef struct Rewrite
{
	const Store *store;
	Relation new_table;
	TransactionId horizon;
	Meta meta;
	Dictionary *old_terms;
	MemoryContext batch_context;
} Rewrite;

static bool
is_unsettled(const Rewrite *rewrite, TransactionId xid)
{
	return !TransactionIdPrecedes(xid, rewrite->horizon) && xact_fate(xid) != XACT_ABORTED;
}

static TransactionId
new_xid(const Rewrite *rewrite, TransactionId xid)
{
	return TransactionIdPrecedes(xid, rewrite->horizon) ? FrozenTransactionId : xid;
}

/* Everything before this stamp can be merged into one frozen run. */
static Stamp
first_unsettled_stamp(const Rewrite *rewrite)
{
	const KeySet *keyset = &rewrite->meta.keysets[KEYSET_ROWS];
	const EventTree *trees[] = {&keyset->sealed, &keyset->active};
	Stamp first = STAMP_MAX;

	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (is_unsettled(rewrite, keyset->runs[i].xid))
			first = Min(first, keyset->runs[i].stamp);
	}
	for (size_t i = 0; i < lengthof(trees); i++)
	{
		EventScan scan;

		event_scan_begin(&scan, rewrite->store->table, trees[i]);
		for (Event event; event_scan_next(&scan, &event);)
		{
			if (event.stamp < first && !event_is_lock(&event) && is_unsettled(rewrite, event.xid))
				first = event.stamp;
		}
	}
	return first;
}

static Term
term_or_none(Datum datum)
{
	return datum == (Datum) 0 ? (Term){0} : term_from_datum(datum);
}

/* Load what a cursor returns into the new table, as a run like `model`.  Closes the cursor. */
static void
copy_as_run(Rewrite *rewrite, KeyCursor *cursor, const Run *model)
{
	const KeyOrder *order = &rewrite->store->orders[0].order;
	Interner *rows = interner_begin(order->ncolumns, load_memory_limit());
	KeyVector keys;

	while (cursor_next(cursor, &keys))
	{
		MemoryContext caller_context = MemoryContextSwitchTo(rewrite->batch_context);
		Datum terms[KEY_MAX_COLUMNS][KEY_VECTOR_MAX];

		for (int i = 0; i < order->ncolumns; i++)
			dictionary_decode(rewrite->old_terms, keys.col[i], keys.count, terms[i]);
		for (int row = 0; row < keys.count; row++)
		{
			Term row_terms[KEY_MAX_COLUMNS];

			for (int i = 0; i < order->ncolumns; i++)
				row_terms[order->column[i]] = term_or_none(terms[i][row]);
			interner_add(rows, row_terms);
		}
		MemoryContextSwitchTo(caller_context);
		MemoryContextReset(rewrite->batch_context);
	}
	cursor_close(cursor);

	KeySorter *sorter = sort_interned_rows(rewrite->new_table, order, rows);
	Run run = run_from_sorter((RunHome){.rel = rewrite->new_table}, order->ncolumns, sorter);

	run.stamp = model->stamp;
	run.xid = new_xid(rewrite, model->xid);
	run.cid = model->cid;
	publish_run(rewrite->new_table, &run);
}

static void
copy_event(Rewrite *rewrite, Dictionary *new_terms, Event *event)
{
	MemoryContext caller_context = MemoryContextSwitchTo(rewrite->batch_context);
	Datum datums[KEY_MAX_COLUMNS];
	Term terms[KEY_MAX_COLUMNS];
	Meta meta;

	dictionary_decode(rewrite->old_terms, event->key.col, KEY_MAX_COLUMNS, datums);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		terms[i] = term_or_none(datums[i]);
	dictionary_intern(new_terms, terms, KEY_MAX_COLUMNS, event->key.col);
	event->xid = new_xid(rewrite, event->xid);

	/* No statement that could follow an update to its successor outlasts our lock. */
	if (event->kind != EVENT_ADD)
		event->kind = EVENT_REMOVE;

	EventTree tree = event_tree_active(rewrite->new_table, KEYSET_ROWS, &meta);

	event_tree_insert(rewrite->new_table, &tree, event, 1, 0);
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(rewrite->batch_context);
}

static void
copy_events(Rewrite *rewrite, const EventTree *tree, Stamp first)
{
	Dictionary *new_terms = dictionary_open_current(rewrite->new_table);
	EventScan scan;

	event_scan_begin(&scan, rewrite->store->table, tree);
	for (Event event; event_scan_next(&scan, &event);)
	{
		if (event.stamp >= first && !event_is_lock(&event) && xact_fate(event.xid) != XACT_ABORTED)
			copy_event(rewrite, new_terms, &event);
	}
	dictionary_close(new_terms);
}

void
table_rewrite(const Store *store, Relation new_table, TransactionId horizon)
{
	Rewrite rewrite = {store, new_table, horizon};
	const KeySet *keyset = &rewrite.meta.keysets[KEYSET_ROWS];
	const KeyOrder *order = &store->orders[0].order;

	meta_read(store->table, &rewrite.meta);
	if (rewrite.meta.epoch == 0)
		return;
	rewrite.old_terms = dictionary_open(store->table, &rewrite.meta);
	rewrite.batch_context =
		AllocSetContextCreate(CurrentMemoryContext, "rewritten terms", ALLOCSET_DEFAULT_SIZES);

	Stamp first = first_unsettled_stamp(&rewrite);
	Visibility settled = visibility_up_to(first - 1);
	Visibility committed = visibility_up_to(STAMP_MAX);

	if (first != STAMP_MAX)
	{
		MetaUpdate update;
		Meta *new_meta = meta_begin_update(new_table, &update);

		new_meta->epoch = rewrite.meta.epoch;
		new_meta->removal_epoch = rewrite.meta.removal_epoch;
		meta_finish_update(&update);
	}
	copy_as_run(&rewrite, cursor_open(store->table, keyset, order, &settled),
				&(Run){.stamp = LAYER_STAMP(0), .xid = FrozenTransactionId});
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (keyset->runs[i].stamp < first)
			continue;

		KeyCursor *cursor = cursor_create(order, &committed);

		cursor_add_run(cursor, (RunHome){.rel = store->table}, &keyset->runs[i]);
		copy_as_run(&rewrite, cursor, &keyset->runs[i]);
	}
	copy_events(&rewrite, &keyset->sealed, first);
	copy_events(&rewrite, &keyset->active, first);
	dictionary_close(rewrite.old_terms);
	MemoryContextDelete(rewrite.batch_context);
}
