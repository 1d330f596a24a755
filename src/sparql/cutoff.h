/*
 * cutoff.h
 *		Telling early that a sort key cannot be among the first so many.
 */
#ifndef SPARQL_CUTOFF_H
#define SPARQL_CUTOFF_H

typedef struct Cutoff Cutoff;

/* In the current memory context; NULL if `bound` is 0, or too large to be worth it. */
extern Cutoff *cutoff_create(int64 bound);

/* False only if `bound` keys that were offered before are less than this one. */
extern bool cutoff_offer(Cutoff *cutoff, const char *key, int len);

#endif
