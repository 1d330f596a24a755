/*
 * interner.h
 *		Turning any number of rows of terms into rows of ids.
 *
 * Rows are collected within a memory limit, spilling to temporary files past it.
 * A few new terms go to the dictionary's tail; many become one sorted segment.
 */
#ifndef STORAGE_INTERNER_H
#define STORAGE_INTERNER_H

#include "storage/key.h"
#include "utils/relcache.h"

typedef struct Interner Interner;

/*
 * It belongs to the current memory context and resource owner, whatever those
 * are in later calls, and is cheap enough to use for a single row.
 */
extern Interner *interner_begin(int ncolumns, size_t memory_limit);

/* Copies the terms.  No term, as for the default graph, becomes TERM_ID_NONE. */
extern void interner_add(Interner *interner, const Term *row);

/* End the input, and add the new terms to the table's dictionary. */
extern void interner_resolve(Interner *interner, Relation table);

/*
 * The next rows of ids, in any order and with any repeats: sets columns[i] and
 * returns their number, or 0 at the end.  Uses at most half of the memory limit.
 */
extern int interner_next(Interner *interner, const TermId **columns);

extern void interner_end(Interner *interner);

#endif
