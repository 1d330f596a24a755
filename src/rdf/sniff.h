/*
 * sniff.h
 *		What the start of a document tells: its line breaks, that it is XML, or not RDF.
 *
 * Each function looks at a window that has not moved yet.
 */
#ifndef RDF_SNIFF_H
#define RDF_SNIFF_H

#include "rdf/window.h"

typedef struct ForeignFormat
{
	const char *name; /* completes "It is ..." */
	const char *hint;
} ForeignFormat;

/* The format, if it is one that is known and not read; otherwise NULL. */
extern const ForeignFormat *sniff_foreign_format(const Window *window);

extern bool sniff_xml(const Window *window);

/* Whether it begins with something that begins no statement in any text format. */
extern bool sniff_junk(const Window *window);

/* The first line break outside a string, if it is "\r\n" or "\r"; otherwise NULL. */
extern const char *sniff_line_break(const Window *window);

#endif
