/*
 * functions.c
 *		The SQL functions that build terms and take them apart.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "term/convert.h"
#include "term/encoding.h"

static const char *
utf8_argument(FunctionCallInfo fcinfo, int number, uint32 *len)
{
	text *argument = PG_GETARG_TEXT_PP(number);
	size_t size = VARSIZE_ANY_EXHDR(argument);
	const char *utf8 = encoding_to_utf8(VARDATA_ANY(argument), &size);

	*len = (uint32) size;
	return utf8;
}

static Datum
datum_of_parts(const TermParts *parts)
{
	StringInfoData bytes;

	initStringInfo(&bytes);
	term_encode(&bytes, parts);
	return term_finish_datum(&bytes);
}

static TermParts
term_argument(FunctionCallInfo fcinfo, int number)
{
	TermParts parts;

	term_decode(term_from_datum(PG_GETARG_DATUM(number)), &parts);
	return parts;
}

PG_FUNCTION_INFO_V1(rdf_iri);
Datum
rdf_iri(PG_FUNCTION_ARGS)
{
	TermParts parts = {.kind = TERM_IRI};

	parts.value = utf8_argument(fcinfo, 0, &parts.value_len);

	const char *fault = term_parts_fault(&parts);

	if (fault)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("invalid IRI \"%s\"", encoding_for_message(parts.value, parts.value_len)),
				 errdetail("%s", fault),
				 errhint("Write it in full, percent-encoded and without angle brackets.")));
	return datum_of_parts(&parts);
}

/* An empty tag means none, as in XML and in the result of SPARQL's LANG(). */
PG_FUNCTION_INFO_V1(rdf_literal_with_lang);
Datum
rdf_literal_with_lang(PG_FUNCTION_ARGS)
{
	TermParts parts = {.kind = TERM_LITERAL};

	parts.value = utf8_argument(fcinfo, 0, &parts.value_len);
	parts.lang = utf8_argument(fcinfo, 1, &parts.lang_len);
	if (parts.lang_len == 0)
		parts.lang = NULL;

	const char *fault = term_parts_fault(&parts);

	if (fault)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("invalid language tag \"%s\"",
							   encoding_for_message(parts.lang, parts.lang_len)),
						errdetail("%s", fault), errhint("Write one such as en or de-CH.")));
	return datum_of_parts(&parts);
}

PG_FUNCTION_INFO_V1(rdf_typed);
Datum
rdf_typed(PG_FUNCTION_ARGS)
{
	TermParts datatype = term_argument(fcinfo, 1);
	TermParts parts = {
		.kind = TERM_LITERAL, .datatype = datatype.value, .datatype_len = datatype.value_len};

	if (datatype.kind != TERM_IRI)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				 errmsg("datatype %s is not an IRI",
						term_for_message(term_from_datum(PG_GETARG_DATUM(1)))),
				 errhint("Write one such as 'xsd:integer' or '<http://example.org/type>'.")));
	parts.value = utf8_argument(fcinfo, 0, &parts.value_len);
	return datum_of_parts(&parts);
}

PG_FUNCTION_INFO_V1(rdf_value);
Datum
rdf_value(PG_FUNCTION_ARGS)
{
	PG_RETURN_TEXT_P(term_value_text(term_from_datum(PG_GETARG_DATUM(0))));
}

PG_FUNCTION_INFO_V1(rdf_kind);
Datum
rdf_kind(PG_FUNCTION_ARGS)
{
	static const char *const names[] = {
		[TERM_BLANK] = "blank", [TERM_IRI] = "iri", [TERM_LITERAL] = "literal"};

	PG_RETURN_TEXT_P(cstring_to_text(names[term_argument(fcinfo, 0).kind]));
}

PG_FUNCTION_INFO_V1(rdf_lang);
Datum
rdf_lang(PG_FUNCTION_ARGS)
{
	TermParts parts = term_argument(fcinfo, 0);

	if (!parts.lang)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text_with_len(parts.lang, (int) parts.lang_len));
}

PG_FUNCTION_INFO_V1(rdf_datatype);
Datum
rdf_datatype(PG_FUNCTION_ARGS)
{
	TermParts parts = term_argument(fcinfo, 0);
	TermParts datatype = {
		.kind = TERM_IRI, .value = parts.datatype, .value_len = parts.datatype_len};

	if (parts.kind != TERM_LITERAL)
		PG_RETURN_NULL();
	if (!parts.datatype)
		datatype.value =
			xsd_type_iri(parts.lang ? XSD_LANG_STRING : XSD_STRING, &datatype.value_len);
	return datum_of_parts(&datatype);
}
