/*
 * write.c
 *		Writing changes to a table and its indexes.
 *
 * The table is written first and gives the stamps, which the indexes copy; so
 * they all decide a key the same way, in whatever order writers reach them.
 */
#include "postgres.h"

#include "access/xact.h"
#include "compat.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "storage/event_tree.h"
#include "storage/interlock.h"
#include "storage/maintain.h"
#include "storage/serializable.h"
#include "storage/write.h"
#include "utils/snapmgr.h"

#define EVENT_BATCH 8192

/* Rows from which a run pays for the work that it adds to every later seek. */
#define FIRST_RUN_MIN_ROWS 64
#define RUN_MIN_ROWS 1024

/* With this many runs a loader tries to merge them itself before it adds another. */
#define CROWDED_RUNS 8

/* Loaders that all saw room at the same moment must still leave some for VACUUM's layers. */
#define RUNS_KEPT_FOR_FOLDS 8

/* Autovacuum never visits temporary tables, so their writers fold after this many events. */
#define TEMPORARY_FOLD_EVENTS 10000

static uint64 temporary_events = 0;

void (*store_change_hook)(Relation table, CommandId cid, const KeyVector *keys) = NULL;

size_t
load_memory_limit(void)
{
	bool own_limit = AmAutoVacuumWorkerProcess() && autovacuum_work_mem != -1;

	return (size_t) (own_limit ? autovacuum_work_mem : maintenance_work_mem) * 1024;
}

static void
report_pending(Relation table, uint64 nevents)
{
	pgstat_update_heap_dead_tuples(table, -(int) nevents * DEAD_ROWS_PER_EVENT);
	if (RelationUsesLocalBuffers(table))
		temporary_events += nevents;
}

static int
compare_events(const void *a, const void *b)
{
	const Event *first = a;
	const Event *second = b;

	return event_position_compare(&first->key, first->stamp, &second->key, second->stamp);
}

void
index_write_events(const Store *store, const StoreOrder *index, const EventTree *tree,
				   const Event *events, int count, uint32 epoch)
{
	bool projection = store_order_is_projection(store, index);
	Event *copies = palloc(count * sizeof(Event));
	int ncopies = 0;

	for (int i = 0; i < count; i++)
	{
		if (event_is_lock(&events[i]) || (projection && events[i].kind != EVENT_ADD))
			continue;
		copies[ncopies] = events[i];
		copies[ncopies].key = store_reorder_key(store, index, &events[i].key);
		copies[ncopies++].kind = events[i].kind == EVENT_ADD ? EVENT_ADD : EVENT_REMOVE;
	}
	qsort(copies, ncopies, sizeof(Event), compare_events);

	/* Rows that share a projected key may share a stamp, so a projection gives its own. */
	event_tree_insert(index->rel, tree, copies, ncopies, projection ? epoch : 0);
	pfree(copies);
}

/* Tell readers that projections may now hold combinations that no row has. */
static void
note_removal(Relation table, uint32 epoch)
{
	MetaUpdate update;
	Meta *meta = meta_begin_update(table, &update);

	meta->removal_epoch = Max(meta->removal_epoch, epoch);
	meta_finish_update(&update);
}

void
store_write_events(Store *store, Event *events, int count)
{
	bool changes_rows = count > 1 || !event_is_lock(&events[0]);
	Meta meta;

	for (int i = 0; changes_rows && store_change_hook != NULL && i < count; i++)
	{
		const TermId *ids = events[i].key.col;

		store_change_hook(store->table, events[i].cid,
						  &(KeyVector){1, {&ids[0], &ids[1], &ids[2], &ids[3]}});
	}
	interlock_acquire(store->table, INTERLOCK_WRITE_GATE, 0, ShareLock);

	EventTree tree = event_tree_active(store->table, KEYSET_ROWS, &meta);
	uint32 epoch = meta.epoch;

	if (event_is_removal(&events[0]) && meta.removal_epoch < epoch)
		note_removal(store->table, epoch);
	event_tree_insert(store->table, &tree, events, count, epoch);
	for (int i = 1; changes_rows && i < store->norders; i++)
	{
		tree = event_tree_active(store->orders[i].rel, KEYSET_ROWS, &meta);
		index_write_events(store, &store->orders[i], &tree, events, count, epoch);
	}
	interlock_release(store->table, INTERLOCK_WRITE_GATE, 0, ShareLock);

	for (int i = 0; changes_rows && i < count; i++)
		serializable_check_key(store->table, &store->orders[0].order, &events[i].key);
	report_pending(store->table, count);
}

