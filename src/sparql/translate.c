/*
 * translate.c
 *		Queries and subqueries: grouping, projection and the solution modifiers.
 */
#include "postgres.h"

#include "sparql/translator.h"

static AlgItem *
make_item(AlgExpr *expr, int variable, bool descending)
{
	AlgItem *item = palloc(sizeof(AlgItem));

	*item = (AlgItem){expr, variable, descending};
	return item;
}

static Bitmapset *
visible_variables(const AlgQuery *query, const Bitmapset *variables)
{
	Bitmapset *visible = NULL;

	for (int v = -1; (v = bms_next_member(variables, v)) >= 0;)
	{
		if (!algebra_variable(query, v)->hidden)
			visible = bms_add_member(visible, v);
	}
	return visible;
}

/* What "*" selects, in the order of the text. */
static List *
all_variables(const AlgQuery *query, const Bitmapset *in_scope)
{
	Bitmapset *visible = visible_variables(query, in_scope);
	List *sorted = NIL;

	for (int v = -1; (v = bms_next_member(visible, v)) >= 0;)
	{
		int location = algebra_variable(query, v)->location;
		int position = 0;
		ListCell *cell;

		foreach (cell, sorted)
			position += algebra_variable(query, lfirst_int(cell))->location <= location;
		sorted = list_insert_nth_int(sorted, position, v);
	}
	return sorted;
}

static bool
items_have_aggregate(List *items)
{
	ListCell *cell;

	foreach (cell, items)
	{
		if (expr_has_aggregate(((AstItem *) lfirst(cell))->expr))
			return true;
	}
	return false;
}

static bool
is_grouped(const AstQuery *ast)
{
	ListCell *cell;

	foreach (cell, ast->having)
	{
		if (expr_has_aggregate(lfirst(cell)))
			return true;
	}
	return ast->group_by != NIL || items_have_aggregate(ast->select) ||
		   items_have_aggregate(ast->order_by);
}

/* The variable after AS, which must be new; it is added to those in scope. */
static int
translate_alias(Translator *translator, const AstTerm *alias, Bitmapset **in_scope)
{
	int variable = translate_variable(translator, alias);

	if (bms_is_member(variable, *in_scope))
		translate_error(translator, alias->location,
						psprintf("The variable ?%s after AS is already in use.",
								 query_text_excerpt(alias->name, (int) strlen(alias->name))),
						"Choose a new name.");
	*in_scope = bms_add_member(*in_scope, variable);
	return variable;
}

/* The variables to group by.  `node` is extended with those that are computed. */
static List *
translate_keys(Translator *translator, const AstQuery *ast, AlgNode **node)
{
	Bitmapset *in_scope = bms_copy((*node)->possible);
	List *computed = NIL;
	List *keys = NIL;
	ListCell *cell;

	foreach (cell, ast->group_by)
	{
		const AstItem *item = lfirst(cell);
		AlgExpr *expr = translate_expr(translator, item->expr);
		int key;

		if (expr->kind == EXPR_VARIABLE &&
			(item->alias == NULL || translate_variable(translator, item->alias) == expr->variable))
			key = expr->variable;
		else
		{
			key = item->alias ? translate_alias(translator, item->alias, &in_scope)
							  : algebra_add_variable(translator->query, "_:key", expr->location);
			computed = lappend(computed, make_item(expr, key, false));
		}
		keys = list_append_unique_int(keys, key);
	}
	*node = algebra_wrap(ALG_EXTEND, *node, computed);
	return keys;
}

/* The projected variables.  The expressions to compute first are added to `computed`. */
static List *
translate_projection(Translator *translator, const AstQuery *ast, Bitmapset *in_scope,
					 List **computed)
{
	List *results = NIL;
	ListCell *cell;

	foreach (cell, ast->select)
	{
		const AstItem *item = lfirst(cell);
		AlgExpr *expr = translate_expr(translator, item->expr);
		int variable = expr->variable;

		if (item->alias)
		{
			variable = translate_alias(translator, item->alias, &in_scope);
			*computed = lappend(*computed, make_item(expr, variable, false));
			if (translator->grouping)
				translator->grouping->outside =
					bms_add_member(translator->grouping->outside, variable);
		}
		else
			in_scope = bms_add_member(in_scope, variable);
		results = list_append_unique_int(results, variable);
	}
	return results;
}

static List *
translate_order(Translator *translator, const AstQuery *ast)
{
	List *order = NIL;
	ListCell *cell;

	foreach (cell, ast->order_by)
	{
		const AstItem *item = lfirst(cell);

		count_pattern(translator, item->expr->location);
		order = lappend(order, make_item(translate_expr(translator, item->expr), NO_VARIABLE,
										 item->descending));
	}
	return order;
}

