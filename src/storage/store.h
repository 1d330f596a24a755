/*
 * store.h
 *		A triple table together with its indexes.
 *
 * A table and an index are the same structure in different orders.  Indexes hold
 * no row pointers: every change goes to each of them as it does to the table.
 */
#ifndef STORAGE_STORE_H
#define STORAGE_STORE_H

#include "storage/key.h"
#include "term/column.h"
#include "utils/rel.h"

typedef struct TableShape
{
	int ncolumns;
	ColumnType type[KEY_MAX_COLUMNS];
} TableShape;

/* These raise an error, with a hint, if a triple table cannot have such columns. */
extern ColumnType triple_column_type(Form_pg_attribute column);
extern TableShape table_shape(Relation table);

/* (p, s, o) or (p, s, o, g) */
extern KeyOrder table_key_order(int ncolumns);

typedef struct StoreOrder
{
	Relation rel;
	KeyOrder order;
} StoreOrder;

extern StoreOrder store_order_of_index(Relation index);

typedef struct Store
{
	Relation table;
	TableShape shape;
	int norders;
	int nrelations; /* after the orders come the trigram indexes, which hold no rows */
	StoreOrder orders[FLEXIBLE_ARRAY_MEMBER]; /* the table's own first */
} Store;

typedef enum StoreAccess
{
	STORE_TABLE_ONLY,
	STORE_READ, /* with the indexes that are complete */
	STORE_WRITE /* with those that must be kept up to date */
} StoreAccess;

/* The caller has the table open and locked, and keeps it so. */
extern Store *store_open(Relation table, StoreAccess access);
extern void store_close(Store *store);

/* Whether an index has fewer columns than its table.  Such an index takes no removals. */
static inline bool
store_order_is_projection(const Store *store, const StoreOrder *order)
{
	return order->order.ncolumns < store->shape.ncolumns;
}

/* A key of the table's own order as a key of another. */
static inline TripleKey
store_reorder_key(const Store *store, const StoreOrder *order, const TripleKey *key)
{
	TripleKey row = key_to_row(&store->orders[0].order, key);

	return key_from_row(&order->order, &row);
}

#endif
