/*
 * xsd.c
 *		The table of datatypes, and what is common to their values.
 */
#include "term/xsd_forms.h"

#include <math.h>
#include <string.h>

#define WITH_LENGTH(string) string, sizeof(string) - 1

static const struct
{
	const char *iri;
	uint32_t len;
} datatypes[XSD_TYPE_COUNT] = {
	[XSD_STRING] = {WITH_LENGTH(XSD_NAMESPACE "string")},
	[XSD_LANG_STRING] = {WITH_LENGTH(RDF_NAMESPACE "langString")},
	[XSD_BOOLEAN] = {WITH_LENGTH(XSD_NAMESPACE "boolean")},
	[XSD_INTEGER] = {WITH_LENGTH(XSD_NAMESPACE "integer")},
	[XSD_LONG] = {WITH_LENGTH(XSD_NAMESPACE "long")},
	[XSD_INT] = {WITH_LENGTH(XSD_NAMESPACE "int")},
	[XSD_SHORT] = {WITH_LENGTH(XSD_NAMESPACE "short")},
	[XSD_BYTE] = {WITH_LENGTH(XSD_NAMESPACE "byte")},
	[XSD_NON_NEGATIVE_INTEGER] = {WITH_LENGTH(XSD_NAMESPACE "nonNegativeInteger")},
	[XSD_POSITIVE_INTEGER] = {WITH_LENGTH(XSD_NAMESPACE "positiveInteger")},
	[XSD_NON_POSITIVE_INTEGER] = {WITH_LENGTH(XSD_NAMESPACE "nonPositiveInteger")},
	[XSD_NEGATIVE_INTEGER] = {WITH_LENGTH(XSD_NAMESPACE "negativeInteger")},
	[XSD_UNSIGNED_LONG] = {WITH_LENGTH(XSD_NAMESPACE "unsignedLong")},
	[XSD_UNSIGNED_INT] = {WITH_LENGTH(XSD_NAMESPACE "unsignedInt")},
	[XSD_UNSIGNED_SHORT] = {WITH_LENGTH(XSD_NAMESPACE "unsignedShort")},
	[XSD_UNSIGNED_BYTE] = {WITH_LENGTH(XSD_NAMESPACE "unsignedByte")},
	[XSD_DECIMAL] = {WITH_LENGTH(XSD_NAMESPACE "decimal")},
	[XSD_FLOAT] = {WITH_LENGTH(XSD_NAMESPACE "float")},
	[XSD_DOUBLE] = {WITH_LENGTH(XSD_NAMESPACE "double")},
	[XSD_DATE] = {WITH_LENGTH(XSD_NAMESPACE "date")},
	[XSD_DATE_TIME] = {WITH_LENGTH(XSD_NAMESPACE "dateTime")},
	[XSD_DATE_TIME_STAMP] = {WITH_LENGTH(XSD_NAMESPACE "dateTimeStamp")},
	[XSD_TIME] = {WITH_LENGTH(XSD_NAMESPACE "time")},
	[XSD_G_YEAR] = {WITH_LENGTH(XSD_NAMESPACE "gYear")},
	[XSD_G_YEAR_MONTH] = {WITH_LENGTH(XSD_NAMESPACE "gYearMonth")},
	[XSD_G_MONTH] = {WITH_LENGTH(XSD_NAMESPACE "gMonth")},
	[XSD_G_MONTH_DAY] = {WITH_LENGTH(XSD_NAMESPACE "gMonthDay")},
	[XSD_G_DAY] = {WITH_LENGTH(XSD_NAMESPACE "gDay")},
	[XSD_DURATION] = {WITH_LENGTH(XSD_NAMESPACE "duration")},
	[XSD_YEAR_MONTH_DURATION] = {WITH_LENGTH(XSD_NAMESPACE "yearMonthDuration")},
	[XSD_DAY_TIME_DURATION] = {WITH_LENGTH(XSD_NAMESPACE "dayTimeDuration")},
	[XSD_HEX_BINARY] = {WITH_LENGTH(XSD_NAMESPACE "hexBinary")},
	[XSD_BASE64_BINARY] = {WITH_LENGTH(XSD_NAMESPACE "base64Binary")},
	[XSD_ANY_URI] = {WITH_LENGTH(XSD_NAMESPACE "anyURI")},
	[XSD_LANGUAGE] = {WITH_LENGTH(XSD_NAMESPACE "language")},
	[XSD_NORMALIZED_STRING] = {WITH_LENGTH(XSD_NAMESPACE "normalizedString")},
	[XSD_TOKEN] = {WITH_LENGTH(XSD_NAMESPACE "token")},
	[XSD_XML_LITERAL] = {WITH_LENGTH(RDF_NAMESPACE "XMLLiteral")},
	[XSD_HTML] = {WITH_LENGTH(RDF_NAMESPACE "HTML")},
	[XSD_JSON] = {WITH_LENGTH(RDF_NAMESPACE "JSON")},
};

