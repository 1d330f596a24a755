/*
 * terms.h
 *		Making terms of their own, in the current memory context.
 */
#ifndef SPARQL_TERMS_H
#define SPARQL_TERMS_H

#include "term/term.h"

extern Term term_make(const TermParts *parts);
extern Term term_make_iri(const char *iri);
extern Term term_duplicate(Term term);

#endif
