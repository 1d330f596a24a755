/*
 * encoding.h
 *		Text between the database's encoding and the UTF-8 of terms.
 *
 * Text is converted only if it would convert back to the same bytes.  In a
 * SQL_ASCII database, text is taken to be UTF-8 and must be valid as such.
 *
 * Where nothing needs converting, the argument itself is returned.  Otherwise
 * the result is null-terminated, in the current memory context, and *len is
 * updated.
 */
#ifndef TERM_ENCODING_H
#define TERM_ENCODING_H

#include "lib/stringinfo.h"

/* Raises an error for text that has no exact form in Unicode. */
extern const char *encoding_to_utf8(const char *string, size_t *len);

/* Raises an error for U+0000, and for a character that the database lacks. */
extern const char *encoding_from_utf8(const char *utf8, size_t *len);

/* The same, but NULL in place of the error. */
extern const char *encoding_try_from_utf8(const char *utf8, size_t *len);

/* A new text value, by encoding_from_utf8(). */
extern text *encoding_text_from_utf8(const char *utf8, size_t len);

/*
 * Append in the database's encoding, with \u or \U escapes for the characters
 * that it lacks.  Right for N-Triples and for messages; it never fails on them.
 */
extern void encoding_append_escaped(StringInfo out, const char *utf8, size_t len);

/* A C string to quote in a message: escaped likewise, and cut short if it is long. */
extern char *encoding_for_message(const char *utf8, size_t len);

#endif
