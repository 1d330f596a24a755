/*
 * key.h
 *		Rows as ids, one at a time and in vectors.
 */
#ifndef STORAGE_KEY_H
#define STORAGE_KEY_H

#include "term/term_id.h"

#define KEY_MAX_COLUMNS 4

/* A table's columns, by position. */
typedef enum TripleColumn
{
	COLUMN_S,
	COLUMN_P,
	COLUMN_O,
	COLUMN_G
} TripleColumn;

/* Ids, in the sequence of some KeyOrder.  Unused columns are zero. */
typedef struct TripleKey
{
	TermId col[KEY_MAX_COLUMNS];
} TripleKey;

/* How a table or an index sorts: position i of its keys holds table column column[i]. */
typedef struct KeyOrder
{
	int ncolumns;
	TripleColumn column[KEY_MAX_COLUMNS];
} KeyOrder;

/* No vector is longer than this. */
#define KEY_VECTOR_MAX 256

/* Distinct keys in ascending order, by column.  Only the order's columns are set. */
typedef struct KeyVector
{
	int count;
	const TermId *col[KEY_MAX_COLUMNS];
} KeyVector;

static inline int
key_compare(const TripleKey *a, const TripleKey *b)
{
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (a->col[i] != b->col[i])
			return a->col[i] < b->col[i] ? -1 : 1;
	}
	return 0;
}

static inline TripleKey
key_vector_get(const KeyVector *vector, int ncolumns, int row)
{
	TripleKey key = {{0}};

	for (int i = 0; i < ncolumns; i++)
		key.col[i] = vector->col[i][row];
	return key;
}

/* Rearrange a row in the table's column sequence (s, p, o, g) into a key of `order`. */
static inline TripleKey
key_from_row(const KeyOrder *order, const TripleKey *row)
{
	TripleKey key = {{0}};

	for (int i = 0; i < order->ncolumns; i++)
		key.col[i] = row->col[order->column[i]];
	return key;
}

/* The reverse; columns that the order lacks are zero. */
static inline TripleKey
key_to_row(const KeyOrder *order, const TripleKey *key)
{
	TripleKey row = {{0}};

	for (int i = 0; i < order->ncolumns; i++)
		row.col[order->column[i]] = key->col[i];
	return row;
}

#endif
