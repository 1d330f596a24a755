/*
 * template.c
 *		The triples that CONSTRUCT, INSERT and DELETE make of each solution.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "sparql/name_table.h"
#include "sparql/template.h"
#include "sparql/translate.h"
#include "utils/memutils.h"

#define NO_BLANK (-1)

typedef struct TemplateTerm
{
	int variable; /* or NO_VARIABLE */
	int blank;	  /* or NO_BLANK */
	Term constant;
	int location;
} TemplateTerm;

typedef struct TemplateTriple
{
	int width; /* 3, or 4 with a graph */
	TemplateTerm term[KEY_MAX_COLUMNS];
} TemplateTriple;

struct Template
{
	List *triples; /* of TemplateTriple */
	Bitmapset *variables;
	NameTable *blanks; /* to the TemplateTerm that first has the label */
	int nblanks;
	BlankMaker blank_maker;
	bool is_checked[KEY_MAX_COLUMNS];
	MemoryContext scratch;
};

static void
set_term(Template *template, TemplateTerm *term, const AlgQuery *query, const AstTerm *ast,
		 const Parameters *parameters)
{
	*term = (TemplateTerm){.variable = NO_VARIABLE, .blank = NO_BLANK, .location = ast->location};
	if (ast->kind == AST_VARIABLE)
	{
		term->variable = query_result_named(query, ast->name);
		if (term->variable != NO_VARIABLE)
			template->variables = bms_add_member(template->variables, term->variable);
	}
	else if (ast->kind == AST_BLANK)
	{
		const TemplateTerm *first = name_table_get(template->blanks, ast->name);

		term->blank = first ? first->blank : template->nblanks++;
		if (first == NULL)
			name_table_put(&template->blanks, ast->name, term);
	}
	else
		term->constant = translate_constant(query->source, ast, parameters);
}

Template *
template_create(const AlgQuery *query, List *triples, const AstTerm *graph,
				const Parameters *parameters)
{
	Template *template = palloc0(sizeof(Template));
	ListCell *cell;

	foreach (cell, triples)
	{
		const AstTriple *ast = lfirst(cell);
		const AstTerm *terms[] = {ast->subject, ast->verb->predicate, ast->object,
								  ast->graph ? ast->graph : graph};
		TemplateTriple *triple = palloc(sizeof(TemplateTriple));

		CHECK_FOR_INTERRUPTS();
		triple->width = terms[COLUMN_G] ? 4 : 3;
		for (int i = 0; i < triple->width; i++)
			set_term(template, &triple->term[i], query, terms[i], parameters);
		template->triples = lappend(template->triples, triple);
	}
	template->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "SPARQL template", ALLOCSET_DEFAULT_SIZES);
	return template;
}

void
template_require_rdf(Template *template, const ColumnType *types, int ncolumns)
{
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		template->is_checked[i] = i != COLUMN_O && (i >= ncolumns || types[i] == COLUMN_RDFTERM);
}

static bool
may_stand_in(const Template *template, int column, TermKind kind)
{
	return !template->is_checked[column] || kind == TERM_IRI ||
		   (kind == TERM_BLANK && column != COLUMN_P);
}

void
template_check_rdf(const Template *template, const QueryText *source)
{
	ListCell *cell;

	foreach (cell, template->triples)
	{
		const TemplateTriple *triple = lfirst(cell);

		for (int i = 0; i < triple->width; i++)
		{
			Term constant = triple->term[i].constant;

			if (constant.data && !may_stand_in(template, i, term_kind(constant)))
				query_text_error(
					source, triple->term[i].location, ERRCODE_DATATYPE_MISMATCH,
					i == COLUMN_P ? "A predicate must be an IRI."
								  : "A subject or a graph cannot be a literal.",
					"A parameter of type text is a literal; rdf_iri() makes an IRI of it.");
		}
	}
}

Bitmapset *
template_variables(const Template *template)
{
	return template->variables;
}

static bool
fill_triple(Template *template, const TemplateTriple *triple, const Decoder *decoder, int row,
			uint64 solution, Term *terms)
{
	for (int i = 0; i < triple->width; i++)
	{
		const TemplateTerm *term = &triple->term[i];

		if (term->blank != NO_BLANK)
			terms[i] = blank_numbered(&template->blank_maker, solution, term->blank);
		else if (term->variable != NO_VARIABLE)
			terms[i] = decoder_term(decoder, term->variable, row);
		else
			terms[i] = term->constant;
		if (terms[i].data == NULL || !may_stand_in(template, i, term_kind(terms[i])))
			return false;
	}
	return true;
}

void
template_apply(Template *template, const Decoder *decoder, int count, RowSink sink, void *arg)
{
	MemoryContext caller = MemoryContextSwitchTo(template->scratch);
	ListCell *cell;

	for (int row = 0; row < count; row++)
	{
		uint64 solution = blank_next_solution(&template->blank_maker);

		foreach (cell, template->triples)
		{
			Term terms[KEY_MAX_COLUMNS] = {{0}};

			CHECK_FOR_INTERRUPTS();
			if (fill_triple(template, lfirst(cell), decoder, row, solution, terms))
				sink(terms, arg);
			MemoryContextReset(template->scratch);
		}
	}
	MemoryContextSwitchTo(caller);
}
