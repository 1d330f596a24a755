/*
 * value_number.c
 *		Arithmetic, with XPath's promotion of types.
 *
 * Integers are int64 until they overflow.  Beyond that they are PostgreSQL's
 * numeric, as decimals are; what that type cannot hold is an error value.
 */
#include "postgres.h"

#include <math.h>

#include "common/int.h"
#include "sparql/functions.h"
#include "utils/builtins.h"

/* What type numeric can hold, with room to round up. */
#define MAX_WHOLE_DIGITS 131000
#define MAX_FRACTION_DIGITS 16383

static Value
exact_value(ValueKind kind, Numeric exact)
{
	return (Value){.kind = kind, .exact = exact};
}

static Value
floating_value(ValueKind kind, double floating)
{
	return (Value){.kind = kind, .floating = kind == VALUE_FLOAT ? (float) floating : floating};
}

static Value
from_digits(ValueKind kind, const XsdDecimal *decimal)
{
	if (decimal->whole_len > MAX_WHOLE_DIGITS || decimal->fraction_len > MAX_FRACTION_DIGITS)
		return ERROR_VALUE;

	char *digits = palloc(decimal->whole_len + decimal->fraction_len + 4);

	sprintf(digits, "%s0%.*s.%.*s", decimal->negative ? "-" : "", (int) decimal->whole_len,
			decimal->whole_len > 0 ? decimal->whole : "", (int) decimal->fraction_len,
			decimal->fraction_len > 0 ? decimal->fraction : "");
	return exact_value(kind, DatumGetNumeric(DirectFunctionCall3(
								 numeric_in, CStringGetDatum(digits), ObjectIdGetDatum(InvalidOid),
								 Int32GetDatum(-1))));
}

Value
value_number(Value value)
{
	XsdValue xsd;
	int64_t integer;

	if (value.kind >= VALUE_INTEGER)
		return value;
	switch (value_xsd(value, &xsd))
	{
		case XSD_KIND_INTEGER:
			if (xsd_decimal_to_int64(&xsd.decimal, &integer))
				return value_integer(integer);
			return from_digits(VALUE_BIG_INTEGER, &xsd.decimal);
		case XSD_KIND_DECIMAL:
			return from_digits(VALUE_DECIMAL, &xsd.decimal);
		case XSD_KIND_FLOAT:
			return floating_value(VALUE_FLOAT, xsd.floating);
		case XSD_KIND_DOUBLE:
			return floating_value(VALUE_DOUBLE, xsd.floating);
		default:
			return ERROR_VALUE;
	}
}

Value
value_promote(Value number, ValueKind kind)
{
	XsdValue xsd;

	if (number.kind == kind)
		return number;
	if (kind <= VALUE_DECIMAL)
		return exact_value(kind, number.kind == VALUE_INTEGER ? int64_to_numeric(number.integer)
															  : number.exact);
	if (number.kind == VALUE_INTEGER)
		return floating_value(kind, kind == VALUE_FLOAT ? (float) number.integer
														: (double) number.integer);
	value_xsd(number, &xsd);
	return floating_value(kind, kind == VALUE_FLOAT ? xsd_to_float(&xsd) : xsd_to_double(&xsd));
}

char *
value_exact_digits(Value number)
{
	if (number.kind == VALUE_INTEGER)
		return psprintf(INT64_FORMAT, number.integer);
	return numeric_normalize(number.exact);
}

/* False if the result is no int64. */
static bool
integer_arithmetic(Builtin builtin, int64 a, int64 b, int64 *result)
{
	return builtin == FN_ADD		? !pg_add_s64_overflow(a, b, result)
		   : builtin == FN_SUBTRACT ? !pg_sub_s64_overflow(a, b, result)
									: builtin == FN_MULTIPLY && !pg_mul_s64_overflow(a, b, result);
}

static Value
exact_arithmetic(Builtin builtin, ValueKind kind, Numeric a, Numeric b)
{
	bool failed = false;
	Numeric result = builtin == FN_ADD		  ? numeric_add_opt_error(a, b, &failed)
					 : builtin == FN_SUBTRACT ? numeric_sub_opt_error(a, b, &failed)
					 : builtin == FN_MULTIPLY ? numeric_mul_opt_error(a, b, &failed)
											  : numeric_div_opt_error(a, b, &failed);

	return failed ? ERROR_VALUE : exact_value(builtin == FN_DIVIDE ? VALUE_DECIMAL : kind, result);
}

Value
number_arithmetic(Builtin builtin, Value a, Value b)
{
	int64 integer = 0;

	a = value_number(a);
	b = value_number(b);
	if (a.kind == VALUE_ERROR || b.kind == VALUE_ERROR)
		return ERROR_VALUE;

	ValueKind kind = Max(a.kind, b.kind);

	if (kind == VALUE_INTEGER && integer_arithmetic(builtin, a.integer, b.integer, &integer))
		return value_integer(integer);
	kind = Max(kind, VALUE_BIG_INTEGER);
	a = value_promote(a, kind);
	b = value_promote(b, kind);
	if (kind <= VALUE_DECIMAL)
		return exact_arithmetic(builtin, kind, a.exact, b.exact);
	return floating_value(kind, builtin == FN_ADD		 ? a.floating + b.floating
								: builtin == FN_SUBTRACT ? a.floating - b.floating
								: builtin == FN_MULTIPLY ? a.floating * b.floating
														 : a.floating / b.floating);
}

/* ROUND takes a half towards positive infinity, and keeps the sign of a zero. */
static double
floating_function(Builtin builtin, double x)
{
	switch (builtin)
	{
		case FN_NEGATE:
			return -x;
		case FN_ABS:
			return fabs(x);
		case FN_CEIL:
			return ceil(x);
		case FN_FLOOR:
			return floor(x);
		default:
			return copysign(x - floor(x) >= 0.5 ? ceil(x) : floor(x), x);
	}
}

static Value
exact_function(Builtin builtin, Value number)
{
	if (builtin == FN_ROUND)
		number = number_arithmetic(FN_ADD, number,
								   exact_value(VALUE_DECIMAL, int64_div_fast_to_numeric(5, 1)));
	if (number.kind == VALUE_ERROR)
		return number;

	PGFunction function = builtin == FN_NEGATE ? numeric_uminus
						  : builtin == FN_ABS  ? numeric_abs
						  : builtin == FN_CEIL ? numeric_ceil
											   : numeric_floor;

	return exact_value(
		number.kind, DatumGetNumeric(DirectFunctionCall1(function, NumericGetDatum(number.exact))));
}

Value
number_function(Builtin builtin, Value a)
{
	bool rounds = builtin == FN_CEIL || builtin == FN_FLOOR || builtin == FN_ROUND;

	a = value_number(a);
	if (a.kind == VALUE_ERROR || builtin == FN_PLUS || (rounds && a.kind < VALUE_DECIMAL))
		return a;
	if (a.kind >= VALUE_FLOAT)
		return floating_value(a.kind, floating_function(builtin, a.floating));
	if (a.kind > VALUE_INTEGER)
		return exact_function(builtin, a);
	if (builtin == FN_ABS && a.integer >= 0)
		return a;
	return number_arithmetic(FN_SUBTRACT, value_integer(0), a);
}
