/*
 * rdfs.c
 *		Reasoning over rdfs:subClassOf and rdfs:subPropertyOf, by rewriting the query.
 */
#include "postgres.h"

#include "join/join.h"
#include "miscadmin.h"
#include "sparql/demand.h"
#include "sparql/rdfs.h"
#include "term/make.h"

typedef struct Reasoner
{
	AlgQuery *query;
	TripleView *view;
	AlgTerm type;
	AlgTerm subclass;
	AlgTerm subproperty;
} Reasoner;

/* False for a constant that is in no triple. */
static bool
make_slot(const Reasoner *reasoner, AlgTerm term, JoinQuery *query, PatternSlot *slot)
{
	if (term.kind == ALG_VARIABLE)
	{
		*slot = (PatternSlot){.kind = SLOT_VARIABLE, .variable = query->nvariables++};
		return true;
	}
	*slot = (PatternSlot){.kind = SLOT_CONSTANT};
	if (term.constant.data)
		slot->constant = view_lookup(reasoner->view, term.constant);
	return slot->constant != TERM_ID_NONE;
}

/* Whether any graph has anything below `upper`, or below anything if that is a variable. */
static bool
has_below(const Reasoner *reasoner, AlgTerm hierarchy, AlgTerm upper)
{
	JoinPattern pattern = {.slot[COLUMN_G].kind = SLOT_ANY_GRAPH, .label = ""};
	JoinVariable variables[] = {{.name = ""}, {.name = ""}};
	JoinQuery query = {.npatterns = 1, .patterns = &pattern, .variables = variables};
	AlgTerm terms[] = {variable_term(0), hierarchy, upper};
	JoinBatch batch;

	for (int i = COLUMN_S; i <= COLUMN_O; i++)
	{
		if (!make_slot(reasoner, terms[i], &query, &pattern.slot[i]))
			return false;
	}

	Join *join = join_begin(reasoner->view, &query);
	bool found = join_next(join, &batch);

	join_end(join);
	return found;
}

static AlgNode *
stored(AlgTerm subject, AlgTerm predicate, AlgTerm object, AlgTerm graph)
{
	AlgTriple *triple = palloc(sizeof(AlgTriple));

	*triple = (AlgTriple){{subject, predicate, object, graph}};
	return algebra_bgp(list_make1(triple));
}

/* lower hierarchy+ upper */
static AlgNode *
below(AlgTerm lower, const AlgTerm *hierarchy, AlgTerm upper, AlgTerm graph)
{
	AlgPath *path = palloc0(2 * sizeof(AlgPath));
	Term *predicate = palloc(sizeof(Term));

	*predicate = hierarchy->constant;
	path[0] = (AlgPath){.kind = AST_PATH_PLUS, .args = list_make1(&path[1])};
	path[1] = (AlgPath){.kind = AST_PATH_LINK, .predicates = {1, predicate}};
	return algebra_make(
		&(AlgNode){.kind = ALG_PATH, .path = path, .ends = {{lower, {0}, upper, graph}}});
}

static AlgNode *
both(AlgNode *a, AlgNode *b)
{
	return algebra_combine(ALG_JOIN, list_make2(a, b));
}

/* The ways to match a triple: as it is stored, or with a subproperty of its predicate. */
static List *
with_subproperties(const Reasoner *reasoner, AlgTerm s, AlgTerm p, AlgTerm o, AlgTerm g)
{
	List *branches = list_make1(stored(s, p, o, g));

	if (!has_below(reasoner, reasoner->subproperty, p))
		return branches;

	AlgTerm lower = algebra_fresh_variable(reasoner->query, "property", 0);

	return lappend(branches,
				   both(below(lower, &reasoner->subproperty, p, g), stored(s, lower, o, g)));
}

static bool
may_be(AlgTerm predicate, AlgTerm constant)
{
	return predicate.kind == ALG_VARIABLE ||
		   (predicate.constant.data && term_equal(predicate.constant, constant.constant));
}

/* Solutions in which the predicate, if it is a variable, is the constant. */
static AlgNode *
as_predicate(AlgNode *node, AlgTerm predicate, AlgTerm constant)
{
	Term *row = palloc(sizeof(Term));

	if (predicate.kind != ALG_VARIABLE)
		return node;
	*row = constant.constant;
	return both(algebra_make(&(AlgNode){.kind = ALG_VALUES,
										.variables = list_make1_int(predicate.variable),
										.items = list_make1(row)}),
				node);
}

