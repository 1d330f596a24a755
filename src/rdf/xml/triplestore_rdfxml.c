/*
 * triplestore_rdfxml.c
 *		The module that reads RDF/XML, with Raptor.
 *
 * Raptor gets the document a tag at a time from the guard and the filter, so
 * whatever it reports concerns the guard's current line.
 */
#include "postgres.h"

#include <raptor2.h>

#include "fmgr.h"

#include "rdf/scan.h"
#include "rdf/shield.h"
#include "rdf/xml/xml_filter.h"
#include "term/syntax.h"

PG_MODULE_MAGIC;

PGDLLEXPORT void triplestore_read_rdfxml(Reader *reader);

/* Raptor insists on a base.  An IRI that comes out with this scheme needed one. */
#define NO_BASE_SCHEME "x-no-base:"
#define NO_BASE NO_BASE_SCHEME "/"

/* Text is handed on with the next tag, or when there is this much. */
#define TEXT_BATCH (64 * 1024)

/* To find a repeated rdf:ID, Raptor remembers them all; it may do so for this long. */
#define ID_CHECKED_STATEMENTS 100000

typedef struct RdfXmlReader
{
	Reader *reader;
	XmlFilter *filter;
	StringInfoData xml; /* not yet given to Raptor */
	StringInfoData label;
	raptor_parser *parser;
	MemoryContextCallback cleanup;
	Shield shield;
	uint64 anonymous_nodes;
	const raptor_statement *statement;
} RdfXmlReader;

/* Never freed, because Raptor would shut down libxml2, which the server uses too. */
static raptor_world *world;

/* Who is inside Raptor.  A trigger may begin a second document during the first. */
static RdfXmlReader *current;

static Span
iri_text(raptor_uri *uri)
{
	Span iri;

	iri.data = (const char *) raptor_uri_as_counted_string(uri, &iri.len);
	return iri;
}

static Span
checked_iri(Reader *reader, raptor_uri *uri)
{
	Span iri = iri_text(uri);
	TermParts parts = {.kind = TERM_IRI, .value = iri.data, .value_len = iri.len};
	const char *fault = term_parts_fault(&parts);

	if (strncmp(iri.data, NO_BASE_SCHEME, strlen(NO_BASE_SCHEME)) == 0)
	{
		size_t skipped = Min(strlen(NO_BASE), iri.len);

		scope_refuse_relative((Span){iri.data + skipped, iri.len - skipped}, &reader->problem);
	}
	else if (fault != NULL)
		problem_set_syntax(&reader->problem, fault, "The IRI <%s> is not valid.",
						   excerpt(iri.data, iri.len).text);
	else
		return iri;
	xml_raise(reader);
}

static void
set_blank_node(RdfXmlReader *self, int column, const raptor_term_blank_value *node)
{
	Reader *reader = self->reader;
	Span label = {(const char *) node->string, node->string_len};

	/* An rdf:nodeID cannot begin with a digit, but it can end with a full stop. */
	if (is_ascii_digit(label.data[0]))
		label = scope_anonymous_node(reader->scope, label, &reader->scratch);
	else
	{
		resetStringInfo(&self->label);
		appendBinaryStringInfo(&self->label, label.data, (int) label.len);
		if (label.data[label.len - 1] == '.' || label.data[label.len - 1] == '_')
			appendStringInfoChar(&self->label, '_');
		label = scope_labelled_node(reader->scope, (Span){self->label.data, self->label.len},
									&reader->scratch);
	}

	if (!syntax_blank_label_is_valid(label.data, label.len))
	{
		problem_set_syntax(&reader->problem, NULL, "The rdf:nodeID \"%s\" is not valid.",
						   excerpt((const char *) node->string, node->string_len).text);
		xml_raise(reader);
	}
	reader_set_resource(reader, column, TERM_BLANK, label);
}

static void
set_literal(RdfXmlReader *self, int column, const raptor_term_literal_value *literal)
{
	Reader *reader = self->reader;
	TermParts parts = {.kind = TERM_LITERAL,
					   .value = (const char *) literal->string,
					   .value_len = literal->string_len};

	if (literal->datatype != NULL)
	{
		Span datatype = checked_iri(reader, literal->datatype);

		parts.datatype = datatype.data;
		parts.datatype_len = datatype.len;
	}
	else if (literal->language != NULL && literal->language[0] != '\0')
	{
		parts.lang = (const char *) literal->language;
		parts.lang_len = strlen(parts.lang);
	}
	xml_filter_unwrap(self->filter, &parts, &reader->scratch);
	reader_set_term(reader, column, &parts);
}

static void
take_statement(void *arg)
{
	RdfXmlReader *self = arg;
	Reader *reader = self->reader;
	const raptor_term *terms[] = {self->statement->subject, self->statement->predicate,
								  self->statement->object};

	for (int column = 0; column < (int) lengthof(terms); column++)
	{
		const raptor_term *term = terms[column];

		if (term == NULL || (term->type == RAPTOR_TERM_TYPE_LITERAL && column != COLUMN_O))
		{
			xml_note_message(reader, "the element does not make a statement", NULL);
			xml_raise(reader);
		}
		if (term->type == RAPTOR_TERM_TYPE_URI)
			reader_set_resource(reader, column, TERM_IRI, checked_iri(reader, term->value.uri));
		else if (term->type == RAPTOR_TERM_TYPE_BLANK)
			set_blank_node(self, column, &term->value.blank);
		else
			set_literal(self, column, &term->value.literal);
	}
	if (!reader_deliver(reader, false))
		reader_raise(reader);
}

