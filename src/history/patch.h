/*
 * patch.h
 *		Having a say in commits that do not go through the table.
 */
#ifndef HISTORY_PATCH_H
#define HISTORY_PATCH_H

#include "storage/view.h"
#include "utils/relcache.h"

/*
 * Called by triple_patch() with the rows that its branch is about to have; it may
 * raise an error.  The view is the caller's, and is closed afterwards.
 */
extern void (*history_patch_hook)(Relation table, TripleView *revision);

#endif
