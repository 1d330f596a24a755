/*
 * dictionary.h
 *		A table's terms and their ids.
 *
 * The dictionary only grows, and outside transactions: an id keeps its meaning
 * until the table is rewritten.  These functions handle inline ids too.
 */
#ifndef STORAGE_DICTIONARY_H
#define STORAGE_DICTIONARY_H

#include "storage/key.h"
#include "storage/meta.h"

typedef struct Dictionary Dictionary;

/*
 * A handle, cheap to open, that knows at least the terms that existed when
 * `meta` was read.  It copies what it needs, holds no pin or lock between calls,
 * lives in the current memory context and must not outlive the statement.
 */
extern Dictionary *dictionary_open(Relation table, const Meta *meta);

/* The same, on the dictionary as it is now. */
extern Dictionary *dictionary_open_current(Relation table);
extern void dictionary_close(Dictionary *dictionary);

/* TERM_ID_NONE if the dictionary lacks the term. */
extern TermId dictionary_lookup(Dictionary *dictionary, Term term);

/* The ids of a few terms, adding those that are new.  No term gives TERM_ID_NONE. */
extern void dictionary_intern(Dictionary *dictionary, const Term *terms, int count, TermId *ids);

/*
 * Turn ids, in any order and with repeats, into rdfterm datums in the current
 * memory context.  Repeats may share a datum, none may be passed to pfree(), and
 * TERM_ID_NONE gives (Datum) 0.  Ids newer than the handle work too.
 */
extern void dictionary_decode(Dictionary *dictionary, const TermId *ids, int count, Datum *terms);

/* The highest id that the handle knows.  Ids are dense from 1. */
extern TermId dictionary_last_id(Dictionary *dictionary);

/* For VACUUM, which holds the table's ShareUpdateExclusiveLock: */

/* Report every owner of dictionary pages that is in use, other than those of KEYSET_TERMS. */
extern void dictionary_list_owners(Relation table, void (*report)(PageOwner owner, void *arg),
								   void *arg);

/* Copy what this owner holds to fresh pages, so that the file can shrink.  Ids do not change. */
extern void dictionary_relocate(Relation table, PageOwner owner);

/* For triple_pages(): the number of terms or children on a verified page; -1 if damaged. */
extern int dictionary_page_entries(Page page);

/* For triple_check(): raise an error that names the block at the first fault. */
extern void dictionary_check(Relation table);

#endif
