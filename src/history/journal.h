/*
 * journal.h
 *		Tracking the writes to tables that have a history.
 *
 * A transaction notes the keys that it touches.  As it commits, it finds out which
 * of them it has really changed, and writes those as pending records.  The first
 * pending record that names a row therefore tells whether HEAD has that row.
 * src/history/README argues why.
 */
#ifndef HISTORY_JOURNAL_H
#define HISTORY_JOURNAL_H

#include "history/delta.h"
#include "storage/lockdefs.h"
#include "storage/view.h"
#include "utils/relcache.h"

extern void journal_init(void);

/* Whether a function is the one whose trigger marks a table as tracked. */
extern bool is_marker_function(Oid function);

/* A trigger, other than `excluded`, that marks a table as tracked; InvalidOid if there is none. */
extern Oid journal_other_marker(Relation table, Oid excluded);

static inline Oid
journal_marker(Relation table)
{
	return journal_other_marker(table, InvalidOid);
}

/*
 * Lock a table's history until the transaction ends.  Writers take ShareLock as
 * they commit, and whoever changes the history takes ExclusiveLock.  Enforcing a
 * schema takes the same lock, so the two cannot be taken in different orders.
 */
extern void journal_lock(Oid table, LOCKMODE mode);

/* What this transaction has changed, as the view's snapshot sees it, that no record shows. */
extern Delta *journal_changes(Relation table, TripleView *view, Snapshot snapshot, DeltaPool *pool);

/* Note that the records now account for all of this transaction's earlier commands. */
extern void journal_restart(Relation table);

#endif
