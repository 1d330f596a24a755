/*
 * aggregate.c
 *		The running value of one aggregate for one group.
 */
#include "postgres.h"

#include "sparql/aggregate.h"
#include "sparql/functions.h"

#define FIRST_TEXT_SIZE 32

static void
keep(Accumulator *state, Value value, MemoryContext context)
{
	MemoryContext caller = MemoryContextSwitchTo(context);
	Value copy = value_copy(value);

	MemoryContextSwitchTo(caller);
	value_free(state->value);
	state->value = copy;
	state->failed = value.kind == VALUE_ERROR;
}

static int
order_values(Value a, Value b)
{
	if (a.kind == VALUE_INTEGER && b.kind == VALUE_INTEGER)
		return value_compare(a, b);
	return term_compare(value_term(a), value_term(b));
}

static void
add_text(Accumulator *state, const AlgAggregate *aggregate, Value value, MemoryContext context)
{
	StringValue separator = {.text = " ", .len = 1};
	StringValue string;

	if (value.kind == VALUE_TERM && term_kind(value.term) == TERM_BLANK)
	{
		state->failed = true;
		return;
	}
	value_lexical_form(value, &string);
	value_lexical_form(value_of_term(aggregate->separator), &separator);
	if (state->count == 0)
		state->text = (StringInfoData){.data = MemoryContextAlloc(context, FIRST_TEXT_SIZE),
									   .maxlen = FIRST_TEXT_SIZE};
	else
		appendBinaryStringInfo(&state->text, separator.text, separator.len);
	appendBinaryStringInfo(&state->text, string.text, string.len);
}

void
accumulator_add(Accumulator *state, const AlgAggregate *aggregate, Value value,
				MemoryContext context)
{
	state->failed |= value.kind == VALUE_ERROR;
	if (state->failed)
		return;
	switch (aggregate->function)
	{
		case AGGREGATE_SUM:
		case AGGREGATE_AVG:
			keep(state,
				 state->count == 0 ? value_number(value)
								   : number_arithmetic(FN_ADD, state->value, value),
				 context);
			break;
		case AGGREGATE_MIN:
			if (state->count == 0 || order_values(value, state->value) < 0)
				keep(state, value, context);
			break;
		case AGGREGATE_MAX:
			if (state->count == 0 || order_values(value, state->value) > 0)
				keep(state, value, context);
			break;
		default:
			add_text(state, aggregate, value, context);
			break;
	}
	state->count++;
}

Value
accumulator_result(const Accumulator *state, const AlgAggregate *aggregate)
{
	if (state->failed || state->count > PG_INT64_MAX)
		return ERROR_VALUE;
	switch (aggregate->function)
	{
		case AGGREGATE_COUNT:
			return value_integer((int64) state->count);
		case AGGREGATE_SUM:
			return state->count == 0 ? value_integer(0) : state->value;
		case AGGREGATE_AVG:
			if (state->count == 0)
				return value_integer(0);
			return number_arithmetic(FN_DIVIDE, state->value, value_integer((int64) state->count));
		case AGGREGATE_GROUP_CONCAT:
			return state->count == 0 ? value_of_text("", 0)
									 : value_of_text(state->text.data, state->text.len);
		default:
			return state->value;
	}
}
