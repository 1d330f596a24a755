/*
 * claim.c
 *		Locking and removing one row, in the face of other transactions.
 *
 * A row's events play the part of a heap tuple's xmax.  INTERLOCK_ROW makes
 * examining them and adding one atomic, and is never held while waiting.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "compat.h"
#include "miscadmin.h"
#include "storage/claim.h"
#include "storage/event_tree.h"
#include "storage/interlock.h"
#include "storage/lmgr.h"
#include "storage/write.h"

/* All that has happened to one key and is not yet folded. */
typedef struct RowHistory
{
	Store *store;
	TripleKey key;
	Meta meta;
	bool in_sealed_tree;
	EventScan scan;
} RowHistory;

static void
history_rewind(RowHistory *history)
{
	history->in_sealed_tree = false;
	event_scan_begin(&history->scan, history->store->table,
					 &history->meta.keysets[KEYSET_ROWS].active);
	event_scan_seek(&history->scan, &history->key);
}

static void
history_begin(RowHistory *history, Store *store, const TripleKey *key)
{
	history->store = store;
	history->key = *key;
	meta_read(store->table, &history->meta);
	history_rewind(history);
}

/* The key's events, newest first. */
static bool
history_next(RowHistory *history, Event *event)
{
	while (!event_scan_next(&history->scan, event) || key_compare(&event->key, &history->key) != 0)
	{
		if (history->in_sealed_tree)
			return false;
		history->in_sealed_tree = true;
		event_scan_begin(&history->scan, history->store->table,
						 &history->meta.keysets[KEYSET_ROWS].sealed);
		event_scan_seek(&history->scan, &history->key);
	}
	return true;
}

typedef bool (*ChangeFilter)(TransactionId xid, CommandId cid, Stamp stamp, const void *arg);

/* The stamp of the newest run that passes a filter and adds the key; zero if none does. */
static Stamp
newest_run_adding(const RowHistory *history, ChangeFilter filter, const void *arg)
{
	const KeySet *keyset = &history->meta.keysets[KEYSET_ROWS];
	int ncolumns = history->store->shape.ncolumns;
	Stamp newest = 0;

	for (uint32 i = 0; i < keyset->nruns; i++)
	{
		const Run *run = &keyset->runs[i];
		KeyVector keys;

		if (run->removes || run->stamp < newest || !filter(run->xid, run->cid, run->stamp, arg))
			continue;

		RunCursor *cursor = run_cursor_open((RunHome){.rel = history->store->table}, run, ncolumns);

		if (run_cursor_seek(cursor, &history->key, &keys))
		{
			TripleKey found = key_vector_get(&keys, ncolumns, 0);

			if (key_compare(&found, &history->key) == 0)
				newest = run->stamp;
		}
		run_cursor_close(cursor);
	}
	return newest;
}

/* The same over runs and events. */
static Stamp
newest_addition(RowHistory *history, ChangeFilter filter, const void *arg)
{
	Stamp newest = newest_run_adding(history, filter, arg);

	history_rewind(history);
	for (Event event; history_next(history, &event) && event.stamp > newest;)
	{
		if (event.kind == EVENT_ADD && filter(event.xid, event.cid, event.stamp, arg))
			return event.stamp;
	}
	return newest;
}

static bool
is_visible(TransactionId xid, CommandId cid, Stamp stamp, const void *visibility)
{
	return change_is_visible(visibility, xid, cid, stamp);
}

static bool
is_concurrent(TransactionId xid, CommandId cid, Stamp stamp, const void *visibility)
{
	XactFate fate = xact_fate(xid);

	return fate != XACT_OWN && fate != XACT_ABORTED && !is_visible(xid, cid, stamp, visibility);
}

static bool
is_same_command(TransactionId xid, CommandId cid, Stamp stamp, const void *event)
{
	return xid == ((const Event *) event)->xid && cid == ((const Event *) event)->cid;
}

static LockTupleMode
event_lock_mode(int kind)
{
	return kind >= EVENT_LOCK ? kind - EVENT_LOCK : LockTupleExclusive;
}

static bool
lock_modes_conflict(LockTupleMode a, LockTupleMode b)
{
	static const bool conflicts[4][4] = {
		[LockTupleKeyShare] = {false, false, false, true},
		[LockTupleShare] = {false, false, true, true},
		[LockTupleNoKeyExclusive] = {false, true, true, true},
		[LockTupleExclusive] = {true, true, true, true},
	};

	return conflicts[a][b];
}

