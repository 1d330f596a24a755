/*
 * ast_build.c
 *		The grammar's actions.
 */
#include "postgres.h"

#include "sparql/ast_build.h"
#include "term/make.h"

AstTerm *
ast_term(AstTermKind kind, int location)
{
	AstTerm *term = palloc(sizeof(AstTerm));

	*term = (AstTerm){.kind = kind, .location = location};
	return term;
}

AstTerm *
ast_constant(const TermParts *parts, int location)
{
	AstTerm *term = ast_term(AST_CONSTANT, location);

	term->constant = term_make(parts);
	return term;
}

AstTerm *
ast_iri(const char *iri, int location)
{
	AstTerm *term = ast_term(AST_CONSTANT, location);

	term->constant = term_make_iri(iri);
	return term;
}

AstTerm *
ast_typed(const char *value, int len, XsdType type, int location)
{
	TermParts parts = {.kind = TERM_LITERAL, .value = value, .value_len = len};

	parts.datatype = xsd_type_iri(type, &parts.datatype_len);
	return ast_constant(&parts, location);
}

AstTerm *
ast_anonymous(Parser *parser, int location)
{
	AstTerm *term = ast_term(AST_BLANK, location);

	term->name = psprintf("[%d]", ++parser->nanonymous);
	return term;
}

static AstTriple *
make_triple(AstTerm *subject, AstPath *verb, AstTerm *object)
{
	AstTriple *triple = palloc(sizeof(AstTriple));

	*triple = (AstTriple){.subject = subject, .verb = verb, .object = object};
	return triple;
}

/* Returns the first cell of the list. */
AstTerm *
ast_collection(Parser *parser, List *members, int location)
{
	AstPath *first = ast_link(ast_iri(RDF_NAMESPACE "first", location));
	AstPath *rest = ast_link(ast_iri(RDF_NAMESPACE "rest", location));
	AstTerm *head = ast_anonymous(parser, location);
	AstTerm *node = head;
	ListCell *cell;

	foreach (cell, members)
	{
		AstTerm *next = lnext(members, cell) ? ast_anonymous(parser, location)
											 : ast_iri(RDF_NAMESPACE "nil", location);

		parser->triples = lappend(parser->triples, make_triple(node, first, lfirst(cell)));
		parser->triples = lappend(parser->triples, make_triple(node, rest, next));
		node = next;
	}
	return head;
}

AstPath *
ast_path(AstPathKind kind, List *args, int location)
{
	AstPath *path = palloc(sizeof(AstPath));

	*path = (AstPath){.kind = kind, .location = location, .args = args};
	return path;
}

AstPath *
ast_link(AstTerm *predicate)
{
	AstPath *path = ast_path(AST_PATH_LINK, NIL, predicate->location);

	path->predicate = predicate;
	return path;
}

/* Properties are triples that still lack their subject. */
List *
ast_add_objects(List *properties, AstPath *verb, List *objects)
{
	ListCell *cell;

	foreach (cell, objects)
		properties = lappend(properties, make_triple(NULL, verb, lfirst(cell)));
	return properties;
}

void
ast_add_triples(Parser *parser, AstTerm *subject, List *properties)
{
	ListCell *cell;

	foreach (cell, properties)
		((AstTriple *) lfirst(cell))->subject = subject;
	parser->triples = list_concat(parser->triples, properties);
}

List *
ast_take_triples(Parser *parser)
{
	List *triples = parser->triples;

	parser->triples = NIL;
	return triples;
}

List *
ast_put_in_graph(List *triples, AstTerm *graph)
{
	ListCell *cell;

	foreach (cell, triples)
		((AstTriple *) lfirst(cell))->graph = graph;
	return triples;
}

static void
check_term(Parser *parser, const AstTerm *term, List *triples, TriplesUse use)
{
	if (term == NULL)
		return;
	if (term->kind == AST_VARIABLE && (use == TRIPLES_INSERT_DATA || use == TRIPLES_DELETE_DATA))
		parser_error(parser, term->location, "DATA cannot hold a variable.",
					 "Leave out DATA and add a WHERE clause, or use a parameter.");
	if (term->kind != AST_BLANK)
		return;
	if (use == TRIPLES_DELETE_TEMPLATE || use == TRIPLES_DELETE_DATA)
		parser_error(parser, term->location, "DELETE cannot hold a blank node.",
					 "Match it with a variable, or pass it as a parameter.");
	if (use == TRIPLES_INSERT_DATA)
	{
		List *owner = name_table_get(parser->data_labels, term->name);

		if (owner != NIL && owner != triples)
			parser_error(parser, term->location,
						 "The blank node's label is used in an earlier operation.", NULL);
		name_table_put(&parser->data_labels, term->name, triples);
	}
}

List *
ast_check_triples(Parser *parser, List *triples, TriplesUse use)
{
	ListCell *cell;

	foreach (cell, triples)
	{
		const AstTriple *triple = lfirst(cell);

		if (triple->verb->kind != AST_PATH_LINK)
			parser_error(parser, triple->verb->location, "A property path cannot stand here.",
						 "Paths belong in a WHERE clause of its own.");
		check_term(parser, triple->subject, triples, use);
		check_term(parser, triple->verb->predicate, triples, use);
		check_term(parser, triple->object, triples, use);
		check_term(parser, triple->graph, triples, use);
	}
	return triples;
}

AstPattern *
ast_pattern(AstPatternKind kind, int location, List *items, AstPattern *inner)
{
	AstPattern *pattern = palloc(sizeof(AstPattern));

	*pattern = (AstPattern){.kind = kind, .location = location, .items = items, .inner = inner};
	return pattern;
}

