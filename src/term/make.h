/*
 * make.h
 *		Making terms of their own, in the current memory context.
 */
#ifndef TERM_MAKE_H
#define TERM_MAKE_H

#include "term/term.h"

extern Term term_make(const TermParts *parts);
extern Term term_make_iri(const char *iri);
extern Term term_make_blank(const char *label);
extern Term term_duplicate(Term term);

#endif
