/*
 * store.c
 *		A triple table together with its indexes.
 */
#include "postgres.h"

#include "access/genam.h"
#include "catalog/index.h"
#include "storage/store.h"
#include "storage/trigram_index.h"
#include "utils/builtins.h"

ColumnType
triple_column_type(Form_pg_attribute column)
{
	ColumnType type;

	if (column->attisdropped)
		ereport(ERROR, (errcode(ERRCODE_INVALID_TABLE_DEFINITION),
						errmsg("a triple table cannot have a dropped column"),
						errhint("Copy the rows with CREATE TABLE ... USING triplestore AS.")));
	if (column->attgenerated != '\0' && column->attgenerated != ATTRIBUTE_GENERATED_STORED)
		ereport(ERROR, (errcode(ERRCODE_INVALID_TABLE_DEFINITION),
						errmsg("column %d, \"%s\", of a triple table cannot be virtual",
							   column->attnum, NameStr(column->attname)),
						errhint("Declare the generated column STORED.")));
	if (!column_type_of(column->atttypid, &type))
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				 errmsg("column %d, \"%s\", of a triple table cannot have type %s", column->attnum,
						NameStr(column->attname), format_type_be(column->atttypid)),
				 errhint("Use rdfterm, text, smallint, integer or bigint.")));

	/* It could be nondeterministic, or be dropped with the column before our hook is loaded. */
	if (column->attcollation >= FirstNormalObjectId)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				 errmsg("column %d, \"%s\", of a triple table cannot have a user-defined collation",
						column->attnum, NameStr(column->attname)),
				 errhint("Put the COLLATE clause in the queries that need it.")));
	return type;
}

TableShape
table_shape(Relation table)
{
	TupleDesc columns = RelationGetDescr(table);
	TableShape shape = {.ncolumns = columns->natts};

	if (columns->natts < 3 || columns->natts > KEY_MAX_COLUMNS)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_TABLE_DEFINITION),
				 errmsg("a triple table must have three or four columns, not %d", columns->natts),
				 errhint("Declare a subject, a predicate, an object and optionally a graph, as in "
						 "(s rdfterm, p rdfterm, o rdfterm).")));
	for (int i = 0; i < columns->natts; i++)
		shape.type[i] = triple_column_type(TupleDescAttr(columns, i));
	return shape;
}

KeyOrder
table_key_order(int ncolumns)
{
	return (KeyOrder){ncolumns, {COLUMN_P, COLUMN_S, COLUMN_O, COLUMN_G}};
}

StoreOrder
store_order_of_index(Relation index)
{
	StoreOrder order = {index, {.ncolumns = index->rd_index->indnatts}};

	if (is_trigram_index(index))
		return (StoreOrder){index, trigram_key_order};
	for (int i = 0; i < order.order.ncolumns; i++)
	{
		int attribute = index->rd_index->indkey.values[i];

		if (i >= KEY_MAX_COLUMNS || attribute < 1 || attribute > KEY_MAX_COLUMNS)
			elog(ERROR, "index \"%s\" does not fit a triple table", RelationGetRelationName(index));
		order.order.column[i] = attribute - 1;
	}
	return order;
}

static void
add_index(Store *store, Relation index)
{
	int position = is_trigram_index(index) ? store->nrelations : store->norders++;

	memmove(&store->orders[position + 1], &store->orders[position],
			(store->nrelations++ - position) * sizeof(StoreOrder));
	store->orders[position] = store_order_of_index(index);
}

Store *
store_open(Relation table, StoreAccess access)
{
	List *indexes = access == STORE_TABLE_ONLY ? NIL : RelationGetIndexList(table);
	Store *store =
		palloc(offsetof(Store, orders) + (1 + list_length(indexes)) * sizeof(StoreOrder));
	ListCell *cell;

	store->table = table;
	store->shape = table_shape(table);
	store->orders[0] = (StoreOrder){table, table_key_order(store->shape.ncolumns)};
	store->norders = store->nrelations = 1;
	foreach (cell, indexes)
	{
		Relation index =
			index_open(lfirst_oid(cell), access == STORE_READ ? AccessShareLock : RowExclusiveLock);
		bool usable =
			access == STORE_READ ? index->rd_index->indisvalid : index->rd_index->indisready;

		if (usable && !ReindexIsProcessingIndex(lfirst_oid(cell)))
			add_index(store, index);
		else
			index_close(index, NoLock);
	}
	list_free(indexes);
	return store;
}

void
store_close(Store *store)
{
	for (int i = 1; i < store->nrelations; i++)
		index_close(store->orders[i].rel, NoLock);
	pfree(store);
}
