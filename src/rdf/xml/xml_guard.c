/*
 * xml_guard.c
 *		Parsing XML that cannot be trusted, with libxml2.
 *
 * Nothing outside the document is read, because no external entity is ever
 * declared to libxml2, and it has no handler for an external DTD.
 */
#include "postgres.h"

#include <libxml/SAX2.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#include "miscadmin.h"

#include "rdf/rdf_limits.h"
#include "rdf/shield.h"
#include "rdf/xml/xml_guard.h"

/* libxml2 cannot be interrupted between callbacks, so it gets a little at a time. */
#define CHUNK_SIZE ((ptrdiff_t) 16 * 1024)

/* What a reference counts for besides its text, so that empty entities add up too. */
#define REFERENCE_COST 16

/* The fields that libxml2 gives for each attribute. */
enum
{
	ATTRIBUTE_LOCAL,
	ATTRIBUTE_PREFIX,
	ATTRIBUTE_NAMESPACE,
	ATTRIBUTE_VALUE,
	ATTRIBUTE_VALUE_END,
	ATTRIBUTE_FIELDS
};

typedef struct XmlGuard
{
	Reader *reader;
	void (*handle)(void *arg, const XmlEvent *event);
	void *arg;

	xmlParserCtxtPtr parser;
	MemoryContextCallback cleanup;
	Shield shield;
	uint64 lines_before; /* white space that libxml2 did not get */

	uint64 bytes_read;
	uint64 bytes_expanded;
	int pending_attributes; /* in a start tag that has not ended yet */
	int depth;
	bool has_root;

	XmlEvent event;
	XmlAttribute attributes[RDF_MAX_ATTRIBUTES];
	XmlNamespace namespaces[RDF_MAX_ATTRIBUTES];
} XmlGuard;

void
xml_raise(Reader *reader)
{
	reader->problem.position = reader->statement_position;
	reader_raise(reader);
}

void
xml_note_message(Reader *reader, const char *message, const char *hint)
{
	size_t len = strcspn(message, "\n");

	if (reader->problem.sqlstate != 0)
		return;
	while (len > 0 && strchr(". !", message[len - 1]) != NULL)
		len--;
	problem_set_syntax(&reader->problem, hint, "%s.", excerpt(message, len).text);
	reader->problem.detail[0] = (char) pg_ascii_toupper(reader->problem.detail[0]);
}

/* Each entity gets a parser of its own, which inherits this field. */
static XmlGuard *
guard_of(void *parser)
{
	return ((xmlParserCtxtPtr) parser)->_private;
}

static bool
has_failed(const XmlGuard *guard)
{
	return guard->reader->problem.sqlstate != 0 || guard->shield.holding;
}

static void
note_line(XmlGuard *guard)
{
	if (!has_failed(guard) && guard->parser->inputNr > 0)
		guard->reader->statement_position.line =
			guard->lines_before + (uint32) guard->parser->inputTab[0]->line;
}

static void
refuse_attributes(XmlGuard *guard)
{
	problem_set(&guard->reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
				"An element has more than %d attributes.", RDF_MAX_ATTRIBUTES);
}

static void
refuse_expansion(XmlGuard *guard)
{
	problem_set(&guard->reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
				"Entities expand to more than %d times the size of the document.",
				RDF_ENTITY_FACTOR);
}

static void
charge_expansion(XmlGuard *guard, size_t bytes)
{
	guard->bytes_expanded += bytes + REFERENCE_COST;
	if (guard->bytes_expanded > RDF_ENTITY_ALLOWANCE + RDF_ENTITY_FACTOR * guard->bytes_read &&
		!has_failed(guard))
		refuse_expansion(guard);
}

static void
check_interrupts(void *arg)
{
	CHECK_FOR_INTERRUPTS();
}

static void
handle_event(void *arg)
{
	XmlGuard *guard = arg;

	CHECK_FOR_INTERRUPTS();
	guard->handle(guard->arg, &guard->event);
}

static void
report(XmlGuard *guard, XmlEvent event)
{
	note_line(guard);
	guard->event = event;
	guard->event.depth = guard->depth;
	if (!has_failed(guard))
		shield_call(&guard->shield, handle_event, guard);
}

