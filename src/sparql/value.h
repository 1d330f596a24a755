/*
 * value.h
 *		What an expression evaluates to.
 *
 * A value is a term or an error.  Numbers and booleans that have been computed
 * stay unwritten until somebody needs their canonical spelling.  Whatever these
 * functions allocate is in the current memory context.
 */
#ifndef SPARQL_VALUE_H
#define SPARQL_VALUE_H

#include "term/term_id.h"
#include "utils/numeric.h"

/* The numbers are in the order of promotion. */
typedef enum ValueKind
{
	VALUE_ERROR, /* also an unbound variable */
	VALUE_TERM,
	VALUE_BOOLEAN,
	VALUE_INTEGER,
	VALUE_BIG_INTEGER,
	VALUE_DECIMAL,
	VALUE_FLOAT,
	VALUE_DOUBLE
} ValueKind;

typedef struct Value
{
	ValueKind kind;
	TermId id; /* the term's, where it happens to be known; else TERM_ID_NONE */
	union
	{
		Term term;
		bool boolean;
		int64 integer;
		Numeric exact;	 /* VALUE_BIG_INTEGER and VALUE_DECIMAL */
		double floating; /* VALUE_FLOAT and VALUE_DOUBLE */
	};
} Value;

#define ERROR_VALUE ((Value){.kind = VALUE_ERROR})

/* A plain or language-tagged string, taken apart. */
typedef struct StringValue
{
	const char *text;
	int len;
	const char *lang; /* NULL for a plain one */
	int lang_len;
} StringValue;

static inline Value
value_boolean(bool boolean)
{
	return (Value){.kind = VALUE_BOOLEAN, .boolean = boolean};
}

static inline Value
value_integer(int64 integer)
{
	return (Value){.kind = VALUE_INTEGER, .integer = integer};
}

static inline Value
value_of_term(Term term)
{
	return term.data ? (Value){.kind = VALUE_TERM, .term = term} : ERROR_VALUE;
}

static inline bool
value_is_true(Value value)
{
	return value.kind == VALUE_BOOLEAN && value.boolean;
}

/* New terms. */
extern Value value_of_string(StringValue string);
extern Value value_of_text(const char *text, int len);
extern Value value_of_typed(XsdType type, const char *text, int len);

/* No term for an error. */
extern Term value_term(Value value);

/* A copy that owns its memory, and the release of one. */
extern Value value_copy(Value value);
extern void value_free(Value value);

/* False unless it is a string; or, for the second, a string without a language tag. */
extern bool value_string(Value value, StringValue *string);
extern bool value_plain_string(Value value, StringValue *string);

/* The label, the IRI or the lexical form; false for an error. */
extern bool value_lexical_form(Value value, StringValue *string);

/* Its value in XML Schema; XSD_KIND_NONE for an error too. */
extern XsdKind value_xsd(Value value, XsdValue *xsd);

/* These give a boolean or an error. */
extern Value value_truth(Value value); /* the effective boolean value */
extern Value value_equal(Value a, Value b);

/* Whether "=" is simply false between it and any other term. */
extern bool value_has_one_spelling(Value value);

/* For "<" and its kin. */
extern XsdOrder value_compare(Value a, Value b);

/* value_number.c */

/* One of the numeric kinds, or an error. */
extern Value value_number(Value value);

/* A number as one of a later kind. */
extern Value value_promote(Value number, ValueKind kind);

/* An exact number's digits, without zeros or a point at the end. */
extern char *value_exact_digits(Value number);

/* value_sort_key.c */

/* Append bytes that sort as ORDER BY does, and that start no other value's bytes. */
extern void value_append_sort_key(StringInfo key, Value value, bool descending);

#endif
