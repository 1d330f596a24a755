/*
 * rdfs.h
 *		Reasoning over rdfs:subClassOf and rdfs:subPropertyOf, by rewriting the query.
 *
 * A triple pattern also matches what rules rdfs5, rdfs7, rdfs9 and rdfs11 of RDF 1.1
 * Semantics derive within its graph, each triple once.  Nothing is stored.
 */
#ifndef SPARQL_RDFS_H
#define SPARQL_RDFS_H

#include "sparql/algebra.h"
#include "storage/view.h"

/* Before the query is optimized.  Patterns for which the view derives nothing stay as they are. */
extern void rdfs_rewrite(AlgQuery *query, TripleView *view);

#endif
