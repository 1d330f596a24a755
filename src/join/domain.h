/*
 * domain.h
 *		The values that a variable may still take.
 *
 * A domain starts as the caller's restriction, if any, and semi-joins narrow it.
 * It always holds every value that the variable takes in a match.
 */
#ifndef JOIN_DOMAIN_H
#define JOIN_DOMAIN_H

#include "join/id_set.h"

/* All zeroes is the domain of every value. */
typedef struct Domain
{
	bool limited;
	uint64 size;		  /* if limited */
	const TermId *values; /* the members in ascending order, or NULL if only `set` has them */
	IdSet *set;
	MemoryContext context; /* for a set made from `values` */
	uint64 searches;	   /* made in `values` so far */
} Domain;

/* The array is strictly ascending, and outlives the domain. */
extern Domain domain_of_values(const TermId *values, size_t count);

/* The domain takes the set over. */
extern Domain domain_of_set(IdSet *set);

extern void domain_free(Domain *domain);

/* The rest is for limited domains. */

/* Write the positions in `ids` of members to `positions`, and count them. */
extern int domain_select(Domain *domain, const TermId *ids, int count, uint32 *positions);

/* Point at up to `max` members, from the first at or after `from`.  May use `buffer`. */
extern int domain_read(const Domain *domain, TermId from, TermId *buffer, int max,
					   const TermId **members);

extern TermId domain_nth(const Domain *domain, uint64 rank);

#endif
