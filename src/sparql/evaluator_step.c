/*
 * evaluator_step.c
 *		Evaluating an expression for one solution.
 */
#include "postgres.h"

#include "access/xact.h"
#include "join/id_set.h"
#include "miscadmin.h"
#include "sparql/evaluator_state.h"
#include "sparql/functions.h"

struct ExprStep
{
	const AlgExpr *expr;
	int nargs;
	ExprStep **args;
	Value *values; /* of the arguments, during a call */
	CallSite site;

	Value constant;	   /* EXPR_CONSTANT */
	bool is_available; /* EXPR_VARIABLE */
	XsdType cast;	   /* EXPR_EXTENSION */
	SparqlOp *subplan; /* EXPR_EXISTS */

	/* A variable that is compared with constants whose ids decide. */
	const ExprStep *compared;
	IdList candidates;

	/* For "=" between variables: the ids seen so far that equal nothing else. */
	IdSet *self_equal;
};

static Value
value_of_integer_id(TermId id)
{
	return (Value){.kind = VALUE_INTEGER, .id = id, .integer = term_id_integer(id)};
}

static Value
constant_value(Term term)
{
	TermId id = term.data ? term_inline_id(term) : TERM_ID_NONE;

	return term_id_is_integer(id) ? value_of_integer_id(id) : value_of_term(term);
}

static XsdType
find_cast(const Execution *execution, const AlgExpr *expr)
{
	const QueryText *source = execution->query->source;
	TermParts name;

	term_decode(expr->constant, &name);

	XsdType type = xsd_type_of_iri(name.value, name.value_len);
	char *shown = query_text_excerpt(name.value, (int) name.value_len);

	if (!cast_is_known(type))
		query_text_error(
			source, expr->location, ERRCODE_UNDEFINED_FUNCTION,
			psprintf("There is no function <%s>.", shown),
			"Besides the built-in functions there are only casts, such as xsd:integer(?x).");
	if (list_length(expr->args) != 1)
		query_text_error(source, expr->location, ERRCODE_UNDEFINED_FUNCTION,
						 psprintf("The cast <%s> takes one argument.", shown), NULL);
	return type;
}

/* Set `compared` if the call compares a variable with terms that are equal only to themselves. */
static void
prepare_id_test(Evaluator *evaluator, ExprStep *step)
{
	Builtin builtin = step->expr->builtin;
	bool is_list = builtin == FN_IN || builtin == FN_NOT_IN;

	if (!is_list && builtin != FN_EQUAL && builtin != FN_NOT_EQUAL && builtin != FN_SAMETERM)
		return;

	if (!is_list && step->args[0]->expr->kind == EXPR_VARIABLE &&
		step->args[1]->expr->kind == EXPR_VARIABLE)
	{
		step->self_equal = id_set_create();
		return;
	}

	int subject = is_list || step->args[0]->expr->kind == EXPR_VARIABLE ? 0 : 1;
	TermList terms = {0, palloc(step->nargs * sizeof(Term))};

	if (step->args[subject]->expr->kind != EXPR_VARIABLE || step->nargs == 1)
		return;
	for (int i = 0; i < step->nargs; i++)
	{
		const AlgExpr *arg = step->args[i]->expr;

		if (i == subject)
			continue;
		if (arg->kind != EXPR_CONSTANT || arg->constant.data == NULL ||
			(builtin != FN_SAMETERM && !value_has_one_spelling(value_of_term(arg->constant))))
			return;
		terms.terms[terms.count++] = arg->constant;
	}
	step->compared = step->args[subject];
	step->candidates = execution_ids(evaluator->execution, &terms);
}

ExprStep *
expr_step_build(Evaluator *evaluator, const AlgExpr *expr)
{
	ExprStep *step = palloc0(sizeof(ExprStep));

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	step->expr = expr;
	step->nargs = list_length(expr->args);
	step->args = palloc(step->nargs * sizeof(ExprStep *));
	step->values = palloc(step->nargs * sizeof(Value));
	step->site = (CallSite){.builtin = expr->builtin,
							.execution = evaluator->execution,
							.now = GetCurrentStatementStartTimestamp()};
	for (int i = 0; i < step->nargs; i++)
		step->args[i] = expr_step_build(evaluator, list_nth(expr->args, i));

	switch (expr->kind)
	{
		case EXPR_CONSTANT:
			step->constant = constant_value(expr->constant);
			break;
		case EXPR_VARIABLE:
			step->is_available = bms_is_member(expr->variable, evaluator->available);
			break;
		case EXPR_CALL:
			prepare_id_test(evaluator, step);
			break;
		case EXPR_EXTENSION:
			step->cast = find_cast(evaluator->execution, expr);
			break;
		case EXPR_EXISTS:
			step->subplan = op_build(evaluator->execution, expr->pattern, NULL);
			evaluator->owner->subplans = lappend(evaluator->owner->subplans, step->subplan);
			break;
	}
	return step;
}

