/*
 * builtin.h
 *		The operators, functions and aggregates that SPARQL defines.
 */
#ifndef SPARQL_BUILTIN_H
#define SPARQL_BUILTIN_H

/* Grouped by the file that evaluates them; the ranges are relied on. */
typedef enum Builtin
{
	/* These choose which arguments to evaluate, or look at ids. */
	FN_OR,
	FN_AND,
	FN_NOT,
	FN_IN,
	FN_NOT_IN,
	FN_BOUND,
	FN_IF,
	FN_COALESCE,
	FN_SAMETERM,
	FN_EQUAL,
	FN_NOT_EQUAL,
	FN_LESS,
	FN_LESS_EQUAL,
	FN_GREATER,
	FN_GREATER_EQUAL,

	FN_ADD,
	FN_SUBTRACT,
	FN_MULTIPLY,
	FN_DIVIDE,
	FN_PLUS,
	FN_NEGATE,
	FN_ABS,
	FN_CEIL,
	FN_FLOOR,
	FN_ROUND,

	FN_STRLEN,
	FN_SUBSTR,
	FN_UCASE,
	FN_LCASE,
	FN_STRSTARTS,
	FN_STRENDS,
	FN_CONTAINS,
	FN_STRBEFORE,
	FN_STRAFTER,
	FN_ENCODE_FOR_URI,
	FN_CONCAT,
	FN_LANGMATCHES,
	FN_REGEX,
	FN_REPLACE,
	FN_MD5,
	FN_SHA1,
	FN_SHA256,
	FN_SHA384,
	FN_SHA512,

	FN_YEAR,
	FN_MONTH,
	FN_DAY,
	FN_HOURS,
	FN_MINUTES,
	FN_SECONDS,
	FN_TIMEZONE,
	FN_TZ,

	FN_ISIRI,
	FN_ISBLANK,
	FN_ISLITERAL,
	FN_ISNUMERIC,
	FN_STR,
	FN_LANG,
	FN_DATATYPE,
	FN_IRI,
	FN_STRDT,
	FN_STRLANG,
	FN_NOW,
	FN_BNODE,
	FN_RAND,
	FN_UUID,
	FN_STRUUID
} Builtin;

#define FN_FIRST_NUMERIC FN_ADD
#define FN_FIRST_STRING FN_STRLEN
#define FN_FIRST_DATE FN_YEAR
#define FN_FIRST_TERM FN_ISIRI
#define FN_FIRST_VOLATILE FN_BNODE

typedef enum Aggregate
{
	AGGREGATE_COUNT,
	AGGREGATE_SUM,
	AGGREGATE_AVG,
	AGGREGATE_MIN,
	AGGREGATE_MAX,
	AGGREGATE_SAMPLE,
	AGGREGATE_GROUP_CONCAT
} Aggregate;

#define ANY_NUMBER_OF_ARGS PG_INT32_MAX

typedef struct BuiltinSignature
{
	const char *name; /* a keyword, or the operator's symbol */
	int min_args;
	int max_args;
} BuiltinSignature;

extern const BuiltinSignature *builtin_signature(Builtin builtin);
extern const char *aggregate_name(Aggregate aggregate);

/* By name, ignoring case; false if there is none. */
extern bool builtin_lookup(const char *name, Builtin *result);
extern bool aggregate_lookup(const char *name, Aggregate *result);

#endif
