/*
 * rdfs_path.h
 *		Reasoning within the paths that no triple patterns can stand for.
 */
#ifndef SPARQL_RDFS_PATH_H
#define SPARQL_RDFS_PATH_H

#include "join/path.h"

/*
 * A path whose links also follow the triples that rdfs.h derives.  It holds for the
 * triples that the graph has now, so not after another has been selected.
 */
extern PathExpr *rdfs_expand_path(TripleView *view, PathGraph *graph, const PathExpr *path);

#endif