TermId
evaluator_variable_id(const Evaluator *evaluator, const Rows *rows, int variable, int row)
{
	if (bms_is_member(variable, evaluator->available) &&
		rows->column[variable][row] != TERM_ID_NONE)
		return rows->column[variable][row];
	return evaluator->execution->substituted[variable];
}

static TermId
variable_id(const Evaluator *evaluator, const ExprStep *step, int row)
{
	return evaluator_variable_id(evaluator, evaluator->rows, step->expr->variable, row);
}

static Value
evaluate_variable(Evaluator *evaluator, const ExprStep *step, int row)
{
	int variable = step->expr->variable;
	TermId own = step->is_available ? evaluator->rows->column[variable][row] : TERM_ID_NONE;
	TermId id = own != TERM_ID_NONE ? own : evaluator->execution->substituted[variable];
	Datum term;

	if (id == TERM_ID_NONE)
		return ERROR_VALUE;
	if (term_id_is_integer(id))
		return value_of_integer_id(id);
	if (own != TERM_ID_NONE)
		return (Value){
			.kind = VALUE_TERM, .id = id, .term = evaluator_term(evaluator, variable, row)};
	view_decode(evaluator->execution->view, &id, 1, &term);
	return (Value){.kind = VALUE_TERM, .id = id, .term = term_from_datum(term)};
}

/* Run the pattern with the solution's values in place of its variables. */
static Value
evaluate_exists(Evaluator *evaluator, const ExprStep *step, int row)
{
	TermId *substituted = evaluator->execution->substituted;
	int count;
	int *variables =
		variable_array(bms_intersect(step->expr->mentions, evaluator->available), &count);
	TermId *before = palloc(count * sizeof(TermId));

	for (int i = 0; i < count; i++)
	{
		before[i] = substituted[variables[i]];
		substituted[variables[i]] =
			evaluator_variable_id(evaluator, evaluator->rows, variables[i], row);
	}

	bool found = op_has_solution(step->subplan);

	for (int i = 0; i < count; i++)
		substituted[variables[i]] = before[i];
	return value_boolean(found);
}

static Value
negate(Value truth)
{
	return truth.kind == VALUE_ERROR ? truth : value_boolean(!truth.boolean);
}

/* "||" is true if any argument is, and "&&" false if any is, even if others are errors. */
static Value
evaluate_connective(Evaluator *evaluator, const ExprStep *step, int row, bool decisive)
{
	Value result = value_boolean(!decisive);

	for (int i = 0; i < step->nargs; i++)
	{
		Value truth = value_truth(expr_step_evaluate(evaluator, step->args[i], row));

		if (truth.kind == VALUE_ERROR)
			result = truth;
		else if (truth.boolean == decisive)
			return truth;
	}
	return result;
}

static Value
evaluate_in(Evaluator *evaluator, const ExprStep *step, int row)
{
	Value sought = expr_step_evaluate(evaluator, step->args[0], row);
	Value result = value_boolean(false);

	for (int i = 1; i < step->nargs && !value_is_true(result); i++)
	{
		Value equal = value_equal(sought, expr_step_evaluate(evaluator, step->args[i], row));

		if (equal.kind == VALUE_ERROR || equal.boolean)
			result = equal;
	}
	return result;
}

static Value
evaluate_id_test(const Evaluator *evaluator, const ExprStep *step, int row)
{
	TermId id = variable_id(evaluator, step->compared, row);
	bool negated = step->expr->builtin == FN_NOT_EQUAL || step->expr->builtin == FN_NOT_IN;

	if (id == TERM_ID_NONE)
		return ERROR_VALUE;
	return value_boolean(id_list_contains(step->candidates, id) != negated);
}

static Value
compare(Builtin builtin, Value a, Value b)
{
	if (builtin == FN_SAMETERM)
		return value_boolean(term_equal(value_term(a), value_term(b)));
	if (builtin == FN_EQUAL || builtin == FN_NOT_EQUAL)
		return builtin == FN_EQUAL ? value_equal(a, b) : negate(value_equal(a, b));

	switch (value_compare(a, b))
	{
		case XSD_LESS:
			return value_boolean(builtin == FN_LESS || builtin == FN_LESS_EQUAL);
		case XSD_EQUAL:
			return value_boolean(builtin == FN_LESS_EQUAL || builtin == FN_GREATER_EQUAL);
		case XSD_GREATER:
			return value_boolean(builtin == FN_GREATER || builtin == FN_GREATER_EQUAL);
		case XSD_UNORDERED:
			return value_boolean(false);
		default:
			return ERROR_VALUE;
	}
}

