/*
 * fetch.c
 *		Filling a view with rows that PostgreSQL itself selects.
 */
#include "postgres.h"

#include "access/fetch.h"
#include "access/query_view.h"
#include "access/table.h"
#include "common/hashfn.h"
#include "executor/spi.h"
#include "lib/hyperloglog.h"
#include "storage/view_open.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

/*
 * A star whose arms have many values for one subject returns their product.  Once its
 * rows far outnumber the distinct triples in them, the arms are fetched one by one.
 */
#define PRODUCT_CHECK_INTERVAL 4096
#define PRODUCT_ROWS_PER_TRIPLE 2
#define PRODUCT_COUNTER_BITS 10

/* One SELECT, which joins some of a star's arms. */
typedef struct Select
{
	DestReceiver receiver;
	TripleView *view;
	Relation table;
	const FetchStar *star;
	int first_arm;
	int narms;

	StringInfoData sql;
	ParamListInfo parameters;

	uint64 nrows;
	uint64 max_rows;
	hyperLogLogState triples;
	bool is_product;
	MemoryContext row_context;
	StringInfoData scratch[KEY_MAX_COLUMNS];
} Select;

static char *
column_name(const Select *select, int arm, TripleColumn column)
{
	Form_pg_attribute attribute = TupleDescAttr(RelationGetDescr(select->table), column);

	return psprintf("t%d.%s", arm, quote_identifier(NameStr(attribute->attname)));
}

static Oid
column_sql_type(const Select *select, TripleColumn column)
{
	return TupleDescAttr(RelationGetDescr(select->table), column)->atttypid;
}

/* The planner treats it as a constant, and so prunes partitions by it. */
static char *
add_parameter(Select *select, Oid type, Datum value)
{
	ParamListInfo parameters = select->parameters;

	parameters->params[parameters->numParams++] =
		(ParamExternData){.value = value, .pflags = PARAM_FLAG_CONST, .ptype = type};
	return psprintf("$%d", parameters->numParams);
}

/* Returns how many of the values the column can hold, which come first in `datums`. */
static int
decode_values(const Select *select, TripleColumn column, const FetchValues *values, Datum *datums)
{
	ColumnType type = view_column_type(select->view, column);
	int count = 0;

	view_decode(select->view, values->ids, (int) values->count, datums);
	for (size_t i = 0; i < values->count; i++)
	{
		if (column_can_hold(type, term_from_datum(datums[i])))
			datums[count++] = column_value_from_rdfterm(type, datums[i]);
	}
	return count;
}

static void
append_values(Select *select, int arm, TripleColumn column)
{
	const FetchValues *values = &select->star->arms[arm].column[column];

	if (!values->limited || values->count > STATEMENT_MAX_VALUES)
		return;

	const char *name = column_name(select, arm, column);
	Oid type = column_sql_type(select, column);

	appendStringInfoString(&select->sql, " AND ");
	if (values->count == 1 && values->ids[0] == TERM_ID_NONE)
	{
		appendStringInfo(&select->sql, "%s IS NULL", name);
		return;
	}

	Datum *datums = palloc(values->count * sizeof(Datum));
	int count = decode_values(select, column, values, datums);

	if (count == 0)
		appendStringInfoString(&select->sql, "false");
	else if (count == 1)
		append_column_equality(&select->sql, type, name, add_parameter(select, type, datums[0]));
	else
	{
		const TypeCacheEntry *element = lookup_type_cache(type, 0);
		ArrayType *array = construct_array(datums, count, type, element->typlen, element->typbyval,
										   element->typalign);

		append_column_equality(&select->sql, type, name,
							   psprintf("ANY (%s)", add_parameter(select, get_array_type(type),
																  PointerGetDatum(array))));
	}
}

static void
append_comparisons(Select *select, int arm, TripleColumn column)
{
	Oid type = column_sql_type(select, column);
	ListCell *cell;

	foreach (cell, select->star->arms[arm].comparisons[column])
	{
		const FetchComparison *comparison = lfirst(cell);
		Oid operator_id = column_operator(comparison->operator_name, type, comparison->type);

		if (!OidIsValid(operator_id))
			continue;
		appendStringInfoString(&select->sql, " AND ");
		generate_operator_clause(&select->sql, column_name(select, arm, column), type, operator_id,
								 add_parameter(select, comparison->type, comparison->value),
								 comparison->type);
	}
}

static void
append_conditions(Select *select, int arm, TripleColumn column)
{
	append_values(select, arm, column);
	append_comparisons(select, arm, column);
}

static int
most_parameters(const FetchStar *star)
{
	int count = 0;

	for (int arm = 0; arm < star->narms; arm++)
	{
		for (int column = 0; column < KEY_MAX_COLUMNS; column++)
			count += 1 + list_length(star->arms[arm].comparisons[column]);
	}
	return count;
}