KeySorter *
index_sort_keys(const Store *store, const StoreOrder *index, KeyCursor *table_keys)
{
	KeySorter *sorter = key_sorter_begin(index->order.ncolumns, load_memory_limit());

	key_sorter_add_cursor(sorter, table_keys, &store->orders[0].order, &index->order);
	cursor_close(table_keys);
	return sorter;
}

Run
index_build_run(const Store *store, const StoreOrder *index, KeyCursor *table_keys)
{
	return run_from_sorter((RunHome){.rel = index->rel}, index->order.ncolumns,
						   index_sort_keys(store, index, table_keys));
}

static bool
has_run_stamped(const KeySet *keyset, Stamp stamp)
{
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (keyset->runs[i].stamp == stamp)
			return true;
	}
	return false;
}

/* A run with no stamp yet gets one that is higher than that of any change so far. */
static Stamp
list_run(Relation rel, Run run)
{
	MetaUpdate update;
	Meta *meta = meta_begin_update(rel, &update);
	KeySet *keyset = &meta->keysets[KEYSET_ROWS];

	bool is_crowded_out = run.stamp == 0 && keyset->nruns >= KEYSET_MAX_RUNS - RUNS_KEPT_FOR_FOLDS;

	if (run.stamp == 0)
		run.stamp = STAMP(meta_advance_epoch(meta), 0);

	/* CREATE INDEX CONCURRENTLY and a loader may both bring the same run. */
	if (is_crowded_out || (!has_run_stamped(keyset, run.stamp) && !keyset_attach_run(keyset, &run)))
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("too many loads into \"%s\" at once", RelationGetRelationName(rel)),
						errhint("Run VACUUM on the table, and try again.")));
	meta_finish_update(&update);
	owner_release(rel, run.owner);
	return run.stamp;
}

void
publish_run(Relation rel, const Run *run)
{
	if (run->nkeys > 0)
		list_run(rel, *run);
}

void
index_write_run(const Store *store, const StoreOrder *index, const Run *table_run)
{
	Visibility anything = visibility_of_snapshot(SnapshotAny);
	Meta meta;

	meta_read(index->rel, &meta);
	if (has_run_stamped(&meta.keysets[KEYSET_ROWS], table_run->stamp))
		return;

	KeyCursor *table_keys = cursor_create(&store->orders[0].order, &anything);

	cursor_add_run(table_keys, (RunHome){.rel = store->table}, table_run);

	Run run = index_build_run(store, index, table_keys);

	run.stamp = table_run->stamp;
	run.xid = table_run->xid;
	run.cid = table_run->cid;
	publish_run(index->rel, &run);
}

KeySorter *
sort_interned_rows(Relation table, const KeyOrder *order, Interner *rows)
{
	const TermId *row_columns[KEY_MAX_COLUMNS];
	const TermId *key_columns[KEY_MAX_COLUMNS];

	interner_resolve(rows, table);

	KeySorter *sorter = key_sorter_begin(order->ncolumns, load_memory_limit() / 2);

	for (int count; (count = interner_next(rows, row_columns)) > 0;)
	{
		for (int i = 0; i < order->ncolumns; i++)
			key_columns[i] = row_columns[order->column[i]];
		key_sorter_add(sorter, key_columns, count);
	}
	interner_end(rows);
	return sorter;
}

/* The sorted keys of an addition, less those that need not be written. */
typedef struct NewKeys
{
	KeySorter *sorter;
	int ncolumns;
	KeyProbe seen;	 /* by the snapshot to compare with; no cursor if there is none */
	KeyProbe newest; /* once everything in progress has committed */
	uint64 count;
	TermId (*kept)[KEY_VECTOR_MAX];
} NewKeys;

static void
compare_with_table(NewKeys *new_keys, const Store *store, Snapshot snapshot)
{
	Visibility seen = visibility_of_snapshot(snapshot);
	Visibility newest = visibility_of_snapshot(SnapshotAny);
	Meta meta;

	meta_read(store->table, &meta);

	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];

	if (keyset->nruns == 0 && keyset->active.owner == 0 && keyset->sealed.owner == 0)
		return;
	new_keys->seen.cursor = cursor_open(store->table, keyset, &store->orders[0].order, &seen);
	new_keys->newest.cursor = cursor_open(store->table, keyset, &store->orders[0].order, &newest);
	new_keys->kept = palloc(KEY_MAX_COLUMNS * sizeof(*new_keys->kept));
}

