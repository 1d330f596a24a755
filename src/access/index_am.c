/*
 * index_am.c
 *		The index access method `blockmask`: a triple table in another order.
 *
 * A TID would triple the size of an entry, so there is none, and PostgreSQL's
 * protocol of TIDs has nothing to carry.  The table writes to its indexes and
 * vacuums them itself, and its scan node reads whole rows from them.  What is
 * left for the access method is to build one.
 */
#include "postgres.h"

#include "access/amapi.h"
#include "access/reloptions.h"
#include "access/table_am.h"
#include "commands/vacuum.h"
#include "nodes/execnodes.h"
#include "optimizer/cost.h"
#include "storage/copy.h"
#include "storage/trigram_index.h"
#include "utils/lsyscache.h"

PG_FUNCTION_INFO_V1(blockmask_handler);

static void
check_index_definition(Relation table, Relation index, const IndexInfo *info)
{
	Bitmapset *columns = NULL;

	if (!is_triple_table(table))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("only a triple table can have a blockmask index"),
						errhint("Drop such indexes before changing a table's access method.")));
	if (info->ii_Expressions != NIL || info->ii_Predicate != NIL)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("a blockmask index cannot have expressions or a WHERE clause"),
						errhint("List some of the table's columns, in the order wanted.")));
	for (int i = 0; i < info->ii_NumIndexAttrs; i++)
	{
		if (info->ii_NumIndexAttrs > 1 &&
			TupleDescAttr(RelationGetDescr(index), i)->atttypid != index->rd_opcintype[i])
			ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
							errmsg("a substring index can name only one column"),
							errhint("It serves all of the table's columns, whichever it names.")));
		if (bms_is_member(info->ii_IndexAttrNumbers[i], columns))
			ereport(ERROR, (errcode(ERRCODE_DUPLICATE_COLUMN),
							errmsg("a blockmask index cannot name a column twice")));
		columns = bms_add_member(columns, info->ii_IndexAttrNumbers[i]);
	}
}

static IndexBuildResult *
blockmask_build(Relation table, Relation index, IndexInfo *info)
{
	check_index_definition(table, index, info);

	Store *store = store_open(table, STORE_TABLE_ONLY);
	StoreOrder order = store_order_of_index(index);
	IndexBuildResult *result = palloc(sizeof(IndexBuildResult));

	if (is_trigram_index(index))
		trigram_index_update(table, index);
	else
		index_build_from_table(store, &order);
	result->heap_tuples = count_stored_rows(&store->orders[0], true);
	result->index_tuples = count_stored_rows(&order, true);
	store_close(store);
	return result;
}

/* An empty init fork is an empty index. */
static void
blockmask_build_empty(Relation index)
{
}

static bool
blockmask_insert(Relation index, Datum *values, bool *isnull, ItemPointer tid, Relation table,
				 IndexUniqueCheck check_unique, bool unchanged, IndexInfo *info)
{
	return false;
}

static IndexBulkDeleteResult *
blockmask_bulk_delete(IndexVacuumInfo *info, IndexBulkDeleteResult *stats,
					  IndexBulkDeleteCallback callback, void *callback_state)
{
	return stats;
}

static IndexBulkDeleteResult *
blockmask_vacuum_cleanup(IndexVacuumInfo *info, IndexBulkDeleteResult *stats)
{
	return stats;
}

static void
blockmask_cost_estimate(PlannerInfo *root, IndexPath *path, double loop_count, Cost *startup_cost,
						Cost *total_cost, Selectivity *selectivity, double *correlation,
						double *pages)
{
	*startup_cost = *total_cost = disable_cost;
	*selectivity = 1;
	*correlation = 0;
	*pages = path->indexinfo->pages;
}

static bytea *
blockmask_options(Datum options, bool validate)
{
	if (validate && untransformRelOptions(options) != NIL)
		ereport(ERROR, (errcode(ERRCODE_INVALID_PARAMETER_VALUE),
						errmsg("a blockmask index takes no storage parameters")));
	return NULL;
}

/* An operator class only says that its type can be a column. */
static bool
blockmask_validate(Oid operator_class)
{
	ColumnType type;

	return column_type_of(get_opclass_input_type(operator_class), &type);
}

Datum
blockmask_handler(PG_FUNCTION_ARGS)
{
	IndexAmRoutine *routine = makeNode(IndexAmRoutine);

	routine->amcanmulticol = true;
	routine->amstorage = true;
	routine->amusemaintenanceworkmem = true;
	routine->amparallelvacuumoptions = VACUUM_OPTION_NO_PARALLEL;
	routine->ambuild = blockmask_build;
	routine->ambuildempty = blockmask_build_empty;
	routine->aminsert = blockmask_insert;
	routine->ambulkdelete = blockmask_bulk_delete;
	routine->amvacuumcleanup = blockmask_vacuum_cleanup;
	routine->amcostestimate = blockmask_cost_estimate;
	routine->amoptions = blockmask_options;
	routine->amvalidate = blockmask_validate;
	PG_RETURN_POINTER(routine);
}
