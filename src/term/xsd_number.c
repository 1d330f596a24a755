/*
 * xsd_number.c
 *		The values of numeric literals, of any length.
 *
 * The C library does the rounding; the server always keeps LC_NUMERIC at "C".
 */
#include "term/xsd_forms.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No double, nor any point halfway between two, has more significant digits. */
#define ROUNDING_DIGITS 800

/* The decimal places of the smallest double. */
#define DOUBLE_PLACES (DBL_MANT_DIG - DBL_MIN_EXP)

/* Beyond the length of any text, so that its digits cannot make up for it. */
#define EXPONENT_LIMIT INT64_C(1000000000000)

/* Read a decimal from the start of the text; returns its end, or NULL if there is none. */
static const char *
scan_decimal(const char *at, const char *end, XsdDecimal *result)
{
	bool minus = at < end && *at == '-';

	if (minus || (at < end && *at == '+'))
		at++;

	const char *point = xsd_skip_digits(at, end);
	const char *fraction = point + (point < end && *point == '.');
	const char *stop = xsd_skip_digits(fraction, end);
	const char *last = stop;

	if (point == at && stop == fraction)
		return NULL;
	while (at < point && *at == '0')
		at++;
	while (last > fraction && last[-1] == '0')
		last--;
	*result = (XsdDecimal){minus && (at < point || last > fraction), at, point - at, fraction,
						   last - fraction};
	return stop;
}

bool
xsd_read_decimal(const char *text, size_t len, XsdDecimal *result)
{
	return len > 0 && scan_decimal(text, text + len, result) == text + len;
}

int
xsd_order_fractions(const char *a, size_t a_len, const char *b, size_t b_len)
{
	size_t common = a_len < b_len ? a_len : b_len;
	int order = common > 0 ? memcmp(a, b, common) : 0;

	return order != 0 ? (order > 0) - (order < 0) : (a_len > b_len) - (a_len < b_len);
}

static int
order_decimals(const XsdDecimal *a, const XsdDecimal *b)
{
	if (a->negative != b->negative)
		return a->negative ? -1 : 1;

	int order = (a->whole_len > b->whole_len) - (a->whole_len < b->whole_len);

	if (order == 0)
		order = xsd_order_fractions(a->whole, a->whole_len, b->whole, b->whole_len);
	if (order == 0)
		order = xsd_order_fractions(a->fraction, a->fraction_len, b->fraction, b->fraction_len);
	return a->negative ? -order : order;
}

static int
order_with_text(const XsdDecimal *decimal, const char *text)
{
	XsdDecimal other = {0};

	xsd_read_decimal(text, strlen(text), &other);
	return order_decimals(decimal, &other);
}

bool
xsd_read_integer(XsdType type, const char *text, size_t len, XsdDecimal *result)
{
	static const struct
	{
		const char *least, *greatest;
	} bounds[] = {
		[XSD_LONG] = {"-9223372036854775808", "9223372036854775807"},
		[XSD_INT] = {"-2147483648", "2147483647"},
		[XSD_SHORT] = {"-32768", "32767"},
		[XSD_BYTE] = {"-128", "127"},
		[XSD_NON_NEGATIVE_INTEGER] = {"0", NULL},
		[XSD_POSITIVE_INTEGER] = {"1", NULL},
		[XSD_NON_POSITIVE_INTEGER] = {NULL, "0"},
		[XSD_NEGATIVE_INTEGER] = {NULL, "-1"},
		[XSD_UNSIGNED_LONG] = {"0", "18446744073709551615"},
		[XSD_UNSIGNED_INT] = {"0", "4294967295"},
		[XSD_UNSIGNED_SHORT] = {"0", "65535"},
		[XSD_UNSIGNED_BYTE] = {"0", "255"},
	};

	return xsd_read_decimal(text, len, result) && result->whole + result->whole_len == text + len &&
		   (!bounds[type].least || order_with_text(result, bounds[type].least) >= 0) &&
		   (!bounds[type].greatest || order_with_text(result, bounds[type].greatest) <= 0);
}

