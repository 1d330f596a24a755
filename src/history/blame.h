/*
 * blame.h
 *		Finding the commit that brought each row.
 *
 * A row goes back to the first parent that has it.  It is blamed on the commit
 * none of whose parents does, or behind which all is forgotten.
 */
#ifndef HISTORY_BLAME_H
#define HISTORY_BLAME_H

#include "history/history.h"

typedef void (*BlameVisitor)(const Commit *commit, const Delta *rows, void *arg);

/* Visit each of some rows that a commit has, once, and free them. */
extern void blame(History *history, Commit *commit, Delta *rows, BlameVisitor visit, void *arg);

#endif
