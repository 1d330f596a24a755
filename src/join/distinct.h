/*
 * distinct.h
 *		The distinct values that one variable takes in a part's matches.
 */
#ifndef JOIN_DISTINCT_H
#define JOIN_DISTINCT_H

#include "join/part.h"

typedef struct Distinct Distinct;

/* The part has not been planned.  Both functions allocate in the current memory context. */
extern Distinct *distinct_begin(Part *part, Variable *target);

/* Point at the next values, and count them; 0 at the end. */
extern int distinct_next(Distinct *distinct, const TermId **values);

#endif
