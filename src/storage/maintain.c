/*
 * maintain.c
 *		Upkeep: the sequence of its steps, and waiting until each is safe.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "storage/fold.h"
#include "storage/latch.h"
#include "storage/lmgr.h"
#include "storage/maintain.h"
#include "storage/proc.h"
#include "storage/procarray.h"
#include "storage/reclaim.h"
#include "storage/trigram_index.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

/* Short transactions are waited for, which spares a second VACUUM.  Long ones are not. */
#define PATIENCE_MS 500
#define POLL_MS 10

typedef struct Maintenance
{
	Store *store;
	BufferAccessStrategy strategy;
	bool is_vacuum; /* it has no snapshot or cursor of its own, and may wait */
	bool may_truncate;
	bool unfinished;
} Maintenance;

/* Sleep for a moment; false once patience has run out. */
static bool
keep_waiting(int *remaining_ms)
{
	if (*remaining_ms <= 0)
		return false;
	*remaining_ms -= POLL_MS;
	(void) WaitLatch(MyLatch, WL_LATCH_SET | WL_TIMEOUT | WL_EXIT_ON_PM_DEATH, POLL_MS,
					 PG_WAIT_EXTENSION);
	ResetLatch(MyLatch);
	CHECK_FOR_INTERRUPTS();
	return true;
}

static bool
fold_when_settled(Maintenance *maintenance, int patience_ms)
{
	Store *store = maintenance->store;
	TransactionId newest = store_newest_sealed_xid(store);

	while (TransactionIdIsValid(newest) &&
		   !TransactionIdPrecedes(newest, GetOldestNonRemovableTransactionId(store->table)))
	{
		if (!keep_waiting(&patience_ms))
			return false;
	}
	store_fold(store);
	return true;
}

static void
fold_generations(Maintenance *maintenance)
{
	int patience_ms = maintenance->is_vacuum ? PATIENCE_MS : 0;
	bool settled = fold_when_settled(maintenance, 0);

	if (settled)
	{
		store_seal(maintenance->store);
		settled = fold_when_settled(maintenance, patience_ms);
	}
	maintenance->unfinished |= !settled;
}

/* Whether a standby has asked, through a slot or a WAL sender, for its snapshots to be spared. */
static bool
standby_holds_snapshots(void)
{
	TransactionId slot_xmin;

	ProcArrayGetReplicationSlotXmin(&slot_xmin, NULL);
	for (uint32 i = 0; i < ProcGlobal->allProcCount; i++)
	{
		const volatile PGPROC *proc = &ProcGlobal->allProcs[i];

		if (proc->pid != 0 && !OidIsValid(proc->databaseId) && TransactionIdIsValid(proc->xmin))
			return true;
	}
	return TransactionIdIsValid(slot_xmin);
}

/*
 * Wait until nobody can be reading the pages that a relation has retired.
 *
 * That is so once the horizon has passed the retirement.  But on an idle server
 * the horizon stands still, so it also counts if everyone who has the table
 * locked now has finished.
 */
static bool
await_readers(Maintenance *maintenance, Relation rel, int patience_ms)
{
	Relation table = maintenance->store->table;
	VirtualTransactionId *lockers = NULL;
	Meta meta;

	meta_read(rel, &meta);
	if (maintenance->is_vacuum)
	{
		LOCKTAG tag;

		SET_LOCKTAG_RELATION(tag, table->rd_lockInfo.lockRelId.dbId, RelationGetRelid(table));
		lockers = GetLockConflicts(&tag, AccessExclusiveLock, NULL);
	}
	do
	{
		if (!FullTransactionIdIsValid(meta.last_retirement) ||
			GlobalVisCheckRemovableFullXid(table, meta.last_retirement))
			return true;
		while (lockers != NULL && VirtualTransactionIdIsValid(*lockers) &&
			   VirtualXactLock(*lockers, false))
			lockers++;
		if (lockers != NULL && !VirtualTransactionIdIsValid(*lockers) && !standby_holds_snapshots())
			return true;

		/* Recomputes the horizon that the check above uses. */
		(void) GetOldestNonRemovableTransactionId(table);
	} while (keep_waiting(&patience_ms));
	return false;
}