static AlgNode *
translate_select(Translator *translator, const AstQuery *ast, List **results)
{
	AlgNode *node = translate_pattern(translator, ast->where);
	AlgNode *values = ast->values ? translate_pattern(translator, ast->values) : NULL;
	bool grouped = is_grouped(ast);
	Grouping grouping = {0};
	List *keys = NIL;
	List *having = NIL;
	List *computed = NIL;
	ListCell *cell;

	if (grouped)
	{
		if (ast->form == FORM_SELECT && ast->select == NIL)
			query_text_error(translator->query->source, ast->location, ERRCODE_GROUPING_ERROR,
							 "A grouped query cannot select \"*\".", "List the variables.");
		grouping.inside = visible_variables(translator->query, node->possible);
		keys = translate_keys(translator, ast, &node);
		grouping.outside = variable_set(keys);
		translator->grouping = &grouping;
	}
	foreach (cell, ast->having)
	{
		count_pattern(translator, ((AstExpr *) lfirst(cell))->location);
		having = lappend(having, translate_expr(translator, lfirst(cell)));
	}

	Bitmapset *in_scope =
		bms_union(grouped ? grouping.outside : node->possible, values ? values->possible : NULL);

	grouping.outside = bms_copy(in_scope);
	grouping.strict = true;
	*results = ast->select ? translate_projection(translator, ast, in_scope, &computed)
						   : all_variables(translator->query, in_scope);
	grouping.strict = false;

	List *order = translate_order(translator, ast);

	translator->grouping = NULL;
	if (grouped)
		node = algebra_make(&(AlgNode){.kind = ALG_GROUP,
									   .inputs = list_make1(node),
									   .variables = keys,
									   .items = grouping.aggregates});
	node = algebra_wrap(ALG_FILTER, node, having);
	if (values)
		node = algebra_combine(ALG_JOIN, list_make2(values, node));
	node = algebra_wrap(ALG_EXTEND, node, computed);
	node = algebra_wrap(ALG_ORDER, node, order);
	node = algebra_project(node, *results);
	if (ast->distinct)
		node = algebra_wrap(ALG_DISTINCT, node, NIL);
	if (ast->offset > 0 || ast->limit != NO_LIMIT)
		node = algebra_make(&(AlgNode){.kind = ALG_SLICE,
									   .inputs = list_make1(node),
									   .offset = ast->offset,
									   .limit = ast->limit});
	return node;
}

AlgNode *
translate_subselect(Translator *translator, const AstQuery *ast)
{
	NameScope scope = {.outer = translator->scope, .projects_all = ast->select == NIL};
	List *results;
	ListCell *cell;

	foreach (cell, ast->select)
	{
		const AstItem *item = lfirst(cell);

		share_variable(translator, &scope, item->alias ? item->alias : item->expr->term);
	}
	translator->scope = &scope;

	AlgNode *node = translate_select(translator, ast, &results);

	translator->scope = scope.outer;
	return node;
}

static TermList *
translate_graphs(const QueryText *source, List *names, const Parameters *parameters)
{
	TermList *graphs = palloc0(sizeof(TermList));
	size_t total = 0;
	ListCell *cell;

	foreach (cell, names)
		total += translate_constants(source, lfirst(cell), parameters).count;
	graphs->terms = palloc(total * sizeof(Term));
	foreach (cell, names)
	{
		TermList some = translate_constants(source, lfirst(cell), parameters);

		for (int i = 0; i < some.count; i++)
			graphs->terms[graphs->count++] = some.terms[i];
	}
	return graphs;
}

AlgQuery *
translate_query(const QueryText *source, const AstQuery *ast, const Parameters *parameters)
{
	AlgQuery *query = palloc0(sizeof(AlgQuery));
	NameScope scope = {0};
	Translator translator = {.query = query,
							 .parameters = parameters,
							 .scope = &scope,
							 .graph = {.kind = ALG_DEFAULT_GRAPH}};

	query->source = source;
	query->base = ast->base;
	query->prefixes = ast->prefixes;
	if (ast->dataset)
	{
		query->dataset.defaults = translate_graphs(source, ast->dataset->defaults, parameters);
		query->dataset.named = translate_graphs(source, ast->dataset->named, parameters);
	}
	query->root = translate_select(&translator, ast, &query->results);
	return query;
}

AlgQuery *
translate_update(const QueryText *source, const AstUpdate *ast, const Parameters *parameters)
{
	AstPattern nothing = {.kind = AST_GROUP};
	AlgQuery *query = translate_query(source,
									  &(AstQuery){.form = FORM_PATTERN,
												  .dataset = ast->dataset,
												  .where = ast->where ? ast->where : &nothing,
												  .limit = NO_LIMIT,
												  .base = ast->base},
									  parameters);

	/* WITH names the default graph, and leaves the named ones as they are. */
	if (ast->with && ast->dataset == NULL)
		query->dataset.defaults = translate_graphs(source, list_make1(ast->with), parameters);
	return query;
}

int
query_result_named(const AlgQuery *query, const char *name)
{
	ListCell *cell;

	foreach (cell, query->results)
	{
		if (strcmp(algebra_variable(query, lfirst_int(cell))->name, name) == 0)
			return lfirst_int(cell);
	}
	return NO_VARIABLE;
}
