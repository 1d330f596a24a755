/*
 * parser.c
 *		Running the grammar, and wording its errors.
 */
#include "postgres.h"

#include "sparql/parse_state.h"

#include "sparql/gram.h"

/* A long prefix that is used many times must not fill the memory. */
#define MAX_EXPANSION ((size_t) 16 * QUERY_MAX_BYTES)

static Parser
parse(const QueryText *source, int entry_token)
{
	Parser parser = {.source = source, .entry_token = entry_token};
	void *scanner = scanner_begin(&parser);

	/* Every failure raises an error. */
	sparql_yyparse(scanner, &parser);
	scanner_end(scanner);
	return parser;
}

AstQuery *
parse_pattern(const QueryText *source)
{
	return parse(source, ENTRY_PATTERN).result;
}

AstPath *
parse_path(const QueryText *source)
{
	return parse(source, ENTRY_PATH).result;
}

AstQuery *
parse_query(const QueryText *source)
{
	return parse(source, ENTRY_QUERY).result;
}

List *
parse_update(const QueryText *source)
{
	return parse(source, ENTRY_UPDATE).updates;
}

AstQuery *
parse_request(const QueryText *source, List **updates)
{
	Parser parser = parse(source, ENTRY_REQUEST);

	*updates = parser.updates;
	return parser.result;
}

void
parser_error(const Parser *parser, int location, const char *detail, const char *hint)
{
	query_text_error(parser->source, location, ERRCODE_SYNTAX_ERROR, detail, hint);
}

void
parser_count_expansion(Parser *parser, Span token, size_t bytes)
{
	parser->expansion += bytes;
	if (parser->expansion > MAX_EXPANSION)
		query_text_error(
			parser->source, token.start, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
			psprintf("Its IRIs, written in full, take more than %zu bytes.", MAX_EXPANSION), NULL);
}

static bool
expects(const char *const *expected, int nexpected, const char *name)
{
	for (int i = 0; i < nexpected; i++)
	{
		if (strcmp(expected[i], name) == 0)
			return true;
	}
	return false;
}

/* How an expected token is listed; NULL if another one in the list speaks for it. */
static const char *
describe_token(const char *name, const char *const *expected, int nexpected)
{
	static const struct
	{
		const char *name;
		const char *covered_by;
	} covered[] = {
		{"a prefixed name", "an IRI"}, {"a prefix", "an IRI"},	   {"a parameter", "an IRI"},
		{"an integer", "a string"},	   {"a number", "a string"},   {"a signed number", "a string"},
		{"a boolean", "a string"},	   {"a signed number", "'-'"}, {"an aggregate", "a function"},
		{"KW_EXISTS", "a function"},   {"KW_NOT", "a function"},
	};

	for (size_t i = 0; i < lengthof(covered); i++)
	{
		if (strcmp(name, covered[i].name) == 0 &&
			expects(expected, nexpected, covered[i].covered_by))
			return NULL;
	}
	if (strcmp(name, "a string") == 0 && expects(expected, nexpected, "a number"))
		return "a literal";
	if (name[0] == '\'')
		return psprintf("\"%.*s\"", (int) strlen(name) - 2, name + 1);
	return strncmp(name, "KW_", 3) == 0 ? name + 3 : name;
}

static const char *
choose_hint(const Parser *parser, const char *const *expected, int nexpected)
{
	const char *found = parser->source->text + parser->token.start;
	bool wants_term = expects(expected, nexpected, "a variable");

	if (parser->token.len == 0 && parser->depth > 0)
		return "A bracket is still open.";
	if (parser->token.len > 0 && *found == '<' && expects(expected, nexpected, "an IRI"))
		return "An IRI ends with \">\", and holds no spaces or quotes.";
	if (parser->token.len > 0 && isalpha((unsigned char) *found) &&
		!memchr(found, ':', parser->token.len) && wants_term)
		return "Write a variable as ?name, an IRI as <...> or prefix:name, and a string in quotes.";
	if (expects(expected, nexpected, "'.'") && expects(expected, nexpected, "','"))
		return "A triple has three terms, and a \".\" separates it from the next.";
	if (wants_term && !expects(expected, nexpected, "a function") &&
		(expects(expected, nexpected, "'a'") || expects(expected, nexpected, "a blank node")) &&
		!expects(expected, nexpected, "KW_GRAPH"))
		return "A triple has a subject, a predicate and an object.";
	if (expects(expected, nexpected, "KW_SELECT") && expects(expected, nexpected, "KW_ASK") &&
		!wants_term)
		return "Run an update with sparql_update(), and a bare pattern with triple_match().";
	return NULL;
}

void
parser_unexpected(const Parser *parser, const char *const *expected, int nexpected)
{
	List *names = NIL;
	StringInfoData detail;
	ListCell *cell;

	for (int i = 0; i < nexpected; i++)
	{
		const char *name = describe_token(expected[i], expected, nexpected);

		if (name)
			names = lappend(names, unconstify(char *, name));
	}

	initStringInfo(&detail);
	appendStringInfoString(&detail, "Expected ");
	foreach (cell, names)
		appendStringInfo(&detail, "%s%s",
						 cell == list_head(names) ? ""
						 : lnext(names, cell)	  ? ", "
												  : " or ",
						 (char *) lfirst(cell));
	if (parser->token.len == 0)
		appendStringInfoString(&detail, ", but the text ends.");
	else
		appendStringInfo(
			&detail, ", but found \"%s\".",
			query_text_excerpt(parser->source->text + parser->token.start, parser->token.len));
	parser_error(parser, parser->token.start, detail.data,
				 choose_hint(parser, expected, nexpected));
}
