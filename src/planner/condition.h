/*
 * condition.h
 *		The clauses of a query that can be answered on ids.
 *
 * Plans keep the clauses themselves, so the planner and the executor both read
 * them with condition_parse().
 */
#ifndef PLANNER_CONDITION_H
#define PLANNER_CONDITION_H

#include "access/stratnum.h"
#include "nodes/primnodes.h"
#include "planner/text_pattern.h"
#include "storage/id_ranges.h"
#include "storage/view.h"

typedef enum ConditionKind
{
	/* Ids alone decide these: */
	CONDITION_NULL,	 /* column IS [NOT] NULL */
	CONDITION_EQUAL, /* column = value, or <> */
	CONDITION_ANY,	 /* column = ANY (array), or <> ALL */
	CONDITION_SAME,	 /* column = other column */

	/* These are tested once for each distinct term.  The first two also narrow the scan. */
	CONDITION_RANGE, /* column < value, and so on, for numbers and dates */
	CONDITION_TEXT,	 /* a text column, or rdf_value(column), against a pattern */
	CONDITION_OTHER	 /* any other expression of one column */
} ConditionKind;

typedef struct Condition
{
	ConditionKind kind;
	Expr *clause;
	Var *column;
	Expr *value; /* NULL if there is none; for CONDITION_SAME, a Var */
	bool negated;
	StrategyNumber comparison; /* CONDITION_RANGE: with the column on the left */
	TextSyntax syntax;		   /* CONDITION_TEXT */
	bool ignore_case;
} Condition;

/* What a clause asks of the columns of `varno`; NULL if it needs whole rows. */
extern Condition *condition_parse(Expr *clause, int varno);

/* The conditions of clauses that the planner has accepted. */
extern List *conditions_of_plan(List *clauses, int varno);

static inline bool
condition_needs_terms(const Condition *condition)
{
	return condition->kind >= CONDITION_RANGE;
}

/* Whether an operator is true exactly when its operands are the same term. */
extern bool is_term_identity(Oid opno, Oid collation, Oid left_type, Oid right_type);

/* The Var that an expression is, apart from a change of collation; otherwise NULL. */
extern Var *plain_column(Node *expression);

/* Whether a function is the extension's own of this name. */
extern bool is_extension_function(Oid function, const char *name);

/*
 * The ids that may satisfy a condition, given its value; NULL for all.  They are
 * exact unless the condition needs terms, and for CONDITION_RANGE the inline ones are.
 */
extern const IdRanges *condition_narrow(const Condition *condition, TripleView *view, Datum value,
										bool isnull);

#endif
