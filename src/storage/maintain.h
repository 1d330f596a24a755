/*
 * maintain.h
 *		Upkeep: folding pending changes and reclaiming pages, beside readers and
 *		writers.
 */
#ifndef STORAGE_MAINTAIN_H
#define STORAGE_MAINTAIN_H

#include "storage/store.h"

typedef struct MaintenanceResult
{
	uint64 pending_events;
	TransactionId oldest_xid; /* no older one will be looked up; invalid if unknown */
	bool unfinished;		  /* older snapshots kept something from being done */
} MaintenanceResult;

/* For VACUUM, which holds the table's ShareUpdateExclusiveLock. */
extern MaintenanceResult store_maintain(Store *store, bool may_truncate,
										BufferAccessStrategy strategy);

/* For a writer with an xid: what can be done without waiting for anyone. */
extern void store_maintain_in_passing(Store *store);

#endif
