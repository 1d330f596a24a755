/*
 * term_id.h
 *		The 64-bit ids that stand for terms in pages and joins.
 *
 *		0			no term: the default graph, or an unbound variable
 *		000 ...		a term in the table's dictionary
 *		001 ...		a term that only one view knows; never stored
 *		01 ...		an xsd:date with no time zone, in canonical spelling
 *		1 ...		an xsd:integer of up to 63 bits, in canonical spelling
 *
 * Inline dates and integers are in the order of their values.  A term that can
 * be inline always is, so ids are equal exactly when their terms are.
 */
#ifndef TERM_TERM_ID_H
#define TERM_TERM_ID_H

#include "term/term.h"

typedef uint64 TermId;

#define TERM_ID_NONE ((TermId) 0)
#define TERM_ID_FIRST_LOCAL (UINT64CONST(1) << 61)
#define TERM_ID_FIRST_DATE (UINT64CONST(1) << 62)
#define TERM_ID_FIRST_INTEGER (UINT64CONST(1) << 63)

/* The ids of 2000-01-01 and of 0; days and integers count from these. */
#define TERM_ID_DATE_ZERO (TERM_ID_FIRST_DATE + (UINT64CONST(1) << 31))
#define TERM_ID_INTEGER_ZERO (UINT64CONST(3) << 62)

static inline bool
term_id_is_inline(TermId id)
{
	return id >= TERM_ID_FIRST_DATE;
}

static inline bool
term_id_is_integer(TermId id)
{
	return id >= TERM_ID_FIRST_INTEGER;
}

static inline int64
term_id_integer(TermId id)
{
	return (int64) (id - TERM_ID_INTEGER_ZERO);
}

/* The inline id of a term; TERM_ID_NONE if it needs the dictionary. */
extern TermId term_inline_id(Term term);

/* Append the bytes of the term that an inline id stands for. */
extern void term_append_inline(StringInfo out, TermId id);

#endif
