/*
 * value_sort_key.c
 *		Values as bytes that memcmp() sorts.
 *
 * The order is that of rdfterm, after unbound values.  But where two spellings of
 * one value, such as 1 and 1.0, are ordered there, they tie here, so that the next
 * key of ORDER BY decides.
 */
#include "postgres.h"

#include <math.h>

#include "common/shortest_dec.h"
#include "libpq/pqformat.h"
#include "sparql/value.h"
#include "utils/builtins.h"

/* The first byte of a key. */
typedef enum KeyClass
{
	CLASS_UNBOUND,
	CLASS_NODE,
	CLASS_MINUS_INFINITY,
	CLASS_NEGATIVE,
	CLASS_ZERO,
	CLASS_POSITIVE,
	CLASS_INFINITY,
	CLASS_NAN,
	CLASS_FALSE,
	CLASS_TRUE,
	CLASS_MOMENT,
	CLASS_STRING,
	CLASS_LANG_STRING,
	CLASS_OTHER
} KeyClass;

#define SMALL_EXPONENT 126

static void
invert_from(StringInfo key, int start)
{
	for (int i = start; i < key->len; i++)
		key->data[i] = (char) ~key->data[i];
}

/* A zero byte becomes 0 1, and the end is 0 0. */
static void
append_bytes(StringInfo key, const char *bytes, size_t len)
{
	for (const char *zero; len > 0 && (zero = memchr(bytes, '\0', len)) != NULL;)
	{
		size_t taken = zero - bytes + 1;

		appendBinaryStringInfo(key, bytes, (int) taken);
		appendStringInfoChar(key, 1);
		bytes += taken;
		len -= taken;
	}
	if (len > 0)
		appendBinaryStringInfo(key, bytes, (int) len);
	appendBinaryStringInfo(key, "\0", 2);
}

static void
append_signed(StringInfo key, int64 value)
{
	pq_sendint64(key, (uint64) value ^ (UINT64CONST(1) << 63));
}

/* The number 0.digits times ten to the exponent.  The digits may have zeros at either end. */
static void
append_number(StringInfo key, bool negative, const char *digits, size_t len, int64 exponent)
{
	for (; len > 0 && *digits == '0'; len--, exponent--)
		digits++;
	while (len > 0 && digits[len - 1] == '0')
		len--;
	appendStringInfoChar(key, len == 0 ? CLASS_ZERO : negative ? CLASS_NEGATIVE : CLASS_POSITIVE);
	if (len == 0)
		return;

	int start = key->len;

	if (exponent >= -SMALL_EXPONENT && exponent <= SMALL_EXPONENT)
		appendStringInfoChar(key, (char) (exponent + 128));
	else
	{
		appendStringInfoChar(key, (char) (exponent < 0 ? 0x00 : 0xFF));
		append_signed(key, exponent);
	}
	appendBinaryStringInfo(key, digits, (int) len);
	appendStringInfoChar(key, '\0');
	if (negative)
		invert_from(key, start);
}

static void
append_integer(StringInfo key, int64 integer)
{
	char digits[MAXINT8LEN + 1];
	int sign = integer < 0 ? 1 : 0;
	int len = pg_lltoa(integer, digits) - sign;

	append_number(key, integer < 0, digits + sign, len, len);
}

static void
append_decimal(StringInfo key, const XsdDecimal *decimal)
{
	char *digits = palloc(decimal->whole_len + decimal->fraction_len);

	if (decimal->whole_len > 0)
		memcpy(digits, decimal->whole, decimal->whole_len);
	if (decimal->fraction_len > 0)
		memcpy(digits + decimal->whole_len, decimal->fraction, decimal->fraction_len);
	append_number(key, decimal->negative, digits, decimal->whole_len + decimal->fraction_len,
				  (int64) decimal->whole_len);
}

/* As the shortest decimal that reads back to it, which is the one that compares equal. */
static void
append_double(StringInfo key, double floating)
{
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN];

	if (isnan(floating) || isinf(floating))
	{
		appendStringInfoChar(key, isnan(floating) ? CLASS_NAN
								  : floating > 0  ? CLASS_INFINITY
												  : CLASS_MINUS_INFINITY);
		return;
	}
	double_to_shortest_decimal_buf(fabs(floating), digits);

	size_t whole_len = strcspn(digits, ".e");
	size_t len = strcspn(digits, "e");
	int64 exponent = digits[len] == 'e' ? strtol(digits + len + 1, NULL, 10) : 0;

	if (whole_len < len)
		memmove(digits + whole_len, digits + whole_len + 1, --len - whole_len);
	append_number(key, floating < 0, digits, len, exponent + (int64) whole_len);
}

static void
append_term(StringInfo key, Term term)
{
	TermParts parts;

	if (term_xsd_type(term) == XSD_LANG_STRING)
	{
		term_decode(term, &parts);
		appendStringInfoChar(key, CLASS_LANG_STRING);
		append_bytes(key, parts.value, parts.value_len);
		append_bytes(key, parts.lang, parts.lang_len);
	}
	else if (term_xsd_type(term) == XSD_STRING)
	{
		appendStringInfoChar(key, CLASS_STRING);
		append_bytes(key, term.data + 1, term.len - 1);
	}
	else
	{
		appendStringInfoChar(key, term_kind(term) == TERM_LITERAL ? CLASS_OTHER : CLASS_NODE);
		append_bytes(key, term.data, term.len);
	}
}

void
value_append_sort_key(StringInfo key, Value value, bool descending)
{
	int start = key->len;
	XsdValue xsd;

	if (value.kind == VALUE_ERROR)
		appendStringInfoChar(key, CLASS_UNBOUND);
	else if (value.kind == VALUE_INTEGER)
		append_integer(key, value.integer);
	else if (xsd_kind_is_exact(value_xsd(value, &xsd)))
		append_decimal(key, &xsd.decimal);
	else if (xsd_kind_is_number(xsd.kind))
		append_double(key, xsd.floating);
	else if (xsd.kind == XSD_KIND_BOOLEAN)
		appendStringInfoChar(key, xsd.boolean ? CLASS_TRUE : CLASS_FALSE);
	else if (xsd_kind_is_moment(xsd.kind))
	{
		appendStringInfoChar(key, CLASS_MOMENT);
		append_signed(key, xsd_moment_seconds(&xsd.moment));
		append_bytes(key, xsd.moment.fraction, xsd.moment.fraction_len);
	}
	else
		append_term(key, value.term);
	if (descending)
		invert_from(key, start);
}
