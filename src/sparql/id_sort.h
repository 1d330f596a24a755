/*
 * id_sort.h
 *		Sorting tuples of ids and dropping repeats, on disk once they outgrow work_mem.
 */
#ifndef SPARQL_ID_SORT_H
#define SPARQL_ID_SORT_H

#include "term/term_id.h"

typedef struct IdSort IdSort;

/* For tuples of one id or more.  It lives in `context`. */
extern IdSort *id_sort_begin(MemoryContext context, int width);

extern void id_sort_put(IdSort *sort, const TermId *tuple);

/* The next tuple, valid until the next call; NULL at the end. */
extern const TermId *id_sort_next(IdSort *sort);

extern void id_sort_end(IdSort *sort);

#endif