/* What stands between a claimant and a row version. */
typedef struct RowState
{
	bool is_removed;
	Event removal; /* the one that ends this version */
	XactFate remover;
	TransactionId locker; /* a running transaction with a conflicting lock */
	bool already_locked;
	bool added_by_this_command;
} RowState;

static RowState
examine_events(RowHistory *history, Stamp since, const RowClaim *claim,
			   const Visibility *visibility)
{
	LockTupleMode mode = event_lock_mode(claim->kind);
	RowState state = {0};

	for (Event event; history_next(history, &event);)
	{
		XactFate fate = xact_fate(event.xid);

		if (fate == XACT_ABORTED)
			continue;

		bool visible = change_is_visible(visibility, event.xid, event.cid, event.stamp);

		if (event.kind == EVENT_ADD)
		{
			state.added_by_this_command |= fate == XACT_OWN && event.cid == claim->cid;
			if (visible)
				since = Max(since, event.stamp);
			continue;
		}
		if (event_is_lock(&event))
		{
			if (fate == XACT_RUNNING && lock_modes_conflict(mode, event_lock_mode(event.kind)))
				state.locker = event.xid;
			state.already_locked |= fate == XACT_OWN && event_lock_mode(event.kind) >= mode;
		}
		else if (!visible && event.stamp > since)
		{
			state.is_removed = true;
			state.removal = event;
			state.remover = fate;
		}

		/* Whoever got an exclusive lock had waited for everyone before. */
		if (visible && fate == XACT_COMMITTED && event_lock_mode(event.kind) == LockTupleExclusive)
			break;
	}
	return state;
}

static RowState
examine_row(RowHistory *history, const RowVersion *version, const RowClaim *claim,
			const Visibility *visibility)
{
	RowState state = examine_events(history, version->since, claim, visibility);

	if (!state.is_removed)
		return state;

	/* A load may have brought the row back since. */
	Stamp loaded = newest_run_adding(history, is_visible, visibility);

	if (loaded < state.removal.stamp)
		return state;
	history_rewind(history);
	return examine_events(history, Max(version->since, loaded), claim, visibility);
}

static void
write_claim(RowHistory *history, const RowState *state, const RowClaim *claim,
			const Visibility *visibility)
{
	Store *store = history->store;
	Event event = {.key = history->key,
				   .xid = GetCurrentTransactionId(),
				   .cid = claim->cid,
				   .kind = claim->kind,
				   .successor = claim->successor};

	if (event_is_lock(&event))
	{
		if (!state->already_locked)
			store_write_events(store, &event, 1);
		return;
	}
	store_write_events(store, &event, 1);

	/* Within one command an addition beats a removal, whichever came first. */
	if (state->added_by_this_command || newest_run_adding(history, is_same_command, &event) != 0)
	{
		event.kind = EVENT_ADD;
		store_write_events(store, &event, 1);
	}

	/* Having read the row we come before a concurrent adder, yet we would override it. */
	if (IsolationIsSerializable())
	{
		history_begin(history, store, &event.key);
		if (newest_addition(history, is_concurrent, visibility) != 0)
			ereport(ERROR, (errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
							errmsg("could not serialize access due to concurrent insert"),
							errhint("The transaction might succeed if retried.")));
	}
}

static bool
wait_for_transaction(Relation table, TransactionId xid, LockWaitPolicy policy)
{
	if (policy == LockWaitBlock)
		XactLockTableWait(xid, NULL, NULL, XLTW_None);
	else if (!ConditionalXactLockTableWait(xid, false))
	{
		if (policy == LockWaitSkip)
			return false;
		ereport(ERROR, (errcode(ERRCODE_LOCK_NOT_AVAILABLE),
						errmsg("could not obtain lock on row in relation \"%s\"",
							   RelationGetRelationName(table))));
	}
	return true;
}

/* The version that an update made; false if it cannot be found. */
static bool
find_successor(Store *store, const Event *update, RowVersion *version)
{
	RowHistory history;

	history_begin(&history, store, &update->successor);

	Stamp added = newest_addition(&history, is_same_command, update);

	if (added != 0)
		*version = (RowVersion){update->successor, added};
	return added != 0;
}

