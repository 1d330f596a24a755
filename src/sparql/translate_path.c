/*
 * translate_path.c
 *		Property paths: links, inverses, sequences and alternatives become triple
 *		patterns, joins and unions.  Only the rest needs a path operator.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/translator.h"

AlgPath *
translate_lone_path(const QueryText *source, const AstPath *ast, const Parameters *parameters)
{
	AlgPath *path = palloc0(sizeof(AlgPath));
	ListCell *cell;

	check_stack_depth();
	path->kind = ast->kind;
	if (ast->kind == AST_PATH_LINK)
		path->predicates = translate_constants(source, ast->predicate, parameters);
	foreach (cell, ast->args)
		path->args = lappend(path->args, translate_lone_path(source, lfirst(cell), parameters));
	return path;
}

static int
count_links(const AstPath *path)
{
	int count = path->kind == AST_PATH_LINK ? 1 : 0;
	ListCell *cell;

	foreach (cell, path->args)
		count += count_links(lfirst(cell));
	return count;
}

static AlgTriple *
make_triple(const Translator *translator, AlgTerm subject, AlgTerm predicate, AlgTerm object)
{
	AlgTriple *triple = palloc(sizeof(AlgTriple));

	*triple = (AlgTriple){{subject, predicate, object, translator->graph}};
	return triple;
}

/* The predicates of an alternative of distinct IRIs, which one pattern can match; else NULL. */
static TermList *
distinct_links(const AstPath *alternative)
{
	TermList *links = palloc0(sizeof(TermList));
	ListCell *cell;

	links->terms = palloc(list_length(alternative->args) * sizeof(Term));
	foreach (cell, alternative->args)
	{
		const AstPath *branch = lfirst(cell);

		CHECK_FOR_INTERRUPTS();
		if (branch->kind != AST_PATH_LINK || branch->predicate->kind != AST_CONSTANT)
			return NULL;
		for (int i = 0; i < links->count; i++)
		{
			if (term_equal(links->terms[i], branch->predicate->constant))
				return NULL;
		}
		links->terms[links->count++] = branch->predicate->constant;
	}
	return links;
}

static void translate_step(Translator *translator, AlgTerm subject, const AstPath *path,
						   AlgTerm object, List **triples, List **inputs);

static void
translate_alternative(Translator *translator, AlgTerm subject, const AstPath *path, AlgTerm object,
					  List **triples, List **inputs)
{
	TermList *links = distinct_links(path);
	List *branches = NIL;
	ListCell *cell;

	if (links)
	{
		AlgTerm predicate = algebra_fresh_variable(translator->query, "either", path->location);

		algebra_variable(translator->query, predicate.variable)->choices = links;
		*triples = lappend(*triples, make_triple(translator, subject, predicate, object));
		return;
	}
	foreach (cell, path->args)
	{
		List *own_triples = NIL;
		List *own_inputs = NIL;

		translate_step(translator, subject, lfirst(cell), object, &own_triples, &own_inputs);
		if (own_triples != NIL)
			own_inputs = lcons(algebra_bgp(own_triples), own_inputs);
		branches = lappend(branches, algebra_combine(ALG_JOIN, own_inputs));
	}
	*inputs = lappend(*inputs, algebra_combine(ALG_UNION, branches));
}

static void
translate_step(Translator *translator, AlgTerm subject, const AstPath *path, AlgTerm object,
			   List **triples, List **inputs)
{
	ListCell *cell;

	check_stack_depth();
	switch (path->kind)
	{
		case AST_PATH_LINK:
			*triples = lappend(*triples,
							   make_triple(translator, subject,
										   translate_term(translator, path->predicate, 0), object));
			break;
		case AST_PATH_INVERSE:
			translate_step(translator, object, linitial(path->args), subject, triples, inputs);
			break;
		case AST_PATH_SEQUENCE:
			foreach (cell, path->args)
			{
				AlgTerm next =
					lnext(path->args, cell)
						? algebra_fresh_variable(translator->query, "via", path->location)
						: object;

				translate_step(translator, subject, lfirst(cell), next, triples, inputs);
				subject = next;
			}
			break;
		case AST_PATH_ALTERNATIVE:
			translate_alternative(translator, subject, path, object, triples, inputs);
			break;
		default:
			*inputs = lappend(
				*inputs, algebra_make(&(AlgNode){
							 .kind = ALG_PATH,
							 .location = path->location,
							 .path = translate_lone_path(translator->query->source, path,
														 translator->parameters),
							 .ends = *make_triple(translator, subject, (AlgTerm){0}, object)}));
			break;
	}
}

void
translate_verb(Translator *translator, AlgTerm subject, const AstPath *verb, AlgTerm object,
			   List **triples, List **inputs)
{
	for (int links = Max(count_links(verb), 1); links > 0; links--)
		count_pattern(translator, verb->location);
	translate_step(translator, subject, verb, object, triples, inputs);
}
