/*
 * dictionary_load.h
 *		Adding any number of sorted terms to a dictionary.
 *
 * The id of a new term is not known until all are in, so each term gets a ticket
 * first.  A load holds the dictionary's lock only for moments.
 */
#ifndef STORAGE_DICTIONARY_LOAD_H
#define STORAGE_DICTIONARY_LOAD_H

#include "storage/dictionary_entry.h"
#include "storage/key.h"
#include "storage/spool.h"
#include "utils/relcache.h"

typedef struct TermLoad TermLoad;
typedef uint64 TermTicket;

/* The entries of long terms will point into `rests`.  Temporary files belong to `owner`. */
extern TermLoad *term_load_begin(Relation table, const Spool *rests, size_t memory_limit,
								 ResourceOwner owner);

/* Keys must arrive in strictly ascending order. */
extern TermTicket term_load_add(TermLoad *load, ByteString entry);

/* Put the new terms in the dictionary. */
extern void term_load_publish(TermLoad *load);

/* Afterwards, the id for a ticket.  Ascending tickets are the cheapest. */
extern TermId term_load_id(TermLoad *load, TermTicket ticket);

extern void term_load_end(TermLoad *load);

/* All of the above for one long term. */
extern TermId term_load_one(Relation table, ByteString term, ByteString key);

#endif
