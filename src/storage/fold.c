/*
 * fold.c
 *		Turning settled changes into frozen, packed runs.
 *
 * Frozen runs form layers, each a run of additions and a run of removals with
 * one stamp.  A fold makes one new layer, and takes in older layers for as long
 * as they are not much larger than what it has; so there are only a few.
 */
#include "postgres.h"

#include "access/nbtxlog.h"
#include "access/xlog.h"
#include "access/xloginsert.h"
#include "compat.h"
#include "storage/event_tree.h"
#include "storage/fold.h"
#include "storage/interlock.h"
#include "storage/term_keys.h"
#include "storage/write.h"

/* Every layer slows every seek, and rewriting is quick, so these favour readers. */
#define LAYER_RATIO 32
#define SMALL_LAYER_KEYS (1 << 20)

/* nbtree's record for a reused page changes no page: it is only this conflict. */
void
log_standby_conflict(Relation rel, FullTransactionId xid)
{
	xl_btree_reuse_page record = btree_reuse_page_record(rel, META_BLOCK, xid);

	if (!XLogStandbyInfoActive() || !RelationNeedsWAL(rel))
		return;
	XLogBeginInsert();
	XLogRegisterData((char *) &record, SizeOfBtreeReusePage);
	XLogInsert(RM_BTREE_ID, XLOG_BTREE_REUSE_PAGE);
}

static void
survey_xid(Survey *survey, TransactionId xid)
{
	if (!TransactionIdIsNormal(xid))
		return;
	if (!TransactionIdIsValid(survey->oldest_xid))
		survey->oldest_xid = survey->newest_xid = xid;
	else if (NormalTransactionIdPrecedes(xid, survey->oldest_xid))
		survey->oldest_xid = xid;
	else if (NormalTransactionIdFollows(xid, survey->newest_xid))
		survey->newest_xid = xid;
}

static void
survey_tree(Relation rel, const EventTree *tree, Survey *survey)
{
	EventScan scan;

	event_scan_begin(&scan, rel, tree);
	for (Event event; event_scan_next(&scan, &event);)
	{
		survey->nevents++;
		survey->nchanges += !event_is_lock(&event);
		survey_xid(survey, event.xid);
	}
}

static bool
run_is_sealed(const KeySet *keyset, const Run *run)
{
	return !run_is_layer(run) && STAMP_EPOCH(run->stamp) <= keyset->sealed_epoch;
}

void
keyset_survey(Relation rel, const KeySet *keyset, bool sealed_only, Survey *survey)
{
	survey_tree(rel, &keyset->sealed, survey);
	if (!sealed_only)
		survey_tree(rel, &keyset->active, survey);
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		const Run *run = &keyset->runs[i];

		if (sealed_only ? run_is_sealed(keyset, run) : !run_is_layer(run))
		{
			survey->nchanges += run->nkeys;
			survey_xid(survey, run->xid);
		}
	}
}

static bool
has_sealed_generation(const KeySet *keyset)
{
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (run_is_sealed(keyset, &keyset->runs[i]))
			return true;
	}
	return keyset->sealed.owner != 0;
}

static bool
has_open_generation(const KeySet *keyset)
{
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (!run_is_layer(&keyset->runs[i]) && !run_is_sealed(keyset, &keyset->runs[i]))
			return true;
	}
	return keyset->active.owner != 0;
}

/* Seal at `epoch`, or at the relation's own, which then ends, if that is zero. */
static uint32
seal_keyset(Relation rel, KeySetId id, uint32 epoch)
{
	MetaUpdate update;
	Meta *meta = meta_begin_update(rel, &update);
	KeySet *keyset = &meta->keysets[id];

	if (epoch == 0)
		epoch = meta_advance_epoch(meta) - 1;
	if (keyset->sealed.owner == 0)
	{
		keyset->sealed = keyset->active;
		keyset->active = (EventTree){0};
		keyset->sealed_epoch = epoch;
	}
	meta_finish_update(&update);
	return epoch;
}

void
store_seal(Store *store)
{
	Meta meta;
	bool needed = false;

	for (int i = store->norders - 1; i >= 0; i--)
	{
		meta_read(store->orders[i].rel, &meta);
		needed |= has_open_generation(&meta.keysets[KEYSET_ROWS]);
	}
	if (!needed || has_sealed_generation(&meta.keysets[KEYSET_ROWS]))
		return;

	/* An index that a crash leaves unsealed just has a longer generation next time. */
	interlock_acquire(store->table, INTERLOCK_WRITE_GATE, 0, ExclusiveLock);

	uint32 epoch = seal_keyset(store->table, KEYSET_ROWS, 0);

	for (int i = 1; i < store->norders; i++)
		seal_keyset(store->orders[i].rel, KEYSET_ROWS, epoch);
	interlock_release(store->table, INTERLOCK_WRITE_GATE, 0, ExclusiveLock);
}

