/*
 * id_source.h
 *		The steps of a TripleJoin or a TripleAggregate as they run: sources of rows of ids.
 *
 * Their methods are called with the query's memory context current.
 */
#ifndef PLANNER_ID_SOURCE_H
#define PLANNER_ID_SOURCE_H

#include "join/id_list.h"
#include "planner/explain_clauses.h"
#include "planner/id_plan.h"
#include "planner/row_filter.h"

/* No source but a relation returns more rows at once. */
#define ID_ROWS_MAX KEY_BATCH_MAX

/* What the steps of one node share. */
typedef struct IdNode
{
	CustomScanState base;
	FilterSite *site;
	Relation table;
	TripleView *view;
	int scan_columns;
	int width;			  /* of rows of ids */
	Bitmapset *decoded;	  /* the scans' columns that the node returns */
	Bitmapset *carried;	  /* the child's attributes that it returns */
	uint64 generation;	  /* counts the changes of parameters, from one */
	struct IdSource *top; /* for EXPLAIN */
} IdNode;

/* Valid until the source's next call. */
typedef struct IdRows
{
	int count;
	const TermId **column; /* only those that were asked for are set */
	const uint64 *weight;  /* how many rows each stands for; NULL if one */
} IdRows;

/* The reader's word, which may be ignored, that rows with other values are of no use. */
typedef struct IdHint
{
	int column;
	IdList values;
} IdHint;

typedef struct IdSource IdSource;

typedef struct IdSourceMethods
{
	/* Start, or start again.  The IdHints last until the last row is read. */
	void (*start)(IdSource *source, List *hints);

	/* False at the end.  It may return no rows before that. */
	bool (*next)(IdSource *source, IdRows *rows);

	/* Release what is not memory.  This and the next may be NULL. */
	void (*end)(IdSource *source);

	void (*explain)(IdSource *source, const Explainer *explainer);
} IdSourceMethods;

struct IdSource
{
	const IdSourceMethods *methods;
	IdNode *node;
	const List *step;
	Bitmapset *columns; /* that are read */
	Repeats repeats;
	const TermId **output; /* by column */
	TermId **room;		   /* for id_source_gather() */
	IdSource *outer;
	IdSource *inner;
};

/* id_node.c: what the two nodes have in common. */
extern void id_node_begin(IdNode *node, EState *estate, int flags);
extern void id_node_open_view(IdNode *node);
extern void id_node_rescan(IdNode *node);
extern void id_node_end(IdNode *node);
extern void id_node_explain(CustomScanState *base, List *ancestors, ExplainState *output);
extern void *id_node_field(const IdNode *node, PlanField field);

/* The source for a step, of which only some of `columns` may be its own. */
extern IdSource *id_source_create(IdNode *node, const List *step, const Bitmapset *columns,
								  Repeats repeats);

/* The next rows, which are not none. */
extern bool id_source_next(IdSource *source, IdRows *rows);

/* Room for rows, which starts as zeroes and grows in the current memory context. */
typedef struct IdBuffer
{
	int capacity;
	TermId **column;
} IdBuffer;

/* Copy listed rows until there are at least `count`; false if the source ended first. */
extern bool id_source_collect(IdSource *source, int count, IdBuffer *buffer, IdRows *rows);

extern void id_source_end(IdSource *source);

/* For the sources' own files: */

/* Those of some columns that belong to a step. */
extern Bitmapset *step_columns(const List *step, const Bitmapset *columns);
extern List *step_expressions(const IdSource *source);

/* These complete a source whose common fields are those of `common`. */
extern IdSource *pattern_source_create(const IdSource *common);
extern IdSource *relation_source_create(const IdSource *common);
extern IdSource *batch_join_create(const IdSource *common);
extern IdSource *set_join_create(const IdSource *common);

/* Set the carried attributes of the slot, for a row number that the relation last returned. */
extern void relation_source_fill(IdSource *base, TermId number, TupleTableSlot *slot);

/* Make some columns of the output those of the rows at some positions. */
extern void id_source_gather(IdSource *source, const Bitmapset *columns, const TermId *const *from,
							 const uint32 *positions, int count);

/* Show a join's method, type and clauses, and after a run one figure. */
extern void explain_join_step(const IdSource *source, const Explainer *explainer,
							  const char *method, const char *figure_name, uint64 figure);

/* Mix an id into a hash, whose high bits are the good ones. */
static inline uint64
id_hash_add(uint64 hash, TermId id)
{
	return ((hash ^ hash >> 29) + (id ^ id >> 32)) * UINT64CONST(0x9E3779B97F4A7C15);
}

/* ID_ROWS_MAX times TERM_ID_NONE. */
extern const TermId null_ids[ID_ROWS_MAX];

#endif
