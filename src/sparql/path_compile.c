/*
 * path_compile.c
 *		From a path of terms to a path of one view's ids.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "miscadmin.h"
#include "sparql/path_compile.h"

PathExpr *
path_make(PathKind kind, List *args)
{
	PathExpr *expr = palloc0(sizeof(PathExpr));

	expr->kind = kind;
	expr->args = args;
	return expr;
}

PathExpr *
path_make_link(IdList predicates, bool inverse, bool negated)
{
	PathExpr *expr = path_make(PATH_LINK, NIL);

	expr->link = (PathLink){inverse, negated, predicates};
	return expr;
}

static PathExpr *
make_alternative(List *branches)
{
	return list_length(branches) == 1 ? linitial(branches) : path_make(PATH_ALTERNATIVE, branches);
}

static void
add_predicates(TripleView *view, const AlgPath *link, NodeList *predicates)
{
	for (int i = 0; i < link->predicates.count; i++)
	{
		TermId id = view_lookup(view, link->predicates.terms[i]);

		CHECK_FOR_INTERRUPTS();
		if (id != TERM_ID_NONE)
			node_list_add(predicates, id);
	}
}

static PathExpr *compile(TripleView *view, const AlgPath *path, bool inverse);

/* The plain links of an alternative or a negated set become one link for each direction. */
static PathExpr *
compile_choice(TripleView *view, const AlgPath *path, bool inverse)
{
	bool negated = path->kind == AST_PATH_NEGATED;
	NodeList predicates[2] = {{0}};
	bool occurs[2] = {path->args == NIL, false};
	List *branches = NIL;
	ListCell *cell;

	foreach (cell, path->args)
	{
		const AlgPath *branch = lfirst(cell);
		bool turned = branch->kind == AST_PATH_INVERSE;
		const AlgPath *link = turned ? linitial(branch->args) : branch;

		if (link->kind == AST_PATH_LINK)
		{
			add_predicates(view, link, &predicates[turned]);
			occurs[turned] = true;
		}
		else
			branches = lappend(branches, compile(view, branch, inverse));
	}
	for (int turned = 0; turned < 2; turned++)
	{
		if (occurs[turned])
			branches = lappend(branches, path_make_link(node_list_sort(&predicates[turned]),
														inverse != turned, negated));
	}
	return make_alternative(branches);
}

static PathExpr *
compile(TripleView *view, const AlgPath *path, bool inverse)
{
	NodeList predicates = {0};
	List *args = NIL;

	check_stack_depth();
	switch (path->kind)
	{
		case AST_PATH_LINK:
			add_predicates(view, path, &predicates);
			return path_make_link(node_list_sort(&predicates), inverse, false);
		case AST_PATH_INVERSE:
			return compile(view, linitial(path->args), !inverse);
		case AST_PATH_ALTERNATIVE:
		case AST_PATH_NEGATED:
			return compile_choice(view, path, inverse);
		case AST_PATH_SEQUENCE:
			for (int i = 0, n = list_length(path->args); i < n; i++)
				args = lappend(
					args, compile(view, list_nth(path->args, inverse ? n - 1 - i : i), inverse));
			return path_make(PATH_SEQUENCE, args);
		case AST_PATH_STAR:
			return path_make(PATH_STAR, list_make1(compile(view, linitial(path->args), inverse)));
		case AST_PATH_PLUS:
			return path_make(PATH_PLUS, list_make1(compile(view, linitial(path->args), inverse)));
		case AST_PATH_OPTIONAL:
			return path_make(PATH_OPTIONAL,
							 list_make1(compile(view, linitial(path->args), inverse)));
	}
	pg_unreachable();
}

PathExpr *
path_compile(TripleView *view, const AlgPath *path)
{
	return compile(view, path, false);
}
