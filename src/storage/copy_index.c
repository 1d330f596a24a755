/*
 * copy_index.c
 *		Copying a table into an index.
 *
 * The caller's lock keeps VACUUM away, so generations stay as they are.
 */
#include "postgres.h"

#include "storage/copy.h"
#include "storage/event_tree.h"
#include "storage/write.h"
#include "utils/memutils.h"

static void
copy_events(const Store *store, const StoreOrder *index, const Meta *meta, bool sealed)
{
	const KeySet *keyset = &meta->keysets[KEYSET_ROWS];
	const EventTree *from = sealed ? &keyset->sealed : &keyset->active;

	if (from->owner == 0)
		return;

	/* Each batch is sorted, in a copy, so that it visits a page of the index once. */
	int capacity = (int) (Min(load_memory_limit(), MaxAllocSize / 16) / (2 * sizeof(Event)));
	Event *events = palloc(capacity * sizeof(Event));
	EventTree to = event_tree_ensure(index->rel, KEYSET_ROWS, sealed);
	EventScan scan;
	int count;

	event_scan_begin(&scan, store->table, from);
	do
	{
		for (count = 0; count < capacity && event_scan_next(&scan, &events[count]);)
			count++;
		index_write_events(store, index, &to, events, count,
						   sealed ? keyset->sealed_epoch : meta->epoch);
	} while (count == capacity);
	pfree(events);
}

void
index_catch_up(const Store *store, const StoreOrder *index)
{
	Meta meta;
	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];

	meta_read(store->table, &meta);
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (!run_is_layer(&keyset->runs[i]))
			index_write_run(store, index, &keyset->runs[i]);
	}
	copy_events(store, index, &meta, true);
	copy_events(store, index, &meta, false);
}

void
index_build_from_table(const Store *store, const StoreOrder *index)
{
	Visibility everything = visibility_up_to(STAMP_MAX);
	KeyCursor *layers = cursor_create(&store->orders[0].order, &everything);
	Stamp newest_layer = LAYER_STAMP(0);
	Meta meta;
	const KeySet *keyset = &meta.keysets[KEYSET_ROWS];

	meta_read(store->table, &meta);
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (run_is_layer(&keyset->runs[i]))
		{
			cursor_add_run(layers, (RunHome){.rel = store->table}, &keyset->runs[i]);
			newest_layer = Max(newest_layer, keyset->runs[i].stamp);
		}
	}

	Run run = index_build_run(store, index, layers);

	run.stamp = newest_layer;
	publish_run(index->rel, &run);

	/* The index of an empty table stays an empty file. */
	if (meta.epoch != 0)
	{
		MetaUpdate update;
		Meta *index_meta = meta_begin_update(index->rel, &update);

		index_meta->keysets[KEYSET_ROWS].sealed_epoch = keyset->sealed_epoch;
		index_meta->exact_epoch = STAMP_EPOCH(newest_layer);
		meta_finish_update(&update);
	}
	index_catch_up(store, index);
}