/* One attempt, which writes the claim if nothing stands in its way. */
static RowState
try_claim(Store *store, const RowVersion *version, const RowClaim *claim)
{
	Visibility visibility = visibility_of_snapshot(claim->snapshot);
	uint64 hash = hash_bytes_extended((const uint8 *) &version->key, sizeof(TripleKey), 0);
	RowHistory history;

	interlock_acquire(store->table, INTERLOCK_ROW, hash, ExclusiveLock);
	history_begin(&history, store, &version->key);

	RowState state = examine_row(&history, version, claim, &visibility);

	if (!state.is_removed && !TransactionIdIsValid(state.locker))
		write_claim(&history, &state, claim, &visibility);
	interlock_release(store->table, INTERLOCK_ROW, hash, ExclusiveLock);
	return state;
}

TM_Result
row_claim(Store *store, RowVersion *version, const RowClaim *claim, TM_FailureData *failure)
{
	failure->traversed = false;
	failure->cmax = InvalidCommandId;
	failure->xmax = InvalidTransactionId;
	if (claim->crosscheck != InvalidSnapshot &&
		!row_is_visible(store, &version->key, claim->crosscheck))
		return TM_Updated;

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();

		RowState state = try_claim(store, version, claim);

		if (!state.is_removed && !TransactionIdIsValid(state.locker))
			return TM_Ok;

		failure->xmax = state.is_removed ? state.removal.xid : state.locker;
		if (!state.is_removed || state.remover == XACT_RUNNING)
		{
			if (!wait_for_transaction(store->table, failure->xmax, claim->wait_policy))
				return TM_WouldBlock;
		}
		else if (state.remover == XACT_OWN)
		{
			failure->cmax = state.removal.cid;
			return TM_SelfModified;
		}
		else if (state.removal.kind == EVENT_MOVE)
		{
			ItemPointerSetMovedPartitions(&failure->ctid);
			return TM_Updated;
		}
		else if (state.removal.kind == EVENT_UPDATE && !claim->follow_updates)
			return TM_Updated;
		else if (state.removal.kind == EVENT_UPDATE &&
				 find_successor(store, &state.removal, version))
			failure->traversed = true;
		else
			return TM_Deleted;
	}
}

bool
row_is_visible(Store *store, const TripleKey *key, Snapshot snapshot)
{
	Visibility visibility = visibility_of_query(store->table, snapshot);
	Meta meta;
	KeyVector keys;

	meta_read(store->table, &meta);

	KeyCursor *cursor =
		cursor_open(store->table, &meta.keysets[KEYSET_ROWS], &store->orders[0].order, &visibility);

	cursor_restrict(cursor, key, store->shape.ncolumns);

	bool found = cursor_next(cursor, &keys);

	cursor_close(cursor);
	return found;
}

bool
row_is_unchanged(Store *store, const TripleKey *key, const RowClaim *claim)
{
	Visibility visibility = visibility_of_snapshot(claim->snapshot);
	RowHistory history;

	history_begin(&history, store, key);
	return !examine_row(&history, &(RowVersion){.key = *key}, claim, &visibility).is_removed &&
		   row_is_visible(store, key, claim->snapshot);
}

/*
 * The visible removal that ended a version.  Of a version that a snapshot saw we
 * know only when: it was ended by our own first removal since, or else, if the
 * key is gone, by the newest.
 */
static bool
find_visible_removal(Store *store, const RowVersion *version, CommandId read_at, Snapshot snapshot,
					 Event *removal)
{
	Visibility visibility = visibility_of_snapshot(snapshot);
	bool take_newest = version->since == 0 && !row_is_visible(store, &version->key, snapshot);
	bool found = false;
	RowHistory history;

	history_begin(&history, store, &version->key);
	for (Event event; history_next(&history, &event) && event.stamp > version->since;)
	{
		if (!event_is_removal(&event) ||
			!change_is_visible(&visibility, event.xid, event.cid, event.stamp))
			continue;
		if (version->since != 0 || (take_newest && !found) ||
			(xact_fate(event.xid) == XACT_OWN && event.cid >= read_at))
		{
			*removal = event;
			found = true;
		}
	}
	return found;
}

bool
row_follow_updates(Store *store, RowVersion *version, CommandId read_at, Snapshot snapshot)
{
	bool moved = false;

	for (Event removal; find_visible_removal(store, version, read_at, snapshot, &removal) &&
						removal.kind == EVENT_UPDATE && find_successor(store, &removal, version);)
		moved = true;
	return moved;
}
