/*
 * serd_bridge.c
 *		Running serd's Turtle and TriG parser over checked tokens.
 *
 * serd 0.30 misreads some valid documents, which respelling their tokens avoids:
 *
 * - It takes the label _:b1 for _:B1, a prefix that begins with "true" for a
 *   boolean, and a subject _:base or <graph> for a keyword.  So labels and
 *   prefixes get a letter in front, and such a relative IRI gets "./".
 * - It loses the datatype of "42." and refuses a space before "@en".  So callers
 *   put a space after each token, except within a literal.
 * - In a long string, it does not see an escape that follows a quote.  So quotes
 *   are escaped there.
 *
 * It also carries on after some errors, so the first one ends its input.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "rdf/scan.h"
#include "rdf/serd_bridge.h"
#include "rdf/shield.h"

/* Put before each label and prefix.  serd's own labels are "b" and a number. */
#define NAME_MARK 'x'

/* Bytes that serd may read between checks for interrupts. */
#define STRETCH ((ptrdiff_t) 1024 * 1024)

struct SerdBridge
{
	/* serd asks for one byte at a time, so that it never runs ahead of the feed. */
	const char *next;
	const char *stop;
	StringInfoData text;

	Reader *reader;
	SerdReader *serd;
	MemoryContextCallback cleanup;
	Shield shield;
	const char *complaint;

	void (*feed)(void *arg, StringInfo text);
	void (*statement)(void *arg, const SerdStatementNodes *nodes);
	void *arg;

	/* The arguments of the callback in progress.  A base has no prefix name. */
	SerdStatementNodes nodes;
	const SerdNode *declared_name;
	const SerdNode *declared_iri;
};

static void
append_long_string(StringInfo text, const Token *token, const char *line_break)
{
	const char quote = *token->start;
	const char *end = token->end - 3;
	size_t break_len = line_break != NULL ? strlen(line_break) : 0;

	appendBinaryStringInfoNT(text, token->start, 3);
	for (const char *p = token->start + 3; p < end;)
	{
		if (break_len > 0 && *p == '\r' && memcmp(p, line_break, break_len) == 0)
		{
			appendStringInfoCharMacro(text, '\n');
			p += break_len;
			continue;
		}
		if (*p == quote || *p == '\\')
			appendStringInfoCharMacro(text, '\\');
		if (*p == '\\')
			p++;
		appendStringInfoCharMacro(text, *p++);
	}
	appendBinaryStringInfoNT(text, end, 3);
}

/* Whether the IRI is a single word, and so might spell a keyword. */
static bool
is_bare_word(const Token *iri)
{
	const char *word = iri->start + 1;

	if (!is_ascii_letter(*word))
		return false;
	while (is_ascii_letter(*word))
		word++;
	return *word == '>';
}

void
serd_bridge_append(StringInfo text, const Token *token, const char *line_break)
{
	const char *rest = token->start;

	if (token->kind == TOKEN_LONG_STRING)
	{
		append_long_string(text, token, line_break);
		return;
	}
	if (token->kind == TOKEN_IRI && is_bare_word(token))
	{
		appendStringInfoString(text, "<./");
		rest++;
	}
	else if (token->kind == TOKEN_BLANK_NODE)
	{
		appendBinaryStringInfoNT(text, "_:", 2);
		rest += 2;
	}
	if (token->kind == TOKEN_BLANK_NODE || token->kind == TOKEN_PREFIXED_NAME)
		appendStringInfoCharMacro(text, NAME_MARK);
	appendBinaryStringInfoNT(text, rest, (int) (token->end - rest));
}

static Span
text_of(const SerdNode *node)
{
	return (Span){(const char *) node->buf, node->n_bytes};
}

static Span
after_first_letter(const SerdNode *node)
{
	return (Span){(const char *) node->buf + 1, node->n_bytes - 1};
}

static bool
iri_of(Reader *reader, const SerdNode *node, Span *iri)
{
	if (node->type == SERD_URI)
	{
		*iri = text_of(node);
		return scope_resolve(reader->scope, iri, &reader->scratch, &reader->problem);
	}

	/* serd lets a keyword through as a subject. */
	if (node->buf[0] != NAME_MARK)
		return problem_set_syntax(&reader->problem, NULL, "The word \"%s\" cannot be a subject.",
								  excerpt((const char *) node->buf, node->n_bytes).text);
	*iri = after_first_letter(node);
	return scope_expand(reader->scope, iri, &reader->scratch, &reader->problem);
}

static bool
set_literal(Reader *reader, int column, const SerdStatementNodes *nodes)
{
	Span value = text_of(nodes->terms[COLUMN_O]);
	TermParts parts = {.kind = TERM_LITERAL, .value = value.data, .value_len = value.len};

	if (nodes->lang != NULL)
	{
		parts.lang = (const char *) nodes->lang->buf;
		parts.lang_len = nodes->lang->n_bytes;
	}
	else if (nodes->datatype != NULL)
	{
		if (!iri_of(reader, nodes->datatype, &value))
			return false;
		parts.datatype = value.data;
		parts.datatype_len = value.len;
	}
	reader_set_term(reader, column, &parts);
	return true;
}

