/*
 * convert.h
 *		SQL values to terms and back, as the casts do it.
 *
 * A conversion is prepared once for a type, in the memory context that is to
 * hold it, and then applied to values.  Applying one may allocate in the
 * current context.  NULLs are the caller's business.
 */
#ifndef TERM_CONVERT_H
#define TERM_CONVERT_H

#include "term/term.h"

typedef struct ToTerm ToTerm;
typedef struct FromTerm FromTerm;

/*
 * Any type will do.  "unknown" is parsed as a term; a domain is its base type;
 * the string types, and by their output the types that XML Schema has no match
 * for, give plain literals.  An array is not taken apart.
 */
extern ToTerm *to_term_prepare(Oid type);

/* The term's bytes may be the datum's, or in `scratch`, which is reset first. */
extern Term to_term_apply(ToTerm *conversion, Datum value, StringInfo scratch);

/*
 * Any type will do.  The string types get rdf_value(), the types that have a
 * cast from rdfterm get that cast, and the rest read rdf_value() with their
 * input function.  The typmod (or -1) and a domain's constraints are applied.
 */
extern FromTerm *from_term_prepare(Oid type, int32 typmod);

/* A new datum; raises an error if the term has no value of the type. */
extern Datum from_term_apply(FromTerm *conversion, Term term);

/* Raise an error if the type is a domain that forbids NULL. */
extern void from_term_check_null(FromTerm *conversion);

/* rdf_value(): the label, the IRI or the lexical form. */
extern text *term_value_text(Term term);

/* Append the term for a number; floats get their canonical spelling, such as 1.5E0. */
extern void term_append_integer(StringInfo out, int64 value);
extern void term_append_float(StringInfo out, float4 value);
extern void term_append_double(StringInfo out, float8 value);

#endif
