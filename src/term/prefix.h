/*
 * prefix.h
 *		The prefixes that need no declaration: built in, or in triple_prefix.
 *
 * The table is read under the active snapshot, and its rows override the
 * built-in prefixes.  All strings are in UTF-8, and a prefix has no colon.
 */
#ifndef TERM_PREFIX_H
#define TERM_PREFIX_H

#include "nodes/pg_list.h"

typedef struct Prefix
{
	const char *name;
	const char *iri;
} Prefix;

/* The IRI, a constant or in the current memory context; NULL if the prefix is unknown. */
extern const char *prefix_lookup(const char *name, size_t len);

/* Every prefix, as a list of Prefix pointers in order of name. */
extern List *prefix_list(void);

#endif
