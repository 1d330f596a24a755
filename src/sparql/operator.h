/*
 * operator.h
 *		The operators that evaluate the algebra, a batch of solutions at a time.
 *
 * An operator is built once and may run many times: open, next until it returns
 * NULL or the caller has had enough, close.  A run has a memory context, which is
 * current in the operator's methods and is reset when it closes.
 *
 * To add one: a struct that starts with SparqlOp, its OpMethods, a case in
 * op_build() and one in estimate_rows().
 */
#ifndef SPARQL_OPERATOR_H
#define SPARQL_OPERATOR_H

#include "sparql/rows.h"

typedef struct SparqlOp SparqlOp;

typedef struct OpMethods
{
	/* The restrictions last until the operator closes, and are only on variables that it binds. */
	void (*open)(SparqlOp *op, List *restrictions);

	/* One row or more, with the columns of `output`, valid until the next call; NULL at the end. */
	Rows *(*next)(SparqlOp *op);

	/* Append what it does, in UTF-8, to its line of the plan. */
	void (*describe)(SparqlOp *op, StringInfo line);

	/* The rest may be NULL. */

	/* Release what is not memory of the run.  Inputs are closed for it. */
	void (*close)(SparqlOp *op);

	/* Instead of next: the number of solutions. */
	uint64 (*count)(SparqlOp *op);

	/* Instead of next, when `output` has one variable: each of its values once. */
	Rows *(*next_distinct)(SparqlOp *op);
} OpMethods;

struct SparqlOp
{
	const OpMethods *methods;
	Execution *execution;
	const AlgNode *node;
	Bitmapset *output; /* the variables that it may bind and that are needed */
	List *inputs;	   /* of SparqlOp */
	MemoryContext run_context;
	bool is_open;
	bool is_done;
	bool may_stop_early; /* LIMIT, ASK or EXISTS wants only its first solutions */

	/* For the plan; `details` are lines in the database's encoding and the execution's context. */
	uint64 nruns;
	uint64 nrows;
	List *details;
	List *subplans; /* of SparqlOp: those of EXISTS */
};

/* The operators for a node, of whose variables only the `needed` ones will be read. */
extern SparqlOp *op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed);

extern void op_open(SparqlOp *op, List *restrictions);
extern const Rows *op_next(SparqlOp *op);
extern const Rows *op_next_distinct(SparqlOp *op);
extern uint64 op_count(SparqlOp *op);

/* Does nothing if it is not open. */
extern void op_close(SparqlOp *op);

/* Set `may_stop_early` for it, and for the inputs that it does not read to their end first. */
extern void op_expect_early_stop(SparqlOp *op);

/* One whole run, which stops at the first solution. */
extern bool op_has_solution(SparqlOp *op);

/* About how many solutions a node has. */
extern double estimate_rows(Execution *execution, const AlgNode *node, List *restrictions);

/* For the operators' own files: */

/* A zeroed operator of `size` bytes, with its SparqlOp filled in. */
extern void *op_create(size_t size, const OpMethods *methods, Execution *execution,
					   const AlgNode *node, const Bitmapset *needed);

/* Build and add an input. */
extern SparqlOp *op_add_input(SparqlOp *op, const AlgNode *node, const Bitmapset *needed);

static inline SparqlOp *
op_input(const SparqlOp *op)
{
	return linitial(op->inputs);
}

typedef SparqlOp *OpBuilder(Execution *execution, const AlgNode *node, const Bitmapset *needed);

extern OpBuilder bgp_op_build, values_op_build, join_op_build, union_op_build, filter_op_build,
	extend_op_build, graph_op_build, group_op_build, order_op_build, distinct_op_build,
	slice_op_build, path_op_build;

extern double bgp_estimate(Execution *execution, const AlgNode *node, List *restrictions);

/* An operator that drops the repeats among the rows of one that is already built. */
extern SparqlOp *distinct_op_over(SparqlOp *input);

/* If it is a sort, tell it that only so many rows will be read. */
extern void order_op_set_bound(SparqlOp *op, int64 bound);

/* What conditions such as ?x = <iri> say about variables, added to `restrictions`. */
extern List *filter_restrictions(Execution *execution, List *conditions, List *restrictions);

#endif
