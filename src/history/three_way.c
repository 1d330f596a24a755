/*
 * three_way.c
 *		Combining two sets of changes to the same rows.
 */
#include "postgres.h"

#include "history/three_way.h"
#include "utils/builtins.h"

typedef struct Comparison
{
	Delta *difference; /* from our side to theirs */
	Delta *our_properties;
	Delta *their_properties;
} Comparison;

Preference
preference_argument(FunctionCallInfo fcinfo, int position)
{
	static const char *const names[] = {
		[PREFER_OURS] = "ours", [PREFER_THEIRS] = "theirs", [PREFER_BOTH] = "both"};

	if (PG_ARGISNULL(position))
		return PREFER_NEITHER;

	const char *given = text_to_cstring(PG_GETARG_TEXT_PP(position));

	for (Preference prefer = PREFER_OURS; prefer <= PREFER_BOTH; prefer++)
	{
		if (pg_strcasecmp(given, names[prefer]) == 0)
			return prefer;
	}
	ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("invalid value for prefer: \"%s\"", given),
					errhint("Use \"ours\", \"theirs\" or \"both\".")));
}

static TripleKey
property_of(TripleKey key)
{
	key.col[KEY_O] = TERM_ID_NONE;
	return key;
}

static Delta *
changed_properties(History *history, const Delta *changes)
{
	Delta *properties = delta_begin_unordered(&history->pool);
	DeltaReader *reader = delta_read(changes);

	for (Change change; delta_next(reader, &change);)
	{
		TripleKey property = property_of(change.key);

		delta_put(properties, &property, false);
	}
	return delta_finish(properties);
}

static Comparison
compare_sides(History *history, Delta *ours, Delta *theirs)
{
	Delta *difference = delta_merge(delta_invert(ours), theirs, OVERLAP_CANCELS);

	delta_invert(ours);
	return (Comparison){difference, changed_properties(history, ours),
						changed_properties(history, theirs)};
}

static void
free_comparison(Comparison *sides)
{
	delta_free(sides->difference);
	delta_free(sides->our_properties);
	delta_free(sides->their_properties);
}

Delta *
three_way_conflicts(History *history, Delta *ours, Delta *theirs)
{
	Comparison sides = compare_sides(history, ours, theirs);
	Delta *conflicts = delta_begin_unordered(&history->pool);
	DeltaReader *reader = delta_read(sides.difference);

	for (Change change; delta_next(reader, &change);)
	{
		TripleKey property = property_of(change.key);

		if (delta_has(sides.our_properties, &property, false) &&
			delta_has(sides.their_properties, &property, false))
			delta_put(conflicts, &property, false);
	}
	free_comparison(&sides);
	return delta_finish(conflicts);
}

static _Noreturn void
report_conflicts(History *history, Delta *conflicts, const TripleKey *example, const char *action)
{
	unsigned long long count = delta_size(conflicts);
	Datum terms[KEY_MAX_COLUMNS];

	view_decode(history->view, example->col, KEY_MAX_COLUMNS, terms);
	ereport(ERROR,
			(errcode(ERRCODE_INTEGRITY_CONSTRAINT_VIOLATION),
			 errmsg_plural("cannot %s because of %llu conflict",
						   "cannot %s because of %llu conflicts", count, action, count),
			 errdetail("Both sides changed the objects of %s %s%s%s.",
					   term_for_message(term_from_datum(terms[KEY_S])),
					   term_for_message(term_from_datum(terms[KEY_P])),
					   terms[KEY_G] ? " in graph " : "",
					   terms[KEY_G] ? term_for_message(term_from_datum(terms[KEY_G])) : ""),
			 errhint("Set prefer to \"ours\", \"theirs\" or \"both\". triple_conflicts() lists "
					 "the conflicts of a merge.")));
}

Delta *
three_way_merge(History *history, Delta *ours, Delta *theirs, Preference prefer, const char *action)
{
	Comparison sides = compare_sides(history, ours, theirs);
	Delta *result = delta_begin_ascending(&history->pool);
	DeltaReader *reader = delta_read(sides.difference);

	for (Change change; delta_next(reader, &change);)
	{
		TripleKey property = property_of(change.key);

		if (!delta_has(sides.their_properties, &property, false))
			continue;

		bool conflict = delta_has(sides.our_properties, &property, false);

		if (conflict && prefer == PREFER_NEITHER)
			report_conflicts(history, three_way_conflicts(history, ours, theirs), &property,
							 action);
		if (!conflict || prefer == PREFER_THEIRS || (prefer == PREFER_BOTH && !change.removed))
			delta_put(result, &change.key, change.removed);
	}
	free_comparison(&sides);
	return delta_finish(result);
}
