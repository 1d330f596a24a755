/*
 * abbreviate.h
 *		Writing terms in Turtle's short forms, with the database's prefixes.
 */
#ifndef RDF_ABBREVIATE_H
#define RDF_ABBREVIATE_H

#include "term/term.h"

typedef struct Abbreviations Abbreviations;

/* Reads the prefixes, under the active snapshot. */
extern Abbreviations *abbreviations_create(void);

/* Append, in UTF-8, an @prefix line for each prefix that may be used. */
extern void abbreviations_declare(const Abbreviations *abbreviations, StringInfo out);

/* Append the term, in UTF-8.  Only as a predicate does rdf:type become "a". */
extern void abbreviations_append(const Abbreviations *abbreviations, StringInfo out, Term term,
								 bool is_predicate);

#endif
