/*
 * join.h
 *		Matching a basic graph pattern against a view, on ids.
 */
#ifndef JOIN_JOIN_H
#define JOIN_JOIN_H

#include "nodes/pg_list.h"
#include "storage/view.h"

typedef enum SlotKind
{
	SLOT_CONSTANT,
	SLOT_VARIABLE,
	SLOT_ANY_GRAPH /* the fourth column is ignored: a triple counts once, in however many graphs */
} SlotKind;

/* One position of a pattern.  A constant TERM_ID_NONE matches only the default graph. */
typedef struct PatternSlot
{
	SlotKind kind;
	int variable;
	TermId constant;
} PatternSlot;

typedef struct JoinPattern
{
	PatternSlot slot[KEY_MAX_COLUMNS]; /* by TripleColumn; as many as the view has */
	const char *label;				   /* for join_explain() */
} JoinPattern;

typedef struct JoinVariable
{
	const char *name; /* for join_explain() */
	bool wanted;	  /* the caller reads its values */
	bool not_none;	  /* it may not take TERM_ID_NONE: a named graph */

	/* If `restricted`, it takes only these values, which are strictly ascending. */
	bool restricted;
	const TermId *values;
	size_t nvalues;
} JoinVariable;

/* Every variable occurs in a pattern.  No patterns at all have one, empty, match. */
typedef struct JoinQuery
{
	int npatterns;
	JoinPattern *patterns;
	int nvariables;
	JoinVariable *variables;
} JoinQuery;

#define JOIN_BATCH_MAX 1024

/* Matches, by variable; only wanted variables are set. */
typedef struct JoinBatch
{
	int count;
	const TermId *const *values;
} JoinBatch;

typedef struct Join Join;

/* Plan a join, in a child of the current memory context.  The query must outlive it. */
extern Join *join_begin(TripleView *view, const JoinQuery *query);

/* The next matches, valid until the next call; false at the end.  Each match comes once. */
extern bool join_next(Join *join, JoinBatch *batch);

/* Instead of join_next(): the number of matches. */
extern uint64 join_count(Join *join);

/* Instead of join_next(): the next of one wanted variable's distinct values; 0 at the end. */
extern int join_next_distinct(Join *join, int variable, const TermId **values);

/* After a run: the plan as lines of text, with each pattern's size before and after pruning. */
extern List *join_explain(Join *join);

extern void join_end(Join *join);

/* About how many matches there are, from the store's counts, without running the join. */
extern double join_estimate(TripleView *view, const JoinQuery *query);

#endif
