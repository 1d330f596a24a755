/*
 * value.c
 *		What an expression evaluates to, and how such values compare.
 */
#include "postgres.h"

#include <math.h>

#include "sparql/value.h"
#include "term/convert.h"
#include "term/make.h"
#include "utils/datum.h"

#define NUMBER_TERM_SIZE 64
#define MAX_ZONE_SECONDS ((int64) 14 * 60 * 60)

Value
value_of_string(StringValue string)
{
	return value_of_term(term_make(&(TermParts){.kind = TERM_LITERAL,
												.value = string.text,
												.value_len = string.len,
												.lang = string.lang,
												.lang_len = string.lang_len}));
}

Value
value_of_typed(XsdType type, const char *text, int len)
{
	StringInfoData bytes = {.data = palloc((size_t) len + 4), .maxlen = len + 4};

	term_encode_typed(&bytes, type, text, len);
	return value_of_term((Term){bytes.data, bytes.len});
}

Value
value_of_text(const char *text, int len)
{
	return value_of_typed(XSD_STRING, text, len);
}

static Term
exact_term(Value number)
{
	char *digits = value_exact_digits(number);

	return value_of_typed(number.kind == VALUE_DECIMAL ? XSD_DECIMAL : XSD_INTEGER, digits,
						  (int) strlen(digits))
		.term;
}

Term
value_term(Value value)
{
	if (value.kind == VALUE_TERM)
		return value.term;
	if (value.kind == VALUE_ERROR)
		return (Term){0};
	if (value.kind == VALUE_BOOLEAN)
		return value_of_typed(XSD_BOOLEAN, value.boolean ? "true" : "false", value.boolean ? 4 : 5)
			.term;
	if (value.kind == VALUE_BIG_INTEGER || value.kind == VALUE_DECIMAL)
		return exact_term(value);

	StringInfoData bytes = {.data = palloc(NUMBER_TERM_SIZE), .maxlen = NUMBER_TERM_SIZE};

	if (value.kind == VALUE_INTEGER)
		term_append_integer(&bytes, value.integer);
	else if (value.kind == VALUE_FLOAT)
		term_append_float(&bytes, (float4) value.floating);
	else
		term_append_double(&bytes, value.floating);
	return (Term){bytes.data, bytes.len};
}

Value
value_copy(Value value)
{
	if (value.kind == VALUE_TERM)
		value.term = term_duplicate(value.term);
	else if (value.kind == VALUE_BIG_INTEGER || value.kind == VALUE_DECIMAL)
		value.exact = (Numeric) DatumGetPointer(datumCopy(NumericGetDatum(value.exact), false, -1));
	return value;
}

void
value_free(Value value)
{
	if (value.kind == VALUE_TERM)
		pfree(unconstify(char *, value.term.data));
	else if (value.kind == VALUE_BIG_INTEGER || value.kind == VALUE_DECIMAL)
		pfree(value.exact);
}

static XsdType
stored_type(Value value)
{
	return value.kind == VALUE_TERM ? term_xsd_type(value.term) : XSD_OTHER;
}

bool
value_lexical_form(Value value, StringValue *string)
{
	TermParts parts;

	if (value.kind == VALUE_ERROR)
		return false;
	if (stored_type(value) == XSD_STRING)
	{
		*string = (StringValue){.text = value.term.data + 1, .len = (int) value.term.len - 1};
		return true;
	}
	term_decode(value_term(value), &parts);
	*string = (StringValue){parts.value, (int) parts.value_len, parts.lang, (int) parts.lang_len};
	return true;
}

bool
value_plain_string(Value value, StringValue *string)
{
	return stored_type(value) == XSD_STRING && value_lexical_form(value, string);
}

bool
value_string(Value value, StringValue *string)
{
	return stored_type(value) <= XSD_LANG_STRING && value_lexical_form(value, string);
}