static void
build_statement(Select *select)
{
	const char *table = quoted_table_name(select->table);
	int first = select->first_arm;
	int end = first + select->narms;

	select->parameters = makeParamList(most_parameters(select->star));
	select->parameters->numParams = 0;
	initStringInfo(&select->sql);
	appendStringInfo(&select->sql, "SELECT * FROM %s t%d", table, first);
	for (int arm = first + 1; arm < end; arm++)
	{
		appendStringInfo(&select->sql, " JOIN %s t%d ON ", table, arm);
		append_column_equality(&select->sql, column_sql_type(select, COLUMN_S),
							   column_name(select, arm, COLUMN_S),
							   column_name(select, first, COLUMN_S));
	}
	appendStringInfoString(&select->sql, " WHERE true");
	append_conditions(select, first, COLUMN_S);
	for (int arm = first; arm < end; arm++)
	{
		for (int column = COLUMN_P; column < view_ncolumns(select->view); column++)
			append_conditions(select, arm, column);
	}
}

static void
receive_triple(Select *select, int arm, const Datum *values, const bool *isnull)
{
	TripleKey row = {{0}};

	/* A child that is not a triple table may have rows that are not triples. */
	if (isnull[COLUMN_S] || isnull[COLUMN_P] || isnull[COLUMN_O])
		return;
	for (int i = 0; i < view_ncolumns(select->view); i++)
	{
		if (!isnull[i])
			row.col[i] =
				view_intern(select->view, column_value_to_term(view_column_type(select->view, i),
															   values[i], &select->scratch[i]));
	}
	view_supply_row(select->view, &row);
	if (select->narms > 1)
		addHyperLogLog(&select->triples, hash_bytes((const uint8 *) &row, sizeof(row)));
	if (select->star->observer != NULL)
		select->star->observer(arm, &row, select->star->observer_arg);
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *receiver)
{
	Select *select = (Select *) receiver;
	MemoryContext caller_context = MemoryContextSwitchTo(select->row_context);

	slot_getallattrs(slot);
	for (int i = 0; i < select->narms; i++)
	{
		int first_column = i * view_ncolumns(select->view);

		receive_triple(select, select->first_arm + i, &slot->tts_values[first_column],
					   &slot->tts_isnull[first_column]);
	}
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(select->row_context);

	if (++select->nrows % PRODUCT_CHECK_INTERVAL == 0 && select->narms > 1)
		select->is_product = (double) select->nrows >
							 PRODUCT_ROWS_PER_TRIPLE * estimateHyperLogLog(&select->triples);
	return select->nrows < select->max_rows && !select->is_product;
}

static void
run_select(Select *select, int first_arm, int narms)
{
	select->first_arm = first_arm;
	select->narms = narms;
	select->is_product = false;

	SPI_connect();
	select->row_context =
		AllocSetContextCreate(CurrentMemoryContext, "fetched row", ALLOCSET_SMALL_SIZES);
	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		initStringInfo(&select->scratch[i]);
	initHyperLogLog(&select->triples, PRODUCT_COUNTER_BITS);
	build_statement(select);

	int nest_level = NewGUCNestLevel();

	/* This is what lets a table that is partitioned by subject join within each partition. */
	set_for_statement("enable_partitionwise_join", "on");

	/* A shard orders the join itself, and asking it to cost every order takes long. */
	if (narms > 1 && has_foreign_partition(select->table))
		set_for_statement("join_collapse_limit", "1");

	int result =
		SPI_execute_extended(select->sql.data, &(SPIExecuteOptions){.params = select->parameters,
																	.read_only = true,
																	.dest = &select->receiver});

	if (result < 0)
		elog(ERROR, "could not read triple table: %s", SPI_result_code_string(result));
	AtEOXact_GUC(true, nest_level);
	SPI_finish();
}

uint64
fetch_star(TripleView *view, const FetchStar *star, uint64 max_rows)
{
	Select select = {.receiver = *None_Receiver,
					 .view = view,
					 .table = table_open(view_partial_table(view), NoLock),
					 .star = star,
					 .max_rows = max_rows};
	const FetchValues *subjects = &star->arms[0].column[COLUMN_S];

	/* The planner makes a product of arms whose subject is a constant. */
	bool joins = star->narms > 1 && !(subjects->limited && subjects->count == 1);

	select.receiver.receiveSlot = receive_row;
	if (joins)
		run_select(&select, 0, star->narms);
	if (!joins || select.is_product)
	{
		for (int arm = 0; arm < star->narms && select.nrows < max_rows; arm++)
			run_select(&select, arm, 1);
	}
	table_close(select.table, NoLock);
	return select.nrows;
}

uint64
fetch_everything(TripleView *view)
{
	uint64 nrows = fetch_star(view, &(FetchStar){.narms = 1}, FETCH_ALL_ROWS);

	view_mark_whole(view);
	return nrows;
}
