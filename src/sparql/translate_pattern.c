/*
 * translate_pattern.c
 *		Graph patterns: groups and what stands in them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/translator.h"

/* The elements of a group that are so far only joined. */
typedef struct Joined
{
	List *triples; /* of AlgTriple */
	List *inputs;  /* of AlgNode */
} Joined;

static AlgNode *
finish_join(Joined *joined)
{
	List *inputs = joined->inputs;

	if (joined->triples != NIL)
		inputs = lappend(inputs, algebra_bgp(joined->triples));
	*joined = (Joined){0};
	return algebra_combine(ALG_JOIN, inputs);
}

static void
translate_triples(Translator *translator, const AstPattern *ast, int block, Joined *joined)
{
	ListCell *cell;

	foreach (cell, ast->items)
	{
		const AstTriple *triple = lfirst(cell);
		AlgTerm subject = translate_term(translator, triple->subject, block);
		AlgTerm object = translate_term(translator, triple->object, block);

		translate_verb(translator, subject, triple->verb, object, &joined->triples,
					   &joined->inputs);
	}
}

static AlgNode *
translate_bind(Translator *translator, const AstPattern *ast, AlgNode *input)
{
	AlgItem *item = palloc0(sizeof(AlgItem));

	item->expr = translate_expr(translator, ast->expr);
	item->variable = translate_variable(translator, ast->term);
	if (bms_is_member(item->variable, input->possible))
		translate_error(
			translator, ast->term->location,
			psprintf("The variable ?%s is already in use before BIND.",
					 query_text_excerpt(ast->term->name, (int) strlen(ast->term->name))),
			"Bind a new variable, or compare the two with FILTER.");
	return algebra_wrap(ALG_EXTEND, input, list_make1(item));
}

static AlgNode *translate_elements(Translator *translator, const AstPattern *group, List **filters);

/* The filters of the optional group itself see the variables of both sides. */
static AlgNode *
translate_optional(Translator *translator, const AstPattern *ast, AlgNode *left)
{
	List *filters = NIL;
	AlgNode *right = ast->inner->kind == AST_GROUP
						 ? translate_elements(translator, ast->inner, &filters)
						 : translate_pattern(translator, ast->inner);

	return algebra_pair(ALG_LEFT_JOIN, left, right, filters);
}

static AlgNode *
translate_minus(Translator *translator, const AstPattern *ast, AlgNode *left)
{
	AlgNode *right = translate_pattern(translator, ast->inner);

	return algebra_make(&(AlgNode){.kind = ALG_MINUS,
								   .inputs = list_make2(left, right),
								   .variable = translator->graph.kind == ALG_VARIABLE
												   ? translator->graph.variable
												   : NO_VARIABLE});
}

static AlgNode *
translate_elements(Translator *translator, const AstPattern *group, List **filters)
{
	Joined joined = {0};
	int block = ++translator->nblocks;
	ListCell *cell;

	foreach (cell, group->items)
	{
		const AstPattern *element = lfirst(cell);
		AlgNode *node;

		if (element->kind == AST_TRIPLES)
		{
			translate_triples(translator, element, block, &joined);
			continue;
		}
		count_pattern(translator, element->location);
		switch (element->kind)
		{
			case AST_FILTER:
				/* It does not end the basic graph pattern. */
				*filters = lappend(*filters, translate_expr(translator, element->expr));
				continue;
			case AST_OPTIONAL:
				node = translate_optional(translator, element, finish_join(&joined));
				break;
			case AST_MINUS:
				node = translate_minus(translator, element, finish_join(&joined));
				break;
			case AST_BIND:
				node = translate_bind(translator, element, finish_join(&joined));
				break;
			default:
				node = translate_pattern(translator, element);
				break;
		}
		joined.inputs = lappend(joined.inputs, node);
		block = ++translator->nblocks;
	}
	return finish_join(&joined);
}

/* With one variable, an array gives a row for each element.  NULL, unlike UNDEF, drops its row. */
static AlgNode *
translate_values(Translator *translator, const AstPattern *ast)
{
	const QueryText *source = translator->query->source;
	AlgNode values = {.kind = ALG_VALUES};
	int width = list_length(ast->variables);
	ListCell *cell;

	foreach (cell, ast->variables)
	{
		const AstTerm *name = lfirst(cell);
		int variable = translate_variable(translator, name);

		if (list_member_int(values.variables, variable))
			translate_error(translator, name->location, "VALUES names this variable twice.", NULL);
		values.variables = lappend_int(values.variables, variable);
	}
	foreach (cell, ast->items)
	{
		List *row = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (width == 1 && linitial(row) != NULL)
		{
			TermList all = translate_constants(source, linitial(row), translator->parameters);

			for (int i = 0; i < all.count; i++)
				values.items = lappend(values.items, &all.terms[i]);
			continue;
		}

		Term *terms = palloc0(width * sizeof(Term));
		bool has_null = false;

		for (int i = 0; i < width; i++)
		{
			if (list_nth(row, i) == NULL)
				continue;
			terms[i] = translate_constant(source, list_nth(row, i), translator->parameters);
			has_null |= terms[i].data == NULL;
		}
		if (!has_null)
			values.items = lappend(values.items, terms);
	}
	return algebra_make(&values);
}

