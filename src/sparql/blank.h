/*
 * blank.h
 *		Blank nodes that no table has seen.
 */
#ifndef SPARQL_BLANK_H
#define SPARQL_BLANK_H

#include "term/term.h"

/* Starts out zeroed.  Its labels share a random part, which is drawn at the first use. */
typedef struct BlankMaker
{
	char random[25];
	uint64 count;
} BlankMaker;

/* A node in the current memory context, which is the same only for the same maker and numbers. */
extern Term blank_numbered(BlankMaker *maker, uint64 solution, int index);

/* A number for blank_numbered() that this maker has not given before. */
static inline uint64
blank_next_solution(BlankMaker *maker)
{
	return ++maker->count;
}

/* Likewise, but for a name within the solution at a row of a batch. */
extern Term blank_named(BlankMaker *maker, uint64 batch, int row, const char *name, int len);

#endif