static XmlName
name_of(const xmlChar *local, const xmlChar *prefix, const xmlChar *namespace_iri)
{
	return (XmlName){(const char *) prefix, (const char *) local, (const char *) namespace_iri};
}

static void
on_start(void *parser, const xmlChar *local, const xmlChar *prefix, const xmlChar *namespace_iri,
		 int nnamespaces, const xmlChar **namespaces, int nattributes, int ndefaulted,
		 const xmlChar **fields)
{
	XmlGuard *guard = guard_of(parser);

	note_line(guard);
	guard->has_root = true;
	guard->pending_attributes = 0;
	if (has_failed(guard))
		return;
	if (nattributes + nnamespaces > RDF_MAX_ATTRIBUTES)
	{
		refuse_attributes(guard);
		return;
	}
	if (++guard->depth > RDF_MAX_NESTING)
		problem_set(&guard->reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
					"Elements are nested more than %d deep.", RDF_MAX_NESTING);

	for (int i = 0; i < nnamespaces; i++, namespaces += 2)
		guard->namespaces[i] =
			(XmlNamespace){(const char *) namespaces[0], (const char *) namespaces[1]};
	for (int i = 0; i < nattributes; i++, fields += ATTRIBUTE_FIELDS)
	{
		size_t len = fields[ATTRIBUTE_VALUE_END] - fields[ATTRIBUTE_VALUE];

		guard->attributes[i] = (XmlAttribute){
			name_of(fields[ATTRIBUTE_LOCAL], fields[ATTRIBUTE_PREFIX], fields[ATTRIBUTE_NAMESPACE]),
			{(const char *) fields[ATTRIBUTE_VALUE], len}};
		if (i >= nattributes - ndefaulted)
			charge_expansion(guard, len);
	}
	report(guard, (XmlEvent){.kind = XML_EVENT_START,
							 .name = name_of(local, prefix, namespace_iri),
							 .attributes = guard->attributes,
							 .nattributes = nattributes,
							 .namespaces = guard->namespaces,
							 .nnamespaces = nnamespaces});
}

static void
on_end(void *parser, const xmlChar *local, const xmlChar *prefix, const xmlChar *namespace_iri)
{
	XmlGuard *guard = guard_of(parser);

	report(guard, (XmlEvent){.kind = XML_EVENT_END, .name = name_of(local, prefix, namespace_iri)});
	guard->depth--;
}

static void
on_text(void *parser, const xmlChar *text, int len)
{
	report(guard_of(parser),
		   (XmlEvent){.kind = XML_EVENT_TEXT, .text = {(const char *) text, len}});
}

static void
on_comment(void *parser, const xmlChar *text)
{
	report(guard_of(parser),
		   (XmlEvent){.kind = XML_EVENT_COMMENT, .text = {(const char *) text, xmlStrlen(text)}});
}

static void
on_entity_declaration(void *parser, const xmlChar *name, int type, const xmlChar *public_id,
					  const xmlChar *system_id, xmlChar *content)
{
	XmlGuard *guard = guard_of(parser);

	note_line(guard);
	if (type == XML_INTERNAL_GENERAL_ENTITY || type == XML_INTERNAL_PARAMETER_ENTITY)
		xmlSAX2EntityDecl(parser, name, type, NULL, NULL, content);
	else if (!has_failed(guard))
		problem_set(&guard->reader->problem, ERRCODE_FEATURE_NOT_SUPPORTED,
					"Put the entity's text in the document.",
					"The entity \"%s\" is external, and external entities are never read.",
					excerpt((const char *) name, xmlStrlen(name)).text);
}

/* False after a failure, when the entity must not be expanded. */
static bool
admit_entity(XmlGuard *guard, const xmlEntity *entity)
{
	note_line(guard);
	if (entity != NULL)
		charge_expansion(guard, entity->length);
	shield_call(&guard->shield, check_interrupts, NULL);
	return !has_failed(guard);
}