/*
 * A row that is there already is left out, unless someone is removing it.  That
 * takes a fresh snapshot: an old one could miss a committed removal that a doomed
 * addition hides.  Under SERIALIZABLE it would also be a read, and add conflicts.
 */
static bool
next_new_keys(NewKeys *new_keys, KeyVector *out)
{
	KeyVector keys;

	if (!key_sorter_next(new_keys->sorter, &keys))
		return false;
	if (new_keys->seen.cursor == NULL)
	{
		*out = keys;
		new_keys->count += keys.count;
		return true;
	}

	*out = (KeyVector){
		0, {new_keys->kept[0], new_keys->kept[1], new_keys->kept[2], new_keys->kept[3]}};
	for (int row = 0; row < keys.count; row++)
	{
		TripleKey key = key_vector_get(&keys, new_keys->ncolumns, row);

		if (!cursor_probe(&new_keys->seen, &key))
			new_keys->count++;
		else if (!IsolationUsesXactSnapshot() && cursor_probe(&new_keys->newest, &key))
			continue;
		for (int i = 0; i < new_keys->ncolumns; i++)
			new_keys->kept[i][out->count] = key.col[i];
		out->count++;
	}
	return true;
}

static void
add_as_events(Store *store, const Addition *addition, NewKeys *new_keys)
{
	Event *events = palloc(Min(addition->nrows, EVENT_BATCH) * sizeof(Event));
	int count = 0;

	for (KeyVector keys; next_new_keys(new_keys, &keys);)
	{
		for (int row = 0; row < keys.count; row++)
		{
			events[count++] = (Event){.key = key_vector_get(&keys, new_keys->ncolumns, row),
									  .xid = addition->xid,
									  .cid = addition->cid,
									  .kind = EVENT_ADD};
			if (count == EVENT_BATCH)
			{
				store_write_events(store, events, count);
				count = 0;
			}
		}
	}
	if (count > 0)
		store_write_events(store, events, count);
	key_sorter_end(new_keys->sorter);
	pfree(events);
}

static void
add_as_run(Store *store, const Addition *addition, NewKeys *new_keys)
{
	RunBuilder *builder = run_builder_begin((RunHome){.rel = store->table}, new_keys->ncolumns);

	for (KeyVector keys; next_new_keys(new_keys, &keys);)
	{
		if (store_change_hook != NULL)
			store_change_hook(store->table, addition->cid, &keys);
		run_builder_add(builder, &keys);
	}
	key_sorter_end(new_keys->sorter);

	Run run = run_builder_finish(builder);

	if (run.nkeys == 0)
		return;
	run.xid = addition->xid;
	run.cid = addition->cid;
	run.stamp = list_run(store->table, run);
	for (int i = 1; i < store->norders; i++)
		index_write_run(store, &store->orders[i], &run);
	serializable_check_table(store->table);
}

/* Decide between a run and events, first folding what autovacuum has not got round to. */
static bool
should_write_run(Store *store, uint64 nrows)
{
	Meta meta;
	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];

	if (RelationUsesLocalBuffers(store->table) && temporary_events >= TEMPORARY_FOLD_EVENTS)
	{
		temporary_events = 0;
		store_maintain_in_passing(store);
	}
	if (nrows < FIRST_RUN_MIN_ROWS)
		return false;
	meta_read(store->table, &meta);
	if (keyset->nruns == 0)
		return true;
	if (nrows >= RUN_MIN_ROWS && keyset->nruns >= CROWDED_RUNS)
	{
		store_maintain_in_passing(store);
		meta_read(store->table, &meta);
	}

	/* Runs that could not be merged make each further one dearer. */
	uint32 excess = keyset->nruns > CROWDED_RUNS ? keyset->nruns - CROWDED_RUNS : 0;

	if (!keyset_has_room(keyset) || nrows < (uint64) RUN_MIN_ROWS << (excess / 3))
		return false;
	report_pending(store->table, Min(nrows, EVENT_BATCH));
	return true;
}

uint64
store_add_rows(Store *store, const Addition *addition)
{
	NewKeys new_keys = {
		.sorter = sort_interned_rows(store->table, &store->orders[0].order, addition->rows),
		.ncolumns = store->shape.ncolumns};
	bool as_run = should_write_run(store, addition->nrows);

	if (addition->compare_with != NULL)
		compare_with_table(&new_keys, store, addition->compare_with);
	if (as_run)
		add_as_run(store, addition, &new_keys);
	else
		add_as_events(store, addition, &new_keys);
	return new_keys.count;
}
