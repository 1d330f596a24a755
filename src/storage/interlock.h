/*
 * interlock.h
 *		Short heavyweight locks on parts of a relation.
 *
 * Unlike buffer locks they can be held across many pages, allow interrupts and
 * take part in deadlock detection.  An abort releases them.
 */
#ifndef STORAGE_INTERLOCK_H
#define STORAGE_INTERLOCK_H

#include "storage/lockdefs.h"
#include "utils/relcache.h"

typedef enum InterlockKind
{
	INTERLOCK_ROW,		  /* one row, by hash: exclusive to examine and then claim it */
	INTERLOCK_WRITE_GATE, /* shared by writers of row events; exclusive to seal their tree */
	INTERLOCK_DICTIONARY, /* exclusive to add terms or to change KEYSET_TERMS */
	INTERLOCK_SPLIT,	  /* one event tree, by owner: exclusive to split a page */
	INTERLOCK_OWNER		  /* one owner: its pages are being built */
} InterlockKind;

extern void interlock_acquire(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode);
extern bool interlock_try_acquire(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode);
extern void interlock_release(Relation rel, InterlockKind kind, uint64 which, LOCKMODE mode);

#endif
