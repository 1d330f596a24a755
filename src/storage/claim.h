/*
 * claim.h
 *		Locking and removing one row, in the face of other transactions.
 */
#ifndef STORAGE_CLAIM_H
#define STORAGE_CLAIM_H

#include "access/tableam.h"
#include "storage/event.h"
#include "storage/store.h"

/*
 * What a heap calls a tuple: a key, from one of its additions to the next
 * removal.  The key is in the table's order.
 */
typedef struct RowVersion
{
	TripleKey key;
	Stamp since; /* of that addition; zero for the version that the snapshot sees */
} RowVersion;

typedef struct RowClaim
{
	int kind; /* the event to write: a removal or a lock */
	TripleKey successor;
	CommandId cid;
	Snapshot snapshot;
	Snapshot crosscheck; /* if set, the row must be visible to this too */
	LockWaitPolicy wait_policy;
	bool follow_updates; /* claim the row's newest version, and report it in `version` */
} RowClaim;

/*
 * Wait for conflicting transactions, then write the claim's event unless one of
 * them has removed the row.  Results are those of the heap's tuple_delete and
 * tuple_lock; of `failure->ctid`, only a move to another partition is set.
 */
extern TM_Result row_claim(Store *store, RowVersion *version, const RowClaim *claim,
						   TM_FailureData *failure);

extern bool row_is_visible(Store *store, const TripleKey *key, Snapshot snapshot);

/* Whether a claim's snapshot sees the row, and nobody has removed or updated it since. */
extern bool row_is_unchanged(Store *store, const TripleKey *key, const RowClaim *claim);

/*
 * Follow the updates that a snapshot sees, from a version that was read during
 * command `read_at`.  False if there are none.
 */
extern bool row_follow_updates(Store *store, RowVersion *version, CommandId read_at,
							   Snapshot snapshot);

#endif
