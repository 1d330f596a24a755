/*
 * lines.c
 *		Reading N-Triples and N-Quads.
 *
 * Plain lines take the fast path.  Any other line is split into tokens and has
 * its shape checked, which serd's own N-Triples parser does only loosely, and
 * then serd reads its terms.
 *
 * Every document but XML begins here, because N-Triples is Turtle too.  The first
 * line that is not N-Quads shows which of the two it is.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "rdf/plain_line.h"
#include "rdf/serd_bridge.h"

typedef struct LineReader
{
	Reader *reader;
	SerdBridge *bridge; /* NULL until a line needs it */
	bool graphs_allowed;
	bool graphs_seen;

	/* The line that is not plain. */
	const char *end;
	Token token;
	Token terms[4][3]; /* each is a token, and may have a tag, or "^^" and a datatype */
	int term_tokens[4];
	int nterms;

	/* Its way through serd. */
	bool fed;
	int terms_read;
} LineReader;

/* What a line must go on with, after so many terms. */
static const char *const expected_after[] = {"a subject", "a predicate", "an object", "\".\"",
											 "\".\""};

static void
next_token(LineReader *lines)
{
	const char *start = token_skip_space(lines->token.end, lines->end);

	lines->token = token_scan(start, lines->end, &lines->reader->problem);
	if (lines->token.kind == TOKEN_COMMENT)
		lines->token.kind = TOKEN_END;
}

/* Make the current token the line's fault, unless it is faulty by itself.  Returns false. */
static bool
refuse_token(LineReader *lines, const char *expected)
{
	Token *token = &lines->token;
	Problem *problem = &lines->reader->problem;

	if (token->kind == TOKEN_INVALID)
		return false;
	token->fault = token->start;
	if (token->kind == TOKEN_END)
		return problem_set_syntax(problem, NULL, "Expected %s, but the line ends.", expected);
	return problem_set_syntax(problem, NULL, "Expected %s, but found %s.", expected,
							  token_describe(token).text);
}

static bool
take_token(LineReader *lines)
{
	Reader *reader = lines->reader;
	Token *token = &lines->token;
	bool strict = reader->options->format != RDF_FORMAT_UNKNOWN;

	if (token->kind == TOKEN_IRI && token_is_relative_iri(token) &&
		(strict || !scope_has_base(reader->scope)))
	{
		token->fault = token->start;
		if (!strict)
			return scope_refuse_relative((Span){token->start + 1, token->end - token->start - 2},
										 &reader->problem);
		return problem_set_syntax(&reader->problem,
								  "To resolve it, give a base and leave the format out.",
								  "The IRI %s is relative, which this format does not allow.",
								  token_describe(token).text);
	}
	lines->terms[lines->nterms][lines->term_tokens[lines->nterms]++] = *token;
	next_token(lines);
	return true;
}

static bool
take_literal(LineReader *lines)
{
	take_token(lines);
	if (lines->token.kind == TOKEN_AT_WORD)
		return take_token(lines);
	if (lines->token.kind != TOKEN_DATATYPE_MARK)
		return true;
	take_token(lines);
	return lines->token.kind == TOKEN_IRI ? take_token(lines) : refuse_token(lines, "a datatype");
}

static bool
take_term(LineReader *lines)
{
	const Token *token = &lines->token;
	int column = lines->nterms;

	if (column == 4 || (column == COLUMN_G && !lines->graphs_allowed))
	{
		refuse_token(lines, expected_after[column]);
		if (column == COLUMN_G && token->kind == TOKEN_IRI)
			lines->reader->problem.hint = "If this names a graph, use format => 'nquads'.";
		return false;
	}

	lines->term_tokens[column] = 0;
	if (token->kind == TOKEN_IRI || (token->kind == TOKEN_BLANK_NODE && column != 1))
		return take_token(lines);
	if (token->kind == TOKEN_STRING && *token->start == '"' &&
		(column == COLUMN_O || lines->reader->options->allow_literal[column]))
		return take_literal(lines);
	return refuse_token(lines, expected_after[column]);
}

/* Split the line into its terms, of which it may have none.  False at a faulty token. */
static bool
split_line(LineReader *lines)
{
	lines->token.end = lines->reader->window.next;
	lines->nterms = 0;
	next_token(lines);
	if (lines->token.kind == TOKEN_END)
		return true;

	for (; lines->nterms < 3 || !token_is(&lines->token, "."); lines->nterms++)
	{
		if (!take_term(lines))
			return false;
	}
	next_token(lines);
	return lines->token.kind == TOKEN_END || refuse_token(lines, "the end of the line");
}

/* The terms go to serd as a list of objects, where every kind of term may stand. */
static void
feed_line(void *arg, StringInfo text)
{
	LineReader *lines = arg;

	if (lines->fed)
		return;
	lines->fed = true;
	appendStringInfoString(text, "<> a ");
	for (int column = 0; column < lines->nterms; column++)
	{
		for (int i = 0; i < lines->term_tokens[column]; i++)
			serd_bridge_append(text, &lines->terms[column][i], NULL);
		appendStringInfoString(text, column + 1 < lines->nterms ? " , " : " .");
	}
}

static void
take_object(void *arg, const SerdStatementNodes *nodes)
{
	LineReader *lines = arg;

	/* After a problem, terms_read stays behind. */
	if (lines->reader->problem.sqlstate == 0 &&
		serd_bridge_set_term(lines->reader, lines->terms_read, nodes, COLUMN_O))
		lines->terms_read++;
}

