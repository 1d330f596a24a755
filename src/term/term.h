/*
 * term.h
 *		The stored form of an RDF term.
 *
 * A term is a byte string, in UTF-8 whatever the database's encoding.  It is
 * canonical, so two terms are the same exactly when their bytes are, and IRIs
 * that share a prefix share a prefix of their bytes.  The same bytes are the
 * body of an rdfterm datum and the key of a table's dictionary.
 */
#ifndef TERM_TERM_H
#define TERM_TERM_H

#include "fmgr.h"
#include "lib/stringinfo.h"

/* Bytes that someone else owns.  A NULL pointer stands for no term at all. */
typedef struct Term
{
	const char *data;
	uint32 len;
} Term;

typedef enum TermKind
{
	TERM_BLANK,
	TERM_IRI,
	TERM_LITERAL
} TermKind;

/* A term taken apart.  Nothing here is null-terminated, and a value may hold U+0000. */
typedef struct TermParts
{
	TermKind kind;
	const char *value; /* the label, the IRI or the lexical form */
	uint32 value_len;
	const char *lang; /* NULL unless it is a language-tagged string */
	uint32 lang_len;
	const char *datatype; /* an IRI; NULL for a plain or language-tagged string */
	uint32 datatype_len;
} TermParts;

/* Append the term's bytes, lower-casing the tag and dropping xsd:string.  Checks nothing. */
extern void term_encode(StringInfo out, const TermParts *parts);

/* The parts point into the term or at constants.  Malformed bytes raise an error. */
extern void term_decode(Term term, TermParts *parts);

/* The term inside an rdfterm datum, detoasted if need be. */
static inline Term
term_from_datum(Datum datum)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

	return (Term){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

/* A new rdfterm datum. */
extern Datum term_to_datum(Term term);

/* Append the term in canonical N-Triples, in UTF-8. */
extern void term_append_ntriples(StringInfo out, Term term);

/* The OID of the rdfterm type in this database, wherever the extension is installed. */
extern Oid rdfterm_type(void);

#endif
