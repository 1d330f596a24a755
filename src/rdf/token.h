/*
 * token.h
 *		Splitting Turtle, TriG, N-Triples and N-Quads into tokens.
 *
 * serd knows the grammar, but has no limits, checks neither UTF-8 nor the range
 * of escapes, and cannot say where a statement was.  So a document reaches it as
 * tokens that have been checked here.
 */
#ifndef RDF_TOKEN_H
#define RDF_TOKEN_H

#include "rdf/problem.h"

/* More text could change a token that ends less than this many bytes before the end. */
#define TOKEN_LOOKAHEAD 12

typedef enum TokenKind
{
	TOKEN_END,
	TOKEN_INVALID,
	TOKEN_COMMENT,
	TOKEN_IRI,			 /* <...> */
	TOKEN_PREFIXED_NAME, /* rdf:type */
	TOKEN_BLANK_NODE,	 /* _:label */
	TOKEN_STRING,
	TOKEN_LONG_STRING, /* in three quotes */
	TOKEN_AT_WORD,	   /* a language tag, @prefix or @base */
	TOKEN_DATATYPE_MARK,
	TOKEN_NUMBER,
	TOKEN_KEYWORD, /* a, true, false, PREFIX, BASE or GRAPH */
	TOKEN_PUNCTUATION
} TokenKind;

typedef struct Token
{
	TokenKind kind;
	const char *start;
	const char *end;
	const char *seen;  /* how far the scanner went, which is at least `end` */
	const char *fault; /* where an invalid token goes wrong */
} Token;

/* The first byte that is not white space.  A stray byte-order mark counts as that. */
extern const char *token_skip_space(const char *p, const char *end);

/*
 * The token that starts at `p`.  The byte at `end` must be a line break or a zero,
 * and be followed by a window's padding.  An invalid token fills in the problem.
 */
extern Token token_scan(const char *p, const char *end, Problem *problem);

/* Whether the token is this text, which is in lower case, in any letter case. */
extern bool token_is(const Token *token, const char *text);

/* Whether it begins a prefix declaration or a base declaration. */
extern bool token_is_directive(const Token *token);

/* Whether an IRI token has no scheme, nor an escape that could spell one. */
extern bool token_is_relative_iri(const Token *token);

static inline bool
token_kind_is_string(TokenKind kind)
{
	return kind == TOKEN_STRING || kind == TOKEN_LONG_STRING;
}

/* The token as a message would name it. */
extern Excerpt token_describe(const Token *token);

#endif