TransactionId
store_newest_sealed_xid(Store *store)
{
	Survey survey = {0};
	Meta meta;

	/* Whatever an index has, the table had first. */
	meta_read(store->table, &meta);
	keyset_survey(store->table, &meta.keysets[KEYSET_ROWS], true, &survey);
	return survey.newest_xid;
}

/* A fold replaces the sealed tree, and the runs with stamps from `oldest` to `newest`. */
typedef struct Fold
{
	Relation rel;
	KeySetId id;
	KeyOrder order;
	KeySet keyset;
	Stamp oldest;
	Stamp newest;
	Run added;
	Run removed;
	bool made_exact;
} Fold;

static bool
fold_includes(const Fold *fold, const Run *run)
{
	return run->stamp >= fold->oldest && run->stamp <= fold->newest;
}

/* The number of keys in the newest layer before a stamp, and in `*layer` that layer's stamp. */
static uint64
layer_before(const KeySet *keyset, Stamp before, Stamp *layer)
{
	uint64 nkeys = 0;

	*layer = 0;
	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		const Run *run = &keyset->runs[i];

		if (!run_is_layer(run) || run->stamp >= before || run->stamp < *layer)
			continue;
		nkeys = (run->stamp == *layer ? nkeys : 0) + run->nkeys;
		*layer = run->stamp;
	}
	return nkeys;
}

/* The lowest stamp to take in; zero if no layer stays beneath the new one. */
static Stamp
choose_oldest(const KeySet *keyset, uint64 nchanges)
{
	Stamp layer = STAMP_MAX;

	for (uint64 nkeys; (nkeys = layer_before(keyset, layer, &layer)) > 0; nchanges += nkeys)
	{
		if (nchanges == 0 || nkeys > Max(nchanges * LAYER_RATIO, SMALL_LAYER_KEYS))
			return layer + 1;
	}
	return 0;
}

static KeyCursor *
open_fold_cursor(const Fold *fold)
{
	Visibility committed = visibility_up_to(fold->newest);
	KeyCursor *cursor = cursor_create(&fold->order, &committed);

	for (uint32 i = 0; i < fold->keyset.nruns; i++)
	{
		if (fold_includes(fold, &fold->keyset.runs[i]))
			cursor_add_run(cursor, (RunHome){.rel = fold->rel}, &fold->keyset.runs[i]);
	}
	cursor_add_events(cursor, fold->rel, &fold->keyset.sealed);
	return cursor;
}

static Run
merge_into_run(const Fold *fold, bool removals)
{
	KeyCursor *cursor = open_fold_cursor(fold);
	RunBuilder *builder = run_builder_begin((RunHome){.rel = fold->rel}, fold->order.ncolumns);

	if (removals)
		cursor_select_removals(cursor);
	for (KeyVector keys; cursor_next(cursor, &keys);)
		run_builder_add(builder, &keys);
	cursor_close(cursor);

	Run run = run_builder_finish(builder);

	run.removes = removals;
	return run;
}

/* The one committed run that is all there is to fold, and so needs only to be frozen. */
static const Run *
sole_run(const Fold *fold, uint64 event_changes)
{
	const Run *sole = NULL;

	for (uint32 i = 0; i < fold->keyset.nruns; i++)
	{
		const Run *run = &fold->keyset.runs[i];

		if (!fold_includes(fold, run) || xact_fate(run->xid) != XACT_COMMITTED)
			continue;
		if (sole != NULL || run->removes)
			return NULL;
		sole = run;
	}
	return event_changes == 0 ? sole : NULL;
}

