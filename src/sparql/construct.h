/*
 * construct.h
 *		The graphs that CONSTRUCT and DESCRIBE return.
 */
#ifndef SPARQL_CONSTRUCT_H
#define SPARQL_CONSTRUCT_H

#include "sparql/query.h"
#include "sparql/template.h"

/* Run the query, and hand over each triple once, those of a subject and a predicate together. */
extern void construct_graph(SparqlQuery *query, TripleView *view, RowSink sink, void *arg);

#endif
