/*
 * op_filter.c
 *		FILTER and HAVING.
 */
#include "postgres.h"

#include "sparql/evaluator.h"
#include "sparql/explain.h"
#include "sparql/prefilter.h"

typedef struct FilterOp
{
	SparqlOp op;
	List *conditions;	/* of Evaluator */
	List *restrictions; /* that follow from them */

	List *untested; /* the conditions that no prefilter has dealt with */
	int *selection;
	RowBuffer result;
} FilterOp;

/* Whether only the term itself is equal to it; a number, say, has many spellings. */
static bool
equals_only_itself(Term term)
{
	return value_has_one_spelling(value_of_term(term)) || term_xsd_type(term) == XSD_STRING;
}

/*
 * If the condition can hold only where one variable is among some constants, add
 * them to `terms` and return true.  `variable` is set by the first that is met.
 */
static bool
collect_terms(const AlgExpr *condition, int *variable, List **terms)
{
	ListCell *cell;

	if (condition->kind != EXPR_CALL)
		return false;
	if (condition->builtin == FN_OR)
	{
		foreach (cell, condition->args)
		{
			if (!collect_terms(lfirst(cell), variable, terms))
				return false;
		}
		return true;
	}
	if (condition->builtin != FN_EQUAL && condition->builtin != FN_SAMETERM &&
		condition->builtin != FN_IN)
		return false;

	const AlgExpr *subject = linitial(condition->args);

	if (subject->kind != EXPR_VARIABLE && condition->builtin != FN_IN)
		subject = lsecond(condition->args);
	if (subject->kind != EXPR_VARIABLE ||
		(*variable != NO_VARIABLE && *variable != subject->variable))
		return false;
	*variable = subject->variable;
	foreach (cell, condition->args)
	{
		AlgExpr *arg = lfirst(cell);

		if (arg == subject || (arg->kind == EXPR_CONSTANT && arg->constant.data == NULL))
			continue;
		if (arg->kind != EXPR_CONSTANT ||
			(condition->builtin != FN_SAMETERM && !equals_only_itself(arg->constant)))
			return false;
		*terms = lappend(*terms, &arg->constant);
	}
	return true;
}

List *
filter_restrictions(Execution *execution, List *conditions, List *restrictions)
{
	ListCell *cell;

	foreach (cell, conditions)
	{
		int variable = NO_VARIABLE;
		List *found = NIL;

		if (!collect_terms(lfirst(cell), &variable, &found))
			continue;

		TermList terms = {list_length(found), palloc(list_length(found) * sizeof(Term))};

		for (int i = 0; i < terms.count; i++)
			terms.terms[i] = *(Term *) list_nth(found, i);
		restrictions = restrictions_add(restrictions, variable, execution_ids(execution, &terms));
	}
	return restrictions;
}

static List *
apply_prefilters(FilterOp *filter, List *restrictions)
{
	SparqlOp *op = &filter->op;
	MemoryContext caller = MemoryContextSwitchTo(op->execution->context);
	List *prefilters = prefilters_build(op, restrictions);
	ListCell *cell;

	foreach (cell, prefilters)
		op->inputs = lappend(op->inputs, ((Prefilter *) lfirst(cell))->values);
	MemoryContextSwitchTo(caller);

	foreach (cell, prefilters)
	{
		const Prefilter *prefilter = lfirst(cell);
		IdList values;

		if (!prefilter_run(prefilter, &values))
			continue;
		restrictions = restrictions_add(restrictions, prefilter->variable, values);
		for (int i = 0; i < list_length(op->node->items); i++)
		{
			if (prefilter_tests(prefilter, list_nth(op->node->items, i)))
				filter->untested =
					list_delete_ptr(filter->untested, list_nth(filter->conditions, i));
		}
	}
	return restrictions;
}

static void
filter_open(SparqlOp *op, List *restrictions)
{
	FilterOp *filter = (FilterOp *) op;

	filter->selection = palloc(ROWS_MAX * sizeof(int));
	row_buffer_init(&filter->result, op->execution, op->output);
	filter->untested = list_copy(filter->conditions);

	List *all = list_concat_copy(restrictions, filter->restrictions);

	/* Prefilters read whole patterns, which pays only if the whole input is read, and once. */
	if (restrictions == NIL && op->nruns == 1 && !op->may_stop_early)
		all = apply_prefilters(filter, all);
	op_open(op_input(op), all);
}

static Rows *
filter_next(SparqlOp *op)
{
	FilterOp *filter = (FilterOp *) op;

	for (const Rows *rows; (rows = op_next(op_input(op))) != NULL;)
	{
		int count = evaluators_select(filter->untested, rows, filter->selection);

		if (count > 0)
		{
			row_buffer_select(&filter->result, rows, filter->selection, count);
			return &filter->result.rows;
		}
	}
	return NULL;
}

static void
filter_describe(SparqlOp *op, StringInfo line)
{
	appendStringInfoString(line, "Filter ");
	explain_append_exprs(line, op->execution->query, op->node->items, " && ");
}

static const OpMethods filter_methods = {
	.open = filter_open,
	.next = filter_next,
	.describe = filter_describe,
};

SparqlOp *
filter_op_build(Execution *execution, const AlgNode *node, const Bitmapset *needed)
{
	FilterOp *filter = op_create(sizeof(FilterOp), &filter_methods, execution, node, needed);
	SparqlOp *input = op_add_input(&filter->op, algebra_input(node),
								   bms_union(filter->op.output, exprs_mentions(node->items)));

	filter->conditions = evaluators_build(&filter->op, node->items, input->output);
	filter->restrictions = filter_restrictions(execution, node->items, NIL);
	return &filter->op;
}
