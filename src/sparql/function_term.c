/*
 * function_term.c
 *		The functions that take terms apart and make new ones.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "common/pg_prng.h"
#include "sparql/functions.h"
#include "term/convert.h"
#include "term/make.h"
#include "term/syntax.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

static Value
checked_term(const TermParts *parts)
{
	return term_parts_fault(parts) ? ERROR_VALUE : value_of_term(term_make(parts));
}

static Value
checked_iri(const char *iri, size_t len)
{
	return checked_term(&(TermParts){.kind = TERM_IRI, .value = iri, .value_len = len});
}

static TermKind
kind_of(Value value)
{
	return value.kind == VALUE_TERM ? term_kind(value.term) : TERM_LITERAL;
}

static Value
datatype_of(Value literal)
{
	Term term = value_term(literal);
	TermParts parts;

	term_decode(term, &parts);
	if (parts.datatype == NULL)
		parts.datatype = xsd_type_iri(term_xsd_type(term), &parts.datatype_len);
	return value_of_term(term_make(
		&(TermParts){.kind = TERM_IRI, .value = parts.datatype, .value_len = parts.datatype_len}));
}

static Value
iri_of(Value value, const char *base)
{
	StringValue reference;

	if (kind_of(value) == TERM_IRI)
		return value;
	if (!value_plain_string(value, &reference))
		return ERROR_VALUE;
	if (base == NULL)
		return checked_iri(reference.text, reference.len);

	char *iri = palloc(strlen(base) + reference.len + 1);

	return checked_iri(iri,
					   syntax_resolve_iri(base, strlen(base), reference.text, reference.len, iri));
}

/* STRDT and STRLANG. */
static Value
literal_of(Builtin builtin, Value lexical_form, Value suffix)
{
	TermParts parts = {.kind = TERM_LITERAL};
	StringValue text;
	StringValue other;

	if (!value_plain_string(lexical_form, &text))
		return ERROR_VALUE;
	parts.value = text.text;
	parts.value_len = text.len;
	if (builtin == FN_STRLANG && value_plain_string(suffix, &other))
	{
		parts.lang = other.text;
		parts.lang_len = other.len;
	}
	else if (builtin == FN_STRDT && kind_of(suffix) == TERM_IRI &&
			 value_lexical_form(suffix, &other))
	{
		parts.datatype = other.text;
		parts.datatype_len = other.len;
	}
	else
		return ERROR_VALUE;
	if (parts.datatype && xsd_type_of_iri(parts.datatype, parts.datatype_len) == XSD_LANG_STRING)
		return ERROR_VALUE;
	return checked_term(&parts);
}

static Value
blank_of(const CallSite *site, const Value *args, int nargs)
{
	BlankMaker *maker = &site->execution->blank_maker;
	StringValue name;

	if (nargs == 0)
		return value_of_term(blank_numbered(maker, blank_next_solution(maker), 0));
	if (!value_plain_string(args[0], &name))
		return ERROR_VALUE;
	return value_of_term(blank_named(maker, site->batch, site->row, name.text, name.len));
}

static Value
time_of(TimestampTz time)
{
	return value_of_term(to_term_apply(to_term_prepare(TIMESTAMPTZOID), TimestampTzGetDatum(time),
									   makeStringInfo()));
}

static Value
new_uuid(Builtin builtin)
{
	LOCAL_FCINFO(call, 0);

	InitFunctionCallInfoData(*call, NULL, 0, InvalidOid, NULL, NULL);

	char *text = DatumGetCString(DirectFunctionCall1(uuid_out, gen_random_uuid(call)));

	if (builtin == FN_STRUUID)
		return value_of_text(text, (int) strlen(text));
	text = psprintf("urn:uuid:%s", text);
	return checked_iri(text, strlen(text));
}

Value
term_function(CallSite *site, const Value *args, int nargs)
{
	StringValue string;
	XsdValue xsd;

	switch (site->builtin)
	{
		case FN_ISIRI:
			return value_boolean(kind_of(args[0]) == TERM_IRI);
		case FN_ISBLANK:
			return value_boolean(kind_of(args[0]) == TERM_BLANK);
		case FN_ISLITERAL:
			return value_boolean(kind_of(args[0]) == TERM_LITERAL);
		case FN_ISNUMERIC:
			return value_boolean(args[0].kind >= VALUE_INTEGER ||
								 xsd_kind_is_number(value_xsd(args[0], &xsd)));
		case FN_STR:
			if (kind_of(args[0]) == TERM_BLANK || !value_lexical_form(args[0], &string))
				return ERROR_VALUE;
			return value_of_text(string.text, string.len);
		case FN_LANG:
			if (kind_of(args[0]) != TERM_LITERAL || !value_lexical_form(args[0], &string))
				return ERROR_VALUE;
			return value_of_text(string.lang ? string.lang : "", string.lang_len);
		case FN_DATATYPE:
			return kind_of(args[0]) == TERM_LITERAL ? datatype_of(args[0]) : ERROR_VALUE;
		case FN_IRI:
			return iri_of(args[0], site->execution->query->base);
		case FN_STRDT:
		case FN_STRLANG:
			return literal_of(site->builtin, args[0], args[1]);
		case FN_NOW:
			return time_of(site->now);
		case FN_BNODE:
			return blank_of(site, args, nargs);
		case FN_RAND:
			return (Value){.kind = VALUE_DOUBLE, .floating = pg_prng_double(&pg_global_prng_state)};
		default:
			return new_uuid(site->builtin);
	}
}
