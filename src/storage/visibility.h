/*
 * visibility.h
 *		Which changes a reader sees.
 */
#ifndef STORAGE_VISIBILITY_H
#define STORAGE_VISIBILITY_H

#include "storage/meta.h"
#include "utils/snapshot.h"

/* Where a transaction stands at this moment. */
typedef enum XactFate
{
	XACT_OWN,
	XACT_RUNNING,
	XACT_COMMITTED,
	XACT_ABORTED
} XactFate;

extern XactFate xact_fate(TransactionId xid);

typedef enum VisibilityKind
{
	VISIBLE_TO_SNAPSHOT,
	VISIBLE_IF_COMMITTED, /* or our own */
	VISIBLE_UNLESS_ABORTED
} VisibilityKind;

typedef struct Visibility
{
	VisibilityKind kind;
	Snapshot snapshot;
	Stamp newest;				/* nothing with a higher stamp is seen */
	FullTransactionId next_xid; /* tells which epoch an xid is from */
	Relation serializable;		/* the table, if reads must be reported to SSI */
} Visibility;

/* What a query with this snapshot sees.  Its reads count under SERIALIZABLE. */
extern Visibility visibility_of_query(Relation table, Snapshot snapshot);

/* The same, for reads that are not the user's. */
extern Visibility visibility_of_snapshot(Snapshot snapshot);

/* All committed changes, and our own, up to a stamp. */
extern Visibility visibility_up_to(Stamp newest);

extern bool change_is_visible(const Visibility *visibility, TransactionId xid, CommandId cid,
							  Stamp stamp);

#endif
