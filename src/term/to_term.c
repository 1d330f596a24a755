/*
 * to_term.c
 *		SQL values as terms: the casts to rdfterm, and rdf_literal().
 *
 * No result of a cast depends on a setting such as DateStyle or TimeZone.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "common/shortest_dec.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "term/column.h"
#include "term/convert.h"

struct ToTerm
{
	Oid type; /* never a domain */
	bool is_column_type;
	ColumnType column_type;
	FmgrInfo output;
};

static void
start_literal(StringInfo out, XsdType type)
{
	appendStringInfoChar(out, (char) TERM_TAG_LITERAL(type));
}

/* Respell the shortest digits that read back exactly, such as 0.015 or 1e+20. */
static void
append_scientific(StringInfo out, XsdType type, double value, const char *shortest)
{
	start_literal(out, type);
	if (!isfinite(value))
	{
		appendStringInfoString(out, isnan(value) ? "NaN" : value > 0 ? "INF" : "-INF");
		return;
	}

	bool negative = shortest[0] == '-';
	const char *at = shortest + negative;
	long exponent = (long) strcspn(at, ".e") - 1;
	char digits[DOUBLE_SHORTEST_DECIMAL_LEN] = "00";
	int count = 0;

	for (; *at != '\0' && *at != 'e'; at++)
		if (*at == '0' && count == 0)
			exponent--;
		else if (*at != '.')
			digits[count++] = *at;
	if (*at == 'e')
		exponent += strtol(at + 1, NULL, 10);
	while (count > 2 && digits[count - 1] == '0')
		digits[--count] = '\0';
	appendStringInfo(out, "%s%c.%sE%ld", negative ? "-" : "", digits[0], digits + 1,
					 count > 0 ? exponent : 0);
}

void
term_append_float(StringInfo out, float4 value)
{
	char shortest[FLOAT_SHORTEST_DECIMAL_LEN];

	float_to_shortest_decimal_buf(value, shortest);
	append_scientific(out, XSD_FLOAT, value, shortest);
}

void
term_append_double(StringInfo out, float8 value)
{
	char shortest[DOUBLE_SHORTEST_DECIMAL_LEN];

	double_to_shortest_decimal_buf(value, shortest);
	append_scientific(out, XSD_DOUBLE, value, shortest);
}

/* xsd:decimal has no NaN and no infinities. */
static void
append_numeric(StringInfo out, Numeric value)
{
	Datum datum = NumericGetDatum(value);

	if (numeric_is_nan(value) || numeric_is_inf(value))
		term_append_double(out, DatumGetFloat8(DirectFunctionCall1(numeric_float8, datum)));
	else
	{
		start_literal(out, XSD_DECIMAL);
		appendStringInfoString(out, DatumGetCString(DirectFunctionCall1(numeric_out, datum)));
	}
}

static void
require_finite(bool finite)
{
	if (!finite)
		ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
						errmsg("an infinite date or timestamp cannot be converted to rdfterm"),
						errhint("XML Schema has no such value. Test for it with isfinite().")));
}

static void
append_day(StringInfo out, int64 days)
{
	XsdMoment moment = xsd_moment_of_day(days);
	char day[XSD_DAY_SIZE];

	appendBinaryStringInfo(out, day, (int) xsd_format_day(&moment, day));
}

static void
append_seconds(StringInfo out, int width, uint64 microseconds)
{
	appendStringInfo(out, "%0*d", width, (int) (microseconds / USECS_PER_SEC));
	if (microseconds % USECS_PER_SEC == 0)
		return;
	appendStringInfo(out, ".%06d", (int) (microseconds % USECS_PER_SEC));
	while (out->data[out->len - 1] == '0')
		out->data[--out->len] = '\0';
}