/* The double or float nearest to the decimal times ten to the exponent. */
static double
round_decimal(const XsdDecimal *decimal, int64_t exponent, bool single)
{
	char text[ROUNDING_DIGITS + 32] = "0.";
	size_t len = strlen(text);
	size_t digits = decimal->whole_len + decimal->fraction_len;
	size_t at = 0;

	while (decimal->whole_len == 0 && at < digits && decimal->fraction[at] == '0')
		at++;
	exponent += (int64_t) decimal->whole_len - (int64_t) at;
	for (; at < digits; at++)
	{
		const char *digit = at < decimal->whole_len ? &decimal->whole[at]
													: &decimal->fraction[at - decimal->whole_len];

		/* Of the digits past the limit, it matters only whether any is not zero. */
		if (len < ROUNDING_DIGITS || (len == ROUNDING_DIGITS && *digit != '0'))
			text[len++] = *digit;
	}
	if (exponent != 0)
		(void) snprintf(text + len, sizeof(text) - len, "e%lld", (long long) exponent);

	double magnitude = single ? strtof(text, NULL) : strtod(text, NULL);

	return decimal->negative ? -magnitude : magnitude;
}

static bool
read_exponent(const char *at, const char *end, int64_t *exponent)
{
	XsdDecimal digits;

	if ((*at != 'e' && *at != 'E') || !xsd_read_integer(XSD_INTEGER, at + 1, end - at - 1, &digits))
		return false;
	if (!xsd_decimal_to_int64(&digits, exponent) || *exponent > EXPONENT_LIMIT ||
		*exponent < -EXPONENT_LIMIT)
		*exponent = digits.negative ? -EXPONENT_LIMIT : EXPONENT_LIMIT;
	return true;
}

bool
xsd_read_floating(XsdType type, const char *text, size_t len, double *result)
{
	if (len == 0)
		return false;

	size_t sign = text[0] == '-' || text[0] == '+';
	XsdDecimal mantissa;
	const char *stop = scan_decimal(text, text + len, &mantissa);
	int64_t exponent = 0;

	if (stop && (stop == text + len || read_exponent(stop, text + len, &exponent)))
		*result = round_decimal(&mantissa, exponent, type == XSD_FLOAT);
	else if (len == sign + 3 && memcmp(text + sign, "INF", 3) == 0)
		*result = INFINITY;
	else if (len == 3 && memcmp(text, "NaN", 3) == 0)
		*result = NAN;
	else
		return false;
	*result = copysign(*result, text[0] == '-' ? -1 : 1);
	return true;
}

bool
xsd_decimal_to_int64(const XsdDecimal *decimal, int64_t *result)
{
	uint64_t magnitude = 0;

	if (decimal->whole_len > 19)
		return false;
	for (size_t i = 0; i < decimal->whole_len; i++)
		magnitude = magnitude * 10 + (decimal->whole[i] - '0');
	if (magnitude > (uint64_t) INT64_MAX + decimal->negative)
		return false;
	*result = (int64_t) (decimal->negative ? ~magnitude + 1 : magnitude);
	return true;
}

double
xsd_to_double(const XsdValue *number)
{
	int64_t integer;

	if (!xsd_kind_is_exact(number->kind))
		return number->floating;
	if (number->decimal.fraction_len == 0 && xsd_decimal_to_int64(&number->decimal, &integer))
		return (double) integer;
	return round_decimal(&number->decimal, 0, false);
}

float
xsd_to_float(const XsdValue *number)
{
	return (float) (xsd_kind_is_exact(number->kind) ? round_decimal(&number->decimal, 0, true)
													: number->floating);
}

/* For a decimal that rounds to the double, which only its full expansion can settle. */
static int
order_with_nearest(const XsdDecimal *decimal, double nearest)
{
	char expansion[DBL_MAX_10_EXP + DOUBLE_PLACES + 8];

	if (isinf(nearest))
		return nearest > 0 ? -1 : 1;
	(void) snprintf(expansion, sizeof(expansion), "%.*f", DOUBLE_PLACES, nearest);
	return order_with_text(decimal, expansion);
}

int
xsd_order_numbers(const XsdValue *a, const XsdValue *b)
{
	if (xsd_kind_is_exact(a->kind) && xsd_kind_is_exact(b->kind))
		return order_decimals(&a->decimal, &b->decimal);

	double x = xsd_to_double(a);
	double y = xsd_to_double(b);

	if (isnan(x) || isnan(y))
		return !isnan(y) - !isnan(x);
	if (x != y)
		return x < y ? -1 : 1;
	if (xsd_kind_is_exact(a->kind))
		return order_with_nearest(&a->decimal, y);
	return xsd_kind_is_exact(b->kind) ? -order_with_nearest(&b->decimal, x) : 0;
}