/* NULL if nothing can be derived for the pattern. */
static AlgNode *
expand_triple(const Reasoner *reasoner, const AlgTriple *triple)
{
	AlgTerm s = triple->term[COLUMN_S];
	AlgTerm p = triple->term[COLUMN_P];
	AlgTerm o = triple->term[COLUMN_O];
	AlgTerm g = triple->term[COLUMN_G];
	List *branches = with_subproperties(reasoner, s, p, o, g);

	if (may_be(p, reasoner->type) && has_below(reasoner, reasoner->subclass, o))
	{
		AlgTerm lower = algebra_fresh_variable(reasoner->query, "class", 0);
		AlgNode *typed =
			algebra_combine(ALG_UNION, with_subproperties(reasoner, s, reasoner->type, lower, g));

		branches =
			lappend(branches, as_predicate(both(below(lower, &reasoner->subclass, o, g), typed), p,
										   reasoner->type));
	}
	for (int i = 0; i < 2; i++)
	{
		const AlgTerm *hierarchy = i == 0 ? &reasoner->subclass : &reasoner->subproperty;

		if (may_be(p, *hierarchy) && has_below(reasoner, *hierarchy, o))
			branches = lappend(branches, as_predicate(below(s, hierarchy, o, g), p, *hierarchy));
	}
	if (list_length(branches) == 1)
		return NULL;

	AlgNode *matches = algebra_project(algebra_combine(ALG_UNION, branches),
									   variable_list(triple_variables(triple)));

	return algebra_wrap(ALG_DISTINCT, matches, NIL);
}

static AlgNode *
rewrite_bgp(const Reasoner *reasoner, const AlgNode *node)
{
	List *unchanged = NIL;
	List *inputs = NIL;
	ListCell *cell;

	foreach (cell, node->items)
	{
		AlgNode *expanded = expand_triple(reasoner, lfirst(cell));

		if (expanded)
			inputs = lappend(inputs, expanded);
		else
			unchanged = lappend(unchanged, lfirst(cell));
	}
	return algebra_combine(ALG_JOIN, lappend(inputs, algebra_bgp(unchanged)));
}

static bool
link_may_derive(const Reasoner *reasoner, AlgTerm predicate, bool repeats)
{
	AlgTerm any = variable_term(0);

	/* A link that repeats climbs its own hierarchy anyway. */
	bool climbs_classes =
		may_be(predicate, reasoner->type) || (!repeats && may_be(predicate, reasoner->subclass));
	bool climbs_properties = !repeats && may_be(predicate, reasoner->subproperty);

	return has_below(reasoner, reasoner->subproperty, climbs_properties ? any : predicate) ||
		   (climbs_classes && has_below(reasoner, reasoner->subclass, any));
}

static bool
path_may_derive(const Reasoner *reasoner, const AlgPath *path, bool repeats)
{
	ListCell *cell;

	check_stack_depth();
	if (path->kind == AST_PATH_NEGATED)
		return link_may_derive(reasoner, variable_term(0), repeats);
	for (int i = 0; i < path->predicates.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (link_may_derive(reasoner, constant_term(path->predicates.terms[i]), repeats))
			return true;
	}

	repeats = path->kind == AST_PATH_STAR || path->kind == AST_PATH_PLUS;
	foreach (cell, path->args)
	{
		if (path_may_derive(reasoner, lfirst(cell), repeats))
			return true;
	}
	return false;
}

/* What a path derives depends on the graph, so its operator sees to that. */
static AlgNode *
rewrite_path(const Reasoner *reasoner, const AlgNode *node)
{
	AlgNode fields = *node;

	fields.reasons = path_may_derive(reasoner, node->path, false);
	return algebra_make(&fields);
}

static AlgNode *rewrite(const Reasoner *reasoner, const AlgNode *node);

static void
rewrite_subpatterns(const Reasoner *reasoner, AlgExpr *expr)
{
	ListCell *cell;

	check_stack_depth();
	if (expr == NULL || !expr->has_exists)
		return;
	if (expr->kind == EXPR_EXISTS)
		expr->pattern = rewrite(reasoner, expr->pattern);
	foreach (cell, expr->args)
		rewrite_subpatterns(reasoner, lfirst(cell));
}

static AlgNode *
rewrite(const Reasoner *reasoner, const AlgNode *node)
{
	List *inputs = NIL;
	ListCell *cell;

	check_stack_depth();
	if (node->kind == ALG_BGP)
		return rewrite_bgp(reasoner, node);
	if (node->kind == ALG_PATH)
		return rewrite_path(reasoner, node);
	foreach (cell, node->items)
		rewrite_subpatterns(reasoner, algebra_item_expr(node, lfirst(cell)));
	foreach (cell, node->inputs)
		inputs = lappend(inputs, rewrite(reasoner, lfirst(cell)));
	return algebra_with_inputs(node, inputs);
}

void
rdfs_rewrite(AlgQuery *query, TripleView *view)
{
	Reasoner reasoner = {.query = query,
						 .view = view,
						 .type = constant_term(term_make_iri(RDF_NAMESPACE "type")),
						 .subclass = constant_term(term_make_iri(RDFS_NAMESPACE "subClassOf")),
						 .subproperty =
							 constant_term(term_make_iri(RDFS_NAMESPACE "subPropertyOf"))};

	demand_predicates(
		view, &(TermList){2, (Term[]){reasoner.subclass.constant, reasoner.subproperty.constant}});
	query->root = rewrite(&reasoner, query->root);
}
