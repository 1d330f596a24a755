/*
 * from_term.c
 *		Terms as SQL values: the casts from rdfterm.
 *
 * A cast takes the literal's value, and then rounds it or finds it out of range
 * as PostgreSQL's own cast from numeric or double precision would.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type.h"
#include "common/int.h"
#include "common/shortest_dec.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

#include "term/convert.h"
#include "term/encoding.h"

struct FromTerm
{
	Oid type; /* never a domain */
	int32 typmod;
	bool is_rdfterm;
	FmgrInfo input;
	Oid input_parameter;
	FmgrInfo apply_typmod; /* its fn_oid is invalid if there is nothing to apply */
	Oid domain;			   /* or InvalidOid */
	void *domain_state;
	MemoryContext context;
};

text *
term_value_text(Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	return encoding_text_from_utf8(parts.value, parts.value_len);
}

static void
require_kind(bool suits, Term term, XsdKind kind, Oid type)
{
	if (!suits)
		ereport(
			ERROR,
			(errcode(ERRCODE_INVALID_CHARACTER_VALUE_FOR_CAST),
			 errmsg("cannot cast the term %s to type %s", term_for_message(term),
					format_type_be(type)),
			 kind == XSD_KIND_ILL_TYPED
				 ? errdetail("Its lexical form is not valid for its datatype.")
				 : errdetail("It is not a literal of a matching datatype."),
			 errhint(
				 "Choose terms by rdf_datatype() or by a comparison first, or cast rdf_value() to read the text.")));
}

static void
require_range(bool fits, Term term, Oid type, int sqlstate)
{
	if (!fits)
		ereport(ERROR, (errcode(sqlstate), errmsg("the term %s is out of range for type %s",
												  term_for_message(term), format_type_be(type))));
}

/* An exact number keeps its scale, and a float all of the digits that identify it. */
static Datum
to_numeric(Term term, const XsdValue *value)
{
	char *digits;

	if (xsd_kind_is_exact(value->kind))
		digits = pnstrdup(term.data + 1, term.len - 1);
	else if (value->kind == XSD_KIND_FLOAT)
		digits = float_to_shortest_decimal((float) value->floating);
	else
		digits = double_to_shortest_decimal(value->floating);
	return DirectFunctionCall3(numeric_in, CStringGetDatum(digits), ObjectIdGetDatum(InvalidOid),
							   Int32GetDatum(-1));
}

static Datum
to_integer(Term term, const XsdValue *value, Oid type)
{
	int64_t whole = 0;
	int64 result = 0;
	bool fits;

	if (xsd_kind_is_exact(value->kind))
	{
		const XsdDecimal *decimal = &value->decimal;
		int away = decimal->fraction_len > 0 && decimal->fraction[0] >= '5';

		fits = xsd_decimal_to_int64(decimal, &whole) &&
			   !pg_add_s64_overflow(whole, decimal->negative ? -away : away, &result);
	}
	else
	{
		double rounded = rint(value->floating);

		fits = FLOAT8_FITS_IN_INT64(rounded);
		result = fits ? (int64) rounded : 0;
	}
	if (type != INT8OID)
		fits &= result == (type == INT4OID ? (int32) result : (int16) result);
	require_range(fits, term, type, ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE);
	if (type == INT8OID)
		return Int64GetDatum(result);
	return type == INT4OID ? Int32GetDatum((int32) result) : Int16GetDatum((int16) result);
}

static Datum
to_floating(Term term, const XsdValue *value, Oid type)
{
	double result = type == FLOAT4OID ? xsd_to_float(value) : xsd_to_double(value);
	bool exact = xsd_kind_is_exact(value->kind);
	bool zero =
		exact ? value->decimal.whole_len + value->decimal.fraction_len == 0 : value->floating == 0;
	bool infinite = !exact && isinf(value->floating);

	require_range((infinite || !isinf(result)) && (zero || result != 0), term, type,
				  ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE);
	return type == FLOAT4OID ? Float4GetDatum((float4) result) : Float8GetDatum(result);
}

static Datum
to_number(Term term, Oid type)
{
	XsdValue value;
	XsdKind kind = term_value(term, &value);

	require_kind(xsd_kind_is_number(kind), term, kind, type);
	if (type == NUMERICOID)
		return to_numeric(term, &value);
	if (type == FLOAT4OID || type == FLOAT8OID)
		return to_floating(term, &value, type);
	return to_integer(term, &value, type);
}

static Datum
to_boolean(Term term)
{
	XsdValue value;
	XsdKind kind = term_value(term, &value);

	require_kind(kind == XSD_KIND_BOOLEAN, term, kind, BOOLOID);
	return BoolGetDatum(value.boolean);
}

static int64
rounded_microseconds(const XsdMoment *moment)
{
	return (xsd_moment_fraction(moment, MAX_TIMESTAMP_PRECISION + 1) + 5) / 10;
}

