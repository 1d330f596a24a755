/*
 * xsd_forms.h
 *		The readers of lexical forms behind xsd_parse().  Private to xsd*.c.
 *
 * Each returns false if the text is not in its type's lexical space.
 */
#ifndef TERM_XSD_FORMS_H
#define TERM_XSD_FORMS_H

#include "term/xsd.h"

extern bool xsd_read_integer(XsdType type, const char *text, size_t len, XsdDecimal *result);
extern bool xsd_read_decimal(const char *text, size_t len, XsdDecimal *result);
extern bool xsd_read_floating(XsdType type, const char *text, size_t len, double *result);
extern bool xsd_read_moment(XsdType type, const char *text, size_t len, XsdMoment *result);

/* The first byte that is not a digit, or `end`. */
static inline const char *
xsd_skip_digits(const char *at, const char *end)
{
	while (at < end && *at >= '0' && *at <= '9')
		at++;
	return at;
}

/* -1, 0 or 1 for the digits after two decimal points, which have no trailing zeros. */
extern int xsd_order_fractions(const char *a, size_t a_len, const char *b, size_t b_len);

#endif
