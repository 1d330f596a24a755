/*
 * tokens.c
 *		What tokens mean: keywords, IRIs, literals and names.
 */
#include "postgres.h"

#include "common/int.h"
#include "sparql/ast_build.h"
#include "term/prefix.h"
#include "term/syntax.h"

#include "sparql/gram.h"

typedef struct Keyword
{
	const char *name;
	int token;
} Keyword;

/* clang-format off */
#define KEYWORD(name) {#name, KW_##name}

/* In alphabetical order. */
static const Keyword keywords[] = {
	KEYWORD(ADD), KEYWORD(ALL), KEYWORD(AS), KEYWORD(ASC), KEYWORD(ASK), KEYWORD(BASE),
	KEYWORD(BIND), KEYWORD(BY), KEYWORD(CLEAR), KEYWORD(CONSTRUCT), KEYWORD(COPY),
	KEYWORD(CREATE), KEYWORD(DATA), KEYWORD(DEFAULT), KEYWORD(DELETE), KEYWORD(DESC),
	KEYWORD(DESCRIBE), KEYWORD(DISTINCT), KEYWORD(DROP), KEYWORD(EXISTS), KEYWORD(FILTER),
	KEYWORD(FROM), KEYWORD(GRAPH), KEYWORD(GROUP), KEYWORD(HAVING), KEYWORD(IN), KEYWORD(INSERT),
	KEYWORD(INTO), KEYWORD(LIMIT), KEYWORD(LOAD), KEYWORD(MINUS), KEYWORD(MOVE), KEYWORD(NAMED),
	KEYWORD(NOT), KEYWORD(OFFSET), KEYWORD(OPTIONAL), KEYWORD(ORDER), KEYWORD(PREFIX),
	KEYWORD(REDUCED), KEYWORD(SELECT), KEYWORD(SEPARATOR), KEYWORD(SERVICE), KEYWORD(SILENT),
	KEYWORD(TO), KEYWORD(UNDEF), KEYWORD(UNION), KEYWORD(USING), KEYWORD(VALUES), KEYWORD(WHERE),
	KEYWORD(WITH)
};
/* clang-format on */

static const char *
span_text(const Parser *parser, Span span)
{
	return parser->source->text + span.start;
}

static Span
span_inside(Span span, int before, int after)
{
	return (Span){span.start + before, span.len - before - after};
}

static char *
span_copy(const Parser *parser, Span span)
{
	return pnstrdup(span_text(parser, span), span.len);
}

static int
compare_keyword(const void *word, const void *keyword)
{
	return pg_strcasecmp(word, ((const Keyword *) keyword)->name);
}

/* An unknown word is a token too, so that the grammar can say what it expected instead. */
int
lex_word(const char *word, SPARQL_YYSTYPE *value)
{
	if (strcmp(word, "a") == 0)
		return TOK_A;

	const Keyword *keyword =
		bsearch(word, keywords, lengthof(keywords), sizeof(Keyword), compare_keyword);

	if (keyword)
		return keyword->token;
	if (aggregate_lookup(word, &value->aggregate))
		return TOK_AGGREGATE;
	if (builtin_lookup(word, &value->builtin))
		return TOK_BUILTIN;
	value->boolean = pg_strcasecmp(word, "true") == 0;
	return value->boolean || pg_strcasecmp(word, "false") == 0 ? TOK_BOOLEAN : TOK_WORD;
}

int
lex_bracket(Parser *parser, char bracket)
{
	parser->depth += bracket == '(' || bracket == '[' || bracket == '{' ? 1 : -1;
	if (parser->depth > PARSER_MAX_DEPTH)
		query_text_error(parser->source, parser->token.start, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
						 psprintf("Brackets are nested more than %d deep.", PARSER_MAX_DEPTH),
						 NULL);
	return bracket;
}

void
lex_invalid(Parser *parser)
{
	const char *text = span_text(parser, parser->token);
	uint32 code = 0;

	if (*text == '"' || *text == '\'')
		parser_error(parser, parser->token.start, "The string is not closed.",
					 "A string of several lines needs three quotes at each end.");
	syntax_read_char(text, parser->source->len - parser->token.start, &code);
	parser_error(parser, parser->token.start,
				 code > ' ' && code < 0x7F
					 ? psprintf("The character \"%c\" cannot stand here.", *text)
					 : psprintf("The character U+%04X cannot stand here.", code),
				 NULL);
}

/* Null-terminated, though a string may also hold U+0000. */
static char *
unescape(Parser *parser, Span span, SyntaxEscapes escapes, size_t *len)
{
	char *text = palloc(span.len + 1);

	if (!syntax_unescape(escapes, span_text(parser, span), span.len, text, len))
		parser_error(parser, span.start + (int) *len, "The escape sequence is not valid here.",
					 escapes == ESCAPES_STRING
						 ? "Write \\\\ for a backslash, also in a regular expression."
						 : NULL);
	text[*len] = '\0';
	return text;
}

