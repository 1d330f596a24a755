/*
 * turtle.c
 *		Reading Turtle and TriG.
 *
 * Tokens go to serd one at a time, so whatever it reports concerns the current
 * token, at which the window's `next` stays.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "rdf/rdf_limits.h"
#include "rdf/serd_bridge.h"

typedef struct TurtleReader
{
	Reader *reader;
	Token token;
	TokenKind previous_kind;
	bool declaring_prefix; /* the token follows @prefix */

	/* Where the token before ended: a byte of the window, or NULL once it has left. */
	const char *previous_end;
	Position previous_position;

	/* serd keeps a subject and a predicate for each open bracket. */
	int depth;
	size_t held_bytes;
	uint32 largest_name[RDF_MAX_NESTING + 1];
} TurtleReader;

static Position
previous_position(const TurtleReader *turtle)
{
	if (turtle->previous_end == NULL)
		return turtle->previous_position;
	return window_position(&turtle->reader->window, turtle->previous_end);
}

/* Move on to the next token that is not a comment. */
static void
next_token(TurtleReader *turtle)
{
	Reader *reader = turtle->reader;
	Window *window = &reader->window;
	Token *token = &turtle->token;
	const char *p = token->end;

	turtle->previous_kind = token->kind;
	turtle->previous_end = p;
	for (;;)
	{
		window->next = token_skip_space(p, window->end);
		*token = token_scan(window->next, window->end, &reader->problem);

		if (window->end - token->seen < TOKEN_LOOKAHEAD && !window->at_end)
		{
			turtle->previous_position = previous_position(turtle);
			turtle->previous_end = NULL;
			reader_fill(reader);
			p = window->next;
		}
		else if (token->kind == TOKEN_COMMENT)
			p = token->end;
		else
			break;
	}
	if (token->kind == TOKEN_INVALID)
		reader_raise_at(reader, token->fault);
}

static bool
check_punctuation(TurtleReader *turtle, char mark)
{
	Reader *reader = turtle->reader;

	if (mark == '{')
	{
		if (reader->options->format == RDF_FORMAT_TURTLE)
			return problem_set_syntax(&reader->problem, "Read the document with format => 'trig'.",
									  "Turtle has no graphs.");
		reader->format = RDF_FORMAT_TRIG;
	}
	else if (mark == '[' || mark == '(')
	{
		if (turtle->depth == RDF_MAX_NESTING)
			return problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
							   "Brackets are nested more than %d deep.", RDF_MAX_NESTING);

		/* serd recurses for each, and this runs on top of its frames. */
		check_stack_depth();
		turtle->held_bytes += turtle->largest_name[turtle->depth++];
		turtle->largest_name[turtle->depth] = 0;
		if (turtle->held_bytes > RDF_MAX_TERM_BYTES)
			return problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
							   "The names around nested brackets take more than %d MB.",
							   RDF_MAX_TERM_MB);
	}
	else if ((mark == ']' || mark == ')') && turtle->depth > 0)
		turtle->held_bytes -= turtle->largest_name[--turtle->depth];
	return true;
}

/* Find what is wrong with a name while its position is known. */
static bool
check_name(TurtleReader *turtle)
{
	Reader *reader = turtle->reader;
	Span name = {turtle->token.start, turtle->token.end - turtle->token.start};
	uint32 *largest = &turtle->largest_name[turtle->depth];

	*largest = Max(*largest, name.len);
	if (turtle->token.kind == TOKEN_IRI)
		return scope_has_base(reader->scope) || !token_is_relative_iri(&turtle->token) ||
			   scope_refuse_relative((Span){name.data + 1, name.len - 2}, &reader->problem);
	return turtle->declaring_prefix || scope_check_prefix(reader->scope, name, &reader->problem);
}

