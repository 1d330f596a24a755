/*
 * path_compile.h
 *		From a path of terms to a path of one view's ids.
 */
#ifndef SPARQL_PATH_COMPILE_H
#define SPARQL_PATH_COMPILE_H

#include "join/path.h"
#include "sparql/algebra.h"

extern PathExpr *path_make(PathKind kind, List *args);
extern PathExpr *path_make_link(IdList predicates, bool inverse, bool negated);

/* A negated set with links of both directions becomes an alternative of two links. */
extern PathExpr *path_compile(TripleView *view, const AlgPath *path);

#endif