List *
ast_add_triples_block(List *elements, List *triples)
{
	if (triples == NIL)
		return elements;

	int location = ((AstTriple *) linitial(triples))->subject->location;

	return lappend(elements, ast_pattern(AST_TRIPLES, location, triples, NULL));
}

/* The WHERE clause that a template also serves as. */
AstPattern *
ast_pattern_of_quads(List *quads, int location)
{
	List *elements = NIL;
	List *in_default = NIL;
	ListCell *cell;

	foreach (cell, quads)
	{
		AstTriple *quad = lfirst(cell);

		if (quad->graph == NULL)
		{
			in_default = lappend(in_default, quad);
			continue;
		}

		AstPattern *inner =
			ast_pattern(AST_GROUP, location, ast_add_triples_block(NIL, list_make1(quad)), NULL);
		AstPattern *graph = ast_pattern(AST_GRAPH, location, NIL, inner);

		graph->term = quad->graph;
		elements = lappend(elements, graph);
	}
	return ast_pattern(AST_GROUP, location, ast_add_triples_block(elements, in_default), NULL);
}

AstPattern *
ast_values(Parser *parser, List *variables, List *rows, int location)
{
	AstPattern *values = ast_pattern(AST_VALUES, location, rows, NULL);
	ListCell *cell;

	values->variables = variables;
	foreach (cell, rows)
	{
		if (list_length(lfirst(cell)) != list_length(variables))
			parser_error(parser, location,
						 psprintf("Row %d of VALUES has a width of %d, not %d.",
								  foreach_current_index(cell) + 1, list_length(lfirst(cell)),
								  list_length(variables)),
						 "Write UNDEF for a variable that stays unbound.");
	}
	return values;
}

AstExpr *
ast_expr(AstExprKind kind, List *args, int location)
{
	AstExpr *expr = palloc(sizeof(AstExpr));

	*expr = (AstExpr){.kind = kind, .location = location, .args = args};
	return expr;
}

AstExpr *
ast_term_expr(AstTerm *term)
{
	AstExpr *expr = ast_expr(AST_EXPR_TERM, NIL, term->location);

	expr->term = term;
	return expr;
}

AstExpr *
ast_call(Builtin builtin, List *args, int location)
{
	AstExpr *expr = ast_expr(AST_EXPR_CALL, args, location);

	expr->builtin = builtin;
	return expr;
}

AstExpr *
ast_checked_call(Parser *parser, Builtin builtin, List *args, int location)
{
	const BuiltinSignature *signature = builtin_signature(builtin);
	int count = list_length(args);

	if (count < signature->min_args || count > signature->max_args)
		parser_error(parser, location,
					 signature->min_args == signature->max_args
						 ? psprintf("%s takes %d argument%s, not %d.", signature->name,
									signature->min_args, signature->min_args == 1 ? "" : "s", count)
						 : psprintf("%s takes %d or %d arguments, not %d.", signature->name,
									signature->min_args, signature->max_args, count),
					 NULL);
	if (builtin == FN_BOUND)
	{
		const AstExpr *arg = linitial(args);

		if (arg->kind != AST_EXPR_TERM ||
			(arg->term->kind != AST_VARIABLE && arg->term->kind != AST_PARAMETER))
			parser_error(parser, arg->location, "BOUND takes a variable.", NULL);
	}
	return ast_call(builtin, args, location);
}

/* A chain of || or && is one call, so that its length costs no stack. */
AstExpr *
ast_connective(Builtin builtin, AstExpr *left, AstExpr *right)
{
	if (left->kind != AST_EXPR_CALL || left->builtin != builtin)
		left = ast_call(builtin, list_make1(left), left->location);
	left->args = lappend(left->args, right);
	return left;
}

AstExpr *
ast_aggregate(Aggregate aggregate, bool distinct, AstExpr *arg, int location)
{
	AstExpr *expr = ast_expr(AST_EXPR_AGGREGATE, arg ? list_make1(arg) : NIL, location);

	expr->aggregate = aggregate;
	expr->distinct = distinct;
	return expr;
}

AstItem *
ast_item(AstExpr *expr, AstTerm *alias, bool descending)
{
	AstItem *item = palloc(sizeof(AstItem));

	*item = (AstItem){expr, alias, descending};
	return item;
}

AstQuery *
ast_query(Parser *parser, QueryForm form, int location)
{
	AstQuery *query = palloc(sizeof(AstQuery));

	*query =
		(AstQuery){.form = form, .location = location, .limit = NO_LIMIT, .base = parser->base};
	return query;
}

/* Give a query, which has its solution modifiers, what the SELECT clause says. */
AstQuery *
ast_set_select(AstQuery *query, const AstQuery *clause)
{
	query->location = clause->location;
	query->distinct = clause->distinct;
	query->select = clause->select;
	return query;
}

AstDataset *
ast_add_to_dataset(AstDataset *dataset, AstTerm *graph, bool named)
{
	if (dataset == NULL)
		dataset = palloc0(sizeof(AstDataset));
	if (named)
		dataset->named = lappend(dataset->named, graph);
	else
		dataset->defaults = lappend(dataset->defaults, graph);
	return dataset;
}

AstGraphs *
ast_graphs(AstGraphsKind kind, AstTerm *name)
{
	AstGraphs *graphs = palloc(sizeof(AstGraphs));

	*graphs = (AstGraphs){kind, name};
	return graphs;
}

AstUpdate *
ast_update(Parser *parser, AstUpdateKind kind, int location)
{
	AstUpdate *update = palloc(sizeof(AstUpdate));

	*update = (AstUpdate){.kind = kind, .location = location, .base = parser->base};
	return update;
}
