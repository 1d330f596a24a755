/*
 * token.c
 *		Splitting Turtle, TriG, N-Triples and N-Quads into tokens.
 */
#include "postgres.h"

#include "rdf/scan.h"
#include "rdf/token.h"
#include "rdf/utf8.h"

/* What DOS programs put at the end of a file. */
#define CONTROL_Z '\x1A'

typedef struct Scanner
{
	const char *p;
	const char *end;
	const char *seen;  /* set where a token ends before the last byte that was examined */
	const char *fault; /* set where the fault is not at `p` */
	Problem *problem;
} Scanner;

static bool
is_one_of(char c, const char *set)
{
	return c != '\0' && strchr(set, c) != NULL;
}

static bool
is_hex_digit(char c)
{
	return is_ascii_digit(c) || ((c | 0x20) >= 'a' && (c | 0x20) <= 'f');
}

/* Step over one character of any kind. */
static bool
scan_character(Scanner *s)
{
	int size = utf8_char_size(s->p, s->end);

	if (size == 0)
		return problem_set(s->problem, ERRCODE_CHARACTER_NOT_IN_REPERTOIRE,
						   "Save the file as UTF-8, or convert it with iconv.",
						   "The text is not valid UTF-8 at the byte 0x%02X.", (uint8) *s->p);
	s->p += size;
	return true;
}

/* The code point of the \u or \U escape at `p`, and its length in bytes. */
static bool
read_numeric_escape(Scanner *s, uint32 *code, int *len)
{
	int digits = s->p[1] == 'u' ? 4 : 8;

	*code = 0;
	*len = 2 + digits;
	for (const char *digit = s->p + 2; digit < s->p + *len; digit++)
	{
		if (!is_hex_digit(*digit))
			return problem_set_syntax(s->problem, "Write a backslash as \\\\.",
									  "The escape \\%c needs %d hexadecimal digits.", s->p[1],
									  digits);
		*code = *code << 4 | (is_ascii_digit(*digit) ? *digit - '0' : (*digit | 0x20) - 'a' + 10);
	}
	if (*code > 0x10FFFF || is_utf16_surrogate_first(*code) || is_utf16_surrogate_second(*code))
		return problem_set_syntax(
			s->problem, "Write a character above U+FFFF as one escape, such as \\U0001F600.",
			"The escape %.*s is not a Unicode character.", *len, s->p);
	return true;
}

static bool
at_numeric_escape(const Scanner *s)
{
	return s->p[0] == '\\' && (s->p[1] == 'u' || s->p[1] == 'U');
}

static bool
scan_iri(Scanner *s)
{
	const char *start = s->p++;

	while (*(s->p = skip_iri_bytes(s->p)) != '>')
	{
		uint32 code = (uint8) *s->p;
		int len = 1;

		if (s->p == s->end || is_line_break(*s->p))
		{
			s->fault = start;
			return problem_set_syntax(s->problem, NULL, "The IRI has no closing \">\".");
		}
		if (IS_HIGHBIT_SET(code))
		{
			if (!scan_character(s))
				return false;
			continue;
		}
		if (s->p == start + 1 && *s->p == '<')
		{
			s->fault = start;
			return problem_set_syntax(s->problem, NULL,
									  "Quoted triples (RDF-star) are not supported.");
		}
		if (at_numeric_escape(s) && !read_numeric_escape(s, &code, &len))
			return false;
		if (code < 0x80 && !is_iri_byte((char) code))
			return problem_set_syntax(
				s->problem, "Percent-encode the character, as in %20 for a space.",
				"An IRI cannot hold the character \"%s\".", excerpt(&(char){(char) code}, 1).text);
		s->p += len;
	}
	s->p++;
	return true;
}

static bool
scan_string_escape(Scanner *s)
{
	uint32 code;
	int len = 2;

	if (at_numeric_escape(s))
	{
		if (!read_numeric_escape(s, &code, &len))
			return false;
	}
	else if (!is_one_of(s->p[1], "tbnrf\"'\\"))
		return problem_set_syntax(s->problem, "Write a backslash as \\\\.",
								  "The escape \"%s\" is not known.",
								  excerpt(s->p, Min(2, s->end - s->p)).text);
	s->p += len;
	return true;
}

static bool
at_three(const char *p, char quote)
{
	return p[0] == quote && p[1] == quote && p[2] == quote;
}

static bool
scan_string(Scanner *s, bool is_long)
{
	const char *start = s->p;
	const char quote = *start;
	const int quotes = is_long ? 3 : 1;

	for (s->p += quotes;;)
	{
		s->p = skip_string_bytes(s->p, quote);
		if (is_long ? at_three(s->p, quote) : *s->p == quote)
			break;
		if (s->p == s->end || (!is_long && is_line_break(*s->p)))
		{
			s->fault = start;
			return problem_set_syntax(s->problem,
									  is_long ? NULL : "Write a line break in a string as \\n.",
									  "The string has no closing quote.");
		}
		if (!(*s->p == '\\' ? scan_string_escape(s) : scan_character(s)))
			return false;
	}
	s->p += quotes;
	return true;
}

/* Step over a name by one of the grammar's rules. */
static void
scan_name(Scanner *s, size_t (*span)(const char *, size_t))
{
	s->p += span(s->p, s->end - s->p);

	/* What follows these decides whether they are inside the name. */
	s->seen = s->p + strspn(s->p, ".");
}

