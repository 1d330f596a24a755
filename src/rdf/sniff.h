/*
 * sniff.h
 *		Recognising XML, and what is not RDF at all, by how a document begins.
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

#endif
