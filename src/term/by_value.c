/*
 * by_value.c
 *		Comparing a term with a SQL number, date or timestamp.
 *
 * Each comparison gives XSD_LESS, XSD_EQUAL or XSD_GREATER, or XSD_INCOMPARABLE
 * for a term of another kind, for which every operator is false, even "<>".
 * As elsewhere in SQL, NaN equals itself and is greater than any other number.
 * All but the comparison with numeric are leakproof, and must raise no error.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "term/term.h"

static XsdOrder
order_of(int64 a, int64 b)
{
	return (XsdOrder) ((a > b) - (a < b));
}

static XsdOrder
against_number(const XsdValue *value, const XsdValue *number)
{
	XsdOrder order = xsd_compare(value, number);

	return order == XSD_UNORDERED ? (XsdOrder) xsd_order_numbers(value, number) : order;
}

static XsdOrder
against_digits(const XsdValue *value, const char *digits)
{
	XsdValue number;

	xsd_parse(XSD_DECIMAL, digits, strlen(digits), &number);
	return against_number(value, &number);
}

static XsdOrder
against_integer(const XsdValue *value, int64 integer)
{
	char digits[MAXINT8LEN + 1];

	pg_lltoa(integer, digits);
	return against_digits(value, digits);
}

static XsdOrder
against_double(const XsdValue *value, double floating)
{
	return against_number(value, &(XsdValue){.kind = XSD_KIND_DOUBLE, .floating = floating});
}

static XsdOrder
against_numeric(const XsdValue *value, Numeric numeric)
{
	if (!xsd_kind_is_number(value->kind))
		return XSD_INCOMPARABLE;
	if (!numeric_is_nan(numeric) && !numeric_is_inf(numeric))
		return against_digits(
			value, DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(numeric))));

	/* Without promotion, which would make a huge integer infinite. */
	XsdValue special = {
		.kind = XSD_KIND_DOUBLE,
		.floating = DatumGetFloat8(DirectFunctionCall1(numeric_float8, NumericGetDatum(numeric)))};

	return (XsdOrder) xsd_order_numbers(value, &special);
}

static XsdOrder
against_instant(const XsdMoment *moment, int64 seconds, int64 microseconds)
{
	XsdOrder order = order_of(xsd_moment_seconds(moment), seconds);

	if (order == XSD_EQUAL)
		order = order_of(xsd_moment_fraction(moment, MAX_TIMESTAMP_PRECISION), microseconds);
	return order == XSD_EQUAL && moment->fraction_len > MAX_TIMESTAMP_PRECISION ? XSD_GREATER
																				: order;
}

static XsdOrder
against_date(const XsdValue *value, DateADT date)
{
	if (!xsd_kind_is_moment(value->kind))
		return XSD_INCOMPARABLE;
	if (DATE_NOT_FINITE(date))
		return order_of(0, date);
	if (value->kind == XSD_KIND_DATE)
		return order_of(xsd_moment_days(&value->moment), date);
	return against_instant(&value->moment, (int64) date * SECS_PER_DAY, 0);
}

static XsdOrder
against_timestamp(const XsdValue *value, Timestamp timestamp)
{
	if (!xsd_kind_is_moment(value->kind))
		return XSD_INCOMPARABLE;
	if (TIMESTAMP_NOT_FINITE(timestamp))
		return order_of(0, timestamp);

	int64 seconds = timestamp / USECS_PER_SEC - (timestamp % USECS_PER_SEC < 0);

	return against_instant(&value->moment, seconds, timestamp - seconds * USECS_PER_SEC);
}

#define OPERATOR(name, term_number, against, from_datum, comparison)                               \
	PG_FUNCTION_INFO_V1(name);                                                                     \
	Datum name(PG_FUNCTION_ARGS)                                                                   \
	{                                                                                              \
		XsdValue value;                                                                            \
		term_value(term_from_datum(PG_GETARG_DATUM(term_number)), &value);                         \
		XsdOrder order = against(&value, from_datum(PG_GETARG_DATUM(1 - (term_number))));          \
		if (order == XSD_INCOMPARABLE)                                                             \
			PG_RETURN_BOOL(false);                                                                 \
		PG_RETURN_BOOL(comparison);                                                                \
	}                                                                                              \
	extern int no_such_variable

#define BOTH_WAYS(type, name, commuted, against, from_datum, comparison)                           \
	OPERATOR(rdfterm_##name##_##type, 0, against, from_datum, comparison);                         \
	OPERATOR(type##_##commuted##_rdfterm, 1, against, from_datum, comparison)

#define OPERATORS(type, against, from_datum)                                                       \
	BOTH_WAYS(type, eq, eq, against, from_datum, order == XSD_EQUAL);                              \
	BOTH_WAYS(type, ne, ne, against, from_datum, order != XSD_EQUAL);                              \
	BOTH_WAYS(type, lt, gt, against, from_datum, order == XSD_LESS);                               \
	BOTH_WAYS(type, le, ge, against, from_datum, order != XSD_GREATER);                            \
	BOTH_WAYS(type, gt, lt, against, from_datum, order == XSD_GREATER);                            \
	BOTH_WAYS(type, ge, le, against, from_datum, order != XSD_LESS)

OPERATORS(int2, against_integer, DatumGetInt16);
OPERATORS(int4, against_integer, DatumGetInt32);
OPERATORS(int8, against_integer, DatumGetInt64);
OPERATORS(numeric, against_numeric, DatumGetNumeric);
OPERATORS(float8, against_double, DatumGetFloat8);
OPERATORS(date, against_date, DatumGetDateADT);
OPERATORS(timestamp, against_timestamp, DatumGetTimestamp);
OPERATORS(timestamptz, against_timestamp, DatumGetTimestampTz);
