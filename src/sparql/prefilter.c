/*
 * prefilter.c
 *		Pushing any condition on one variable into a basic graph pattern.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/prefilter.h"
#include "utils/memutils.h"

/* A smaller join is over before a second one has been planned. */
#define MIN_ROWS 1000

static int
only_variable(const AlgExpr *condition)
{
	int variable;

	if (condition->is_volatile || condition->has_exists ||
		!bms_get_singleton_member(condition->mentions, &variable))
		return NO_VARIABLE;
	return variable;
}

bool
prefilter_tests(const Prefilter *prefilter, const AlgExpr *condition)
{
	return only_variable(condition) == prefilter->variable;
}

/* The triple pattern with the variable that has the fewest matches, if no more than `most`. */
static AlgNode *
smallest_pattern(Execution *execution, const AlgNode *bgp, int variable, double most)
{
	AlgNode *smallest = NULL;
	ListCell *cell;

	foreach (cell, bgp->items)
	{
		if (!bms_is_member(variable, triple_variables(lfirst(cell))))
			continue;

		AlgNode *pattern = algebra_bgp(list_make1(lfirst(cell)));
		double rows = estimate_rows(execution, pattern, NIL);

		if (rows <= most)
		{
			smallest = pattern;
			most = rows;
		}
	}
	return smallest;
}

static Prefilter *
build_prefilter(SparqlOp *filter, AlgNode *pattern, int variable)
{
	Prefilter *prefilter = palloc(sizeof(Prefilter));
	AlgNode *values =
		algebra_wrap(ALG_DISTINCT, algebra_project(pattern, list_make1_int(variable)), NIL);
	List *conditions = NIL;
	ListCell *cell;

	prefilter->variable = variable;
	foreach (cell, filter->node->items)
	{
		if (prefilter_tests(prefilter, lfirst(cell)))
			conditions = lappend(conditions, lfirst(cell));
	}
	prefilter->values =
		op_build(filter->execution, algebra_wrap(ALG_FILTER, values, conditions), values->possible);
	return prefilter;
}

List *
prefilters_build(SparqlOp *filter, List *restrictions)
{
	const AlgNode *bgp = algebra_input(filter->node);
	Bitmapset *variables = NULL;
	List *prefilters = NIL;
	ListCell *cell;

	if (bgp->kind != ALG_BGP || list_length(bgp->items) < 2)
		return NIL;
	foreach (cell, filter->node->items)
	{
		if (only_variable(lfirst(cell)) != NO_VARIABLE)
			variables = bms_add_member(variables, only_variable(lfirst(cell)));
	}
	foreach (cell, restrictions)
		variables = bms_del_member(variables, ((Restriction *) lfirst(cell))->variable);

	double rows = bms_is_empty(variables) ? 0 : estimate_rows(filter->execution, bgp, restrictions);

	for (int v = -1; rows >= MIN_ROWS && (v = bms_next_member(variables, v)) >= 0;)
	{
		AlgNode *pattern = smallest_pattern(filter->execution, bgp, v, rows);

		if (pattern)
			prefilters = lappend(prefilters, build_prefilter(filter, pattern, v));
	}
	return prefilters;
}

bool
prefilter_run(const Prefilter *prefilter, IdList *values)
{
	SparqlOp *op = prefilter->values;
	size_t most = Min((size_t) work_mem * 1024, MaxAllocSize / 4) / sizeof(TermId);
	RowBuffer passed;

	row_buffer_init(&passed, op->execution, op->output);
	op_open(op, NIL);
	for (const Rows *rows; (size_t) passed.rows.count < most && (rows = op_next(op)) != NULL;)
		row_buffer_append(&passed, rows, 0, rows->count);

	bool complete = op->is_done;

	op_close(op);
	if (complete)
		*values = id_list_make(passed.column[prefilter->variable], passed.rows.count);
	return complete;
}
