/*
 * parse.c
 *		The syntax of one term.
 *
 * Beyond Turtle, a blank node's label may hold \u escapes: a database that is
 * not in UTF-8 has no other way to write some labels.
 */
#include "term/parse.h"

#include <string.h>

#include "term/syntax.h"

#define HINT_TERM                                                                                  \
	"Write an IRI as <http://example.org/a> or prefix:name, a literal as \"text\", 42 or true, and a blank node as _:label. rdf_iri() and rdf_literal() take text as it is."
#define HINT_IRI "Percent-encode spaces, control characters and any of <>\"{}|^`\\ in an IRI."
#define HINT_STRING                                                                                \
	"Inside quotes, write \\\" for a quote, \\\\ for a backslash, \\n for a line break, and \\uXXXX or \\UXXXXXXXX for any character but a surrogate."

typedef struct Parser
{
	const char *text;
	size_t len;
	size_t at;
	char *buffer; /* a part is unescaped to the offset that it has in the text */
	ParseFault *fault;
} Parser;

static bool
fail(Parser *parser, size_t offset, const char *detail, const char *hint)
{
	*parser->fault = (ParseFault){offset, detail, hint};
	return false;
}

/* The byte at an offset, or -1 past the end. */
static int
byte_at(const Parser *parser, size_t at)
{
	return at < parser->len ? (uint8_t) parser->text[at] : -1;
}

