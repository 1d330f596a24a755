/*
 * parse_state.h
 *		What the scanner, the grammar and their helpers share.
 */
#ifndef SPARQL_PARSE_STATE_H
#define SPARQL_PARSE_STATE_H

#include "sparql/name_table.h"
#include "sparql/parser.h"

/* A stretch of the source. */
typedef struct Span
{
	int start;
	int len;
} Span;

typedef struct Parser
{
	const QueryText *source;
	int entry_token; /* goes before the text, and chooses the start symbol */
	Span token;		 /* the last one scanned */
	int depth;		 /* of open brackets */

	const char *base;
	NameTable *prefixes; /* to namespace IRIs */
	List *prefix_list;	 /* the same, as Prefix */
	size_t expansion;	 /* bytes that prefixes and the base have added to IRIs */
	int nanonymous;		 /* blank nodes without a label */
	List *triples;		 /* of the block being parsed */

	NameTable *data_labels; /* blank nodes of INSERT DATA, to the triples that have them */
	void *result;			/* a query or a path */
	List *updates;
} Parser;

/* parser.c */
extern _Noreturn void parser_error(const Parser *parser, int location, const char *detail,
								   const char *hint);
extern void parser_count_expansion(Parser *parser, Span token, size_t bytes);
extern _Noreturn void parser_unexpected(const Parser *parser, const char *const *expected,
										int nexpected);

/* scan.l */
extern void *scanner_begin(Parser *parser);
extern void scanner_end(void *scanner);

/* tokens.c: these read the current token, or the one that they are given */
union SPARQL_YYSTYPE;
extern int lex_word(const char *word, union SPARQL_YYSTYPE *value);
extern int lex_bracket(Parser *parser, char bracket);
extern _Noreturn void lex_invalid(Parser *parser);
extern char *lex_iri(Parser *parser, Span token);
extern AstTerm *lex_prefixed_name(Parser *parser, Span token);
extern AstTerm *lex_string(Parser *parser, Span token, const Span *lang, const AstTerm *datatype);
extern AstTerm *lex_number(Parser *parser, Span token);
extern int64 lex_count(Parser *parser, Span token);
extern AstTerm *lex_variable(Parser *parser, Span token);
extern AstTerm *lex_parameter(Parser *parser, Span token);
extern AstTerm *lex_blank(Parser *parser, Span token);
extern void lex_declare_prefix(Parser *parser, Span prefix, Span iri);

#endif