static xmlEntityPtr
on_entity(void *parser, const xmlChar *name)
{
	xmlEntityPtr entity = xmlGetPredefinedEntity(name);

	if (entity != NULL)
		return entity;
	entity = xmlGetDocEntity(((xmlParserCtxtPtr) parser)->myDoc, name);

	/* Given NULL, libxml2 would find the entity by itself, so it gets a harmless one. */
	return admit_entity(guard_of(parser), entity) ? entity : xmlGetPredefinedEntity(BAD_CAST "gt");
}

static xmlEntityPtr
on_parameter_entity(void *parser, const xmlChar *name)
{
	xmlEntityPtr entity = xmlSAX2GetParameterEntity(parser, name);

	return admit_entity(guard_of(parser), entity) ? entity : NULL;
}

static void
note_error(XmlGuard *guard, const xmlError *error)
{
	Reader *reader = guard->reader;
	const char *message = error->message != NULL ? error->message : "the XML is not well-formed";

	/* Namespaces are IRIs, which libxml2 holds to the rules of URIs. */
	if (has_failed(guard) || error->code == XML_WAR_NS_URI ||
		(error->level == XML_ERR_WARNING && error->code != XML_WAR_UNDECLARED_ENTITY))
		return;

	note_line(guard);
	if (error->code == XML_ERR_ENTITY_LOOP)
		problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
					"Entities refer to themselves, or expand to too much text.");
	else if (strstr(message, "amplification") != NULL)
		refuse_expansion(guard);
	else if (strstr(message, "CData section too big") != NULL)
		problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
					"Write it as plain text, or as several sections.",
					"A CDATA section is longer than 10 MB.");
	else if (strstr(message, "Huge input") != NULL || strstr(message, "too long") != NULL)
		problem_set(
			&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
			"A tag, a comment or a declaration is longer than 10 MB, or a name longer than 50 kB.");
	else if ((error->code == XML_ERR_DOCUMENT_END && !guard->has_root) || guard->bytes_read == 0)
		xml_note_message(reader, "the document has no root element", "The file may be truncated.");
	else if ((error->code == XML_ERR_DOCUMENT_END || error->code == XML_ERR_TAG_NOT_FINISHED) &&
			 guard->depth > 0)
		xml_note_message(reader, "the document ends inside an element",
						 "The file may be truncated.");
	else if (error->domain == XML_FROM_I18N || error->code == XML_ERR_INVALID_ENCODING ||
			 strstr(message, "UTF-8") != NULL)
		problem_set(&reader->problem, ERRCODE_CHARACTER_NOT_IN_REPERTOIRE,
					"Save the file as UTF-8, or name its encoding in the XML declaration.",
					"The text is not valid in its encoding, which is UTF-8 unless declared.");
	else
		xml_note_message(reader, message, NULL);
}

/* Newer versions of libxml2 make the error const, so these are cast to its type. */
static void
on_parser_error(void *parser, const xmlError *error)
{
	note_error(guard_of(parser), error);
}

static void
on_library_error(void *guard, const xmlError *error)
{
	note_error(guard, error);
}

static void
free_parser(void *arg)
{
	XmlGuard *guard = arg;

	/* The document holds only the DTD. */
	xmlFreeDoc(guard->parser->myDoc);
	xmlFreeParserCtxt(guard->parser);
}

static void
create_parser(XmlGuard *guard, bool ignore_declared_encoding)
{
	xmlSAXHandler handlers = {.initialized = XML_SAX2_MAGIC,
							  .startDocument = xmlSAX2StartDocument,
							  .internalSubset = xmlSAX2InternalSubset,
							  .entityDecl = on_entity_declaration,
							  .getEntity = on_entity,
							  .getParameterEntity = on_parameter_entity,
							  .startElementNs = on_start,
							  .endElementNs = on_end,
							  .characters = on_text,
							  .ignorableWhitespace = on_text,
							  .comment = on_comment,
							  .serror = (xmlStructuredErrorFunc) on_parser_error};

	xmlInitParser();
	guard->parser = xmlCreatePushParserCtxt(&handlers, NULL, NULL, 0, NULL);
	if (guard->parser == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	guard->cleanup = (MemoryContextCallback){.func = free_parser, .arg = guard};
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &guard->cleanup);
	guard->parser->_private = guard;
#if LIBXML_VERSION >= 21200
	/* Its own limit is lower than ours. */
	xmlCtxtSetMaxAmplification(guard->parser, RDF_ENTITY_FACTOR);
#endif
	xmlCtxtUseOptions(guard->parser, XML_PARSE_NOENT | XML_PARSE_NONET |
										 (ignore_declared_encoding ? XML_PARSE_IGNORE_ENC : 0));
}

