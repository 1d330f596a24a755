/*
 * xml_guard.h
 *		Parsing XML that cannot be trusted.
 *
 * The guard never opens a file or a connection, keeps entity expansion, nesting
 * and sizes within rdf_limits.h, and checks for interrupts.  It reports elements
 * and text in UTF-8, with entities replaced.
 */
#ifndef RDF_XML_GUARD_H
#define RDF_XML_GUARD_H

#include "rdf/reader.h"

typedef struct XmlName
{
	const char *prefix; /* NULL if there is none, as is the namespace */
	const char *local;
	const char *namespace_iri;
} XmlName;

typedef struct XmlAttribute
{
	XmlName name;
	Span value;
} XmlAttribute;

/* A namespace declaration.  The default namespace has no prefix. */
typedef struct XmlNamespace
{
	const char *prefix;
	const char *iri;
} XmlNamespace;

typedef enum XmlEventKind
{
	XML_EVENT_START,
	XML_EVENT_END,
	XML_EVENT_TEXT,
	XML_EVENT_COMMENT
} XmlEventKind;

typedef struct XmlEvent
{
	XmlEventKind kind;
	int depth; /* of the element that starts, ends or holds the text; the root's is 1 */
	XmlName name;
	Span text;
	const XmlAttribute *attributes;
	int nattributes;
	const XmlNamespace *namespaces;
	int nnamespaces;
} XmlEvent;

/*
 * Parse the rest of the reader's text, keeping its statement_position up to date.
 * `handle` runs behind a shield, so it may raise errors.
 */
extern void xml_guard_parse(Reader *reader, void (*handle)(void *arg, const XmlEvent *event),
							void *arg);

/* Raise the reader's problem at the current line. */
extern _Noreturn void xml_raise(Reader *reader);

/* Make a library's message the reader's problem, unless it has one.  Never raises an error. */
extern void xml_note_message(Reader *reader, const char *message, const char *hint);

#endif