XsdType
xsd_type_of_iri(const char *iri, size_t len)
{
	/* The IRIs start alike, so the length and the last byte rule out nearly all. */
	for (int type = 0; len > 0 && type < XSD_TYPE_COUNT; type++)
		if (datatypes[type].len == len && datatypes[type].iri[len - 1] == iri[len - 1] &&
			memcmp(datatypes[type].iri, iri, len) == 0)
			return (XsdType) type;
	return XSD_OTHER;
}

const char *
xsd_type_iri(XsdType type, uint32_t *len)
{
	if (len)
		*len = datatypes[type].len;
	return datatypes[type].iri;
}

static bool
read_boolean(const char *text, size_t len, bool *result)
{
	*result = (len == 1 && text[0] == '1') || (len == 4 && memcmp(text, "true", 4) == 0);
	return *result || (len == 1 && text[0] == '0') || (len == 5 && memcmp(text, "false", 5) == 0);
}

XsdKind
xsd_parse(XsdType type, const char *text, size_t len, XsdValue *value)
{
	bool valid = true;

	if (type == XSD_BOOLEAN)
	{
		value->kind = XSD_KIND_BOOLEAN;
		valid = read_boolean(text, len, &value->boolean);
	}
	else if (type >= XSD_INTEGER && type <= XSD_UNSIGNED_BYTE)
	{
		value->kind = XSD_KIND_INTEGER;
		valid = xsd_read_integer(type, text, len, &value->decimal);
	}
	else if (type == XSD_DECIMAL)
	{
		value->kind = XSD_KIND_DECIMAL;
		valid = xsd_read_decimal(text, len, &value->decimal);
	}
	else if (type == XSD_FLOAT || type == XSD_DOUBLE)
	{
		value->kind = type == XSD_FLOAT ? XSD_KIND_FLOAT : XSD_KIND_DOUBLE;
		valid = xsd_read_floating(type, text, len, &value->floating);
	}
	else if (type >= XSD_DATE && type <= XSD_DATE_TIME_STAMP)
	{
		value->kind = type == XSD_DATE ? XSD_KIND_DATE : XSD_KIND_DATE_TIME;
		valid = xsd_read_moment(type, text, len, &value->moment);
	}
	else
		value->kind = XSD_KIND_NONE;
	if (!valid)
		value->kind = XSD_KIND_ILL_TYPED;
	return value->kind;
}

static XsdOrder
compare_promoted(const XsdValue *a, const XsdValue *b)
{
	XsdKind kind = a->kind > b->kind ? a->kind : b->kind;

	if (xsd_kind_is_exact(kind))
		return (XsdOrder) xsd_order_numbers(a, b);

	double x = kind == XSD_KIND_FLOAT ? xsd_to_float(a) : xsd_to_double(a);
	double y = kind == XSD_KIND_FLOAT ? xsd_to_float(b) : xsd_to_double(b);

	return isnan(x) || isnan(y) ? XSD_UNORDERED : (XsdOrder) ((x > y) - (x < y));
}

XsdOrder
xsd_compare(const XsdValue *a, const XsdValue *b)
{
	if (xsd_kind_is_number(a->kind) && xsd_kind_is_number(b->kind))
		return compare_promoted(a, b);
	if (a->kind == b->kind && a->kind == XSD_KIND_BOOLEAN)
		return (XsdOrder) (a->boolean - b->boolean);
	if (a->kind == b->kind && xsd_kind_is_moment(a->kind))
		return (XsdOrder) xsd_order_moments(&a->moment, &b->moment);
	return XSD_INCOMPARABLE;
}