/* Make the row from the line's terms. */
static bool
read_terms(LineReader *lines)
{
	Reader *reader = lines->reader;

	if (lines->bridge == NULL)
		lines->bridge = serd_bridge_create(reader, feed_line, take_object, lines);
	lines->fed = false;
	lines->terms_read = 0;
	reader->problem.sqlstate = 0;
	serd_bridge_parse(lines->bridge);
	if (lines->terms_read == lines->nterms)
		return true;

	const Token *term = lines->terms[lines->terms_read];

	if (reader->problem.sqlstate == 0)
		problem_set_syntax(&reader->problem, NULL, "The term %s is not valid.",
						   token_describe(term).text);
	reader->problem.position = window_position(&reader->window, term->start);
	return false;
}

static void
reject_line(Reader *reader)
{
	const RdfParseOptions *options = reader->options;

	if (options->bad_line == NULL)
		reader_raise(reader);
	options->bad_line(options->arg, &reader->problem);
}

static inline void
deliver_line(LineReader *lines, bool has_graph)
{
	if (has_graph)
	{
		lines->graphs_seen = true;
		lines->reader->format = RDF_FORMAT_NQUADS;
	}
	if (!reader_deliver(lines->reader, has_graph))
		reject_line(lines->reader);
}

static inline void
set_plain_term(Reader *reader, int column, const TermParts *parts)
{
	if (parts->kind != TERM_BLANK)
		reader_set_term(reader, column, parts);
	else
		reader_set_resource(reader, column, TERM_BLANK,
							scope_labelled_node(reader->scope,
												(Span){parts->value, parts->value_len},
												&reader->scratch));
}

/* Read up to the first line of the window that is not plain, or not whole. */
static void
read_plain_lines(LineReader *lines)
{
	Reader *reader = lines->reader;
	Window *window = &reader->window;
	PlainLine line;
	const char *after;

	line.subject_len = 0;
	while ((after = plain_line_scan(&line, window->next, window->end)) != NULL &&
		   (!line.has_graph || lines->graphs_allowed))
	{
		if (!line.same_subject)
			set_plain_term(reader, 0, &line.terms[0]);
		reader_set_term(reader, 1, &line.terms[1]);
		set_plain_term(reader, COLUMN_O, &line.terms[COLUMN_O]);
		if (line.has_graph)
			set_plain_term(reader, COLUMN_G, &line.terms[COLUMN_G]);
		deliver_line(lines, line.has_graph);
		window_advance_line(window, after);
	}
}

/* Whether the token, or the long string that it opens, has a place only in Turtle or TriG. */
static bool
is_turtle_token(const Token *token)
{
	if (token->kind == TOKEN_PUNCTUATION)
		return strchr(";,[({", *token->start) != NULL;
	return token_is_directive(token) || token->kind == TOKEN_PREFIXED_NAME ||
		   token->kind == TOKEN_NUMBER || token->kind == TOKEN_KEYWORD || *token->start == '\'' ||
		   strncmp(token->start, "\"\"\"", 3) == 0;
}

/* Whether a line that is not N-Quads is a sign of Turtle, rather than a bad line. */
static bool
shows_turtle(const LineReader *lines)
{
	const Reader *reader = lines->reader;
	const RdfParseOptions *options = reader->options;
	bool claims_lines = rdf_format_is_line_based(options->claimed_format);
	bool claims_turtle =
		options->claimed_format == RDF_FORMAT_TURTLE || options->claimed_format == RDF_FORMAT_TRIG;
	bool is_first = reader->statements == 0;

	if (options->format != RDF_FORMAT_UNKNOWN || lines->graphs_seen)
		return false;

	/* When bad lines are expected, it takes more to convince. */
	if (options->bad_line != NULL)
		return claims_turtle ? is_turtle_token(&lines->token)
							 : is_first && lines->nterms == 0 && token_is_directive(&lines->token);
	if (is_turtle_token(&lines->token))
		return true;
	if (lines->token.kind == TOKEN_END && lines->nterms < 3 && is_first)
		return true;
	if (lines->token.kind == TOKEN_INVALID)
		return claims_turtle;
	return !claims_lines;
}

/* Find the end of the line.  False if more text had to be read, which may make it plain. */
static bool
find_line_end(LineReader *lines)
{
	Window *window = &lines->reader->window;
	const char *p = window->next;

	for (p += strcspn(p, "\r\n"); *p == '\0' && p < window->end; p += strcspn(p, "\r\n"))
		p++;
	lines->end = p;
	if (p < window->end || window->at_end)
		return true;

	/* Turtle may be one line of any length. */
	if (!split_line(lines) && window->end - lines->token.seen >= TOKEN_LOOKAHEAD &&
		shows_turtle(lines))
		return true;
	reader_fill(lines->reader);
	return false;
}

bool
read_lines(Reader *reader)
{
	Window *window = &reader->window;
	RdfFormat format = reader->options->format;
	LineReader lines = {.reader = reader,
						.graphs_allowed =
							format == RDF_FORMAT_UNKNOWN || format == RDF_FORMAT_NQUADS};

	for (;;)
	{
		CHECK_FOR_INTERRUPTS();
		read_plain_lines(&lines);
		if (format == RDF_FORMAT_TURTLE || format == RDF_FORMAT_TRIG)
			return false;
		if (!find_line_end(&lines))
			continue;

		if (!split_line(&lines))
		{
			if (shows_turtle(&lines))
				return false;
			reader->problem.position = window_position(window, lines.token.fault);
			reject_line(reader);
		}
		else if (lines.nterms > 0 && !read_terms(&lines))
			reject_line(reader);
		else if (lines.nterms > 0)
			deliver_line(&lines, lines.nterms == 4);

		if (lines.end == window->end)
			return true;
		window_advance(window, lines.end + 1);
	}
}