static void
feed_token(void *arg, StringInfo text)
{
	TurtleReader *turtle = arg;
	const Token *token = &turtle->token;

	if (token->kind == TOKEN_END)
		return;
	next_token(turtle);
	if (token->kind == TOKEN_END)
		return;

	bool after_string = token_kind_is_string(turtle->previous_kind);
	bool in_literal = token->kind == TOKEN_AT_WORD || token->kind == TOKEN_DATATYPE_MARK;
	bool is_name = token->kind == TOKEN_IRI || token->kind == TOKEN_PREFIXED_NAME;

	if ((is_name && !check_name(turtle)) ||
		(token->kind == TOKEN_PUNCTUATION && !check_punctuation(turtle, *token->start)))
		reader_raise_at(turtle->reader, token->start);
	turtle->declaring_prefix = !after_string && token_is_directive(token);

	if (after_string && !in_literal)
		appendStringInfoCharMacro(text, ' ');

	/* An editor that changed the file's line breaks changed those in long strings too. */
	serd_bridge_append(text, token, turtle->reader->line_break);
	if (!token_kind_is_string(token->kind) && token->kind != TOKEN_DATATYPE_MARK)
		appendStringInfoCharMacro(text, ' ');
}

static void
take_statement(void *arg, const SerdStatementNodes *nodes)
{
	Reader *reader = ((TurtleReader *) arg)->reader;
	bool has_graph = nodes->terms[COLUMN_G] != NULL;

	for (int column = 0; column < (has_graph ? 4 : 3); column++)
	{
		if (!serd_bridge_set_term(reader, column, nodes, column))
			reader_raise_at(reader, reader->window.next);
	}
	if (!reader_deliver(reader, has_graph))
		reader_raise(reader);
}

/* What serd was waiting for when it made a complaint; NULL if that does not tell. */
static const char *
expected_by(const char *complaint)
{
	static const struct
	{
		const char *complaint;
		const char *expected;
	} meanings[] = {
		{"bad verb", "a subject or a predicate"},
		{"bad subject", "a subject"},
		{"expected object", "an object"},
		{"expected prefixed name", "an object"},
		{"expected digit", "an object"},
		{"bad literal", "a datatype"},
		{"missing predicate object list", "a predicate"},
		{"expected label or subject", "the name of a graph"},
	};

	for (size_t i = 0; i < lengthof(meanings); i++)
	{
		if (strstr(complaint, meanings[i].complaint) != NULL)
			return meanings[i].expected;
	}
	return NULL;
}

static void
raise_complaint(TurtleReader *turtle, const char *complaint)
{
	Reader *reader = turtle->reader;
	Problem *problem = &reader->problem;
	const Token *token = &turtle->token;
	const char *expected = expected_by(complaint);

	if (token->kind == TOKEN_END)
		problem_set_syntax(problem, "A full stop may be missing, or the file may be truncated.",
						   "The document ends in the middle of a statement.");
	else if (strstr(complaint, "missing ';' or '.'") != NULL)
		problem_set_syntax(problem, NULL, "A \".\", \";\" or \",\" is missing before %s.",
						   token_describe(token).text);
	else
	{
		if (expected != NULL)
			problem_set_syntax(problem, NULL, "Expected %s, but found %s.", expected,
							   token_describe(token).text);
		else
			problem_set_syntax(problem, NULL, "Did not expect %s here.",
							   token_describe(token).text);
		reader_raise_at(reader, token->start);
	}

	/* What is missing belongs after the token before, which may be lines away. */
	problem->position = previous_position(turtle);
	reader_raise(reader);
}

void
read_turtle(Reader *reader)
{
	TurtleReader *turtle = palloc0(sizeof(TurtleReader));

	turtle->reader = reader;
	turtle->token = (Token){.kind = TOKEN_COMMENT, .end = reader->window.next};

	const char *complaint =
		serd_bridge_parse(serd_bridge_create(reader, feed_token, take_statement, turtle));

	if (complaint != NULL)
		raise_complaint(turtle, complaint);
}
