/*
 * optimize.h
 *		Rewriting the algebra into a form with the same solutions that costs less.
 *
 * The rules need no table.  Joins are ordered later, by op_build().
 */
#ifndef SPARQL_OPTIMIZE_H
#define SPARQL_OPTIMIZE_H

#include "sparql/algebra.h"

extern AlgNode *optimize(const AlgNode *node);

#endif