XsdKind
value_xsd(Value value, XsdValue *xsd)
{
	switch (value.kind)
	{
		case VALUE_ERROR:
			xsd->kind = XSD_KIND_NONE;
			break;
		case VALUE_BOOLEAN:
			*xsd = (XsdValue){.kind = XSD_KIND_BOOLEAN, .boolean = value.boolean};
			break;
		case VALUE_FLOAT:
		case VALUE_DOUBLE:
			*xsd = (XsdValue){.kind = value.kind == VALUE_FLOAT ? XSD_KIND_FLOAT : XSD_KIND_DOUBLE,
							  .floating = value.floating};
			break;
		default:
			term_value(value_term(value), xsd);
			break;
	}
	return xsd->kind;
}

Value
value_truth(Value value)
{
	StringValue string;
	XsdValue xsd;

	if (value.kind == VALUE_BOOLEAN || value.kind == VALUE_ERROR)
		return value;
	if (value.kind == VALUE_INTEGER)
		return value_boolean(value.integer != 0);
	if (value_string(value, &string))
		return value_boolean(string.len > 0);

	XsdKind kind = value_xsd(value, &xsd);

	if (kind == XSD_KIND_BOOLEAN)
		return value_boolean(xsd.boolean);
	if (xsd_kind_is_exact(kind))
		return value_boolean(xsd.decimal.whole_len + xsd.decimal.fraction_len > 0);
	if (xsd_kind_is_number(kind))
		return value_boolean(xsd.floating != 0 && !isnan(xsd.floating));

	/* A boolean or a number that is spelled wrongly is false. */
	if (stored_type(value) >= XSD_BOOLEAN && stored_type(value) <= XSD_DOUBLE)
		return value_boolean(false);
	return ERROR_VALUE;
}

/* XML Schema leaves open how a date with a time zone compares with a nearby one without. */
static bool
are_undecided_dates(const XsdValue *a, const XsdValue *b)
{
	return a->kind == XSD_KIND_DATE && b->kind == XSD_KIND_DATE &&
		   a->moment.has_zone != b->moment.has_zone &&
		   llabs(xsd_moment_seconds(&a->moment) - xsd_moment_seconds(&b->moment)) <=
			   MAX_ZONE_SECONDS;
}

XsdOrder
value_compare(Value a, Value b)
{
	XsdValue x;
	XsdValue y;

	if (a.kind == VALUE_INTEGER && b.kind == VALUE_INTEGER)
		return (a.integer > b.integer) - (a.integer < b.integer);
	if (stored_type(a) == XSD_STRING && stored_type(b) == XSD_STRING)
		return term_compare(a.term, b.term);
	value_xsd(a, &x);
	value_xsd(b, &y);
	return are_undecided_dates(&x, &y) ? XSD_INCOMPARABLE : xsd_compare(&x, &y);
}

bool
value_has_one_spelling(Value value)
{
	return value.kind == VALUE_TERM &&
		   (term_kind(value.term) != TERM_LITERAL || stored_type(value) == XSD_LANG_STRING);
}

static bool
has_known_value(Value value)
{
	XsdValue xsd;

	return stored_type(value) == XSD_STRING || value_xsd(value, &xsd) < XSD_KIND_ILL_TYPED;
}

Value
value_equal(Value a, Value b)
{
	if (a.kind == VALUE_ERROR || b.kind == VALUE_ERROR)
		return ERROR_VALUE;
	if (value_has_one_spelling(a) || value_has_one_spelling(b))
		return value_boolean(a.kind == b.kind && term_equal(a.term, b.term));

	XsdOrder order = value_compare(a, b);

	if (order != XSD_INCOMPARABLE)
		return value_boolean(order == XSD_EQUAL);
	if (a.kind == VALUE_TERM && b.kind == VALUE_TERM && term_equal(a.term, b.term))
		return value_boolean(true);

	/* Two spellings of an unknown datatype may yet mean the same, and so may undecided dates. */
	if (!has_known_value(a) || !has_known_value(b) ||
		(stored_type(a) == XSD_DATE && stored_type(b) == XSD_DATE))
		return ERROR_VALUE;
	return value_boolean(false);
}