static Datum
to_moment(Term term, Oid type)
{
	XsdValue value;
	XsdKind kind = term_value(term, &value);

	require_kind(xsd_kind_is_moment(kind), term, kind, type);
	if (type == DATEOID)
	{
		int64 days = xsd_moment_days(&value.moment);

		require_range(IS_VALID_DATE(days), term, type, ERRCODE_DATETIME_VALUE_OUT_OF_RANGE);
		return DateADTGetDatum((DateADT) days);
	}

	Timestamp result = 0;
	bool fits = !pg_mul_s64_overflow(xsd_moment_seconds(&value.moment), USECS_PER_SEC, &result) &&
				!pg_add_s64_overflow(result, rounded_microseconds(&value.moment), &result) &&
				IS_VALID_TIMESTAMP(result);

	require_range(fits, term, type, ERRCODE_DATETIME_VALUE_OUT_OF_RANGE);
	return TimestampGetDatum(result);
}

static Datum
through_input(FromTerm *conversion, Term term)
{
	return InputFunctionCall(&conversion->input, text_to_cstring(term_value_text(term)),
							 conversion->input_parameter, conversion->typmod);
}

/* The input functions of bytea and interval do not read XML Schema's forms. */
static Datum
to_binary(FromTerm *conversion, Term term)
{
	XsdType type = term_xsd_type(term);

	if (type != XSD_HEX_BINARY && type != XSD_BASE64_BINARY)
		return through_input(conversion, term);
	return DirectFunctionCall2(binary_decode, PointerGetDatum(term_value_text(term)),
							   CStringGetTextDatum(type == XSD_HEX_BINARY ? "hex" : "base64"));
}

static Datum
to_interval(FromTerm *conversion, Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	if (parts.value_len < 2 || memcmp(parts.value, "-P", 2) != 0)
		return through_input(conversion, term);

	char *positive = text_to_cstring(term_value_text(term)) + 1;

	return DirectFunctionCall1(interval_um,
							   InputFunctionCall(&conversion->input, positive,
												 conversion->input_parameter, conversion->typmod));
}

static Datum
to_base_type(FromTerm *conversion, Term term)
{
	switch (conversion->type)
	{
		case TEXTOID:
		case VARCHAROID:
		case BPCHAROID:
			return PointerGetDatum(term_value_text(term));
		case INT2OID:
		case INT4OID:
		case INT8OID:
		case NUMERICOID:
		case FLOAT4OID:
		case FLOAT8OID:
			return to_number(term, conversion->type);
		case BOOLOID:
			return to_boolean(term);
		case DATEOID:
		case TIMESTAMPOID:
		case TIMESTAMPTZOID:
			return to_moment(term, conversion->type);
		case BYTEAOID:
			return to_binary(conversion, term);
		case INTERVALOID:
			return to_interval(conversion, term);
		default:
			return conversion->is_rdfterm ? term_to_datum(term) : through_input(conversion, term);
	}
}

FromTerm *
from_term_prepare(Oid type, int32 typmod)
{
	FromTerm *conversion = palloc0(sizeof(FromTerm));
	Oid function;

	conversion->context = CurrentMemoryContext;
	conversion->typmod = typmod;
	conversion->type = getBaseTypeAndTypmod(type, &conversion->typmod);
	conversion->domain = conversion->type == type ? InvalidOid : type;
	conversion->is_rdfterm = conversion->type == rdfterm_type();
	getTypeInputInfo(conversion->type, &function, &conversion->input_parameter);
	fmgr_info(function, &conversion->input);
	if (conversion->typmod >= 0 &&
		find_typmod_coercion_function(conversion->type, &function) == COERCION_PATH_FUNC)
		fmgr_info(function, &conversion->apply_typmod);
	return conversion;
}

Datum
from_term_apply(FromTerm *conversion, Term term)
{
	Datum value = to_base_type(conversion, term);

	/* As in an assignment, text that is too long is refused rather than cut. */
	if (OidIsValid(conversion->apply_typmod.fn_oid))
		value = FunctionCall3(&conversion->apply_typmod, value, Int32GetDatum(conversion->typmod),
							  BoolGetDatum(false));
	if (OidIsValid(conversion->domain))
		domain_check(value, false, conversion->domain, &conversion->domain_state,
					 conversion->context);
	return value;
}

void
from_term_check_null(FromTerm *conversion)
{
	if (OidIsValid(conversion->domain))
		domain_check((Datum) 0, true, conversion->domain, &conversion->domain_state,
					 conversion->context);
}

/* Serves every cast from rdfterm. */
PG_FUNCTION_INFO_V1(rdfterm_to_value);
Datum
rdfterm_to_value(PG_FUNCTION_ARGS)
{
	FmgrInfo *function = fcinfo->flinfo;

	if (!function->fn_extra)
	{
		MemoryContext caller = MemoryContextSwitchTo(function->fn_mcxt);

		function->fn_extra = from_term_prepare(get_func_rettype(function->fn_oid), -1);
		MemoryContextSwitchTo(caller);
	}
	return from_term_apply(function->fn_extra, term_from_datum(PG_GETARG_DATUM(0)));
}