static bool
is_space(int c)
{
	return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

static void
skip_space(Parser *parser)
{
	while (is_space(byte_at(parser, parser->at)))
		parser->at++;
}

static bool
accept(Parser *parser, const char *token)
{
	size_t len = strlen(token);

	if (parser->len - parser->at < len || memcmp(parser->text + parser->at, token, len) != 0)
		return false;
	parser->at += len;
	return true;
}

static size_t
span_end(const Parser *parser, size_t (*span)(const char *, size_t))
{
	return parser->at + span(parser->text + parser->at, parser->len - parser->at);
}

/* Unescape from the current offset to `end`, and move there. */
static bool
take(Parser *parser, size_t end, SyntaxEscapes escapes, ParsedText *result)
{
	size_t start = parser->at;

	parser->at = end;
	result->data = parser->buffer + start;
	return syntax_unescape(escapes, parser->text + start, end - start, parser->buffer + start,
						   &result->len) ||
		   fail(parser, start + result->len, "The escape sequence is not valid here.",
				escapes == ESCAPES_IRI ? HINT_IRI : HINT_STRING);
}

static bool
parse_full_iri(Parser *parser, ParsedIri *iri)
{
	size_t start = parser->at;

	for (parser->at = span_end(parser, syntax_span_iri); accept(parser, "\\");)
		parser->at = span_end(parser, syntax_span_iri);

	size_t end = parser->at;

	if (end == parser->len)
		return fail(parser, end, "The IRI is not closed.", "End it with \">\".");
	if (parser->text[end] != '>')
		return fail(parser, end, "An IRI cannot hold this character.", HINT_IRI);
	parser->at = start;
	if (!take(parser, end, ESCAPES_IRI, &iri->rest))
		return false;
	parser->at++;
	return syntax_iri_is_absolute(iri->rest.data, iri->rest.len) ||
		   fail(parser, start, "The IRI is relative, and a term has no base.",
				"Start it with a scheme, as in <http://example.org/a> or <urn:example:a>.");
}

static bool
parse_iri(Parser *parser, ParsedIri *iri, const char *missing)
{
	iri->offset = parser->at;
	if (accept(parser, "<"))
		return parse_full_iri(parser, iri);
	parser->at = span_end(parser, syntax_span_prefix);
	iri->prefix = (ParsedText){parser->text + iri->offset, parser->at - iri->offset};
	if (!accept(parser, ":"))
		return fail(parser, iri->offset, missing, HINT_TERM);
	if (accept(parser, "//"))
		return fail(parser, iri->offset, "A full IRI needs angle brackets.", HINT_TERM);
	return take(parser, span_end(parser, syntax_span_local_name), ESCAPES_LOCAL_NAME, &iri->rest);
}

static bool
parse_label(Parser *parser, ParsedText *label)
{
	size_t start = parser->at;
	size_t end = start;

	while (end < parser->len && !is_space(parser->text[end]))
		end++;
	if (!take(parser, end, ESCAPES_STRING, label))
		return false;
	return syntax_blank_label_is_valid(label->data, label->len) ||
		   fail(parser, start, "The blank node's label is not valid.",
				"A label is letters, digits, \"_\", \"-\" and inner dots.");
}

static bool
parse_string(Parser *parser, ParsedText *lexical)
{
	char quote = parser->text[parser->at];
	char delimiter[] = {quote, quote, quote, '\0'};
	bool is_long = accept(parser, delimiter);

	if (!is_long)
	{
		delimiter[1] = '\0';
		parser->at++;
	}

	size_t start = parser->at;
	int c;

	while ((c = byte_at(parser, parser->at)) != quote || !accept(parser, delimiter))
	{
		if (c < 0)
			return fail(parser, parser->len, "The quoted text is not closed.", HINT_STRING);
		if (!is_long && (c == '\n' || c == '\r'))
			return fail(parser, parser->at, "Only triple quotes can hold a line break.",
						HINT_STRING);
		parser->at += c == '\\' ? 2 : 1;
	}

	size_t end = parser->at - strlen(delimiter);

	parser->at = start;
	return take(parser, end, ESCAPES_STRING, lexical) && accept(parser, delimiter);
}

static bool
parse_quoted_literal(Parser *parser, ParsedTerm *term)
{
	if (!parse_string(parser, &term->lexical))
		return false;
	skip_space(parser);
	if (accept(parser, "^^"))
	{
		skip_space(parser);
		return parse_iri(parser, &term->iri, "A datatype's IRI was expected.");
	}
	if (!accept(parser, "@"))
		return true;

	size_t start = parser->at;

	parser->at = span_end(parser, syntax_span_lang);
	term->lang = (ParsedText){parser->text + start, parser->at - start};
	return term->lang.len > 0 ||
		   fail(parser, start, "A language tag was expected.", "Write one such as @en or @de-CH.");
}

/* The datatype of a bare number or boolean; XSD_OTHER if there is neither. */
static XsdType
scan_bare_literal(Parser *parser)
{
	if (accept(parser, "true") || accept(parser, "false"))
		return parser->at == parser->len || is_space(parser->text[parser->at]) ? XSD_BOOLEAN
																			   : XSD_OTHER;

	XsdType type;

	parser->at += syntax_span_number(parser->text + parser->at, parser->len - parser->at, &type);
	return type;
}

static bool
parse_any(Parser *parser, ParsedTerm *term)
{
	size_t start = parser->at;

	if (byte_at(parser, start) == '"' || byte_at(parser, start) == '\'')
		return parse_quoted_literal(parser, term);
	if (accept(parser, "_:"))
		return parse_label(parser, &term->label);

	XsdType type = scan_bare_literal(parser);

	if (type == XSD_OTHER)
	{
		parser->at = start;
		return parse_iri(parser, &term->iri, "An IRI, a literal or a blank node was expected.");
	}
	term->lexical = (ParsedText){parser->text + start, parser->at - start};
	term->iri.rest.data = xsd_type_iri(type, NULL);
	term->iri.rest.len = strlen(term->iri.rest.data);
	return true;
}

bool
parse_term_syntax(const char *text, size_t len, char *buffer, ParsedTerm *term, ParseFault *fault)
{
	Parser parser = {.text = text, .len = len, .fault = fault};
	size_t valid = syntax_span_utf8(text, len);

	parser.buffer = buffer;
	*term = (ParsedTerm){0};
	if (valid < len)
		return fail(&parser, valid, "The text is not valid UTF-8.", HINT_STRING);
	skip_space(&parser);
	if (!parse_any(&parser, term))
		return false;
	skip_space(&parser);
	return parser.at == len || fail(&parser, parser.at, "More text follows the term.", HINT_TERM);
}
