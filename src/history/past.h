/*
 * past.h
 *		Any revision as a view, for whatever reads views.
 *
 * It is the table with two overlays: one that undoes the uncommitted changes, and
 * one that leads from the head to the revision.  A backend keeps the second kind.
 */
#ifndef HISTORY_PAST_H
#define HISTORY_PAST_H

#include "history/history.h"

extern void past_init(void);

typedef struct PastView
{
	TripleView *view;
	MemoryContext context;
	Overlay *uncommitted;
	struct Detour *detour;
} PastView;

/*
 * It belongs to the memory context from which the history was opened, and may
 * outlast that.  Its ids are not those of the history's own view.
 */
extern PastView *past_open(const History *history, Commit *commit);
extern void past_close(PastView *past);

#endif
