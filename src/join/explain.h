/*
 * explain.h
 *		Describing what a join did, in lines of text.
 */
#ifndef JOIN_EXPLAIN_H
#define JOIN_EXPLAIN_H

#include "join/part.h"

extern List *explain_parts(Engine *engine, Pattern *patterns, int npatterns, const Part *parts,
						   int nparts);

#endif