static bool
set_blank_node(Reader *reader, int column, const SerdNode *node)
{
	Span label = after_first_letter(node);

	if (node->buf[0] == NAME_MARK)
		label = scope_labelled_node(reader->scope, label, &reader->scratch);
	else if (label.data[0] != '0')
		label = scope_anonymous_node(reader->scope, label, &reader->scratch);
	else /* serd's counter has wrapped around */
		return problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, "Split the file.",
						   "There are more than %u blank nodes without a label.", PG_UINT32_MAX);
	reader_set_resource(reader, column, TERM_BLANK, label);
	return true;
}

bool
serd_bridge_set_term(Reader *reader, int column, const SerdStatementNodes *nodes, int node)
{
	const SerdNode *term = nodes->terms[node];
	Span iri;

	if (term->type == SERD_LITERAL)
		return set_literal(reader, column, nodes);
	if (term->type == SERD_BLANK)
		return set_blank_node(reader, column, term);
	if (!iri_of(reader, term, &iri))
		return false;
	reader_set_resource(reader, column, TERM_IRI, iri);
	return true;
}

static void
next_stretch(void *arg)
{
	SerdBridge *bridge = arg;
	StringInfo text = &bridge->text;

	CHECK_FOR_INTERRUPTS();
	if (bridge->next == text->data + text->len)
	{
		text->len = 0;
		bridge->feed(bridge->arg, text);
		bridge->next = text->data;
	}
	bridge->stop = bridge->next + Min(text->data + text->len - bridge->next, STRETCH);
}

static void
take_statement(void *arg)
{
	SerdBridge *bridge = arg;

	bridge->statement(bridge->arg, &bridge->nodes);
}

static void
take_declaration(void *arg)
{
	SerdBridge *bridge = arg;
	Reader *reader = bridge->reader;
	Span iri;

	if (!iri_of(reader, bridge->declared_iri, &iri))
		reader_raise_at(reader, reader->window.next);
	if (bridge->declared_name != NULL)
		scope_set_prefix(reader->scope, after_first_letter(bridge->declared_name), iri);
	else
		scope_set_base(reader->scope, iri);
}

/* Leave server code out of it, and let the input end, from the first failure on. */
static SerdStatus
call_server(SerdBridge *bridge, void (*function)(void *))
{
	if (bridge->complaint == NULL && shield_call(&bridge->shield, function, bridge))
		return SERD_SUCCESS;
	bridge->stop = bridge->next;
	return SERD_ERR_UNKNOWN;
}

static size_t
on_read(void *buffer, size_t size, size_t count, void *arg)
{
	SerdBridge *bridge = arg;

	if (unlikely(bridge->next == bridge->stop))
	{
		call_server(bridge, next_stretch);
		if (bridge->next == bridge->stop)
			return 0;
	}
	*(char *) buffer = *bridge->next++;
	return 1;
}

static int
on_stream_error(void *arg)
{
	return 0;
}

static SerdStatus
on_statement(void *arg, SerdStatementFlags flags, const SerdNode *graph, const SerdNode *subject,
			 const SerdNode *predicate, const SerdNode *object, const SerdNode *datatype,
			 const SerdNode *lang)
{
	SerdBridge *bridge = arg;

	bridge->nodes = (SerdStatementNodes){{subject, predicate, object, graph}, datatype, lang};
	return call_server(bridge, take_statement);
}

static SerdStatus
on_prefix(void *arg, const SerdNode *name, const SerdNode *iri)
{
	SerdBridge *bridge = arg;

	bridge->declared_name = name;
	bridge->declared_iri = iri;
	return call_server(bridge, take_declaration);
}

static SerdStatus
on_base(void *arg, const SerdNode *iri)
{
	return on_prefix(arg, NULL, iri);
}

static SerdStatus
on_error(void *arg, const SerdError *error)
{
	SerdBridge *bridge = arg;

	if (bridge->complaint == NULL)
		bridge->complaint = error->fmt;
	bridge->stop = bridge->next;
	return SERD_SUCCESS;
}

static void
free_serd(void *arg)
{
	SerdBridge *bridge = arg;

	if (bridge->serd != NULL)
		serd_reader_free(bridge->serd);
	bridge->serd = NULL;
}

SerdBridge *
serd_bridge_create(Reader *reader, void (*feed)(void *arg, StringInfo text),
				   void (*statement)(void *arg, const SerdStatementNodes *nodes), void *arg)
{
	SerdBridge *bridge = palloc(sizeof(SerdBridge));

	*bridge = (SerdBridge){.reader = reader,
						   .cleanup = {.func = free_serd, .arg = bridge},
						   .feed = feed,
						   .statement = statement,
						   .arg = arg};
	initStringInfo(&bridge->text);
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &bridge->cleanup);
	return bridge;
}

const char *
serd_bridge_parse(SerdBridge *bridge)
{
	if (bridge->serd == NULL)
	{
		bridge->serd =
			serd_reader_new(SERD_TRIG, bridge, NULL, on_base, on_prefix, on_statement, NULL);
		serd_reader_set_strict(bridge->serd, true);
		serd_reader_set_error_sink(bridge->serd, on_error, bridge);
	}
	bridge->complaint = NULL;
	bridge->text.len = 0;
	bridge->next = bridge->stop = bridge->text.data;

	SerdStatus status =
		serd_reader_read_source(bridge->serd, on_read, on_stream_error, bridge, NULL, 1);

	shield_release(&bridge->shield);
	if (status > SERD_FAILURE && bridge->complaint == NULL)
		bridge->complaint = (const char *) serd_strerror(status);

	/* A failure leaves nodes on serd's stack. */
	if (bridge->complaint != NULL)
		free_serd(bridge);
	return bridge->complaint;
}
