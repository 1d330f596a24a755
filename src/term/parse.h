/*
 * parse.h
 *		The syntax of one term, as Turtle writes it.
 *
 * Plain C, so that it can be fuzzed without a server.  term_parse() in term.h
 * adds the database's encoding, its prefixes and its error reports.
 */
#ifndef TERM_PARSE_H
#define TERM_PARSE_H

#include "term/xsd.h"

/* Unescaped text; `data` is NULL where the term has no such part. */
typedef struct ParsedText
{
	const char *data;
	size_t len;
} ParsedText;

/* A full IRI, or a prefix and what follows its colon. */
typedef struct ParsedIri
{
	ParsedText prefix;
	ParsedText rest;
	size_t offset; /* where it starts in the input */
} ParsedIri;

/* A blank node has a label and a literal has a lexical form; an IRI has neither. */
typedef struct ParsedTerm
{
	ParsedText label;
	ParsedText lexical;
	ParsedText lang;
	ParsedIri iri; /* the term itself, or a literal's datatype */
} ParsedTerm;

typedef struct ParseFault
{
	size_t offset;
	const char *detail;
	const char *hint;
} ParseFault;

/* The parts point into `text`, at constants, or into `buffer`, which needs `len` bytes. */
extern bool parse_term_syntax(const char *text, size_t len, char *buffer, ParsedTerm *term,
							  ParseFault *fault);

#endif
