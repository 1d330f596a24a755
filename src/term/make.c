/*
 * make.c
 *		Making terms of their own, in the current memory context.
 */
#include "postgres.h"

#include "term/make.h"

Term
term_make(const TermParts *parts)
{
	/* Just large enough, as initStringInfo() would take a kilobyte for each term. */
	size_t size = (size_t) parts->value_len + parts->lang_len + parts->datatype_len + 4;
	StringInfoData bytes = {.data = palloc(size), .maxlen = (int) size};

	term_encode(&bytes, parts);
	return (Term){bytes.data, bytes.len};
}

Term
term_make_iri(const char *iri)
{
	return term_make(&(TermParts){.kind = TERM_IRI, .value = iri, .value_len = strlen(iri)});
}

Term
term_make_blank(const char *label)
{
	return term_make(&(TermParts){.kind = TERM_BLANK, .value = label, .value_len = strlen(label)});
}

Term
term_duplicate(Term term)
{
	return (Term){memcpy(palloc(term.len), term.data, term.len), term.len};
}
