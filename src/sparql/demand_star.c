/*
 * demand_star.c
 *		Fetching into a partial view the rows of triple patterns that share a subject.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "sparql/demand_star.h"
#include "sparql/explain.h"
#include "sparql/found_values.h"
#include "sparql/value.h"

/* Further ones would lengthen the statement more than they shorten its result. */
#define MAX_BOUNDS 16

/* A condition that compares a variable with a number. */
typedef struct Bound
{
	const AlgExpr *condition;
	int variable;
	FetchComparison comparison;
} Bound;

typedef FoundValues *FoundByArm[FETCH_MAX_ARMS][KEY_MAX_COLUMNS];

FetchValues
demand_term_values(const Execution *execution, const AlgTerm *term, List *wanted)
{
	static const TermId no_graph = TERM_ID_NONE;
	IdList values;

	switch (term->kind)
	{
		case ALG_CONSTANT:
			return only_values(execution_constant_ids(execution, term));
		case ALG_VARIABLE:
			return execution_allowed(execution, wanted, term->variable, &values) &&
						   values.count <= STATEMENT_MAX_VALUES
					   ? only_values(values)
					   : (FetchValues){0};
		case ALG_DEFAULT_GRAPH:
			if (execution->default_graph == DEFAULT_UNION)
				return (FetchValues){0};
			return only_values(execution->default_graph == DEFAULT_LISTED
								   ? execution->default_graphs
								   : (IdList){1, &no_graph});
	}
	pg_unreachable();
}

List *
demand_add_limit(List *limits, int variable, FetchValues values)
{
	return values.limited ? restrictions_add(limits, variable, (IdList){values.count, values.ids})
						  : limits;
}

void
demand_note(Execution *execution, const char *what, uint64 nrows)
{
	execution->fetches =
		lappend(execution->fetches, psprintf("Fetch %s  (rows=" UINT64_FORMAT ")", what, nrows));
}

/* SQL has no operator that rounds the other side to an xsd:float, as SPARQL would. */
static bool
set_operand(FetchComparison *comparison, Term term)
{
	Value number = value_number(value_of_term(term));

	switch (number.kind)
	{
		case VALUE_INTEGER:
			comparison->type = INT8OID;
			comparison->value = Int64GetDatum(number.integer);
			return true;
		case VALUE_BIG_INTEGER:
		case VALUE_DECIMAL:
			comparison->type = NUMERICOID;
			comparison->value = NumericGetDatum(number.exact);
			return true;
		case VALUE_DOUBLE:
			comparison->type = FLOAT8OID;
			comparison->value = Float8GetDatum(number.floating);
			return true;
		default:
			return false;
	}
}

/* The SQL operator for a comparison, or for one with its sides swapped; NULL for other calls. */
static const char *
operator_name(Builtin builtin, bool swapped)
{
	switch (builtin)
	{
		case FN_EQUAL:
			return "=";
		case FN_LESS:
			return swapped ? ">" : "<";
		case FN_LESS_EQUAL:
			return swapped ? ">=" : "<=";
		case FN_GREATER:
			return swapped ? "<" : ">";
		case FN_GREATER_EQUAL:
			return swapped ? "<=" : ">=";
		default:
			return NULL;
	}
}

static Bound *
bound_of(const AlgExpr *condition)
{
	if (condition->kind != EXPR_CALL || operator_name(condition->builtin, false) == NULL)
		return NULL;

	bool swapped = ((const AlgExpr *) linitial(condition->args))->kind == EXPR_CONSTANT;
	const AlgExpr *variable = list_nth(condition->args, swapped ? 1 : 0);
	const AlgExpr *constant = list_nth(condition->args, swapped ? 0 : 1);
	FetchComparison comparison = {.operator_name = operator_name(condition->builtin, swapped)};

	if (variable->kind != EXPR_VARIABLE || constant->kind != EXPR_CONSTANT ||
		!set_operand(&comparison, constant->constant))
		return NULL;

	Bound *bound = palloc(sizeof(Bound));

	*bound = (Bound){condition, variable->variable, comparison};
	return bound;
}

List *
demand_bounds(List *conditions)
{
	List *bounds = NIL;
	ListCell *cell;

	foreach (cell, conditions)
	{
		Bound *bound = list_length(bounds) < MAX_BOUNDS ? bound_of(lfirst(cell)) : NULL;

		if (bound != NULL)
			bounds = lappend(bounds, bound);
	}
	return bounds;
}

static List *
comparisons_on(List *bounds, int variable)
{
	List *comparisons = NIL;
	ListCell *cell;

	foreach (cell, bounds)
	{
		Bound *bound = lfirst(cell);

		if (bound->variable == variable)
			comparisons = lappend(comparisons, &bound->comparison);
	}
	return comparisons;
}

static void
observe_star(int arm, const TripleKey *row, void *arg)
{
	FoundValues **found = (*(FoundByArm *) arg)[arm];

	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
	{
		if (found[column] != NULL && row->col[column] != TERM_ID_NONE)
			found_values_add(found[column], row->col[column]);
	}
}

static char *
describe_star(const Execution *execution, List *triples, List *bounds)
{
	Bitmapset *variables = NULL;
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	foreach (cell, triples)
	{
		appendStringInfo(&text, "%s%s", text.len > 0 ? " . " : "",
						 explain_triple(execution->query, lfirst(cell)));
		variables = bms_add_members(variables, triple_variables(lfirst(cell)));
	}
	foreach (cell, bounds)
	{
		const Bound *bound = lfirst(cell);

		if (bms_is_member(bound->variable, variables))
			appendStringInfo(&text, " FILTER %s", explain_expr(execution->query, bound->condition));
	}
	return text.data;
}

bool
demand_star(Execution *execution, List *triples, List *wanted, List *bounds, uint64 max_rows,
			List **limits)
{
	FoundByArm found = {{0}};
	FetchStar star = {
		.narms = list_length(triples), .observer = observe_star, .observer_arg = &found};

	for (int arm = 0; arm < star.narms; arm++)
	{
		const AlgTerm *terms = ((const AlgTriple *) list_nth(triples, arm))->term;

		for (int column = 0; column < KEY_MAX_COLUMNS; column++)
		{
			star.arms[arm].column[column] = demand_term_values(execution, &terms[column], wanted);
			if (terms[column].kind != ALG_VARIABLE)
				continue;
			star.arms[arm].comparisons[column] = comparisons_on(bounds, terms[column].variable);
			found[arm][column] = found_values_create();
		}
	}

	uint64 nrows = fetch_star(execution->view, &star, max_rows);

	if (execution->explaining)
		demand_note(execution,
					psprintf("%s%s", nrows < max_rows ? "" : "the start of ",
							 describe_star(execution, triples, bounds)),
					nrows);
	if (nrows >= max_rows)
		return false;
	for (int arm = 0; arm < star.narms; arm++)
	{
		const AlgTerm *terms = ((const AlgTriple *) list_nth(triples, arm))->term;

		for (int column = 0; column < KEY_MAX_COLUMNS; column++)
		{
			if (found[arm][column] != NULL)
				*limits = demand_add_limit(*limits, terms[column].variable,
										   found_values_end(found[arm][column]));
		}
	}
	return true;
}
