/*
 * source_patterns.h
 *		What the two files of the source for an inner join of scans share.
 */
#ifndef PLANNER_SOURCE_PATTERNS_H
#define PLANNER_SOURCE_PATTERNS_H

#include "planner/id_source.h"
#include "planner/pattern_query.h"

typedef struct PatternState
{
	RowFilter *filter;
	ColumnSet late;	  /* the columns that must be checked in the matches */
	double nkeys;	  /* within its ranges; negative until it is asked for */
	ColumnSet listed; /* the columns whose passing ids have been found, and: */
	IdList passing[KEY_MAX_COLUMNS];
	bool is_too_large; /* for that */
} PatternState;

typedef enum Reading
{
	READ_NOTHING,
	READ_SCAN,
	READ_MATCHES,
	READ_COUNT,
	READ_DISTINCT
} Reading;

typedef struct PatternSource
{
	IdSource base;
	int first_column;
	List *conditions;
	bool has_equalities;
	PatternQuery *query;
	PatternState *patterns;

	uint64 generation; /* for which the filters are prepared */
	bool may_match;
	MemoryContext generation_context;
	MemoryContext run_context;

	Reading reading;
	KeyScan *scan;
	int order;
	int scan_limit;
	Join *join;
	int variable;		/* for READ_DISTINCT */
	uint64 count;		/* for READ_COUNT */
	Bitmapset *fetched; /* the columns that are read or checked */
	const TermId **matches;
	TermId **constants; /* by column, repeated for each row */
	uint64 rows_rejected;
} PatternSource;

/* Make the engine's query, and note what it leaves unchecked; false if it cannot match. */
extern bool pattern_source_restrict(PatternSource *source, List *hints);

#endif
