/*
 * dedup.h
 *		Telling the first of equal tuples of ids, within work_mem.
 *
 * Once its hash table is full, tuples that it has not seen are put off: they are
 * sorted on disk, and come back, each once, after the last tuple has been offered.
 */
#ifndef SPARQL_DEDUP_H
#define SPARQL_DEDUP_H

#include "term/term_id.h"

typedef struct Dedup Dedup;

/* In the current memory context.  With `keep_order`, tuples come back in their first order. */
extern Dedup *dedup_begin(int width, bool keep_order);

/* True if the tuple is new; false if it is a repeat or has been put off. */
extern bool dedup_offer(Dedup *dedup, const TermId *tuple);

/* The next tuple that was put off, valid until the next call; NULL at the end. */
extern const TermId *dedup_next_deferred(Dedup *dedup);

extern bool dedup_has_deferred(const Dedup *dedup);
extern void dedup_end(Dedup *dedup);

#endif
