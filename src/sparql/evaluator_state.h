/*
 * evaluator_state.h
 *		What evaluator.c, which handles batches, shares with evaluator_step.c.
 */
#ifndef SPARQL_EVALUATOR_STATE_H
#define SPARQL_EVALUATOR_STATE_H

#include "sparql/evaluator.h"

/* An expression, prepared for one view. */
typedef struct ExprStep ExprStep;

struct Evaluator
{
	SparqlOp *owner;
	Execution *execution;
	const AlgExpr *expr;
	const Bitmapset *available;
	ExprStep *root;
	bool is_uniform; /* all rows of a batch have the same value */
	int decided_by;	 /* the one variable whose id decides the value, or NO_VARIABLE */
	struct MemoEntry *memo;
	int *fresh;	  /* rows whose ids the memo lacks */
	int *same_as; /* by place in the selection: the fresh row with the same id */

	MemoryContext batch_context;
	MemoryContext scratch;
	const Rows *rows;
	const int *selection; /* the rows that may be evaluated, or NULL for all */
	int nselected;
	List *decoded; /* of DecodedColumn, in the batch's context */
};

extern ExprStep *expr_step_build(Evaluator *evaluator, const AlgExpr *expr);
extern Value expr_step_evaluate(Evaluator *evaluator, ExprStep *step, int row);

/* The variable's id in a row, or else what is substituted for it. */
extern TermId evaluator_variable_id(const Evaluator *evaluator, const Rows *rows, int variable,
									int row);

/* The term in a row of an available variable, whose id is neither an integer nor none. */
extern Term evaluator_term(Evaluator *evaluator, int variable, int row);

#endif
