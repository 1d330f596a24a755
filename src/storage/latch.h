/*
 * latch.h
 *		Short heavyweight locks on parts of a relation.
 *
 * Unlike buffer locks they can be held across many pages, allow interrupts and
 * take part in deadlock detection.  An abort releases them.
 */
#ifndef STORAGE_LATCH_H
#define STORAGE_LATCH_H

#include "storage/lockdefs.h"
#include "utils/relcache.h"

typedef enum LatchKind
{
	LATCH_ROW,		  /* one row, by hash: its writers' queue */
	LATCH_WRITE_GATE, /* shared by writers of row events; exclusive to seal their tree */
	LATCH_DICTIONARY, /* exclusive to add terms or to change KEYSET_TERMS */
	LATCH_SPLIT,	  /* one event tree, by owner: exclusive to split a page */
	LATCH_OWNER		  /* one owner: its pages are being built */
} LatchKind;

extern void latch_acquire(Relation rel, LatchKind kind, uint64 which, LOCKMODE mode);
extern bool latch_try_acquire(Relation rel, LatchKind kind, uint64 which, LOCKMODE mode);
extern void latch_release(Relation rel, LatchKind kind, uint64 which, LOCKMODE mode);

#endif
