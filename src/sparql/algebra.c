/*
 * algebra.c
 *		Making algebra nodes, and deriving which variables they bind.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/algebra.h"

Bitmapset *
triple_variables(const AlgTriple *triple)
{
	Bitmapset *variables = NULL;

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (triple->term[i].kind == ALG_VARIABLE)
			variables = bms_add_member(variables, triple->term[i].variable);
	}
	return variables;
}

Bitmapset *
exprs_mentions(List *exprs)
{
	Bitmapset *variables = NULL;
	ListCell *cell;

	foreach (cell, exprs)
		variables = bms_add_members(variables, ((AlgExpr *) lfirst(cell))->mentions);
	return variables;
}

Bitmapset *
variable_set(List *variables)
{
	Bitmapset *set = NULL;
	ListCell *cell;

	foreach (cell, variables)
		set = bms_add_member(set, lfirst_int(cell));
	return set;
}

List *
variable_list(const Bitmapset *variables)
{
	List *list = NIL;

	for (int v = -1; (v = bms_next_member(variables, v)) >= 0;)
		list = lappend_int(list, v);
	return list;
}

int
algebra_add_variable(AlgQuery *query, const char *label, int location)
{
	if (list_length(query->variables) >= QUERY_MAX_VARIABLES)
		query_text_error(query->source, location, ERRCODE_PROGRAM_LIMIT_EXCEEDED,
						 psprintf("It needs more than %d variables.", QUERY_MAX_VARIABLES),
						 "Blank nodes, the steps of paths and aggregates count as variables too.");

	AlgVariable *variable = palloc(sizeof(AlgVariable));

	*variable = (AlgVariable){.name = label, .hidden = true, .location = location};
	query->variables = lappend(query->variables, variable);
	return list_length(query->variables) - 1;
}

AlgTerm
algebra_fresh_variable(AlgQuery *query, const char *role, int location)
{
	char *label = psprintf("_:%s%d", role, list_length(query->variables));

	return variable_term(algebra_add_variable(query, label, location));
}

bool
path_may_be_empty(const AlgPath *path)
{
	bool needs_all = path->kind == AST_PATH_SEQUENCE;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == AST_PATH_STAR || path->kind == AST_PATH_OPTIONAL)
		return true;
	foreach (cell, path->args)
	{
		if (path_may_be_empty(lfirst(cell)) != needs_all)
			return !needs_all;
	}
	return needs_all;
}

AlgExpr *
algebra_make_expr(const AlgExpr *fields)
{
	AlgExpr *expr = palloc(sizeof(AlgExpr));
	ListCell *cell;

	*expr = *fields;
	expr->mentions = exprs_mentions(expr->args);
	expr->is_volatile = expr->kind == EXPR_CALL && expr->builtin >= FN_FIRST_VOLATILE;
	expr->has_exists = expr->kind == EXPR_EXISTS;
	foreach (cell, expr->args)
	{
		AlgExpr *arg = lfirst(cell);

		expr->is_volatile |= arg->is_volatile;
		expr->has_exists |= arg->has_exists;
	}
	if (expr->kind == EXPR_VARIABLE)
		expr->mentions = bms_make_singleton(expr->variable);
	else if (expr->kind == EXPR_EXISTS)
	{
		expr->mentions = expr->pattern->mentions;
		expr->is_volatile = expr->pattern->is_volatile;
	}
	return expr;
}

AlgExpr *
algebra_item_expr(const AlgNode *node, void *item)
{
	switch (node->kind)
	{
		case ALG_BGP:
		case ALG_VALUES:
			return NULL;
		case ALG_EXTEND:
		case ALG_ORDER:
			return ((AlgItem *) item)->expr;
		case ALG_GROUP:
			return ((AlgAggregate *) item)->arg;
		default:
			return item;
	}
}

static void
bind_always(AlgNode *node, const Bitmapset *variables)
{
	node->possible = bms_add_members(node->possible, variables);
	node->certain = bms_add_members(node->certain, variables);
	node->restrictable = bms_add_members(node->restrictable, variables);
}

static void
keep_only(AlgNode *node, const Bitmapset *variables)
{
	node->possible = bms_int_members(node->possible, variables);
	node->certain = bms_int_members(node->certain, variables);
	node->restrictable = bms_int_members(node->restrictable, variables);
}

static void
derive_values(AlgNode *node)
{
	ListCell *column;
	ListCell *row;

	node->possible = variable_set(node->variables);
	node->certain = bms_copy(node->possible);
	foreach (row, node->items)
	{
		foreach (column, node->variables)
		{
			if (((Term *) lfirst(row))[foreach_current_index(column)].data == NULL)
				node->certain = bms_del_member(node->certain, lfirst_int(column));
		}
	}
}

static void
derive_graph(AlgNode *node)
{
	keep_only(node, bms_del_member(bms_copy(node->possible), node->variable));
	if (node->graph.kind == ALG_VARIABLE)
		bind_always(node, bms_make_singleton(node->graph.variable));
}

/* Start from what the first input binds, and take in the others as the kind of node does. */
static void
derive_from_inputs(AlgNode *node)
{
	ListCell *cell;

	foreach (cell, node->inputs)
	{
		AlgNode *input = lfirst(cell);

		node->mentions = bms_add_members(node->mentions, input->mentions);
		node->is_volatile |= input->is_volatile;
		if (foreach_current_index(cell) == 0 || node->kind == ALG_JOIN)
		{
			node->possible = bms_add_members(node->possible, input->possible);
			node->certain = bms_add_members(node->certain, input->certain);
			node->restrictable = bms_add_members(node->restrictable, input->restrictable);
		}
		else if (node->kind == ALG_UNION)
		{
			node->possible = bms_add_members(node->possible, input->possible);
			node->certain = bms_int_members(node->certain, input->certain);
			node->restrictable = bms_add_members(node->restrictable, input->restrictable);
		}
		else if (node->kind == ALG_LEFT_JOIN)
			node->possible = bms_add_members(node->possible, input->possible);
	}
}

