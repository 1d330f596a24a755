/*
 * xsd_time.c
 *		The values of dates and times, over far more years than PostgreSQL's.
 */
#include "term/xsd_forms.h"

#include <string.h>

#define MAX_YEAR_DIGITS 11 /* so that seconds fit in 64 bits */
#define MAX_ZONE_MINUTES (14 * 60)
#define DAYS_PER_400_YEARS 146097

static bool
is_leap_year(int64_t year)
{
	return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Month 13 gives the length of the year. */
static int
days_before_month(int64_t year, int month)
{
	static const int days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};

	return days[month - 1] + (month > 2 && is_leap_year(year));
}

static int64_t
floor_divide(int64_t dividend, int64_t divisor)
{
	return dividend / divisor - (dividend % divisor < 0);
}

static int64_t
days_before_year(int64_t year)
{
	int64_t n = year - 2000;

	return n * 365 + floor_divide(n + 3, 4) - floor_divide(n + 99, 100) +
		   floor_divide(n + 399, 400);
}

int64_t
xsd_moment_days(const XsdMoment *moment)
{
	return days_before_year(moment->year) + days_before_month(moment->year, moment->month) +
		   moment->day - 1;
}

int64_t
xsd_moment_seconds(const XsdMoment *moment)
{
	int minutes = moment->hour * 60 + moment->minute - moment->zone_minutes;

	return xsd_moment_days(moment) * XSD_SECONDS_PER_DAY + (int64_t) minutes * 60 + moment->second;
}

int64_t
xsd_moment_fraction(const XsdMoment *moment, size_t digits)
{
	int64_t fraction = 0;

	for (size_t i = 0; i < digits; i++)
		fraction = fraction * 10 + (i < moment->fraction_len ? moment->fraction[i] - '0' : 0);
	return fraction;
}

XsdMoment
xsd_moment_of_day(int64_t days)
{
	/* The mean length of a year gives the answer to within one. */
	XsdMoment moment = {.year = 2001 + floor_divide(days * 400, DAYS_PER_400_YEARS), .month = 12};

	while (days_before_year(moment.year) > days)
		moment.year--;
	days -= days_before_year(moment.year);
	while (moment.month > 1 && days_before_month(moment.year, moment.month) > days)
		moment.month--;
	moment.day = (int) days - days_before_month(moment.year, moment.month) + 1;
	return moment;
}

int
xsd_order_moments(const XsdMoment *a, const XsdMoment *b)
{
	int64_t x = xsd_moment_seconds(a);
	int64_t y = xsd_moment_seconds(b);

	if (x != y)
		return x < y ? -1 : 1;
	return xsd_order_fractions(a->fraction, a->fraction_len, b->fraction, b->fraction_len);
}

size_t
xsd_format_day(const XsdMoment *moment, char out[XSD_DAY_SIZE])
{
	/* Written backwards, from the number YYYYMMDD. */
	int64_t digits =
		((moment->year < 0 ? -moment->year : moment->year) * 100 + moment->month) * 100 +
		moment->day;
	char *at = out + XSD_DAY_SIZE;

	*--at = '\0';
	for (int i = 0; i < 8 || digits > 0; i++, digits /= 10)
	{
		if (i == 2 || i == 4)
			*--at = '-';
		*--at = (char) ('0' + digits % 10);
	}
	if (moment->year < 0)
		*--at = '-';

	size_t size = out + XSD_DAY_SIZE - at;

	memmove(out, at, size);
	return size - 1;
}

/* A separator and two digits. */
static bool
read_field(const char **at, const char *end, char separator, int greatest, int *field)
{
	const char *text = *at;

	if (end - text < 3 || text[0] != separator || xsd_skip_digits(text + 1, text + 3) != text + 3)
		return false;
	*field = (text[1] - '0') * 10 + (text[2] - '0');
	*at += 3;
	return *field <= greatest;
}

static bool
read_day(const char **at, const char *end, XsdMoment *moment)
{
	bool negative = *at < end && **at == '-';
	const char *digit = *at + negative;

	*at = xsd_skip_digits(digit, end);
	if (*at - digit < 4 || *at - digit > MAX_YEAR_DIGITS || (*at - digit > 4 && *digit == '0'))
		return false;
	for (; digit < *at; digit++)
		moment->year = moment->year * 10 + (negative ? '0' - *digit : *digit - '0');
	return !(negative && moment->year == 0) && read_field(at, end, '-', 12, &moment->month) &&
		   read_field(at, end, '-', 31, &moment->day) && moment->month >= 1 && moment->day >= 1 &&
		   moment->day <= days_before_month(moment->year, moment->month + 1) -
							  days_before_month(moment->year, moment->month);
}

static bool
read_time(const char **at, const char *end, XsdMoment *moment)
{
	if (!read_field(at, end, 'T', 24, &moment->hour) ||
		!read_field(at, end, ':', 59, &moment->minute) ||
		!read_field(at, end, ':', 59, &moment->second))
		return false;
	if (*at < end && **at == '.')
	{
		moment->fraction = *at + 1;
		*at = xsd_skip_digits(moment->fraction, end);
		if (*at == moment->fraction)
			return false;
		moment->fraction_len = *at - moment->fraction;
		while (moment->fraction_len > 0 && moment->fraction[moment->fraction_len - 1] == '0')
			moment->fraction_len--;
	}
	if (moment->hour < 24)
		return true;
	if (moment->minute != 0 || moment->second != 0 || moment->fraction_len != 0)
		return false;
	*moment = xsd_moment_of_day(xsd_moment_days(moment) + 1);
	return true;
}

static bool
read_zone(const char *at, const char *end, XsdMoment *moment)
{
	char sign = *at == '-' ? '-' : '+';
	int hours;
	int minutes;

	moment->has_zone = true;
	if (*at == 'Z')
		return at + 1 == end;
	if (!read_field(&at, end, sign, 14, &hours) || !read_field(&at, end, ':', 59, &minutes))
		return false;
	minutes += hours * 60;
	moment->zone_minutes = sign == '-' ? -minutes : minutes;
	return at == end && minutes <= MAX_ZONE_MINUTES;
}

bool
xsd_read_moment(XsdType type, const char *text, size_t len, XsdMoment *result)
{
	const char *end = text + len;

	*result = (XsdMoment){0};
	if (!read_day(&text, end, result) || (type != XSD_DATE && !read_time(&text, end, result)))
		return false;
	return text == end ? type != XSD_DATE_TIME_STAMP : read_zone(text, end, result);
}
