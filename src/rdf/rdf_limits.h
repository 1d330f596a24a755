/*
 * rdf_limits.h
 *		How large the parts of a document may be.  docs/files.md lists these.
 */
#ifndef RDF_RDF_LIMITS_H
#define RDF_RDF_LIMITS_H

/* A term, a comment, or a line of N-Triples or N-Quads. */
#define RDF_MAX_TERM_MB 128
#define RDF_MAX_TERM_BYTES ((size_t) RDF_MAX_TERM_MB * 1024 * 1024)

/* Brackets within brackets in Turtle, and elements within elements in XML. */
#define RDF_MAX_NESTING 2000

/* Attributes and namespace declarations of one XML element. */
#define RDF_MAX_ATTRIBUTES 10000

/* XML entities may add this many bytes, and this many more for each byte read. */
#define RDF_ENTITY_ALLOWANCE ((uint64) 16 * 1024 * 1024)
#define RDF_ENTITY_FACTOR 20

#endif
