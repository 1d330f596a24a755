/*
 * aggregate.h
 *		The running value of one aggregate for one group.
 *
 * COUNT and SAMPLE skip errors and unbound values; they make any other aggregate an
 * error.
 */
#ifndef SPARQL_AGGREGATE_H
#define SPARQL_AGGREGATE_H

#include "sparql/algebra.h"
#include "sparql/value.h"

/* Starts out zeroed. */
typedef struct Accumulator
{
	uint64 count; /* of values so far */
	union
	{
		Value value;		 /* the sum, or the chosen one */
		StringInfoData text; /* GROUP_CONCAT */
	};
	bool failed;
} Accumulator;

/* What must last is kept in `context`; temporary values are in the current one. */
extern void accumulator_add(Accumulator *state, const AlgAggregate *aggregate, Value value,
							MemoryContext context);

/* For COUNT and SAMPLE, which need no more than the id. */
static inline void
accumulator_add_id(Accumulator *state, TermId id)
{
	if (id != TERM_ID_NONE && state->count++ == 0)
		state->value.id = id;
}

static inline bool
aggregate_takes_ids(const AlgAggregate *aggregate)
{
	return aggregate->function == AGGREGATE_COUNT || aggregate->function == AGGREGATE_SAMPLE;
}

/* Of a sample, only the id is set. */
extern Value accumulator_result(const Accumulator *state, const AlgAggregate *aggregate);

#endif
