/*
 * visibility.c
 *		Which changes a reader sees.
 */
#include "postgres.h"

#include "access/subtrans.h"
#include "access/xact.h"
#include "storage/predicate.h"
#include "storage/procarray.h"
#include "storage/visibility.h"
#include "utils/snapmgr.h"

/*
 * Events have no hint bits, and neighbouring events come from unrelated
 * transactions, so each backend remembers which recent ones have committed.
 */
typedef struct CommittedXids
{
	uint64 group; /* a full xid divided by 64 */
	uint64 committed;
} CommittedXids;

static CommittedXids committed_xids[16384];

/* For a transaction that is known to have ended. */
static inline bool
did_commit(const Visibility *visibility, TransactionId xid)
{
	uint64 next = U64FromFullTransactionId(visibility->next_xid);
	uint64 full = next + (int32) (xid - (TransactionId) next);
	CommittedXids *entry = &committed_xids[full / 64 % lengthof(committed_xids)];
	uint64 bit = UINT64CONST(1) << (full % 64);

	if (entry->group != full / 64)
		*entry = (CommittedXids){full / 64, 0};
	if ((entry->committed & bit) == 0 && TransactionIdDidCommit(xid))
		entry->committed |= bit;
	return (entry->committed & bit) != 0;
}

XactFate
xact_fate(TransactionId xid)
{
	if (xid == FrozenTransactionId)
		return XACT_COMMITTED;
	if (TransactionIdIsCurrentTransactionId(xid))
		return XACT_OWN;
	if (TransactionIdIsInProgress(xid))
		return XACT_RUNNING;
	return TransactionIdDidCommit(xid) ? XACT_COMMITTED : XACT_ABORTED;
}

Visibility
visibility_of_snapshot(Snapshot snapshot)
{
	Visibility visibility = visibility_up_to(STAMP_MAX);

	visibility.snapshot = snapshot;
	if (IsMVCCSnapshot(snapshot))
	{
		visibility.kind = VISIBLE_TO_SNAPSHOT;
		visibility.next_xid = ReadNextFullTransactionId();
	}
	else if (snapshot->snapshot_type != SNAPSHOT_SELF && snapshot->snapshot_type != SNAPSHOT_DIRTY)
		visibility.kind = VISIBLE_UNLESS_ABORTED;
	return visibility;
}

Visibility
visibility_of_query(Relation table, Snapshot snapshot)
{
	Visibility visibility = visibility_of_snapshot(snapshot);

	if (CheckForSerializableConflictOutNeeded(table, snapshot))
		visibility.serializable = table;
	return visibility;
}

Visibility
visibility_up_to(Stamp newest)
{
	return (Visibility){.kind = VISIBLE_IF_COMMITTED, .newest = newest};
}

static bool
visible_to_snapshot(const Visibility *visibility, TransactionId xid, CommandId cid)
{
	Snapshot snapshot = visibility->snapshot;

	if (!TransactionIdIsNormal(xid))
		return xid == FrozenTransactionId;
	if (NormalTransactionIdPrecedes(xid, snapshot->xmin) && did_commit(visibility, xid))
		return true;
	if (TransactionIdIsCurrentTransactionId(xid))
		return cid < snapshot->curcid;
	if (!XidInMVCCSnapshot(xid, snapshot))
		return did_commit(visibility, xid);

	/* We read past a concurrent change, so we come before its transaction. */
	if (visibility->serializable != NULL && xact_fate(xid) != XACT_ABORTED)
		CheckForSerializableConflictOut(visibility->serializable,
										SubTransGetTopmostTransaction(xid), snapshot);
	return false;
}

bool
change_is_visible(const Visibility *visibility, TransactionId xid, CommandId cid, Stamp stamp)
{
	if (stamp > visibility->newest)
		return false;
	if (visibility->kind == VISIBLE_TO_SNAPSHOT)
		return visible_to_snapshot(visibility, xid, cid);

	XactFate fate = xact_fate(xid);

	return fate == XACT_RUNNING ? visibility->kind == VISIBLE_UNLESS_ABORTED : fate != XACT_ABORTED;
}
