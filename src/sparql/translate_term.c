/*
 * translate_term.c
 *		Numbering variables and blank nodes, and replacing parameters.
 */
#include "postgres.h"

#include "sparql/translator.h"

typedef struct BlankUse
{
	int variable;
	int block;
} BlankUse;

void
translate_error(const Translator *translator, int location, const char *detail, const char *hint)
{
	query_text_error(translator->query->source, location, ERRCODE_SYNTAX_ERROR, detail, hint);
}

void
count_pattern(Translator *translator, int location)
{
	if (++translator->npatterns > QUERY_MAX_PATTERNS)
		query_text_error(translator->query->source, location, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
						 psprintf("It has more than %d patterns.", QUERY_MAX_PATTERNS),
						 "Write a long list of alternatives with VALUES or an array parameter.");
}

static void
remember_name(NameScope *scope, const char *name, int variable)
{
	int *number = palloc(sizeof(int));

	*number = variable;
	name_table_put(&scope->names, name, number);
}

int
translate_variable(Translator *translator, const AstTerm *ast)
{
	NameScope *scope = translator->scope;

	while (scope->projects_all)
		scope = scope->outer;

	int *known = name_table_get(scope->names, ast->name);
	int number = known ? *known : algebra_add_variable(translator->query, ast->name, ast->location);
	AlgVariable *variable = algebra_variable(translator->query, number);

	if (known == NULL)
		remember_name(scope, ast->name, number);
	variable->hidden = false;
	variable->location = Min(variable->location, ast->location);
	return number;
}

/* Let a name in a subquery mean what it does in the current scope. */
void
share_variable(Translator *translator, NameScope *inner, const AstTerm *ast)
{
	remember_name(inner, ast->name, translate_variable(translator, ast));
}

static int
translate_blank(Translator *translator, const AstTerm *ast, int block)
{
	BlankUse *use = name_table_get(translator->blanks, ast->name);

	if (use == NULL)
	{
		use = palloc(sizeof(BlankUse));
		use->variable = algebra_add_variable(translator->query, ast->name, ast->location);
		use->block = block;
		name_table_put(&translator->blanks, ast->name, use);
	}
	if (use->block != block)
		translate_error(translator, ast->location,
						psprintf("The blank node %s is used in another basic graph pattern.",
								 query_text_excerpt(ast->name, (int) strlen(ast->name))),
						"Use a variable instead.");
	return use->variable;
}

static const Parameter *
find_parameter(const QueryText *source, const AstTerm *ast, const Parameters *parameters)
{
	static const Parameter unknown = {0};

	if (parameters == NULL)
		return &unknown;
	if (ast->parameter < 1 || ast->parameter > parameters->count)
		query_text_error(source, ast->location, ERRCODE_UNDEFINED_PARAMETER,
						 psprintf("There is no parameter $%d.", ast->parameter),
						 "The parameters are the function's last arguments, counted from $1.");
	return &parameters->items[ast->parameter - 1];
}

bool
is_array_parameter(const QueryText *source, const AstTerm *ast, const Parameters *parameters)
{
	return ast->kind == AST_PARAMETER && find_parameter(source, ast, parameters)->is_array;
}

TermList
translate_constants(const QueryText *source, const AstTerm *ast, const Parameters *parameters)
{
	if (ast->kind == AST_PARAMETER)
		return find_parameter(source, ast, parameters)->value;
	return (TermList){1, unconstify(Term *, &ast->constant)};
}

Term
translate_constant(const QueryText *source, const AstTerm *ast, const Parameters *parameters)
{
	if (is_array_parameter(source, ast, parameters))
		query_text_error(
			source, ast->location, ERRCODE_DATATYPE_MISMATCH,
			psprintf("The parameter $%d is an array, but only one term can stand here.",
					 ast->parameter),
			psprintf("Bind a variable to its elements with VALUES ?x { $%d }.", ast->parameter));

	TermList value = translate_constants(source, ast, parameters);

	return value.count == 1 ? value.terms[0] : (Term){0};
}

/* An array is a variable that matches its elements: the same one throughout a query or subquery. */
static AlgTerm
translate_parameter(Translator *translator, const AstTerm *ast)
{
	AlgQuery *query = translator->query;
	const Parameter *parameter = find_parameter(query->source, ast, translator->parameters);

	if (parameter->known && !parameter->is_array)
		return constant_term(translate_constant(query->source, ast, translator->parameters));

	char *name = psprintf("$%d", ast->parameter);
	int *known = name_table_get(translator->scope->names, name);

	if (known)
		return variable_term(*known);

	int number = algebra_add_variable(query, name, ast->location);

	algebra_variable(query, number)->unknown = !parameter->known;
	algebra_variable(query, number)->choices = parameter->known ? &parameter->value : NULL;
	remember_name(translator->scope, name, number);
	return variable_term(number);
}

/* A term of a triple pattern in the basic graph pattern numbered `block`. */
AlgTerm
translate_term(Translator *translator, const AstTerm *ast, int block)
{
	switch (ast->kind)
	{
		case AST_VARIABLE:
			return variable_term(translate_variable(translator, ast));
		case AST_BLANK:
			return variable_term(translate_blank(translator, ast, block));
		case AST_PARAMETER:
			return translate_parameter(translator, ast);
		case AST_CONSTANT:
			break;
	}
	return constant_term(ast->constant);
}