static bool
scan_blank_node(Scanner *s)
{
	const char *label = s->p += 2;

	scan_name(s, syntax_span_blank_label);
	return s->p > label || problem_set_syntax(s->problem, NULL, "The blank node has no label.");
}

static TokenKind
refuse_character(Scanner *s)
{
	s->fault = s->p;
	if (scan_character(s))
		problem_set_syntax(s->problem, NULL, "The character \"%s\" is not allowed here.",
						   excerpt(s->fault, s->p - s->fault).text);
	return TOKEN_INVALID;
}

static bool
is_keyword(const char *start, const char *end)
{
	static const char *const keywords[] = {"a", "true", "false", "PREFIX", "BASE", "GRAPH"};
	size_t len = end - start;

	for (size_t i = 0; i < lengthof(keywords); i++)
	{
		/* Those that come from SPARQL may be in any letter case. */
		bool any_case = keywords[i][0] < 'a';

		if (strlen(keywords[i]) == len &&
			(any_case ? pg_strncasecmp : strncmp)(start, keywords[i], len) == 0)
			return true;
	}
	return false;
}

static TokenKind
scan_word(Scanner *s)
{
	const char *start = s->p;

	scan_name(s, syntax_span_prefix);
	if (*s->p == ':')
	{
		s->p++;
		scan_name(s, syntax_span_local_name);
		return TOKEN_PREFIXED_NAME;
	}
	if (s->p == start)
		return refuse_character(s);
	if (is_keyword(start, s->p))
		return TOKEN_KEYWORD;

	s->fault = start;
	problem_set_syntax(s->problem, "Put an IRI between < and >, and a string between quotes.",
					   "The word \"%s\" is not a term.", excerpt(start, s->p - start).text);
	return TOKEN_INVALID;
}

static TokenKind
scan_token(Scanner *s)
{
	const char *p = s->p;

	if (p == s->end)
		return TOKEN_END;
	if (*p == '<')
		return scan_iri(s) ? TOKEN_IRI : TOKEN_INVALID;
	if (is_ascii_letter(*p) || *p == ':' || IS_HIGHBIT_SET(*p))
		return scan_word(s);
	if (*p == '"' || *p == '\'')
	{
		TokenKind kind = at_three(p, *p) ? TOKEN_LONG_STRING : TOKEN_STRING;

		return scan_string(s, kind == TOKEN_LONG_STRING) ? kind : TOKEN_INVALID;
	}
	if (p[0] == '_' && p[1] == ':')
		return scan_blank_node(s) ? TOKEN_BLANK_NODE : TOKEN_INVALID;

	XsdType number;

	s->p += syntax_span_number(p, s->end - p, &number);
	if (number != XSD_OTHER)
		return TOKEN_NUMBER;
	if (is_one_of(*p, ".;,[](){}"))
	{
		s->p++;
		return TOKEN_PUNCTUATION;
	}
	if (p[0] == '^' && p[1] == '^')
	{
		s->p += 2;
		return TOKEN_DATATYPE_MARK;
	}
	if (p[0] == '@' && is_ascii_letter(p[1]))
	{
		s->p += 1 + syntax_span_lang(p + 1, s->end - p - 1);
		return TOKEN_AT_WORD;
	}
	if (*p == '#')
	{
		while (s->p < s->end && !is_line_break(*s->p))
			s->p++;
		return TOKEN_COMMENT;
	}
	return refuse_character(s);
}

const char *
token_skip_space(const char *p, const char *end)
{
	while (p < end)
	{
		if (*p == ' ' || *p == '\t' || is_line_break(*p) || *p == CONTROL_Z)
			p++;
		else if (utf8_at_byte_order_mark(p, end))
			p += 3;
		else
			break;
	}
	return p;
}

Token
token_scan(const char *p, const char *end, Problem *problem)
{
	Scanner scanner = {.p = p, .end = end, .seen = p, .problem = problem};
	TokenKind kind = scan_token(&scanner);

	return (Token){.kind = kind,
				   .start = p,
				   .end = scanner.p,
				   .seen = Max(scanner.p, scanner.seen),
				   .fault = scanner.fault != NULL ? scanner.fault : scanner.p};
}

bool
token_is(const Token *token, const char *text)
{
	size_t len = strlen(text);

	return (size_t) (token->end - token->start) == len &&
		   pg_strncasecmp(token->start, text, len) == 0;
}

bool
token_is_directive(const Token *token)
{
	if (token->kind == TOKEN_AT_WORD)
		return token_is(token, "@prefix") || token_is(token, "@base");
	return token->kind == TOKEN_KEYWORD && (token_is(token, "prefix") || token_is(token, "base"));
}

bool
token_is_relative_iri(const Token *token)
{
	size_t len = token->end - token->start - 2;

	return !syntax_iri_is_absolute(token->start + 1, len) &&
		   memchr(token->start + 1, '\\', len) == NULL;
}

Excerpt
token_describe(const Token *token)
{
	Excerpt text = excerpt(token->start, token->end - token->start);
	Excerpt result;
	bool delimited = is_one_of(*token->start, "<\"'");

	snprintf(result.text, sizeof(result.text), delimited ? "%s" : "\"%s\"", text.text);
	return result;
}
