/*
 * parameters.c
 *		The values of $1, $2, ... as terms.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "sparql/parameters.h"
#include "term/convert.h"
#include "term/make.h"
#include "utils/array.h"
#include "utils/lsyscache.h"

typedef struct Elements
{
	Oid type;
	int count;
	Datum *values;
	bool *nulls;
} Elements;

static Elements
array_elements(Datum datum)
{
	ArrayType *array = DatumGetArrayTypeP(datum);
	Elements elements = {.type = ARR_ELEMTYPE(array)};
	int16 length;
	bool by_value;
	char alignment;

	get_typlenbyvalalign(elements.type, &length, &by_value, &alignment);
	deconstruct_array(array, elements.type, length, by_value, alignment, &elements.values,
					  &elements.nulls, &elements.count);
	return elements;
}

static TermList
convert_elements(const Elements *elements)
{
	TermList list = {0, palloc_extended(elements->count * sizeof(Term), MCXT_ALLOC_HUGE)};
	ToTerm *conversion = to_term_prepare(elements->type);
	StringInfoData scratch;

	initStringInfo(&scratch);
	for (int i = 0; i < elements->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (elements->nulls[i])
			continue;

		Term term = to_term_apply(conversion, elements->values[i], &scratch);

		list.terms[list.count++] = term_duplicate(term);
	}
	pfree(scratch.data);
	return list;
}

Parameters *
parameters_create(int count)
{
	Parameters *parameters = palloc(sizeof(Parameters));

	*parameters = (Parameters){count, palloc0(count * sizeof(Parameter))};
	return parameters;
}

static void
name_parameter(void *index)
{
	errcontext("parameter $%d", *(int *) index + 1);
}

void
parameters_set(Parameters *parameters, int index, Oid type, Datum value, bool isnull)
{
	Parameter *parameter = &parameters->items[index];

	*parameter = (Parameter){.known = true, .is_array = type_is_array_domain(type)};
	if (isnull)
		return;

	ErrorContextCallback context = {error_context_stack, name_parameter, &index};
	Elements elements =
		parameter->is_array ? array_elements(value) : (Elements){type, 1, &value, &isnull};

	error_context_stack = &context;
	parameter->value = convert_elements(&elements);
	error_context_stack = context.previous;
}

Parameters *
parameters_from_variadic(Datum array, bool isnull)
{
	Elements elements = isnull ? (Elements){0} : array_elements(array);
	Parameters *parameters = parameters_create(elements.count);

	for (int i = 0; i < elements.count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		parameters_set(parameters, i, elements.type, elements.values[i], elements.nulls[i]);
	}
	return parameters;
}

Parameters *
parameters_from_call(FunctionCallInfo fcinfo, int first)
{
	if (PG_NARGS() > first && get_fn_expr_variadic(fcinfo->flinfo))
		return parameters_from_variadic(PG_GETARG_DATUM(first), PG_ARGISNULL(first));

	Parameters *parameters = parameters_create(PG_NARGS() - first);

	for (int i = first; i < PG_NARGS(); i++)
	{
		Oid type = get_fn_expr_argtype(fcinfo->flinfo, i);

		if (!OidIsValid(type))
			ereport(ERROR, errcode(ERRCODE_INDETERMINATE_DATATYPE),
					errmsg("could not determine data type of parameter $%d", i - first + 1));
		parameters_set(parameters, i - first, type, PG_GETARG_DATUM(i), PG_ARGISNULL(i));
	}
	return parameters;
}
