/*
 * rdfs_path.c
 *		Reasoning within the paths that no triple patterns can stand for.
 *
 * A link gains the subproperties of its predicates.  Where it may follow rdf:type or
 * one of the hierarchies, it may also go on up that hierarchy.
 */
#include "postgres.h"

#include "join/path_nodes.h"
#include "join/path_walk.h"
#include "miscadmin.h"
#include "sparql/path_compile.h"
#include "sparql/rdfs_path.h"
#include "term/make.h"

/* Each list has one predicate, or none if the table lacks it. */
typedef struct Vocabulary
{
	PathGraph *graph;
	IdList type;
	IdList subclass;
	IdList subproperty;
} Vocabulary;

static IdList
look_up(TripleView *view, const char *iri)
{
	TermId *id = palloc(sizeof(TermId));

	*id = view_lookup(view, term_make_iri(iri));
	return (IdList){*id != TERM_ID_NONE, id};
}

/* The properties, with all those below them or else all those above. */
static IdList
with_relatives(const Vocabulary *vocabulary, IdList properties, bool below)
{
	PathExpr *step = path_make_link(vocabulary->subproperty, below, false);
	Walk *walk = walk_begin(automaton_build(vocabulary->graph, step, true), properties);
	NodeList all = {0};

	for (IdList reached = properties; reached.count > 0; reached = walk_step(walk))
		node_list_append(&all, reached);
	return node_list_sort(&all);
}

static IdList
difference(IdList list, IdList others)
{
	NodeList rest = {0};

	for (size_t i = 0; i < list.count; i++)
	{
		if (!id_list_contains(others, list.ids[i]))
			node_list_add(&rest, list.ids[i]);
	}
	return node_list_sort(&rest);
}

/* A predicate stays in a negated set only if all those above it are there too. */
static IdList
expand_predicates(const Vocabulary *vocabulary, const PathLink *link)
{
	if (!link->negated)
		return with_relatives(vocabulary, link->predicates, true);

	IdList allowed =
		difference(with_relatives(vocabulary, link->predicates, false), link->predicates);

	return difference(link->predicates, with_relatives(vocabulary, allowed, true));
}

static bool
follows(const PathLink *link, IdList predicate)
{
	return predicate.count > 0 &&
		   id_list_contains(link->predicates, predicate.ids[0]) != link->negated;
}

static PathExpr *
climb(IdList hierarchy, bool inverse)
{
	return path_make(PATH_PLUS, list_make1(path_make_link(hierarchy, inverse, false)));
}

static PathExpr *
expand_link(const Vocabulary *vocabulary, const PathLink *link)
{
	bool inverse = link->inverse;
	List *branches =
		list_make1(path_make_link(expand_predicates(vocabulary, link), inverse, link->negated));

	if (follows(link, vocabulary->type) && vocabulary->subclass.count > 0)
	{
		PathExpr *typed =
			path_make_link(with_relatives(vocabulary, vocabulary->type, true), inverse, false);
		PathExpr *above = climb(vocabulary->subclass, inverse);

		branches = lappend(branches, path_make(PATH_SEQUENCE, inverse ? list_make2(above, typed)
																	  : list_make2(typed, above)));
	}
	if (follows(link, vocabulary->subclass))
		branches = lappend(branches, climb(vocabulary->subclass, inverse));
	if (follows(link, vocabulary->subproperty))
		branches = lappend(branches, climb(vocabulary->subproperty, inverse));
	return path_make(PATH_ALTERNATIVE, branches);
}

static PathExpr *
expand(const Vocabulary *vocabulary, const PathExpr *path)
{
	List *args = NIL;
	ListCell *cell;

	check_stack_depth();
	if (path->kind == PATH_LINK)
		return expand_link(vocabulary, &path->link);

	foreach (cell, path->args)
		args = lappend(args, expand(vocabulary, lfirst(cell)));
	return path_make(path->kind, args);
}

PathExpr *
rdfs_expand_path(TripleView *view, PathGraph *graph, const PathExpr *path)
{
	Vocabulary vocabulary = {graph, look_up(view, RDF_NAMESPACE "type"),
							 look_up(view, RDFS_NAMESPACE "subClassOf"),
							 look_up(view, RDFS_NAMESPACE "subPropertyOf")};

	return expand(&vocabulary, path);
}