/*
 * Whether each solution of the pattern, and of each part that is evaluated on its
 * own, comes from a triple of the active graph.  If so, the graph can be matched as
 * the triples' fourth column.
 */
static bool
is_anchored(const AstPattern *ast)
{
	bool anchored = ast->kind == AST_TRIPLES;
	ListCell *cell;

	if (ast->kind != AST_GROUP && ast->kind != AST_UNION)
		return anchored;
	foreach (cell, ast->items)
	{
		const AstPattern *item = lfirst(cell);

		switch (item->kind)
		{
			case AST_FILTER:
			case AST_VALUES:
			case AST_GRAPH:
				break;
			case AST_BIND:
				if (!anchored)
					return false;
				break;
			case AST_OPTIONAL:
			case AST_MINUS:
				if (!anchored || !is_anchored(item->inner))
					return false;
				break;
			default:
				if (!is_anchored(item))
					return false;
				anchored = true;
				break;
		}
	}
	return anchored;
}

static bool pattern_mentions(const AstPattern *ast, const AstTerm *term);

static bool
is_same_name(const AstTerm *a, const AstTerm *b)
{
	return a != NULL && a->kind == b->kind &&
		   (a->kind == AST_PARAMETER ? a->parameter == b->parameter
									 : a->kind == AST_VARIABLE && strcmp(a->name, b->name) == 0);
}

static bool
expr_mentions(const AstExpr *ast, const AstTerm *term)
{
	ListCell *cell;

	check_stack_depth();
	foreach (cell, ast->args)
	{
		if (expr_mentions(lfirst(cell), term))
			return true;
	}
	return is_same_name(ast->term, term) || (ast->pattern && pattern_mentions(ast->pattern, term));
}

/* Whether a variable or a parameter may occur in a pattern. */
static bool
pattern_mentions(const AstPattern *ast, const AstTerm *term)
{
	bool found = ast->kind == AST_SUBSELECT || is_same_name(ast->term, term) ||
				 (ast->expr && expr_mentions(ast->expr, term)) ||
				 (ast->inner && pattern_mentions(ast->inner, term));
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	foreach (cell, ast->kind == AST_VALUES ? ast->variables : ast->items)
	{
		const AstTriple *triple = lfirst(cell);

		if (ast->kind == AST_VALUES)
			found |= is_same_name(lfirst(cell), term);
		else if (ast->kind == AST_TRIPLES)
			found |= is_same_name(triple->subject, term) || is_same_name(triple->object, term) ||
					 is_same_name(triple->verb->predicate, term);
		else
			found = found || pattern_mentions(lfirst(cell), term);
	}
	return found;
}

static bool
is_only_triples(const AstPattern *group)
{
	return group->kind == AST_GROUP && list_length(group->items) == 1 &&
		   ((AstPattern *) linitial(group->items))->kind == AST_TRIPLES;
}

/*
 * The standard evaluates the inner pattern once for each graph, with the graph's
 * variable still unbound.  That is left to an operator only where it would show.
 */
static AlgNode *
translate_graph(Translator *translator, const AstPattern *ast)
{
	AlgTerm outer = translator->graph;
	AlgTerm graph = translate_term(translator, ast->term, 0);
	bool direct = is_only_triples(ast->inner) ||
				  (is_anchored(ast->inner) && !pattern_mentions(ast->inner, ast->term));
	int active =
		direct ? NO_VARIABLE : algebra_add_variable(translator->query, "_:graph", ast->location);

	translator->graph = direct ? graph : variable_term(active);

	AlgNode *inner = translate_pattern(translator, ast->inner);

	translator->graph = outer;
	if (direct)
		return inner;
	return algebra_make(&(AlgNode){
		.kind = ALG_GRAPH, .inputs = list_make1(inner), .graph = graph, .variable = active});
}

/* A service that fails silently has one, empty, solution, and its variables stay in scope. */
static AlgNode *
translate_service(Translator *translator, const AstPattern *ast)
{
	AlgNode *inner = translate_pattern(translator, ast->inner);
	List *variables = variable_list(inner->possible);

	if (!ast->silent)
		return algebra_make(&(AlgNode){
			.kind = ALG_SERVICE, .location = ast->location, .inputs = list_make1(inner)});
	return algebra_make(
		&(AlgNode){.kind = ALG_VALUES,
				   .variables = variables,
				   .items = list_make1(palloc0(list_length(variables) * sizeof(Term)))});
}

AlgNode *
translate_pattern(Translator *translator, const AstPattern *ast)
{
	List *list = NIL;
	ListCell *cell;

	check_stack_depth();
	switch (ast->kind)
	{
		case AST_GROUP:
		{
			AlgNode *input = translate_elements(translator, ast, &list);

			return algebra_wrap(ALG_FILTER, input, list);
		}
		case AST_UNION:
			foreach (cell, ast->items)
			{
				count_pattern(translator, ((AstPattern *) lfirst(cell))->location);
				list = lappend(list, translate_pattern(translator, lfirst(cell)));
			}
			return algebra_combine(ALG_UNION, list);
		case AST_GRAPH:
			return translate_graph(translator, ast);
		case AST_SERVICE:
			return translate_service(translator, ast);
		case AST_VALUES:
			return translate_values(translator, ast);
		case AST_SUBSELECT:
			return translate_subselect(translator, ast->query);
		default:
			elog(ERROR, "unexpected kind of pattern: %d", ast->kind);
	}
}
