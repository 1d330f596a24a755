/*
 * interlock.c
 *		Short heavyweight locks on parts of a relation.
 *
 * They borrow the tuple lock tag, which nothing else uses on our relations: the
 * kind and 45 bits of `which` take the place of the TID.  Two rows whose hashes
 * agree in those bits merely share a lock.
 */
#include "postgres.h"

#include "storage/interlock.h"
#include "storage/lock.h"
#include "utils/rel.h"

static LOCKTAG
interlock_tag(Relation rel, InterlockKind kind, uint64 which)
{
	LOCKTAG tag;

	SET_LOCKTAG_TUPLE(tag, rel->rd_lockInfo.lockRelId.dbId, rel->rd_lockInfo.lockRelId.relId,
					  (uint32) which, (uint16) ((which >> 32) << 3 | kind));
	return tag;
}

void
interlock_acquire(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode)
{
	LOCKTAG tag = interlock_tag(rel, kind, which);

	(void) LockAcquire(&tag, mode, false, false);
}

bool
interlock_try_acquire(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode)
{
	LOCKTAG tag = interlock_tag(rel, kind, which);

	return LockAcquire(&tag, mode, false, true) != LOCKACQUIRE_NOT_AVAIL;
}

void
interlock_release(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode)
{
	LOCKTAG tag = interlock_tag(rel, kind, which);

	LockRelease(&tag, mode, false);
}
