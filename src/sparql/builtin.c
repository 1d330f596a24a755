/*
 * builtin.c
 *		The names of SPARQL's operators, functions and aggregates.
 */
#include "postgres.h"

#include "sparql/builtin.h"

static const BuiltinSignature signatures[] = {
	[FN_OR] = {"||", 2, ANY_NUMBER_OF_ARGS},
	[FN_AND] = {"&&", 2, ANY_NUMBER_OF_ARGS},
	[FN_NOT] = {"!", 1, 1},
	[FN_IN] = {"IN", 1, ANY_NUMBER_OF_ARGS},
	[FN_NOT_IN] = {"NOT IN", 1, ANY_NUMBER_OF_ARGS},
	[FN_BOUND] = {"BOUND", 1, 1},
	[FN_IF] = {"IF", 3, 3},
	[FN_COALESCE] = {"COALESCE", 0, ANY_NUMBER_OF_ARGS},
	[FN_SAMETERM] = {"SAMETERM", 2, 2},
	[FN_EQUAL] = {"=", 2, 2},
	[FN_NOT_EQUAL] = {"!=", 2, 2},
	[FN_LESS] = {"<", 2, 2},
	[FN_LESS_EQUAL] = {"<=", 2, 2},
	[FN_GREATER] = {">", 2, 2},
	[FN_GREATER_EQUAL] = {">=", 2, 2},
	[FN_ADD] = {"+", 2, 2},
	[FN_SUBTRACT] = {"-", 2, 2},
	[FN_MULTIPLY] = {"*", 2, 2},
	[FN_DIVIDE] = {"/", 2, 2},
	[FN_PLUS] = {"+", 1, 1},
	[FN_NEGATE] = {"-", 1, 1},
	[FN_ABS] = {"ABS", 1, 1},
	[FN_CEIL] = {"CEIL", 1, 1},
	[FN_FLOOR] = {"FLOOR", 1, 1},
	[FN_ROUND] = {"ROUND", 1, 1},
	[FN_STRLEN] = {"STRLEN", 1, 1},
	[FN_SUBSTR] = {"SUBSTR", 2, 3},
	[FN_UCASE] = {"UCASE", 1, 1},
	[FN_LCASE] = {"LCASE", 1, 1},
	[FN_STRSTARTS] = {"STRSTARTS", 2, 2},
	[FN_STRENDS] = {"STRENDS", 2, 2},
	[FN_CONTAINS] = {"CONTAINS", 2, 2},
	[FN_STRBEFORE] = {"STRBEFORE", 2, 2},
	[FN_STRAFTER] = {"STRAFTER", 2, 2},
	[FN_ENCODE_FOR_URI] = {"ENCODE_FOR_URI", 1, 1},
	[FN_CONCAT] = {"CONCAT", 0, ANY_NUMBER_OF_ARGS},
	[FN_LANGMATCHES] = {"LANGMATCHES", 2, 2},
	[FN_REGEX] = {"REGEX", 2, 3},
	[FN_REPLACE] = {"REPLACE", 3, 4},
	[FN_MD5] = {"MD5", 1, 1},
	[FN_SHA1] = {"SHA1", 1, 1},
	[FN_SHA256] = {"SHA256", 1, 1},
	[FN_SHA384] = {"SHA384", 1, 1},
	[FN_SHA512] = {"SHA512", 1, 1},
	[FN_YEAR] = {"YEAR", 1, 1},
	[FN_MONTH] = {"MONTH", 1, 1},
	[FN_DAY] = {"DAY", 1, 1},
	[FN_HOURS] = {"HOURS", 1, 1},
	[FN_MINUTES] = {"MINUTES", 1, 1},
	[FN_SECONDS] = {"SECONDS", 1, 1},
	[FN_TIMEZONE] = {"TIMEZONE", 1, 1},
	[FN_TZ] = {"TZ", 1, 1},
	[FN_ISIRI] = {"ISIRI", 1, 1},
	[FN_ISBLANK] = {"ISBLANK", 1, 1},
	[FN_ISLITERAL] = {"ISLITERAL", 1, 1},
	[FN_ISNUMERIC] = {"ISNUMERIC", 1, 1},
	[FN_STR] = {"STR", 1, 1},
	[FN_LANG] = {"LANG", 1, 1},
	[FN_DATATYPE] = {"DATATYPE", 1, 1},
	[FN_IRI] = {"IRI", 1, 1},
	[FN_STRDT] = {"STRDT", 2, 2},
	[FN_STRLANG] = {"STRLANG", 2, 2},
	[FN_NOW] = {"NOW", 0, 0},
	[FN_BNODE] = {"BNODE", 0, 1},
	[FN_RAND] = {"RAND", 0, 0},
	[FN_UUID] = {"UUID", 0, 0},
	[FN_STRUUID] = {"STRUUID", 0, 0},
};

static const struct
{
	const char *name;
	Builtin builtin;
} synonyms[] = {{"URI", FN_IRI}, {"ISURI", FN_ISIRI}};

static const char *const aggregate_names[] = {
	[AGGREGATE_COUNT] = "COUNT",
	[AGGREGATE_SUM] = "SUM",
	[AGGREGATE_AVG] = "AVG",
	[AGGREGATE_MIN] = "MIN",
	[AGGREGATE_MAX] = "MAX",
	[AGGREGATE_SAMPLE] = "SAMPLE",
	[AGGREGATE_GROUP_CONCAT] = "GROUP_CONCAT",
};

const BuiltinSignature *
builtin_signature(Builtin builtin)
{
	return &signatures[builtin];
}

const char *
aggregate_name(Aggregate aggregate)
{
	return aggregate_names[aggregate];
}

bool
builtin_lookup(const char *name, Builtin *result)
{
	for (size_t i = 0; i < lengthof(signatures); i++)
	{
		*result = (Builtin) i;
		if (pg_strcasecmp(name, signatures[i].name) == 0)
			return true;
	}
	for (size_t i = 0; i < lengthof(synonyms); i++)
	{
		*result = synonyms[i].builtin;
		if (pg_strcasecmp(name, synonyms[i].name) == 0)
			return true;
	}
	return false;
}

bool
aggregate_lookup(const char *name, Aggregate *result)
{
	for (size_t i = 0; i < lengthof(aggregate_names); i++)
	{
		*result = (Aggregate) i;
		if (pg_strcasecmp(name, aggregate_names[i]) == 0)
			return true;
	}
	return false;
}
