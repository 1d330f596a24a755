/*
 * match.h
 *		TripleMatch, the node that streams triple_match() and its kin in FROM.
 *
 * A function scan would store all rows before it returned one, with every column
 * converted.  The plan's scan tuple has the function's columns, or else counts of
 * its rows, and its custom_exprs is the call.
 */
#ifndef PLANNER_MATCH_H
#define PLANNER_MATCH_H

#include "nodes/extensible.h"
#include "sparql/row_stream.h"

/* The elements of custom_private. */
typedef enum MatchField
{
	MATCH_FUNCTION,	  /* Integer: a RowFunction */
	MATCH_NAMES,	  /* of the function's columns, as String nodes */
	MATCH_WANTED,	  /* IntList: the columns that are used, from zero */
	MATCH_COUNTS,	  /* Boolean: it returns one row, with the number of the function's */
	MATCH_KEEPS_ROWS, /* Boolean: a rescan could happen, and must not run the function again */
} MatchField;

extern const CustomScanMethods triple_match_methods;

/* The functions that take a revision after their table, and how to open that. */
typedef struct RevisionReader
{
	PGFunction match;
	PGFunction sparql;
	TripleView *(*open)(Oid table, Datum revision, void **handle);
	void (*close)(void *handle);
} RevisionReader;

/* Set by the history layer as the library is loaded. */
extern RevisionReader revision_reader;

/* Whether a function that can stream is one of those. */
extern bool function_takes_revision(Oid function);

/* Replace the paths of a function in FROM, if it can stream. */
extern void set_match_path(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry);

/* Offer to count the rows of such a relation without producing them. */
extern void add_match_count_path(PlannerInfo *root, RelOptInfo *input, RelOptInfo *output,
								 List *having);

#endif