char *
lex_iri(Parser *parser, Span token)
{
	size_t len;
	char *iri = unescape(parser, span_inside(token, 1, 1), ESCAPES_IRI, &len);

	if (syntax_iri_is_absolute(iri, len))
		return iri;
	if (parser->base == NULL)
		parser_error(parser, token.start,
					 psprintf("The IRI <%s> is relative, and there is no base.",
							  query_text_excerpt(iri, (int) len)),
					 "Write the IRI in full, or add a BASE line.");

	size_t base_len = strlen(parser->base);
	char *resolved = palloc(base_len + len + 2);

	resolved[syntax_resolve_iri(parser->base, base_len, iri, len, resolved)] = '\0';
	parser_count_expansion(parser, token, base_len);
	return resolved;
}

static void
remember_prefix(Parser *parser, const char *name, const char *iri)
{
	Prefix *prefix = palloc(sizeof(Prefix));

	*prefix = (Prefix){name, iri};
	parser->prefix_list = lappend(parser->prefix_list, prefix);
	name_table_put(&parser->prefixes, name, iri);
}

void
lex_declare_prefix(Parser *parser, Span prefix, Span iri)
{
	char *namespace = lex_iri(parser, iri);

	remember_prefix(parser, span_copy(parser, span_inside(prefix, 0, 1)), namespace);
}

AstTerm *
lex_prefixed_name(Parser *parser, Span token)
{
	const char *text = span_text(parser, token);
	int prefix_len = (int) ((const char *) memchr(text, ':', token.len) - text);
	char *prefix = pnstrdup(text, prefix_len);
	const char *namespace = name_table_get(parser->prefixes, prefix);

	if (namespace == NULL)
	{
		namespace = prefix_lookup(prefix, prefix_len);
		if (namespace == NULL)
			parser_error(parser, token.start,
						 psprintf("The prefix \"%s:\" is not declared.",
								  query_text_excerpt(prefix, prefix_len)),
						 "Declare it in a PREFIX line, or add it to the table triple_prefix.");
		remember_prefix(parser, prefix, namespace);
	}

	size_t len;
	char *local = unescape(parser, span_inside(token, prefix_len + 1, 0), ESCAPES_LOCAL_NAME, &len);
	AstTerm *term = ast_term(AST_CONSTANT, token.start);
	size_t namespace_len = strlen(namespace);
	char *bytes = palloc(1 + namespace_len + len + 1);

	parser_count_expansion(parser, token, namespace_len);
	bytes[0] = TERM_TAG_IRI;
	memcpy(bytes + 1, namespace, namespace_len + 1);
	memcpy(bytes + 1 + namespace_len, local, len + 1);
	term->constant = (Term){bytes, 1 + namespace_len + len};
	return term;
}

AstTerm *
lex_string(Parser *parser, Span token, const Span *lang, const AstTerm *datatype)
{
	const char *text = span_text(parser, token);
	int quotes = token.len >= 6 && text[1] == text[0] ? 3 : 1;
	TermParts parts = {.kind = TERM_LITERAL};
	size_t len;

	parts.value = unescape(parser, span_inside(token, quotes, quotes), ESCAPES_STRING, &len);
	parts.value_len = len;
	if (lang)
	{
		parts.lang = span_text(parser, *lang) + 1;
		parts.lang_len = lang->len - 1;
	}
	if (datatype)
	{
		TermParts iri;

		term_decode(datatype->constant, &iri);
		parts.datatype = iri.value;
		parts.datatype_len = iri.value_len;
	}

	const char *fault = term_parts_fault(&parts);

	if (fault)
		parser_error(parser, token.start, fault, NULL);
	return ast_constant(&parts, token.start);
}

AstTerm *
lex_number(Parser *parser, Span token)
{
	const char *text = span_text(parser, token);
	XsdType type = memchr(text, '.', token.len) ? XSD_DECIMAL : XSD_INTEGER;

	if (memchr(text, 'e', token.len) || memchr(text, 'E', token.len))
		type = XSD_DOUBLE;
	return ast_typed(text, token.len, type, token.start);
}

/* A count that overflows is as good as the greatest. */
int64
lex_count(Parser *parser, Span token)
{
	const char *digits = span_text(parser, token);
	int64 count = 0;

	for (int i = 0; i < token.len; i++)
	{
		if (pg_mul_s64_overflow(count, 10, &count) ||
			pg_add_s64_overflow(count, digits[i] - '0', &count))
			return PG_INT64_MAX;
	}
	return count;
}

AstTerm *
lex_variable(Parser *parser, Span token)
{
	AstTerm *term = ast_term(AST_VARIABLE, token.start);

	term->name = span_copy(parser, span_inside(token, 1, 0));
	return term;
}

AstTerm *
lex_parameter(Parser *parser, Span token)
{
	AstTerm *term = ast_term(AST_PARAMETER, token.start);
	int64 number = lex_count(parser, span_inside(token, 1, 0));

	term->parameter = (int) Min(number, PG_INT32_MAX);
	return term;
}

AstTerm *
lex_blank(Parser *parser, Span token)
{
	AstTerm *term = ast_term(AST_BLANK, token.start);

	term->name = span_copy(parser, token);
	return term;
}
