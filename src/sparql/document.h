/*
 * document.h
 *		A query's result in the W3C's formats.
 */
#ifndef SPARQL_DOCUMENT_H
#define SPARQL_DOCUMENT_H

#include "sparql/decoder.h"
#include "sparql/query.h"
#include "utils/jsonb.h"

/* Run the query.  Raises an error if its form cannot be written in the named format. */
extern text *document_write(SparqlQuery *query, TripleView *view, const char *name);

/* One row of the decoder's batch, as an element of "bindings" in the JSON format. */
extern Jsonb *solution_to_jsonb(const AlgQuery *query, const Decoder *decoder, int row);

#endif
