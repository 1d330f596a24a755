/*
 * template.h
 *		The triples that CONSTRUCT, INSERT and DELETE make of each solution.
 */
#ifndef SPARQL_TEMPLATE_H
#define SPARQL_TEMPLATE_H

#include "sparql/decoder.h"
#include "sparql/parameters.h"
#include "term/column.h"

typedef struct Template Template;

/* Takes s, p, o and g, which is no term for the default graph.  It may allocate freely. */
typedef void (*RowSink)(const Term *row, void *arg);

/* Triples that name no graph get `graph`, which may be NULL. */
extern Template *template_create(const AlgQuery *query, List *triples, const AstTerm *graph,
								 const Parameters *parameters);

/*
 * Leave out the triples that are not RDF, such as those with a literal for a subject.
 * The types are those of the table's columns: one of text or integers takes literals.
 */
extern void template_require_rdf(Template *template, const ColumnType *types, int ncolumns);

/* Raise an error if a triple would always be left out for that reason. */
extern void template_check_rdf(const Template *template, const QueryText *source);

extern Bitmapset *template_variables(const Template *template);

/*
 * Fill it in for `count` rows of the decoder's batch, with new blank nodes for each.
 * A triple with an unbound variable or a NULL parameter is left out.  Without
 * variables, the decoder may be NULL.
 */
extern void template_apply(Template *template, const Decoder *decoder, int count, RowSink sink,
						   void *arg);

#endif
