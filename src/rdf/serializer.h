/*
 * serializer.h
 *		Writing a stream of rows as N-Triples, N-Quads, Turtle, TriG or Graphviz.
 *
 * Output is appended to the caller's buffer in the database's encoding, in whole
 * lines that end in a line feed.  The caller may empty the buffer at any time.
 * The serializer belongs to the current memory context and does not grow.
 */
#ifndef RDF_SERIALIZER_H
#define RDF_SERIALIZER_H

#include "rdf/format.h"
#include "term/term.h"

typedef struct Serializer Serializer;

/* Takes any result of rdf_output_format(). */
extern Serializer *serializer_begin(RdfFormat format, StringInfo out);

/* Let N-Triples and N-Quads have literals in a column besides the object, as RDF does not. */
extern void serializer_allow_literals(Serializer *serializer, int column);

/*
 * Write s, p, o and g, which is no term in the default graph.  Turtle and TriG
 * group the rows that are adjacent, so sort them by graph, subject and predicate.
 * A row that the format cannot express raises an error; Graphviz takes any.
 */
extern void serializer_put(Serializer *serializer, const Term *row);

/* Write what ends the document. */
extern void serializer_end(Serializer *serializer);

#endif