/* libxml2 2.14 deprecates the field, and offers no function in its place. */
static xmlParserInputState
parser_state(xmlParserCtxtPtr parser)
{
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"
	return parser->instate;
#pragma GCC diagnostic pop
}

/* libxml2 compares a tag's attributes in pairs before it reports any, so count them first. */
static void
count_pending_attributes(XmlGuard *guard, const char *chunk, size_t len)
{
	const char *start = chunk + len;

	if (parser_state(guard->parser) != XML_PARSER_START_TAG)
		return;
	while (start > chunk && start[-1] != '<')
		start--;
	for (const char *p = start; p < chunk + len; p++)
	{
		if (*p == '=' && strchr("\"' \t\r\n", p[1]) != NULL && p[1] != '\0')
			guard->pending_attributes++;
	}
	if (guard->pending_attributes > RDF_MAX_ATTRIBUTES && !has_failed(guard))
		refuse_attributes(guard);
}

/* libxml2 passes on only a little of an open CDATA section for each call, and hoards the rest. */
static void
drain_cdata(xmlParserCtxtPtr parser)
{
	ptrdiff_t before = PTRDIFF_MAX;

	while (parser_state(parser) == XML_PARSER_CDATA_SECTION &&
		   parser->input->end - parser->input->cur < before)
	{
		before = parser->input->end - parser->input->cur;
		xmlParseChunk(parser, "", 0, false);
	}
}

static void
parse_chunk(XmlGuard *guard, const char *chunk, size_t len, bool is_last)
{
	/* Errors of conversion go to this handler, which the server's xml type uses too. */
	xmlStructuredErrorFunc other_handler = xmlStructuredError;
	void *other_context = xmlStructuredErrorContext;

	CHECK_FOR_INTERRUPTS();
	guard->bytes_read += len;
	xmlSetStructuredErrorFunc(guard, (xmlStructuredErrorFunc) on_library_error);
	xmlParseChunk(guard->parser, chunk, (int) len, is_last);
	drain_cdata(guard->parser);
	xmlSetStructuredErrorFunc(other_context, other_handler);
	shield_release(&guard->shield);

	count_pending_attributes(guard, chunk, len);
	if (!guard->parser->wellFormed)
		xml_note_message(guard->reader, "the XML is not well-formed", NULL);
	if (has_failed(guard))
		xml_raise(guard->reader);
}

/* Text that can be read as ASCII is not UTF-16, although .NET programs often say so. */
static bool
declares_wide_encoding(const char *text)
{
	const char *end = text + strcspn(text, ">");

	if (strncmp(text, "<?xml", 5) != 0)
		return false;
	for (const char *p = text; p < end; p++)
	{
		if (pg_strncasecmp(p, "utf-16", 6) == 0 || pg_strncasecmp(p, "utf-32", 6) == 0)
			return true;
	}
	return false;
}

void
xml_guard_parse(Reader *reader, void (*handle)(void *arg, const XmlEvent *event), void *arg)
{
	Window *window = &reader->window;
	XmlGuard *guard = palloc0(sizeof(XmlGuard));

	guard->reader = reader;
	guard->handle = handle;
	guard->arg = arg;

	/* XML allows nothing before its declaration, but people leave blank lines there. */
	window_advance(window, token_skip_space(window->next, window->end));
	reader->statement_position.line = window->counted_position.line;
	guard->lines_before = window->counted_position.line - 1;
	create_parser(guard, reader->is_unicode || declares_wide_encoding(window->next));

	while (window->next < window->end || !window->at_end)
	{
		if (window->next == window->end)
			reader_fill(reader);

		size_t len = Min(window->end - window->next, CHUNK_SIZE);

		parse_chunk(guard, window->next, len, false);
		window->next += len;
	}
	parse_chunk(guard, "", 0, true);
}
