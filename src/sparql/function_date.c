/*
 * function_date.c
 *		The parts of an xsd:dateTime, and of an xsd:date as far as it has them.
 */
#include "postgres.h"

#include "sparql/functions.h"

#define MINUTES_PER_HOUR 60

const char *
moment_zone(const XsdMoment *moment)
{
	int minutes = abs(moment->zone_minutes);

	if (!moment->has_zone || minutes == 0)
		return moment->has_zone ? "Z" : "";
	return psprintf("%c%02d:%02d", moment->zone_minutes < 0 ? '-' : '+', minutes / MINUTES_PER_HOUR,
					minutes % MINUTES_PER_HOUR);
}

static Value
zone_duration(const XsdMoment *moment)
{
	int minutes = abs(moment->zone_minutes);
	StringInfoData text;

	if (!moment->has_zone)
		return ERROR_VALUE;
	initStringInfo(&text);
	appendStringInfoString(&text, moment->zone_minutes < 0 ? "-PT" : "PT");
	if (minutes >= MINUTES_PER_HOUR)
		appendStringInfo(&text, "%dH", minutes / MINUTES_PER_HOUR);
	if (minutes % MINUTES_PER_HOUR != 0)
		appendStringInfo(&text, "%dM", minutes % MINUTES_PER_HOUR);
	if (minutes == 0)
		appendStringInfoString(&text, "0S");
	return value_of_typed(XSD_DAY_TIME_DURATION, text.data, text.len);
}

static Value
seconds_of(const XsdMoment *moment)
{
	char *text = moment->fraction_len == 0 ? psprintf("%d", moment->second)
										   : psprintf("%d.%.*s", moment->second,
													  (int) moment->fraction_len, moment->fraction);

	return value_of_typed(XSD_DECIMAL, text, (int) strlen(text));
}

Value
date_function(Builtin builtin, Value value)
{
	XsdValue xsd;

	if (!xsd_kind_is_moment(value_xsd(value, &xsd)))
		return ERROR_VALUE;

	const XsdMoment *moment = &xsd.moment;
	bool has_time = xsd.kind == XSD_KIND_DATE_TIME;

	switch (builtin)
	{
		case FN_YEAR:
			return value_integer(moment->year);
		case FN_MONTH:
			return value_integer(moment->month);
		case FN_DAY:
			return value_integer(moment->day);
		case FN_HOURS:
			return has_time ? value_integer(moment->hour) : ERROR_VALUE;
		case FN_MINUTES:
			return has_time ? value_integer(moment->minute) : ERROR_VALUE;
		case FN_SECONDS:
			return has_time ? seconds_of(moment) : ERROR_VALUE;
		case FN_TIMEZONE:
			return zone_duration(moment);
		default:
		{
			const char *zone = moment_zone(moment);

			return value_of_text(zone, (int) strlen(zone));
		}
	}
}
