/*
 * term.h
 *		The stored form of an RDF term.
 *
 * A term is a byte string, in UTF-8 whatever the database's encoding.  It is
 * canonical, so two terms are the same exactly when their bytes are, and IRIs
 * that share a prefix share a prefix of their bytes.  The same bytes are the
 * body of an rdfterm datum and the key of a table's dictionary.
 *
 *		1				label			a blank node
 *		2				IRI				an IRI
 *		3				text			a plain literal
 *		4	tag 0		text			a language-tagged string
 *		5	datatype 0	lexical form	a literal of any other datatype
 *		6...43			lexical form	a literal whose XsdType is the byte less 3
 *		44...							free for new kinds of term
 *
 * The value comes last, so encoding a prefix of a value gives a prefix of the
 * term's bytes.
 */
#ifndef TERM_TERM_H
#define TERM_TERM_H

#include "fmgr.h"
#include "lib/stringinfo.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

#include "term/xsd.h"

#define TERM_TAG_BLANK 1
#define TERM_TAG_IRI 2
#define TERM_TAG_LITERAL(xsd_type) (3 + (xsd_type))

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

/* Append a literal of a well-known datatype: any but XSD_LANG_STRING and XSD_OTHER. */
extern void term_encode_typed(StringInfo out, XsdType type, const char *value, size_t len);

/*
 * NULL if the parts make a term that can be written and read back; otherwise a
 * sentence for errdetail().  Parts that no parser has vouched for must pass this
 * before they are stored: IRIs are absolute and obey syntax.h, as labels and tags do.
 */
extern const char *term_parts_fault(const TermParts *parts);

/* The parts point into the term or at constants.  Malformed bytes raise an error. */
extern void term_decode(Term term, TermParts *parts);

/* Whether untrusted bytes are a term that the input function could have made. */
extern bool term_is_valid(Term term, StringInfo scratch);

static inline uint8
term_tag(Term term)
{
	return term.len > 0 ? (uint8) term.data[0] : 0;
}

static inline TermKind
term_kind(Term term)
{
	uint8 tag = term_tag(term);

	return tag == TERM_TAG_IRI ? TERM_IRI : tag == TERM_TAG_BLANK ? TERM_BLANK : TERM_LITERAL;
}

/* A literal's datatype; XSD_OTHER for an IRI or a blank node too. */
static inline XsdType
term_xsd_type(Term term)
{
	int type = term_tag(term) - TERM_TAG_LITERAL(0);

	return type >= 0 && type < XSD_TYPE_COUNT ? (XsdType) type : XSD_OTHER;
}

/* The value of any term, pointing into its bytes; returns value->kind. */
static inline XsdKind
term_value(Term term, XsdValue *value)
{
	return xsd_parse(term_xsd_type(term), term.data + 1, term.len - 1, value);
}

static inline bool
term_equal(Term a, Term b)
{
	return a.len == b.len && memcmp(a.data, b.data, a.len) == 0;
}

/* The total order of rdfterm, which also serves SPARQL's ORDER BY. */
extern int term_compare(Term a, Term b);

/* The term inside an rdfterm datum, detoasted if need be. */
static inline Term
term_from_datum(Datum datum)
{
	struct varlena *value = PG_DETOAST_DATUM_PACKED(datum);

	return (Term){VARDATA_ANY(value), VARSIZE_ANY_EXHDR(value)};
}

/* A new rdfterm datum. */
extern Datum term_to_datum(Term term);

/* A new rdfterm datum of the one term in `bytes`, whose buffer is freed. */
extern Datum term_finish_datum(StringInfo bytes);

/* Append the term in canonical N-Triples, in UTF-8. */
extern void term_append_ntriples(StringInfo out, Term term);

/* The same as a C string to quote in a message: in the database's encoding, and cut short. */
extern char *term_for_message(Term term);

/* Append the term that rdfterm's input function reads from text in the database's encoding. */
extern void term_parse(StringInfo out, const char *string, size_t len);

/* The OID of the rdfterm type, wherever the extension is installed; InvalidOid if it is not. */
extern Oid rdfterm_type(void);

/* The OID of the extension's schema; InvalidOid if the extension is not installed. */
extern Oid triplestore_schema(void);

/* Ours or PostgreSQL's "column NAME value", for exactly these types; InvalidOid if there is none.
 */
extern Oid column_operator(const char *name, Oid column_type, Oid value_type);

#endif