/* Where ids can decide, as they do once one of them is known to be an IRI, nothing is decoded. */
static Value
compare_variables(Evaluator *evaluator, const ExprStep *step, int row)
{
	Builtin builtin = step->expr->builtin;
	TermId a = variable_id(evaluator, step->args[0], row);
	TermId b = variable_id(evaluator, step->args[1], row);

	if (a == TERM_ID_NONE || b == TERM_ID_NONE)
		return ERROR_VALUE;
	if (builtin != FN_SAMETERM && (term_id_is_inline(a) || !id_set_contains(step->self_equal, a)))
	{
		Value left = evaluate_variable(evaluator, step->args[0], row);

		if (!value_has_one_spelling(left))
			return compare(builtin, left, evaluate_variable(evaluator, step->args[1], row));
		id_set_add(step->self_equal, &a, 1);
	}
	return value_boolean((a == b) != (builtin == FN_NOT_EQUAL));
}

/* A function that is an error if any of its arguments is. */
static Value
evaluate_strict(Evaluator *evaluator, ExprStep *step, int row)
{
	Builtin builtin = step->expr->builtin;
	Value *args = step->values;

	for (int i = 0; i < step->nargs; i++)
	{
		args[i] = expr_step_evaluate(evaluator, step->args[i], row);
		if (args[i].kind == VALUE_ERROR)
			return ERROR_VALUE;
	}
	if (step->expr->kind == EXPR_EXTENSION)
		return cast_value(step->cast, args[0]);
	if (builtin < FN_FIRST_NUMERIC)
		return compare(builtin, args[0], args[1]);
	if (builtin < FN_FIRST_STRING)
		return step->nargs == 2 ? number_arithmetic(builtin, args[0], args[1])
								: number_function(builtin, args[0]);
	if (builtin < FN_FIRST_DATE)
		return string_function(&step->site, args, step->nargs);
	if (builtin < FN_FIRST_TERM)
		return date_function(builtin, args[0]);
	step->site.batch = evaluator->rows->serial;
	step->site.row = row;
	return term_function(&step->site, args, step->nargs);
}

static Value
evaluate_call(Evaluator *evaluator, ExprStep *step, int row)
{
	Value value = ERROR_VALUE;

	if (step->compared)
		return evaluate_id_test(evaluator, step, row);
	if (step->self_equal)
		return compare_variables(evaluator, step, row);
	switch (step->expr->builtin)
	{
		case FN_OR:
		case FN_AND:
			return evaluate_connective(evaluator, step, row, step->expr->builtin == FN_OR);
		case FN_NOT:
			return negate(value_truth(expr_step_evaluate(evaluator, step->args[0], row)));
		case FN_IN:
			return evaluate_in(evaluator, step, row);
		case FN_NOT_IN:
			return negate(evaluate_in(evaluator, step, row));
		case FN_BOUND:
			if (step->args[0]->expr->kind == EXPR_CONSTANT)
				return value_boolean(step->args[0]->constant.kind != VALUE_ERROR);
			return value_boolean(variable_id(evaluator, step->args[0], row) != TERM_ID_NONE);
		case FN_IF:
			value = value_truth(expr_step_evaluate(evaluator, step->args[0], row));
			if (value.kind == VALUE_ERROR)
				return value;
			return expr_step_evaluate(evaluator, step->args[value.boolean ? 1 : 2], row);
		case FN_COALESCE:
			for (int i = 0; i < step->nargs && value.kind == VALUE_ERROR; i++)
				value = expr_step_evaluate(evaluator, step->args[i], row);
			return value;
		default:
			return evaluate_strict(evaluator, step, row);
	}
}

Value
expr_step_evaluate(Evaluator *evaluator, ExprStep *step, int row)
{
	if (step->expr->kind == EXPR_CONSTANT)
		return step->constant;
	if (step->expr->kind == EXPR_VARIABLE)
		return evaluate_variable(evaluator, step, row);

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (step->expr->kind == EXPR_CALL)
		return evaluate_call(evaluator, step, row);
	if (step->expr->kind == EXPR_EXISTS)
		return evaluate_exists(evaluator, step, row);
	return evaluate_strict(evaluator, step, row);
}
