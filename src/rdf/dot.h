/*
 * dot.h
 *		Drawing statements for Graphviz.  Private to the serializer.
 */
#ifndef RDF_DOT_H
#define RDF_DOT_H

#include "rdf/abbreviate.h"

#define DOT_HEADER "digraph {\n  rankdir=LR;\n"
#define DOT_FOOTER "}\n"

/* Append the lines for a row of four terms, in the database's encoding. */
extern void dot_append_row(StringInfo out, const Abbreviations *abbreviations, const Term *row,
						   StringInfo scratch);

#endif
