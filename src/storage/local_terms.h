/*
 * local_terms.h
 *		Ids for terms that one view needs and no dictionary has.
 */
#ifndef STORAGE_LOCAL_TERMS_H
#define STORAGE_LOCAL_TERMS_H

#include "term/term_id.h"

typedef struct LocalTerms LocalTerms;

/* They stay in the current memory context, and go with it. */
extern LocalTerms *local_terms_create(void);

/* The same, starting with the terms of `base`, which must last as long and gain no more. */
extern LocalTerms *local_terms_extend(LocalTerms *base);

extern size_t local_terms_count(const LocalTerms *terms);

/* TERM_ID_NONE if the term has not been added. */
extern TermId local_terms_find(LocalTerms *terms, Term term);
extern TermId local_terms_add(LocalTerms *terms, Term term);
extern Term local_terms_get(const LocalTerms *terms, TermId id);

static inline bool
term_id_is_local(TermId id)
{
	return id >= TERM_ID_FIRST_LOCAL && id < TERM_ID_FIRST_DATE;
}

#endif
