/*
 * function_cast.c
 *		XPath's constructor functions, such as xsd:integer(?x).
 */
#include "postgres.h"

#include <math.h>

#include "common/shortest_dec.h"
#include "sparql/functions.h"
#include "utils/builtins.h"

/* XPath writes floating-point numbers between these as decimals. */
#define LEAST_PLAIN 1e-6
#define FIRST_SCIENTIFIC 1e6

bool
cast_is_known(XsdType type)
{
	return type == XSD_STRING || (type >= XSD_BOOLEAN && type <= XSD_DATE_TIME);
}

/* A finite number as a decimal. */
static Value
to_decimal(Value number)
{
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

	if (number.kind <= VALUE_DECIMAL)
		return value_promote(number, VALUE_DECIMAL);
	if (isnan(number.floating) || isinf(number.floating))
		return ERROR_VALUE;
	if (number.kind == VALUE_FLOAT)
		float_to_shortest_decimal_buf((float) number.floating, digits);
	else
		double_to_shortest_decimal_buf(number.floating, digits);
	return (Value){.kind = VALUE_DECIMAL,
				   .exact = DatumGetNumeric(DirectFunctionCall3(numeric_in, CStringGetDatum(digits),
																ObjectIdGetDatum(InvalidOid),
																Int32GetDatum(-1)))};
}

static Value
to_string(Value value)
{
	Value number = value_number(value);
	StringValue string;
	XsdValue xsd;

	if (value_xsd(value, &xsd) == XSD_KIND_BOOLEAN)
		value = value_boolean(xsd.boolean);
	else if (number.kind >= VALUE_FLOAT && number.floating == 0)
		return signbit(number.floating) ? value_of_text("-0", 2) : value_of_text("0", 1);
	else if (number.kind >= VALUE_FLOAT &&
			 !(fabs(number.floating) >= LEAST_PLAIN && fabs(number.floating) < FIRST_SCIENTIFIC))
		value = number;
	else if (number.kind != VALUE_ERROR)
	{
		char *digits = value_exact_digits(to_decimal(number));

		return value_of_text(digits, (int) strlen(digits));
	}
	value_lexical_form(value, &string);
	return value_of_text(string.text, string.len);
}

/* A literal of the type, or an error if the text is no spelling of one. */
static Value
checked_literal(XsdType type, const char *text, int len)
{
	XsdValue xsd;

	if (xsd_parse(type, text, len, &xsd) == XSD_KIND_ILL_TYPED)
		return ERROR_VALUE;
	return value_of_typed(type, text, len);
}

static Value
to_number(XsdType type, Value number)
{
	if (number.kind == VALUE_ERROR || (type == XSD_INTEGER && number.kind < VALUE_DECIMAL))
		return number;
	if (type == XSD_FLOAT && number.kind == VALUE_DOUBLE)
		return (Value){.kind = VALUE_FLOAT, .floating = (float) number.floating};
	if (type == XSD_FLOAT || type == XSD_DOUBLE)
		return value_promote(number, type == XSD_FLOAT ? VALUE_FLOAT : VALUE_DOUBLE);

	number = to_decimal(number);
	if (type == XSD_DECIMAL || number.kind == VALUE_ERROR)
		return number;
	number.exact = DatumGetNumeric(
		DirectFunctionCall2(numeric_trunc, NumericGetDatum(number.exact), Int32GetDatum(0)));

	char *digits = value_exact_digits(number);

	return checked_literal(type, digits, (int) strlen(digits));
}

static Value
to_moment(XsdType type, Value value)
{
	char day[XSD_DAY_SIZE];
	XsdValue xsd;
	StringValue spelling;

	if (!xsd_kind_is_moment(value_xsd(value, &xsd)))
		return ERROR_VALUE;
	value_lexical_form(value, &spelling);
	if ((type == XSD_DATE) == (xsd.kind == XSD_KIND_DATE))
		return value_of_typed(type, spelling.text, spelling.len);
	xsd_format_day(&xsd.moment, day);

	char *text =
		psprintf("%s%s%s", day, type == XSD_DATE ? "" : "T00:00:00", moment_zone(&xsd.moment));

	return checked_literal(type, text, (int) strlen(text));
}

static bool
is_xml_space(char c)
{
	return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}

Value
cast_value(XsdType type, Value value)
{
	StringValue string;
	XsdValue xsd;

	if (value.kind == VALUE_TERM && term_kind(value.term) == TERM_BLANK)
		return ERROR_VALUE;
	if (type == XSD_STRING)
		return to_string(value);
	if (value_plain_string(value, &string))
	{
		for (; string.len > 0 && is_xml_space(*string.text); string.len--)
			string.text++;
		while (string.len > 0 && is_xml_space(string.text[string.len - 1]))
			string.len--;
		value = checked_literal(type, string.text, string.len);
	}
	if (type == XSD_DATE || type == XSD_DATE_TIME)
		return to_moment(type, value);

	XsdKind kind = value_xsd(value, &xsd);

	if (kind == XSD_KIND_BOOLEAN)
		value = value_integer(xsd.boolean ? 1 : 0);
	else if (!xsd_kind_is_number(kind))
		return ERROR_VALUE;
	return type == XSD_BOOLEAN ? value_truth(value) : to_number(type, value_number(value));
}