static void
truncate_if_idle(Maintenance *maintenance, Relation rel)
{
	Relation table = maintenance->store->table;

	for (int patience_ms = PATIENCE_MS; !ConditionalLockRelation(table, AccessExclusiveLock);)
	{
		if (!keep_waiting(&patience_ms))
			return;
	}
	if (rel == table)
		truncate_relation(rel);
	else if (ConditionalLockRelation(rel, AccessExclusiveLock))
	{
		truncate_relation(rel);
		UnlockRelation(rel, AccessExclusiveLock);
	}
	UnlockRelation(table, AccessExclusiveLock);
}

/* Take a census and free its dead pages; false if they have to wait. */
static bool
sweep(Maintenance *maintenance, const StoreOrder *order, int patience_ms, Census *census)
{
	*census = take_census(order, maintenance->strategy);
	if (census->npages[USE_DEAD] > 0 && !await_readers(maintenance, order->rel, patience_ms))
		return false;
	free_dead_pages(order->rel, census);
	return true;
}

static void
reclaim_space(Maintenance *maintenance, const StoreOrder *order)
{
	Census census;
	bool swept = sweep(maintenance, order, PATIENCE_MS, &census);

	if (swept && maintenance->may_truncate && compact_relation(order, &census))
		swept = sweep(maintenance, order, PATIENCE_MS, &census);
	if (maintenance->may_truncate && worth_truncating(&census))
		truncate_if_idle(maintenance, order->rel);
	maintenance->unfinished |= !swept;
}

static void
run_maintenance(Maintenance *maintenance)
{
	Store *store = maintenance->store;
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triplestore upkeep", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	Census census;

	/* Free what was left last time first: folding reuses it, and starts a new wait. */
	bool table_is_swept = sweep(maintenance, &store->orders[0], 0, &census);

	for (int i = 1; i < store->nrelations; i++)
		sweep(maintenance, &store->orders[i], 0, &census);
	fold_generations(maintenance);

	/* No snapshot holds this fold up, so under overlapping readers the wait would never end. */
	if (table_is_swept)
		dictionary_keys_fold(store->table);
	for (int i = store->norders; maintenance->is_vacuum && i < store->nrelations; i++)
		trigram_index_update(store->table, store->orders[i].rel);
	for (int i = 0; maintenance->is_vacuum && i < store->nrelations; i++)
		reclaim_space(maintenance, &store->orders[i]);
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(context);
}

/*
 * The oldest xid that anyone may yet look up.  It is invalid if a reader may have
 * an earlier list, since the changes that were folded out of that have xids too.
 */
static TransactionId
oldest_xid_in_use(Maintenance *maintenance, uint64 *pending_events)
{
	const Store *store = maintenance->store;

	/* Whatever is written after the survey passes comes from this xid or a later one. */
	TransactionId oldest = GetOldestNonRemovableTransactionId(store->table);

	for (int i = 0; i < store->norders; i++)
	{
		Relation rel = store->orders[i].rel;
		Survey survey = {0};
		Meta meta;

		meta_read(rel, &meta);
		keyset_survey(rel, &meta.keysets[KEYSET_ROWS], false, &survey);
		if (i == 0)
			*pending_events = survey.nevents;
		if (!await_readers(maintenance, rel, 0))
			return InvalidTransactionId;
		oldest = TransactionIdOlder(oldest, survey.oldest_xid);
	}
	return oldest;
}

MaintenanceResult
store_maintain(Store *store, bool may_truncate, BufferAccessStrategy strategy)
{
	Maintenance maintenance = {store, strategy, .is_vacuum = true, .may_truncate = may_truncate};
	MaintenanceResult result = {0};

	/* If readers outlast every VACUUM, each can still count the folds of the one before. */
	TransactionId oldest_before = oldest_xid_in_use(&maintenance, &result.pending_events);

	run_maintenance(&maintenance);
	result.oldest_xid = oldest_xid_in_use(&maintenance, &result.pending_events);
	if (!TransactionIdIsValid(result.oldest_xid))
		result.oldest_xid = oldest_before;
	result.unfinished = maintenance.unfinished;
	return result;
}

void
store_maintain_in_passing(Store *store)
{
	if (!ConditionalLockRelation(store->table, ShareUpdateExclusiveLock))
		return;
	run_maintenance(&(Maintenance){.store = store});
	UnlockRelation(store->table, ShareUpdateExclusiveLock);
}
