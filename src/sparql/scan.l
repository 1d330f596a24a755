%top{
/*
 * scan.l
 *		The tokens of SPARQL 1.1, over valid UTF-8.
 *
 * A token is only a span of the source here; tokens.c gives it a meaning.  As in
 * Turtle, \u and \U escapes belong to strings and IRIs alone.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/parse_state.h"

#include "sparql/gram.h"
}

%{
#define YYSTYPE SPARQL_YYSTYPE
#define YYLTYPE SPARQL_YYLTYPE

/* Flex would exit on a fatal error. */
#undef fprintf
#define fprintf(file, format, message) elog(ERROR, "%s", message)

#define YY_USER_ACTION \
	yyextra->token.start += yyextra->token.len; \
	yyextra->token.len = yyleng; \
	*yylloc = yyextra->token;
%}

%option reentrant bison-bridge bison-locations 8bit never-interactive
%option nodefault noinput nounput noyywrap noyyalloc noyyrealloc noyyfree warn
%option prefix="sparql_yy" extra-type="Parser *"

tail		[\x80-\xBF]
base2		\xC3[\x80-\x96\x98-\xB6\xB8-\xBF]|[\xC4-\xCB\xCE-\xDF]{tail}|\xCD[\xB0-\xBD\xBF]
base3_e2	\xE2(\x80[\x8C\x8D]|\x81[\xB0-\xBF]|[\x82-\x85\xB0-\xBE]{tail}|\x86[\x80-\x8F]|\xBF[\x80-\xAF])
base3_e3	\xE3(\x80[\x81-\xBF]|[\x81-\xBF]{tail})
base3_ef	\xEF([\xA4-\xB6\xB8-\xBE]{tail}|\xB7[\x80-\x8F\xB0-\xBF]|\xBF[\x80-\xBD])
base3		[\xE0\xE1\xE4-\xED]{tail}{tail}|{base3_e2}|{base3_e3}|{base3_ef}
base4		([\xF0-\xF2]{tail}|\xF3[\x80-\xAF]){tail}{tail}
letter		[A-Za-z]|{base2}|{base3}|{base4}
combining	\xC2\xB7|\xCC{tail}|\xCD[\x80-\xAF]|\xE2\x80\xBF|\xE2\x81\x80
first		{letter}|[_0-9]
name_char	{first}|{combining}|-
name_rest	({name_char}|\.)*{name_char}

escaped		%[0-9A-Fa-f]{2}|\\[-_~.!$&'()*+,;=/?#@%]
local_char	{name_char}|:|{escaped}
local		({first}|:|{escaped})(({local_char}|\.)*{local_char})?
prefix		({letter}{name_rest}?)?:

iri			<([^<>"{}|^`\\\x00-\x20]|\\[uU])*>
exponent	[eE][-+]?[0-9]+
fractional	[0-9]*\.[0-9]+|([0-9]+\.[0-9]*|\.?[0-9]+){exponent}

%%

%{
	if (yyextra->entry_token != 0)
	{
		int			token = yyextra->entry_token;

		yyextra->entry_token = 0;
		*yylloc = yyextra->token;
		return token;
	}
	CHECK_FOR_INTERRUPTS();
%}

[ \t\r\n]+|#[^\r\n]*						/* skip */

{iri}										return TOK_IRI;
{prefix}									return TOK_NAMESPACE;
{prefix}{local}								return TOK_PREFIXED_NAME;
_:{first}{name_rest}?						return TOK_BLANK;
\$[0-9]+									return TOK_PARAMETER;
[?$]{first}({first}|{combining})*			return TOK_VARIABLE;
@[A-Za-z]+(-[A-Za-z0-9]+)*					return TOK_LANGUAGE;

[0-9]+										return TOK_INTEGER;
{fractional}								return TOK_FRACTIONAL;
[-+]([0-9]+|{fractional})					return TOK_SIGNED;

'([^'\\\r\n]|\\.)*'							|
\"([^"\\\r\n]|\\.)*\"						|
'''(('|'')?([^'\\]|\\.))*'''				|
\"\"\"((\"|\"\")?([^"\\]|\\.))*\"\"\"		return TOK_STRING;

[A-Za-z][A-Za-z0-9_]*						return lex_word(yytext, yylval);

"^^"										return TOK_DATATYPE;
"||"										return TOK_OR;
"&&"										return TOK_AND;
"!="										return TOK_NOT_EQUAL;
"<="										return TOK_LESS_EQUAL;
">="										return TOK_GREATER_EQUAL;
[(){}\[\]]									return lex_bracket(yyextra, yytext[0]);
[-+*/.,;|^!?=<>]							return yytext[0];

.											lex_invalid(yyextra);

<<EOF>>		{
				yyextra->token = (Span) {yyextra->source->len, 0};
				*yylloc = yyextra->token;
				return TOK_END;
			}

%%

void *
scanner_begin(Parser *parser)
{
	yyscan_t	scanner;

	if (yylex_init_extra(parser, &scanner) != 0)
		elog(ERROR, "could not start the scanner: %m");
	yy_scan_bytes(parser->source->text, parser->source->len, scanner);
	return scanner;
}

void
scanner_end(void *scanner)
{
	yylex_destroy(scanner);
}

void *
yyalloc(yy_size_t size, yyscan_t scanner)
{
	return palloc(size);
}

void *
yyrealloc(void *pointer, yy_size_t size, yyscan_t scanner)
{
	return pointer ? repalloc(pointer, size) : palloc(size);
}

void
yyfree(void *pointer, yyscan_t scanner)
{
	if (pointer)
		pfree(pointer);
}