static void
append_time(StringInfo out, TimeADT time)
{
	appendStringInfo(out, "%02d:%02d:", (int) (time / USECS_PER_HOUR),
					 (int) (time % USECS_PER_HOUR / USECS_PER_MINUTE));
	append_seconds(out, 2, time % USECS_PER_MINUTE);
}

static void
append_timestamp(StringInfo out, Timestamp timestamp, const char *zone)
{
	int64 days = timestamp / USECS_PER_DAY - (timestamp % USECS_PER_DAY < 0);

	require_finite(!TIMESTAMP_NOT_FINITE(timestamp));
	start_literal(out, XSD_DATE_TIME);
	append_day(out, days);
	appendStringInfoChar(out, 'T');
	append_time(out, timestamp - days * USECS_PER_DAY);
	appendStringInfoString(out, zone);
}

/* XML Schema's zones are whole minutes up to 14 hours; any other is moved to UTC. */
static void
append_time_with_zone(StringInfo out, const TimeTzADT *value)
{
	int minutes = abs(value->zone) / SECS_PER_MINUTE;

	start_literal(out, XSD_TIME);
	if (minutes == 0 || minutes > 14 * MINS_PER_HOUR || value->zone % SECS_PER_MINUTE != 0)
	{
		append_time(out,
					(value->time + value->zone * USECS_PER_SEC + USECS_PER_DAY) % USECS_PER_DAY);
		appendStringInfoChar(out, 'Z');
		return;
	}
	append_time(out, value->time);
	appendStringInfo(out, "%c%02d:%02d", value->zone > 0 ? '-' : '+', minutes / MINS_PER_HOUR,
					 minutes % MINS_PER_HOUR);
}

static void
append_interval(StringInfo out, const Interval *value)
{
	bool negative = value->month < 0 || value->day < 0 || value->time < 0;
	uint64 time = negative ? 0 - (uint64) value->time : (uint64) value->time;

	if (negative && (value->month > 0 || value->day > 0 || value->time > 0))
		ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
						errmsg("an interval with mixed signs cannot be converted to rdfterm"),
						errhint("An xsd:duration has one sign. Apply justify_interval() first.")));
	start_literal(out, XSD_DURATION);
	appendStringInfoString(out, negative ? "-P" : "P");

	const struct
	{
		long long count;
		char unit;
	} fields[] = {{abs(value->month / MONTHS_PER_YEAR), 'Y'},
				  {abs(value->month % MONTHS_PER_YEAR), 'M'},
				  {llabs(value->day), 'D'},
				  {(long long) (time / USECS_PER_HOUR), 'H'},
				  {(long long) (time % USECS_PER_HOUR / USECS_PER_MINUTE), 'M'}};
	bool zero = value->month == 0 && value->day == 0 && time == 0;

	for (size_t i = 0; i < lengthof(fields); i++)
	{
		if (fields[i].unit == 'H' && (time != 0 || zero))
			appendStringInfoChar(out, 'T');
		if (fields[i].count != 0)
			appendStringInfo(out, "%lld%c", fields[i].count, fields[i].unit);
	}
	if (time % USECS_PER_MINUTE != 0 || zero)
	{
		append_seconds(out, 1, time % USECS_PER_MINUTE);
		appendStringInfoChar(out, 'S');
	}
}

static void
append_binary(StringInfo out, const bytea *value)
{
	static const char digits[] = "0123456789ABCDEF";
	const uint8 *bytes = (const uint8 *) VARDATA_ANY(value);
	size_t len = VARSIZE_ANY_EXHDR(value);

	start_literal(out, XSD_HEX_BINARY);
	for (size_t i = 0; i < len; i++)
	{
		appendStringInfoCharMacro(out, digits[bytes[i] >> 4]);
		appendStringInfoCharMacro(out, digits[bytes[i] & 0xF]);
	}
}

