/*
 * cursor_splice.h
 *		The usual merge: one vector of a run, with a few changes spliced into it.
 */
#ifndef STORAGE_CURSOR_SPLICE_H
#define STORAGE_CURSOR_SPLICE_H

#include "storage/cursor_source.h"

typedef TermId MergedColumn[KEY_VECTOR_MAX];

/*
 * Merge some or all of the vector of `base`, a run of added keys, with another
 * source, and return how many keys that leaves in `merged`: possibly none.
 * Neither source is done or spent.  `passed` becomes the last key that was used.
 * The first `nprefix` columns, which all keys share and which are not all the
 * columns, are left as they are in both.
 */
extern int source_splice(CursorSource *base, CursorSource *changes, const TripleKey *high,
						 int nprefix, MergedColumn *merged, TripleKey *passed);

#endif
