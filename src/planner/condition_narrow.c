/*
 * condition_narrow.c
 *		From a condition and its value to the ids that may satisfy it.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/string.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "planner/condition.h"
#include "storage/view_open.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

static const IdRange inline_integers = {TERM_ID_FIRST_INTEGER, TERM_ID_MAX};
static const IdRange inline_dates = {TERM_ID_FIRST_DATE, TERM_ID_DATE_ZERO + PG_INT32_MAX};

/* The ids of those values that some row may hold. */
static IdRanges *
look_up_values(TripleView *view, Oid sql_type, const Datum *values, const bool *nulls, int count)
{
	TermId *ids = palloc(count * sizeof(TermId));
	size_t nids = 0;
	StringInfoData scratch;
	ColumnType type;

	column_type_of(sql_type, &type);
	initStringInfo(&scratch);
	for (int i = 0; i < count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (nulls[i])
			continue;
		ids[nids] = view_lookup(view, column_value_to_term(type, values[i], &scratch));
		nids += ids[nids] != TERM_ID_NONE;
	}
	pfree(scratch.data);
	return id_ranges_of_ids(ids, nids);
}

static const IdRanges *
narrow_list(const Condition *condition, TripleView *view, ArrayType *array)
{
	int16 length;
	bool by_value;
	char alignment;
	Datum *values;
	bool *nulls;
	int count;

	if (condition->negated && array_contains_nulls(array))
		return id_ranges_create();
	get_typlenbyvalalign(ARR_ELEMTYPE(array), &length, &by_value, &alignment);
	deconstruct_array(array, ARR_ELEMTYPE(array), length, by_value, alignment, &values, &nulls,
					  &count);

	IdRanges *listed = look_up_values(view, ARR_ELEMTYPE(array), values, nulls, count);

	if (!condition->negated)
		return listed;

	/* Even NULL differs from all of nothing. */
	return count > 0 ? id_ranges_complement(listed) : NULL;
}

/*
 * How many ids of an inline range have a term for which "term OPERATOR value"
 * holds, where those come first.  Asking the operator itself gets rounding, NaN
 * and the infinities right.
 */
static uint64
count_leading_ids(IdRange range, const char *name, Oid value_type, Datum value)
{
	Oid opno = column_operator(name, rdfterm_type(), value_type);
	uint64 low = 0;
	uint64 high = range.high - range.low + 1;
	StringInfoData term;
	FmgrInfo function;

	fmgr_info(get_opcode(opno), &function);
	initStringInfo(&term);
	while (low < high)
	{
		uint64 middle = low + (high - low) / 2;

		term.len = VARHDRSZ;
		term_append_inline(&term, range.low + middle);
		SET_VARSIZE(term.data, term.len);
		if (DatumGetBool(FunctionCall2(&function, PointerGetDatum(term.data), value)))
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

/* The number of inline integers that are less than a value, or else at most equal. */
static uint64
count_integers_before(int64 value, bool or_equal)
{
	int64 lowest = term_id_integer(inline_integers.low);

	if (value < lowest)
		return 0;
	if (value > term_id_integer(inline_integers.high))
		return inline_integers.high - inline_integers.low + 1;
	return (uint64) (value - lowest) + or_equal;
}

static uint64
count_ids_before(IdRange range, Oid value_type, Datum value, bool or_equal)
{
	if (value_type == INT2OID)
		return count_integers_before(DatumGetInt16(value), or_equal);
	if (value_type == INT4OID)
		return count_integers_before(DatumGetInt32(value), or_equal);
	if (value_type == INT8OID)
		return count_integers_before(DatumGetInt64(value), or_equal);
	return count_leading_ids(range, or_equal ? "<=" : "<", value_type, value);
}

/* Numbers and dates in any other type or spelling are in the dictionary, in no useful order. */
static IdRanges *
narrow_range(const Condition *condition, TripleView *view, Datum value)
{
	Oid type = exprType((Node *) condition->value);
	bool is_moment = type == DATEOID || type == TIMESTAMPOID || type == TIMESTAMPTZOID;
	IdRange all = is_moment ? inline_dates : inline_integers;
	IdRanges *ranges =
		view_search_prefix(view, TERM_TAG_LITERAL(is_moment ? XSD_DATE : XSD_INTEGER),
						   TERM_TAG_LITERAL(is_moment ? XSD_DATE_TIME_STAMP : XSD_DOUBLE), "");
	StrategyNumber comparison = condition->comparison;
	uint64 first = 0;
	uint64 end = all.high - all.low + 1;

	if (comparison >= BTEqualStrategyNumber)
		first = count_ids_before(all, type, value, comparison == BTGreaterStrategyNumber);
	if (comparison <= BTEqualStrategyNumber)
		end = count_ids_before(all, type, value, comparison != BTLessStrategyNumber);
	if (first < end)
		id_ranges_add(ranges, all.low + first, all.low + (end - 1));
	return ranges;
}

static bool
may_match_inline_terms(const TextDemands *demands)
{
	ListCell *cell;

	foreach (cell, demands->substrings)
	{
		const char *substring = lfirst(cell);

		if (substring[strspn(substring, "-0123456789")] != '\0')
			return false;
	}
	return true;
}

static const IdRanges *
narrow_text(const Condition *condition, TripleView *view, const char *pattern)
{
	if (GetDatabaseEncoding() != PG_UTF8 && !pg_is_ascii(pattern))
		return NULL;

	TextDemands demands = text_pattern_demands(condition->syntax, pattern);
	bool has_prefix = demands.prefix[0] != '\0' && !condition->ignore_case;
	const IdRanges *found = NULL;

	if (has_prefix)
		found = view_search_prefix(view, TERM_TAG_BLANK, TERM_TAG_LITERAL(XSD_TYPE_COUNT - 1),
								   demands.prefix);
	if (list_length(demands.substrings) > has_prefix)
		found = id_ranges_intersect(
			found, view_search_substrings(view, demands.substrings, condition->ignore_case));
	if (found != NULL && may_match_inline_terms(&demands))
		id_ranges_add(unconstify(IdRanges *, found), TERM_ID_FIRST_DATE, TERM_ID_MAX);
	return found;
}

const IdRanges *
condition_narrow(const Condition *condition, TripleView *view, Datum value, bool isnull)
{
	IdRanges *ranges;

	if (isnull)
		return id_ranges_create();
	switch (condition->kind)
	{
		case CONDITION_NULL:
			ranges = id_ranges_of_ids(&(TermId){TERM_ID_NONE}, 1);
			return condition->negated ? id_ranges_complement(ranges) : ranges;
		case CONDITION_EQUAL:
			ranges = look_up_values(view, exprType((Node *) condition->value), &value, &isnull, 1);
			return condition->negated ? id_ranges_complement(ranges) : ranges;
		case CONDITION_ANY:
			return narrow_list(condition, view, DatumGetArrayTypeP(value));
		case CONDITION_RANGE:
			return narrow_range(condition, view, value);
		case CONDITION_TEXT:
			return narrow_text(condition, view, TextDatumGetCString(value));
		default:
			return NULL;
	}
}
