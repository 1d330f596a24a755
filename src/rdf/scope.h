/*
 * scope.h
 *		What the names in one document stand for: its base, prefixes and blank nodes.
 *
 * All text is in UTF-8, with its escapes already replaced.  A result lies in the
 * input or in the buffer that the caller gives.
 */
#ifndef RDF_SCOPE_H
#define RDF_SCOPE_H

#include "lib/stringinfo.h"

#include "rdf/problem.h"

typedef struct Span
{
	const char *data;
	size_t len;
} Span;

typedef struct Scope Scope;

/* Raises an error unless the base is NULL or an absolute IRI. */
extern Scope *scope_create(const char *base, bool keep_blank_labels);

extern bool scope_has_base(const Scope *scope);

/* Both take an absolute IRI. */
extern void scope_set_base(Scope *scope, Span iri);
extern void scope_set_prefix(Scope *scope, Span name, Span iri);

/* Make an IRI absolute.  It is a problem if that needs a base and there is none. */
extern bool scope_resolve(const Scope *scope, Span *iri, StringInfo buffer, Problem *problem);

/* It is a problem if the prefix of this prefixed name has not been declared. */
extern bool scope_check_prefix(const Scope *scope, Span name, Problem *problem);

/* Replace a prefixed name by its IRI. */
extern bool scope_expand(const Scope *scope, Span *name, StringInfo buffer, Problem *problem);

/* The label to store for a blank node that the document labels, or that a parser numbered. */
extern Span scope_labelled_node(Scope *scope, Span label, StringInfo buffer);
extern Span scope_anonymous_node(Scope *scope, Span number, StringInfo buffer);

/* Letters and digits that are drawn at random for this document. */
extern const char *scope_tag(Scope *scope);

/* Say that an IRI is relative, and return false. */
extern bool scope_refuse_relative(Span iri, Problem *problem);

#endif
