/*
 * xml_filter.h
 *		Writing a guarded document out again as XML that Raptor reads rightly.
 *
 * What Raptor gets is UTF-8 without a DTD, so it has no entity to expand or fetch.
 * Raptor 2.0.15 collapses the white space in a property attribute and ignores its
 * xml:lang, so such a value travels wrapped, together with its language.
 */
#ifndef RDF_XML_FILTER_H
#define RDF_XML_FILTER_H

#include "rdf/xml/xml_guard.h"

typedef struct XmlFilter XmlFilter;

extern XmlFilter *xml_filter_create(Reader *reader);

/* Append the event as XML.  Raises an error if it shows that the document is not RDF/XML. */
extern void xml_filter_append(XmlFilter *filter, const XmlEvent *event, StringInfo out);

/* If a literal from Raptor is a wrapped one, restore it, using the buffer. */
extern void xml_filter_unwrap(const XmlFilter *filter, TermParts *literal, StringInfo buffer);

#endif
