/*
 * column.h
 *		How the values of a triple table's columns map to terms.
 *
 * A text value is a plain literal and an integer is an xsd:integer, so every
 * table holds terms, and equal values have equal ids in any column.
 */
#ifndef TERM_COLUMN_H
#define TERM_COLUMN_H

#include "term/term_id.h"

typedef enum ColumnType
{
	COLUMN_RDFTERM,
	COLUMN_TEXT,
	COLUMN_INT2,
	COLUMN_INT4,
	COLUMN_INT8
} ColumnType;

#define COLUMN_TYPES_HINT                                                                          \
	"A text column holds plain literals, and an integer column canonical xsd:integer literals. A column of type rdfterm holds any term."

/* False for a SQL type that a triple table cannot hold. */
extern bool column_type_of(Oid type, ColumnType *result);

/* The term for a value; its bytes may be the datum's, or in `scratch`, which is reset first. */
extern Term column_value_to_term(ColumnType type, Datum value, StringInfo scratch);

/* Whether a column of this type has a value that is exactly this term. */
extern bool column_can_hold(ColumnType type, Term term);

/*
 * The column's value for an rdfterm datum, which is returned itself for an
 * rdfterm column.  Raises an error unless column_can_hold().
 */
extern Datum column_value_from_rdfterm(ColumnType type, Datum rdfterm);

#endif
