/*
 * evaluate.h
 *		Whether a node is in a class, in a closed world with unique names.
 *
 * These allocate freely in the current memory context.
 */
#ifndef SCHEMA_EVALUATE_H
#define SCHEMA_EVALUATE_H

#include "schema/rules.h"

/* If a node fails a count or a key because of one of its triples, that is put in `witness`. */
extern bool node_is_in_class(const Rules *rules, TermId node, const Class *class,
							 IdTriple *witness);

/* A node's triples of a property, as IdTriples. */
extern List *property_triples(const Rules *rules, const Property *property, TermId node);

/* The type that makes a node an instance of a named class; TERM_ID_NONE if it is not one. */
extern TermId instance_type(const Rules *rules, TermId node, const Class *class);

#endif