static void
on_statement(void *arg, raptor_statement *statement)
{
	RdfXmlReader *self = arg;

	self->statement = statement;
	if (self->reader->problem.sqlstate == 0)
		shield_call(&self->shield, take_statement, self);
	if (self->reader->statements == ID_CHECKED_STATEMENTS)
		raptor_parser_set_option(self->parser, RAPTOR_OPTION_CHECK_RDF_ID, NULL, 0);
}

/* Raptor only warns of some things that are errors, and that make it drop statements. */
static bool
is_serious_warning(const char *text)
{
	static const char *const signs[] = {"is forbidden", "aboutEach", "bagID"};

	for (size_t i = 0; i < lengthof(signs); i++)
	{
		if (strstr(text, signs[i]) != NULL)
			return true;
	}
	return false;
}

static void
on_message(void *arg, raptor_log_message *message)
{
	/* RDF 1.1 does not require normal form C. */
	if (current == NULL || message->text == NULL || strstr(message->text, "Normal Form C") != NULL)
		return;
	if (message->level >= RAPTOR_LOG_LEVEL_ERROR || is_serious_warning(message->text))
		xml_note_message(current->reader, message->text, NULL);
}

static unsigned char *
on_blank_node(void *arg, unsigned char *node_id)
{
	const size_t size = sizeof("18446744073709551615");

	if (node_id != NULL)
		return node_id;

	char *number = raptor_alloc_memory(size);

	if (number != NULL)
		snprintf(number, size, UINT64_FORMAT, ++current->anonymous_nodes);
	return (unsigned char *) number;
}

static void
feed_raptor(RdfXmlReader *self, bool is_last)
{
	RdfXmlReader *outer = current;

	current = self;

	int failed = raptor_parser_parse_chunk(self->parser, (const unsigned char *) self->xml.data,
										   self->xml.len, is_last);

	current = outer;
	shield_release(&self->shield);
	if (failed)
		xml_note_message(self->reader, "the document is not RDF/XML", NULL);
	if (self->reader->problem.sqlstate != 0)
		xml_raise(self->reader);
	resetStringInfo(&self->xml);
}

static void
handle_event(void *arg, const XmlEvent *event)
{
	RdfXmlReader *self = arg;

	xml_filter_append(self->filter, event, &self->xml);
	if (event->kind == XML_EVENT_START || event->kind == XML_EVENT_END ||
		self->xml.len >= TEXT_BATCH)
		feed_raptor(self, false);
}

static void
require(bool succeeded)
{
	if (!succeeded)
		ereport(ERROR, errcode(ERRCODE_EXTERNAL_ROUTINE_EXCEPTION),
				errmsg("could not set up Raptor's RDF/XML parser"));
}

static void
open_world(void)
{
	raptor_world *opened = raptor_new_world();

	require(opened != NULL);

	/* Leave libxml2's error handlers and curl as they are. */
	raptor_world_set_flag(opened, RAPTOR_WORLD_FLAG_LIBXML_GENERIC_ERROR_SAVE, 0);
	raptor_world_set_flag(opened, RAPTOR_WORLD_FLAG_LIBXML_STRUCTURED_ERROR_SAVE, 0);
	raptor_world_set_flag(opened, RAPTOR_WORLD_FLAG_WWW_SKIP_INIT_FINISH, 1);
	raptor_world_set_log_handler(opened, NULL, on_message);
	raptor_world_set_generate_bnodeid_handler(opened, NULL, on_blank_node);
	require(raptor_world_open(opened) == 0);
	world = opened;
}

static void
free_parser(void *arg)
{
	raptor_free_parser(((RdfXmlReader *) arg)->parser);
}

static void
start_parser(RdfXmlReader *self)
{
	const char *base = self->reader->options->base;

	if (world == NULL)
		open_world();
	self->parser = raptor_new_parser(world, "rdfxml");
	require(self->parser != NULL);
	self->cleanup = (MemoryContextCallback){.func = free_parser, .arg = self};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &self->cleanup);

	raptor_parser_set_option(self->parser, RAPTOR_OPTION_NO_NET, NULL, 1);
	raptor_parser_set_option(self->parser, RAPTOR_OPTION_NO_FILE, NULL, 1);
	raptor_parser_set_statement_handler(self->parser, self, on_statement);

	raptor_uri *uri = raptor_new_uri(world, (const unsigned char *) (base ? base : NO_BASE));
	bool started = uri != NULL && raptor_parser_parse_start(self->parser, uri) == 0;

	raptor_free_uri(uri);
	require(started);

	/* Raptor does not parse the first chunk until it has the second. */
	appendStringInfoString(&self->xml, "<?xml version=\"1.0\"?>");
	feed_raptor(self, false);
}

void
triplestore_read_rdfxml(Reader *reader)
{
	RdfXmlReader *self = palloc0(sizeof(RdfXmlReader));

	self->reader = reader;
	self->filter = xml_filter_create(reader);
	initStringInfo(&self->xml);
	initStringInfo(&self->label);
	start_parser(self);
	xml_guard_parse(reader, handle_event, self);
	feed_raptor(self, true);
}
