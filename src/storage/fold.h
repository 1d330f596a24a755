/*
 * fold.h
 *		Turning settled changes into frozen, packed runs.
 *
 * Changes are folded a generation at a time.  Sealing closes a generation: it
 * starts a new epoch and a new event tree.  Once every snapshot agrees on all of
 * a generation's transactions it is settled, and folding replaces it.  Callers
 * hold the table's ShareUpdateExclusiveLock.
 */
#ifndef STORAGE_FOLD_H
#define STORAGE_FOLD_H

#include "storage/meta.h"
#include "storage/store.h"

/* A summary of the changes in a key set that are not yet folded. */
typedef struct Survey
{
	uint64 nevents;
	uint64 nchanges;		  /* events other than locks, and keys of runs */
	TransactionId oldest_xid; /* invalid if there is none */
	TransactionId newest_xid;
} Survey;

/* Add the sealed generation, or all that is not frozen, to a summary that starts as zeroes. */
extern void keyset_survey(Relation rel, const KeySet *keyset, bool sealed_only, Survey *survey);

/* Close the current generation, unless it is empty or the one before still waits. */
extern void store_seal(Store *store);

/* The newest transaction of the sealed generation; invalid if that leaves nothing to wait for. */
extern TransactionId store_newest_sealed_xid(Store *store);

/* Fold the sealed generation, which must be settled. */
extern void store_fold(Store *store);

/* Seal and fold the dictionary's index, which never has to wait. */
extern void dictionary_keys_fold(Relation table);

/* Make a standby deal with its snapshots that could still see this transaction as running. */
extern void log_standby_conflict(Relation rel, FullTransactionId xid);

#endif
