/*
 * translate_expr.c
 *		Expressions, whose aggregates are replaced by the variables that hold them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/translator.h"

bool
expr_has_aggregate(const AstExpr *ast)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, ast->args)
	{
		if (expr_has_aggregate(lfirst(cell)))
			return true;
	}
	return ast->kind == AST_EXPR_AGGREGATE;
}

static AlgExpr *
make_variable(int variable, int location)
{
	return algebra_make_expr(
		&(AlgExpr){.kind = EXPR_VARIABLE, .variable = variable, .location = location});
}

static AlgExpr *
make_constant(Term term, int location)
{
	return algebra_make_expr(
		&(AlgExpr){.kind = EXPR_CONSTANT, .constant = term, .location = location});
}

static bool
same_constant(Term a, Term b)
{
	return a.data && b.data ? term_equal(a, b) : a.data == b.data;
}

static bool
same_expr(const AlgExpr *a, const AlgExpr *b)
{
	check_stack_depth();
	if (a == NULL || b == NULL)
		return a == b;
	if (a->kind != b->kind || a->variable != b->variable || a->builtin != b->builtin ||
		!same_constant(a->constant, b->constant) || list_length(a->args) != list_length(b->args) ||
		a->is_volatile || a->has_exists)
		return false;
	for (int i = 0; i < list_length(a->args); i++)
	{
		if (!same_expr(list_nth(a->args, i), list_nth(b->args, i)))
			return false;
	}
	return true;
}

/* One that is written again, as in SELECT and in HAVING, is computed once. */
static AlgExpr *
add_aggregate(Translator *translator, const AlgAggregate *fields, int location)
{
	Grouping *grouping = translator->grouping;
	ListCell *cell;

	foreach (cell, grouping->aggregates)
	{
		const AlgAggregate *known = lfirst(cell);

		if (known->function == fields->function && known->distinct == fields->distinct &&
			same_constant(known->separator, fields->separator) &&
			same_expr(known->arg, fields->arg))
			return make_variable(known->variable, location);
	}

	AlgAggregate *aggregate = palloc(sizeof(AlgAggregate));
	char *label = psprintf("_:aggregate%d", list_length(grouping->aggregates) + 1);

	*aggregate = *fields;
	aggregate->variable = algebra_add_variable(translator->query, label, location);
	grouping->aggregates = lappend(grouping->aggregates, aggregate);
	return make_variable(aggregate->variable, location);
}

static AlgExpr *
translate_aggregate(Translator *translator, const AstExpr *ast)
{
	Grouping *grouping = translator->grouping;
	AlgAggregate aggregate = {.function = ast->aggregate, .distinct = ast->distinct};

	if (grouping == NULL)
		translate_error(translator, ast->location, "An aggregate cannot stand here.",
						"Aggregates belong in SELECT, HAVING and ORDER BY, and do not nest.");
	if (ast->separator)
		aggregate.separator = ast->separator->constant;
	if (ast->args != NIL)
	{
		translator->grouping = NULL;
		aggregate.arg = translate_expr(translator, linitial(ast->args));
		translator->grouping = grouping;
	}
	else if (ast->distinct)
		aggregate.star = grouping->inside;
	return add_aggregate(translator, &aggregate, ast->location);
}

static AlgExpr *
translate_reference(Translator *translator, const AstTerm *ast)
{
	Grouping *grouping = translator->grouping;
	AlgExpr *expr = make_variable(translate_variable(translator, ast), ast->location);

	if (grouping == NULL || bms_is_member(expr->variable, grouping->outside))
		return expr;
	if (grouping->strict)
		query_text_error(translator->query->source, ast->location, ERRCODE_GROUPING_ERROR,
						 psprintf("The variable ?%s is neither grouped nor aggregated.",
								  query_text_excerpt(ast->name, (int) strlen(ast->name))),
						 "Add it to GROUP BY, or use an aggregate such as SAMPLE.");
	if (!bms_is_member(expr->variable, grouping->inside))
		return expr;
	return add_aggregate(translator, &(AlgAggregate){.function = AGGREGATE_SAMPLE, .arg = expr},
						 ast->location);
}

static AlgExpr *
translate_exists(Translator *translator, const AstExpr *ast)
{
	Grouping *grouping = translator->grouping;
	AlgExpr exists = {.kind = EXPR_EXISTS, .location = ast->location};

	count_pattern(translator, ast->location);
	translator->grouping = NULL;
	exists.pattern = translate_pattern(translator, ast->pattern);
	translator->grouping = grouping;
	return algebra_make_expr(&exists);
}

/* In the list after IN, an array stands for all its terms. */
static List *
translate_args(Translator *translator, const AstExpr *ast)
{
	bool is_in = ast->kind == AST_EXPR_CALL && (ast->builtin == FN_IN || ast->builtin == FN_NOT_IN);
	List *args = NIL;
	ListCell *cell;

	foreach (cell, ast->args)
	{
		const AstExpr *arg = lfirst(cell);

		/* Each becomes a filter of its own. */
		if (ast->kind == AST_EXPR_CALL && ast->builtin == FN_AND)
			count_pattern(translator, arg->location);
		if (is_in && args != NIL && arg->kind == AST_EXPR_TERM &&
			is_array_parameter(translator->query->source, arg->term, translator->parameters))
		{
			TermList all =
				translate_constants(translator->query->source, arg->term, translator->parameters);

			for (int i = 0; i < all.count; i++)
				args = lappend(args, make_constant(all.terms[i], arg->location));
		}
		else
			args = lappend(args, translate_expr(translator, arg));
	}
	return args;
}

AlgExpr *
translate_expr(Translator *translator, const AstExpr *ast)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (ast->kind == AST_EXPR_AGGREGATE)
		return translate_aggregate(translator, ast);
	if (ast->kind == AST_EXPR_EXISTS)
		return translate_exists(translator, ast);
	if (ast->kind == AST_EXPR_TERM && ast->term->kind == AST_VARIABLE)
		return translate_reference(translator, ast->term);
	if (ast->kind == AST_EXPR_TERM)
		return make_constant(
			translate_constant(translator->query->source, ast->term, translator->parameters),
			ast->location);

	AlgExpr call = {.kind = EXPR_CALL,
					.location = ast->location,
					.builtin = ast->builtin,
					.args = translate_args(translator, ast)};

	if (ast->kind == AST_EXPR_EXTENSION)
	{
		if (ast->distinct)
			translate_error(translator, ast->location, "Only an aggregate takes DISTINCT.", NULL);
		call.kind = EXPR_EXTENSION;
		call.constant = ast->term->constant;
	}
	return algebra_make_expr(&call);
}
