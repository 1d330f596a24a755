/*
 * distinct.c
 *		The distinct values that one variable takes in a part's matches.
 *
 * Semi-joins find them in linear time wherever there is no cycle, but a join that
 * repeats few rows is quicker still.  So the join runs first, and gives way to
 * semi-joins if it does, or is expected to do, as much work as they might.
 */
#include "postgres.h"

#include "join/distinct.h"
#include "join/prune.h"
#include "miscadmin.h"

struct Distinct
{
	Part *part;
	Variable *target;
	IdSet *seen;
	TermId next_value; /* of the target's domain, once no pattern is left */
	bool finished;
	TermId values[JOIN_BATCH_MAX];
};

static void
switch_to_semijoins(Distinct *distinct)
{
	Part *part = distinct->part;

	part_abandon_plan(part);
	prune_fringes(part, distinct->target);
	if (part->npatterns > 0)
		part_start(part);
}

Distinct *
distinct_begin(Part *part, Variable *target)
{
	Distinct *distinct = palloc0(sizeof(Distinct));
	double expected_work = 0;
	Variable *tie;

	distinct->part = part;
	distinct->target = target;
	distinct->seen = id_set_create();
	part->mode = PART_VALUES;
	part->outputs = &distinct->target;
	part->noutputs = 1;
	if (part->npatterns > 1 && part_find_fringe(part, target, &tie) != NULL)
		part_limit_work(part, PRUNE_FIRST_WORK_LIMIT);
	part_start(part);

	for (int i = 0; i < part->plan.nsteps; i++)
		expected_work += Max(part->plan.steps[i].rows, 0);
	if (part->work_limit > 0 && expected_work > PRUNE_FIRST_WORK_LIMIT &&
		expected_work > (double) prune_work(part))
		switch_to_semijoins(distinct);
	return distinct;
}

/* The next values, which may have come before; 0 if there are none this time. */
static int
next_candidates(Distinct *distinct, const TermId **values)
{
	Part *part = distinct->part;

	if (part->npatterns == 0)
	{
		int count = domain_read(&distinct->target->domain, distinct->next_value, distinct->values,
								JOIN_BATCH_MAX, values);

		distinct->next_value = count > 0 ? (*values)[count - 1] + 1 : 0;
		distinct->finished = distinct->next_value == 0;
		return count;
	}
	if (part_next(part))
	{
		*values = part->columns[0];
		return part->count;
	}

	distinct->finished = part->finished;
	if (!part->finished)
	{
		part_limit_work(part, prune_work(part));
		if (part->work > part->work_limit)
			switch_to_semijoins(distinct);
	}
	return 0;
}

int
distinct_next(Distinct *distinct, const TermId **values)
{
	int count = 0;

	while (count == 0 && !distinct->finished)
	{
		const TermId *candidates = NULL;

		count = next_candidates(distinct, &candidates);
		count = id_set_add_new(distinct->seen, candidates, count, distinct->values);
		CHECK_FOR_INTERRUPTS();
	}
	*values = distinct->values;
	return count;
}