/* Swap the new layer in, in one WAL record. */
static void
install_fold(Fold *fold, bool reuses_run)
{
	Run *layer[] = {&fold->added, &fold->removed};
	MetaUpdate update;
	Meta *meta = meta_begin_update(fold->rel, &update);
	KeySet *keyset = &meta->keysets[fold->id];
	uint32 kept = 0;

	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		if (!fold_includes(fold, &keyset->runs[i]))
			keyset->runs[kept++] = keyset->runs[i];
	}
	keyset->nruns = kept;
	keyset->sealed = (EventTree){0};
	for (size_t i = 0; i < lengthof(layer); i++)
	{
		layer[i]->stamp = fold->newest;
		layer[i]->xid = FrozenTransactionId;
		if (layer[i]->nkeys > 0 && !keyset_attach_run(keyset, layer[i]))
			elog(ERROR, "no room to list a folded run");
	}
	if (fold->made_exact)
		meta->exact_epoch = keyset->sealed_epoch;
	meta_note_retirement(meta);
	meta_finish_update(&update);

	for (size_t i = 0; i < lengthof(layer); i++)
	{
		if (layer[i]->nkeys > 0 && !reuses_run)
			owner_release(fold->rel, layer[i]->owner);
	}
}

static bool
begin_fold(Fold *fold, Relation rel, KeySetId id, const KeyOrder *order)
{
	Meta meta;

	meta_read(rel, &meta);
	*fold = (Fold){.rel = rel, .id = id, .order = *order, .keyset = meta.keysets[id]};
	fold->newest = LAYER_STAMP(fold->keyset.sealed_epoch);
	return has_sealed_generation(&fold->keyset);
}

static void
finish_fold(Fold *fold)
{
	Survey events = {0};
	uint64 nchanges = 0;

	survey_tree(fold->rel, &fold->keyset.sealed, &events);
	for (uint32 i = 0; i < fold->keyset.nruns; i++)
	{
		const Run *run = &fold->keyset.runs[i];

		if (run_is_sealed(&fold->keyset, run) && xact_fate(run->xid) == XACT_COMMITTED)
			nchanges += run->nkeys;
	}
	fold->oldest = choose_oldest(&fold->keyset, nchanges + events.nchanges);

	const Run *sole = sole_run(fold, events.nchanges);

	if (sole != NULL)
		fold->added = *sole;
	else
	{
		fold->added = merge_into_run(fold, false);
		if (fold->oldest != 0)
			fold->removed = merge_into_run(fold, true);
	}
	install_fold(fold, sole != NULL);
}

/*
 * A projection loses its stale combinations by being rebuilt from the table,
 * which is worth it only when the table has just been rewritten itself.
 */
static bool
rebuild_projection(Store *store, const StoreOrder *index, const Meta *table_meta)
{
	const KeySet *table_keys = &table_meta->keysets[KEYSET_ROWS];
	Meta meta;
	Fold fold;

	meta_read(index->rel, &meta);
	begin_fold(&fold, index->rel, KEYSET_ROWS, &index->order);
	if (table_meta->removal_epoch <= meta.exact_epoch ||
		fold.keyset.sealed_epoch != table_keys->sealed_epoch)
		return false;

	Visibility frozen = visibility_up_to(fold.newest);

	fold.added = index_build_run(
		store, index, cursor_open(store->table, table_keys, &store->orders[0].order, &frozen));
	fold.made_exact = true;
	install_fold(&fold, false);
	return true;
}

void
store_fold(Store *store)
{
	bool rewrote_table = false;
	Fold fold;
	Meta meta;

	if (begin_fold(&fold, store->table, KEYSET_ROWS, &store->orders[0].order))
	{
		TransactionId newest = store_newest_sealed_xid(store);
		uint64 next = U64FromFullTransactionId(ReadNextFullTransactionId());

		if (TransactionIdIsValid(newest))
			log_standby_conflict(store->table,
								 FullTransactionIdFromU64(next - (uint32) (next - newest)));
		finish_fold(&fold);
		rewrote_table = fold.oldest == 0;
	}

	/* No index is sealed later than its table, so what they have sealed is settled too. */
	meta_read(store->table, &meta);
	for (int i = 1; i < store->norders; i++)
	{
		const StoreOrder *index = &store->orders[i];

		if (rewrote_table && store_order_is_projection(store, index) &&
			rebuild_projection(store, index, &meta))
			continue;
		if (begin_fold(&fold, index->rel, KEYSET_ROWS, &index->order))
			finish_fold(&fold);
	}
}

void
dictionary_keys_fold(Relation table)
{
	Meta meta;
	Fold fold;

	meta_read(table, &meta);
	if (has_open_generation(&meta.keysets[KEYSET_TERMS]))
	{
		interlock_acquire(table, INTERLOCK_DICTIONARY, 0, ExclusiveLock);
		seal_keyset(table, KEYSET_TERMS, 0);
		interlock_release(table, INTERLOCK_DICTIONARY, 0, ExclusiveLock);
	}
	if (begin_fold(&fold, table, KEYSET_TERMS, &term_key_order))
		finish_fold(&fold);
}
