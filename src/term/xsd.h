/*
 * xsd.h
 *		The well-known datatypes, and the values of their literals.
 *
 * Lexical forms are those of XML Schema 1.1, with no white space around them.
 * Plain C: nothing here allocates, raises an error or needs a server.
 * term_value() in term.h gives the value of a whole term.
 */
#ifndef TERM_XSD_H
#define TERM_XSD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define XSD_NAMESPACE "http://www.w3.org/2001/XMLSchema#"
#define RDF_NAMESPACE "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
#define RDFS_NAMESPACE "http://www.w3.org/2000/01/rdf-schema#"
#define OWL_NAMESPACE "http://www.w3.org/2002/07/owl#"

/* These numbers are stored in terms: neither their order nor their set may change. */
typedef enum XsdType
{
	XSD_STRING,
	XSD_LANG_STRING, /* rdf:langString */
	XSD_OTHER,		 /* any datatype that is not listed here */
	XSD_BOOLEAN,
	XSD_INTEGER,
	XSD_LONG,
	XSD_INT,
	XSD_SHORT,
	XSD_BYTE,
	XSD_NON_NEGATIVE_INTEGER,
	XSD_POSITIVE_INTEGER,
	XSD_NON_POSITIVE_INTEGER,
	XSD_NEGATIVE_INTEGER,
	XSD_UNSIGNED_LONG,
	XSD_UNSIGNED_INT,
	XSD_UNSIGNED_SHORT,
	XSD_UNSIGNED_BYTE,
	XSD_DECIMAL,
	XSD_FLOAT,
	XSD_DOUBLE,
	XSD_DATE,
	XSD_DATE_TIME,
	XSD_DATE_TIME_STAMP,
	XSD_TIME,
	XSD_G_YEAR,
	XSD_G_YEAR_MONTH,
	XSD_G_MONTH,
	XSD_G_MONTH_DAY,
	XSD_G_DAY,
	XSD_DURATION,
	XSD_YEAR_MONTH_DURATION,
	XSD_DAY_TIME_DURATION,
	XSD_HEX_BINARY,
	XSD_BASE64_BINARY,
	XSD_ANY_URI,
	XSD_LANGUAGE,
	XSD_NORMALIZED_STRING,
	XSD_TOKEN,
	XSD_XML_LITERAL, /* rdf:XMLLiteral */
	XSD_HTML,		 /* rdf:HTML */
	XSD_JSON		 /* rdf:JSON */
} XsdType;

#define XSD_TYPE_COUNT (XSD_JSON + 1)

extern XsdType xsd_type_of_iri(const char *iri, size_t len);

/* Null-terminated; NULL for XSD_OTHER.  `len` may be NULL. */
extern const char *xsd_type_iri(XsdType type, uint32_t *len);

/* The numeric kinds are in the order of promotion: an operation has the greater of two. */
typedef enum XsdKind
{
	XSD_KIND_INTEGER, /* xsd:integer and all that derive from it */
	XSD_KIND_DECIMAL,
	XSD_KIND_FLOAT,
	XSD_KIND_DOUBLE,
	XSD_KIND_BOOLEAN,
	XSD_KIND_DATE,
	XSD_KIND_DATE_TIME,
	XSD_KIND_ILL_TYPED, /* one of the above by datatype, but not by lexical form */
	XSD_KIND_NONE		/* strings and the other datatypes, whose values are not read */
} XsdKind;

/* An exact number of any size.  Zero has no digits and is not negative. */
typedef struct XsdDecimal
{
	bool negative;
	const char *whole; /* without leading zeros */
	size_t whole_len;
	const char *fraction; /* without trailing zeros */
	size_t fraction_len;
} XsdDecimal;

/* A date or a dateTime as written, except that 24:00:00 is the start of the next day. */
typedef struct XsdMoment
{
	int64_t year; /* of at most 11 digits; 0 is 1 BC */
	int month, day, hour, minute, second;
	const char *fraction; /* of a second, without trailing zeros */
	size_t fraction_len;
	bool has_zone;
	int zone_minutes; /* east of UTC; 0 without a zone */
} XsdMoment;

/* Digits point into the lexical form. */
typedef struct XsdValue
{
	XsdKind kind;
	union
	{
		XsdDecimal decimal; /* XSD_KIND_INTEGER and XSD_KIND_DECIMAL */
		double floating;	/* XSD_KIND_FLOAT and XSD_KIND_DOUBLE */
		bool boolean;
		XsdMoment moment;
	};
} XsdValue;

static inline bool
xsd_kind_is_number(XsdKind kind)
{
	return kind <= XSD_KIND_DOUBLE;
}

static inline bool
xsd_kind_is_exact(XsdKind kind)
{
	return kind <= XSD_KIND_DECIMAL;
}

static inline bool
xsd_kind_is_moment(XsdKind kind)
{
	return kind == XSD_KIND_DATE || kind == XSD_KIND_DATE_TIME;
}

/* Read a lexical form; returns value->kind. */
extern XsdKind xsd_parse(XsdType type, const char *text, size_t len, XsdValue *value);

typedef enum XsdOrder
{
	XSD_LESS = -1,
	XSD_EQUAL = 0,
	XSD_GREATER = 1,
	XSD_UNORDERED,	 /* a NaN: "!=" is true and the other comparisons are false */
	XSD_INCOMPARABLE /* different kinds, or no value: a type error */
} XsdOrder;

/* Compare as XPath does: numbers after promotion, and with UTC as the implicit time zone. */
extern XsdOrder xsd_compare(const XsdValue *a, const XsdValue *b);

/* Numbers */

/* The nearest double or float to a number of any kind. */
extern double xsd_to_double(const XsdValue *number);
extern float xsd_to_float(const XsdValue *number);

/* The whole part; false if it does not fit. */
extern bool xsd_decimal_to_int64(const XsdDecimal *decimal, int64_t *result);

/* -1, 0 or 1 by exact value, NaN being greatest.  Unlike promotion, this is transitive. */
extern int xsd_order_numbers(const XsdValue *a, const XsdValue *b);

/* Dates and times, in the proleptic Gregorian calendar, counted from 2000-01-01 */

#define XSD_SECONDS_PER_DAY 86400

/* The day as written, whatever the zone. */
extern int64_t xsd_moment_days(const XsdMoment *moment);

/* The whole seconds of its instant; one without a zone is taken as UTC. */
extern int64_t xsd_moment_seconds(const XsdMoment *moment);

/* The first digits of its fraction of a second, as a number. */
extern int64_t xsd_moment_fraction(const XsdMoment *moment, size_t digits);

/* The start of a day, without a zone. */
extern XsdMoment xsd_moment_of_day(int64_t days);

/* -1, 0 or 1 by instant. */
extern int xsd_order_moments(const XsdMoment *a, const XsdMoment *b);

/* Write the moment's day as YYYY-MM-DD, null-terminated, and return the length. */
#define XSD_DAY_SIZE 32
extern size_t xsd_format_day(const XsdMoment *moment, char out[XSD_DAY_SIZE]);

#endif