ToTerm *
to_term_prepare(Oid type)
{
	ToTerm *conversion = palloc0(sizeof(ToTerm));
	Oid output;
	bool is_varlena;

	conversion->type = getBaseType(type);
	conversion->is_column_type = column_type_of(conversion->type, &conversion->column_type);
	getTypeOutputInfo(conversion->type, &output, &is_varlena);
	fmgr_info(output, &conversion->output);
	return conversion;
}

/* As the type's cast to text would, which drops the padding of char(n). */
static Datum
as_text(ToTerm *conversion, Datum value)
{
	if (conversion->type == BPCHAROID)
		return DirectFunctionCall1(rtrim1, value);
	return CStringGetTextDatum(OutputFunctionCall(&conversion->output, value));
}

Term
to_term_apply(ToTerm *conversion, Datum value, StringInfo scratch)
{
	if (conversion->is_column_type)
		return column_value_to_term(conversion->column_type, value, scratch);
	resetStringInfo(scratch);
	switch (conversion->type)
	{
		case UNKNOWNOID:
			term_parse(scratch, DatumGetCString(value), strlen(DatumGetCString(value)));
			break;
		case BOOLOID:
			start_literal(scratch, XSD_BOOLEAN);
			appendStringInfoString(scratch, DatumGetBool(value) ? "true" : "false");
			break;
		case NUMERICOID:
			append_numeric(scratch, DatumGetNumeric(value));
			break;
		case FLOAT4OID:
			term_append_float(scratch, DatumGetFloat4(value));
			break;
		case FLOAT8OID:
			term_append_double(scratch, DatumGetFloat8(value));
			break;
		case DATEOID:
			require_finite(!DATE_NOT_FINITE(DatumGetDateADT(value)));
			start_literal(scratch, XSD_DATE);
			append_day(scratch, DatumGetDateADT(value));
			break;
		case TIMESTAMPOID:
			append_timestamp(scratch, DatumGetTimestamp(value), "");
			break;
		case TIMESTAMPTZOID:
			append_timestamp(scratch, DatumGetTimestampTz(value), "Z");
			break;
		case TIMEOID:
			start_literal(scratch, XSD_TIME);
			append_time(scratch, DatumGetTimeADT(value));
			break;
		case TIMETZOID:
			append_time_with_zone(scratch, DatumGetTimeTzADTP(value));
			break;
		case INTERVALOID:
			append_interval(scratch, DatumGetIntervalP(value));
			break;
		case BYTEAOID:
			append_binary(scratch, DatumGetByteaPP(value));
			break;
		default:
			return column_value_to_term(COLUMN_TEXT, as_text(conversion, value), scratch);
	}
	return (Term){scratch->data, scratch->len};
}

typedef struct CallState
{
	ToTerm *conversion;
	StringInfoData scratch;
} CallState;

/* Serves every cast to rdfterm, and rdf_literal() of one argument. */
PG_FUNCTION_INFO_V1(rdfterm_from_value);
Datum
rdfterm_from_value(PG_FUNCTION_ARGS)
{
	CallState *state = fcinfo->flinfo->fn_extra;

	if (!state)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
		Oid *declared;
		int count;

		get_func_signature(fcinfo->flinfo->fn_oid, &declared, &count);

		Oid type =
			IsPolymorphicType(declared[0]) ? get_fn_expr_argtype(fcinfo->flinfo, 0) : declared[0];

		if (!OidIsValid(type))
			elog(ERROR, "could not determine the type of the argument");
		state = palloc(sizeof(CallState));
		state->conversion = to_term_prepare(type);
		initStringInfo(&state->scratch);
		fcinfo->flinfo->fn_extra = state;
		MemoryContextSwitchTo(caller);
	}

	Term term = to_term_apply(state->conversion, PG_GETARG_DATUM(0), &state->scratch);

	if (term_kind(term) != TERM_LITERAL)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("the term %s is not a literal", term_for_message(term)),
						errhint("Use rdf_literal(rdf_value(...)) for a literal with its text.")));
	return term_to_datum(term);
}
