/*
 * execution.h
 *		One query over one view: what all of its operators share.
 */
#ifndef SPARQL_EXECUTION_H
#define SPARQL_EXECUTION_H

#include "sparql/algebra.h"
#include "sparql/blank.h"
#include "join/id_list.h"
#include "storage/view.h"

/* What a pattern outside GRAPH matches. */
typedef enum DefaultGraph
{
	DEFAULT_UNNAMED, /* the rows without a graph: all those of a three-column table */
	DEFAULT_UNION,	 /* the triples of all graphs, each once */
	DEFAULT_LISTED	 /* the triples of `default_graphs`, each once */
} DefaultGraph;

typedef struct Execution
{
	const AlgQuery *query;
	TripleView *view;
	MemoryContext context; /* lasts as long as the operators do */
	int nvariables;
	bool explaining;

	DefaultGraph default_graph;
	IdList default_graphs;
	const IdList *named_graphs; /* if not NULL, the only ones that GRAPH may match */

	/*
	 * By variable: unless it is TERM_ID_NONE, the term that stands in its place for
	 * now.  EXISTS and GRAPH set these around a run of their inner operator.
	 */
	TermId *substituted;

	const IdList **choices; /* by variable: the ids of AlgVariable.choices, or NULL */
	uint64 nbatches;		/* handed from one operator to another so far */
	List *fetches;			/* for a partial view, lines for the plan */
	BlankMaker blank_maker;
} Execution;

/*
 * Word from the operator above: solutions that bind `variable` to any other value
 * are of no use.  Leaves of the operator tree obey it; the others pass it down
 * wherever that cannot change their remaining solutions.
 */
typedef struct Restriction
{
	int variable;
	IdList values;
} Restriction;

/* In the current memory context.  The query gains no variables from now on. */
extern Execution *execution_begin(const AlgQuery *query, TripleView *view);

/* A new list, with one more restriction. */
extern List *restrictions_add(List *restrictions, int variable, IdList values);

/*
 * The only values that a leaf may give a variable, by the restrictions, by its
 * choices and by substitution.  False if it may take any.
 */
extern bool execution_allowed(const Execution *execution, List *restrictions, int variable,
							  IdList *values);

/* Terms that the table lacks get local ids. */
extern IdList execution_ids(const Execution *execution, const TermList *terms);

/* The id of a constant; none if it is no term at all. */
extern IdList execution_constant_ids(const Execution *execution, const AlgTerm *term);

/* The named graphs of the dataset that are among `wanted`, which may be NULL for all. */
extern IdList execution_named_graphs(const Execution *execution, const IdList *wanted);

#endif
