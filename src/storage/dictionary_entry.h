/*
 * dictionary_entry.h
 *		Terms of any length as strings of bounded length.
 *
 * A term's key identifies it.  It is the term itself or, for a long term, its
 * first ENTRY_PREFIX bytes and the SHA-256 digest of the rest.  A term's entry is
 * its key followed, for a long term, by where the rest is kept.  So sorting,
 * hashing and searching never touch more than two kilobytes of a term.
 */
#ifndef STORAGE_DICTIONARY_ENTRY_H
#define STORAGE_DICTIONARY_ENTRY_H

#include "codec/string_leaf.h"
#include "common/sha2.h"
#include "term/term.h"

#define ENTRY_PREFIX 2000
#define ENTRY_LONG_KEY (ENTRY_PREFIX + PG_SHA256_DIGEST_LENGTH)
#define ENTRY_LONG (ENTRY_LONG_KEY + 8 + 4)

/* Where the rest of a long term is, in a spool or in a segment's overflow pages. */
typedef struct EntryRest
{
	uint64 offset;
	uint32 len;
} EntryRest;

static inline ByteString
term_bytes(Term term)
{
	return (ByteString){(const uint8 *) term.data, term.len};
}

/* Whether a term, a key or an entry is that of a long term. */
static inline bool
entry_is_long(ByteString string)
{
	return string.len > ENTRY_PREFIX;
}

static inline ByteString
entry_key(ByteString entry)
{
	return string_prefix(entry, ENTRY_LONG_KEY);
}

/* The bytes of a long term that its key does not hold. */
static inline ByteString
entry_rest_of_term(ByteString term)
{
	return (ByteString){term.data + ENTRY_PREFIX, term.len - ENTRY_PREFIX};
}

static inline EntryRest
entry_rest(ByteString entry)
{
	return (EntryRest){number_get(entry.data + ENTRY_LONG_KEY, 8),
					   number_get(entry.data + ENTRY_LONG_KEY + 8, 4)};
}

/* The length of the term that an entry stands for. */
static inline uint64
entry_term_length(ByteString entry)
{
	return entry_is_long(entry) ? (uint64) ENTRY_PREFIX + entry_rest(entry).len : entry.len;
}

extern ByteString entry_key_of_long_term(ByteString term, StringBuffer *buffer);

/* The key is in the term's own bytes, or else in `buffer`. */
static inline ByteString
entry_key_of_term(ByteString term, StringBuffer *buffer)
{
	return entry_is_long(term) ? entry_key_of_long_term(term, buffer) : term;
}

/* Make a long term's entry from its key, which may be in `buffer` already. */
extern ByteString entry_of_long_key(ByteString key, EntryRest rest, StringBuffer *buffer);

#endif
