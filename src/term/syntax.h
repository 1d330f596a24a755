/*
 * syntax.h
 *		The lexical rules that Turtle, N-Triples and SPARQL share.
 *
 * Plain C over UTF-8 bytes that need no terminator.  Nothing here allocates,
 * raises an error or needs a server.
 */
#ifndef TERM_SYNTAX_H
#define TERM_SYNTAX_H

#include "term/xsd.h"

#define SYNTAX_MAX_CHAR_BYTES 4

/* The length of the first character, or 0 if there is none or it is not valid UTF-8. */
extern int syntax_read_char(const char *text, size_t len, uint32_t *code);

/* Write a Unicode scalar value in UTF-8 and return its length. */
extern int syntax_write_char(char *out, uint32_t code);

/*
 * Each span is the length of the longest start of the text that obeys a rule,
 * so it is also the offset of the first fault.  All of them check UTF-8.
 */
extern size_t syntax_span_ascii(const char *text, size_t len);
extern size_t syntax_span_utf8(const char *text, size_t len);		 /* U+0000 is valid */
extern size_t syntax_span_iri(const char *text, size_t len);		 /* an unescaped IRIREF */
extern size_t syntax_span_lang(const char *text, size_t len);		 /* LANGTAG, after "@" */
extern size_t syntax_span_blank_label(const char *text, size_t len); /* after "_:" */
extern size_t syntax_span_prefix(const char *text, size_t len);		 /* PN_PREFIX */
extern size_t syntax_span_local_name(const char *text, size_t len);	 /* PN_LOCAL, still escaped */

/* A number without quotes, and the datatype that its form gives it; XSD_OTHER if there is none. */
extern size_t syntax_span_number(const char *text, size_t len, XsdType *type);

/* Whether it starts with a scheme and a colon. */
extern bool syntax_iri_is_absolute(const char *iri, size_t len);

/* What a term may hold: an absolute IRI, and a tag or a label that is not empty. */
extern bool syntax_iri_is_valid(const char *iri, size_t len);
extern bool syntax_lang_is_valid(const char *lang, size_t len);
extern bool syntax_blank_label_is_valid(const char *label, size_t len);

typedef enum SyntaxEscapes
{
	ESCAPES_STRING,	   /* \u, \U, and \t \b \n \r \f \" \' \\ */
	ESCAPES_IRI,	   /* \u and \U, of the characters that an IRI may hold */
	ESCAPES_LOCAL_NAME /* a backslash before punctuation; %XX stays as it is */
} SyntaxEscapes;

/*
 * Replace escapes by their characters.  `out` needs `len` bytes and may be
 * `text` itself.  On success *result is the length written; on failure it is
 * the offset of the bad escape.  Other bytes are copied unchecked.
 */
extern bool syntax_unescape(SyntaxEscapes escapes, const char *text, size_t len, char *out,
							size_t *result);

/*
 * Resolve a reference against an absolute base by RFC 3986, section 5.2, and
 * return the length written.  `out` needs base_len + reference_len + 1 bytes.
 * An absolute reference is copied as it is, because RDF never normalizes IRIs.
 */
extern size_t syntax_resolve_iri(const char *base, size_t base_len, const char *reference,
								 size_t reference_len, char *out);

#endif
