/*
 * column.c
 *		The values of a triple table's columns as terms.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "term/column.h"
#include "term/convert.h"
#include "term/encoding.h"

bool
column_type_of(Oid type, ColumnType *result)
{
	switch (type)
	{
		case TEXTOID:
			*result = COLUMN_TEXT;
			return true;
		case INT2OID:
			*result = COLUMN_INT2;
			return true;
		case INT4OID:
			*result = COLUMN_INT4;
			return true;
		case INT8OID:
			*result = COLUMN_INT8;
			return true;
		default:
			*result = COLUMN_RDFTERM;
			return OidIsValid(type) && type == rdfterm_type();
	}
}

static void
append_text(StringInfo out, Datum value)
{
	text *string = DatumGetTextPP(value);
	size_t len = VARSIZE_ANY_EXHDR(string);
	const char *utf8 = encoding_to_utf8(VARDATA_ANY(string), &len);

	term_encode_typed(out, XSD_STRING, utf8, len);
	if (utf8 != VARDATA_ANY(string))
		pfree(unconstify(char *, utf8));
	if (PointerGetDatum(string) != value)
		pfree(string);
}

Term
column_value_to_term(ColumnType type, Datum value, StringInfo scratch)
{
	resetStringInfo(scratch);
	switch (type)
	{
		case COLUMN_RDFTERM:
			return term_from_datum(value);
		case COLUMN_TEXT:
			append_text(scratch, value);
			break;
		case COLUMN_INT2:
			term_append_integer(scratch, DatumGetInt16(value));
			break;
		case COLUMN_INT4:
			term_append_integer(scratch, DatumGetInt32(value));
			break;
		case COLUMN_INT8:
			term_append_integer(scratch, DatumGetInt64(value));
			break;
	}
	return (Term){scratch->data, scratch->len};
}

/* Only the canonical spelling of an xsd:integer comes back from an integer column. */
static bool
exact_integer(ColumnType type, Term term, int64 *result)
{
	XsdValue value;
	int64_t integer;

	if (term_xsd_type(term) != XSD_INTEGER || term_value(term, &value) != XSD_KIND_INTEGER ||
		term.len - 1 != value.decimal.negative + Max(value.decimal.whole_len, 1) ||
		!xsd_decimal_to_int64(&value.decimal, &integer))
		return false;
	*result = integer;
	return type == COLUMN_INT8 ||
		   integer == (type == COLUMN_INT4 ? (int32) integer : (int16) integer);
}

static bool
is_exact_text(Term term)
{
	if (term_xsd_type(term) != XSD_STRING)
		return false;

	size_t len = term.len - 1;
	const char *converted = encoding_try_from_utf8(term.data + 1, &len);

	if (converted && converted != term.data + 1)
		pfree(unconstify(char *, converted));
	return converted != NULL;
}

bool
column_can_hold(ColumnType type, Term term)
{
	int64 integer;

	if (type == COLUMN_RDFTERM)
		return true;
	return type == COLUMN_TEXT ? is_exact_text(term) : exact_integer(type, term, &integer);
}

Datum
column_value_from_rdfterm(ColumnType type, Datum rdfterm)
{
	static const Oid sql_types[] = {[COLUMN_TEXT] = TEXTOID,
									[COLUMN_INT2] = INT2OID,
									[COLUMN_INT4] = INT4OID,
									[COLUMN_INT8] = INT8OID};

	if (type == COLUMN_RDFTERM)
		return rdfterm;

	Term term = term_from_datum(rdfterm);
	int64 integer;

	if (type == COLUMN_TEXT && term_xsd_type(term) == XSD_STRING)
		return PointerGetDatum(encoding_text_from_utf8(term.data + 1, term.len - 1));
	if (type == COLUMN_TEXT || !exact_integer(type, term, &integer))
		ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
						errmsg("a column of type %s cannot hold the term %s",
							   format_type_be(sql_types[type]), term_for_message(term)),
						errhint(COLUMN_TYPES_HINT)));
	if (type == COLUMN_INT8)
		return Int64GetDatum(integer);
	return type == COLUMN_INT4 ? Int32GetDatum((int32) integer) : Int16GetDatum((int16) integer);
}
