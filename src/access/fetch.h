/*
 * fetch.h
 *		Filling a view with rows that PostgreSQL itself selects.
 *
 * Where row security, partitions or children have a say in what the user sees, a view
 * cannot read the table's pages.  It starts empty, and each query first fetches the
 * rows that it could use.  A fetch is a SELECT, so PostgreSQL's rules apply exactly,
 * and postgres_fdw runs it on the shards.
 */
#ifndef ACCESS_FETCH_H
#define ACCESS_FETCH_H

#include "access/statement.h"
#include "storage/view.h"

/* Planning a join takes time that is exponential in the number of its tables. */
#define FETCH_MAX_ARMS 6

#define FETCH_ALL_ROWS PG_UINT64_MAX

/* The values that a column may have: any, unless `limited`. */
typedef struct FetchValues
{
	bool limited;
	size_t count;
	const TermId *ids; /* the view's; TERM_ID_NONE, alone, is the default graph */
} FetchValues;

/* "column operator value".  It is left out for a column whose type has no such operator. */
typedef struct FetchComparison
{
	const char *operator_name;
	Oid type;
	Datum value;
} FetchComparison;

typedef struct FetchArm
{
	FetchValues column[KEY_MAX_COLUMNS];
	List *comparisons[KEY_MAX_COLUMNS]; /* of FetchComparison */
} FetchArm;

/* Called for each row, perhaps more than once. */
typedef void (*FetchObserver)(int arm, const TripleKey *row, void *arg);

/* The rows that fit an arm, of those subjects that have a row for every arm. */
typedef struct FetchStar
{
	int narms;
	FetchArm arms[FETCH_MAX_ARMS];
	FetchObserver observer; /* may be NULL */
	void *observer_arg;
} FetchStar;

/*
 * Add a star's rows, and perhaps some others, to a view that view_is_partial().
 * Returns the number of rows received, and stops early if that reaches `max_rows`.
 */
extern uint64 fetch_star(TripleView *view, const FetchStar *star, uint64 max_rows);

/* Add all rows, after which the view is no longer partial. */
extern uint64 fetch_everything(TripleView *view);

#endif