static void
derive_from_item(AlgNode *node, void *item)
{
	const AlgExpr *expr = algebra_item_expr(node, item);

	if (expr)
	{
		node->mentions = bms_add_members(node->mentions, expr->mentions);
		node->is_volatile |= expr->is_volatile;
	}
	if (node->kind == ALG_BGP)
	{
		Bitmapset *variables = triple_variables(item);

		bind_always(node, variables);
		bms_free(variables);
	}
	else if (node->kind == ALG_EXTEND)
		node->possible = bms_add_member(node->possible, ((AlgItem *) item)->variable);
	else if (node->kind == ALG_GROUP)
		node->possible = bms_add_member(node->possible, ((AlgAggregate *) item)->variable);
}

AlgNode *
algebra_make(const AlgNode *fields)
{
	AlgNode *node = palloc(sizeof(AlgNode));
	ListCell *cell;

	CHECK_FOR_INTERRUPTS();
	*node = *fields;
	node->possible = node->certain = node->restrictable = node->mentions = NULL;
	node->is_volatile = false;
	derive_from_inputs(node);

	if (node->kind == ALG_PATH)
		bind_always(node, triple_variables(&node->ends));
	else if (node->kind == ALG_VALUES)
		derive_values(node);
	else if (node->kind == ALG_GRAPH)
		derive_graph(node);
	else if (node->kind == ALG_GROUP || node->kind == ALG_PROJECT)
		keep_only(node, variable_set(node->variables));
	else if (node->kind == ALG_SLICE)
		node->restrictable = NULL;

	foreach (cell, node->items)
		derive_from_item(node, lfirst(cell));
	node->mentions = bms_add_members(node->mentions, node->possible);
	return node;
}

AlgNode *
algebra_bgp(List *triples)
{
	return algebra_make(&(AlgNode){.kind = ALG_BGP, .items = triples});
}

AlgNode *
algebra_combine(AlgKind kind, List *inputs)
{
	if (inputs == NIL)
		return algebra_bgp(NIL);
	if (list_length(inputs) == 1)
		return linitial(inputs);
	return algebra_make(&(AlgNode){.kind = kind, .inputs = inputs});
}

AlgNode *
algebra_wrap(AlgKind kind, AlgNode *input, List *items)
{
	if (items == NIL && kind != ALG_DISTINCT)
		return input;
	return algebra_make(&(AlgNode){.kind = kind, .inputs = list_make1(input), .items = items});
}

AlgNode *
algebra_pair(AlgKind kind, AlgNode *left, AlgNode *right, List *conditions)
{
	return algebra_make(
		&(AlgNode){.kind = kind, .inputs = list_make2(left, right), .items = conditions});
}

AlgNode *
algebra_project(AlgNode *input, List *variables)
{
	return algebra_make(
		&(AlgNode){.kind = ALG_PROJECT, .inputs = list_make1(input), .variables = variables});
}

AlgNode *
algebra_with_inputs(const AlgNode *node, List *inputs)
{
	AlgNode fields = *node;

	fields.inputs = inputs;
	return algebra_make(&fields);
}

AlgExpr *
algebra_bound(int variable)
{
	AlgExpr *arg = algebra_make_expr(&(AlgExpr){.kind = EXPR_VARIABLE, .variable = variable});

	return algebra_make_expr(
		&(AlgExpr){.kind = EXPR_CALL, .builtin = FN_BOUND, .args = list_make1(arg)});
}
