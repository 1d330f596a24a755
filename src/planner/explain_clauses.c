/*
 * explain_clauses.c
 *		Showing the conditions of our nodes in EXPLAIN.
 */
#include "postgres.h"

#include "nodes/makefuncs.h"
#include "planner/condition.h"
#include "planner/explain_clauses.h"
#include "utils/ruleutils.h"

char *
explain_deparse(const Explainer *explainer, Node *expression)
{
	Scan *plan = (Scan *) explainer->node->plan;
	ExplainState *output = explainer->output;
	List *context =
		set_deparse_context_plan(output->deparse_cxt, &plan->plan, explainer->ancestors);
	bool names_tables =
		output->verbose || (plan->scanrelid == 0 && list_length(output->rtable) > 1);

	return deparse_expression(expression, context, names_tables, false);
}

void
explain_clauses(const Explainer *explainer, const char *label, List *clauses)
{
	if (clauses != NIL)
		ExplainPropertyText(label, explain_deparse(explainer, (Node *) make_ands_explicit(clauses)),
							explainer->output);
}

void
explain_conditions(const Explainer *explainer, List *conditions)
{
	List *on_ids = NIL;
	List *on_terms = NIL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		const Condition *condition = lfirst(cell);

		if (condition->kind <= CONDITION_RANGE)
			on_ids = lappend(on_ids, condition->clause);
		else
			on_terms = lappend(on_terms, condition->clause);
	}
	explain_clauses(explainer, "Page Cond", on_ids);
	explain_clauses(explainer, "Term Filter", on_terms);
}

void
explain_lines(const Explainer *explainer, const char *label, List *lines)
{
	ExplainState *output = explainer->output;
	ListCell *cell;

	if (output->format != EXPLAIN_FORMAT_TEXT)
	{
		ExplainPropertyList(label, lines, output);
		return;
	}
	foreach (cell, lines)
	{
		appendStringInfoSpaces(output->str, output->indent * 2);
		appendStringInfo(output->str, "%s\n", (const char *) lfirst(cell));
	}
}
