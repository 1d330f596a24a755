/*
 * table_writer.c
 *		Adding and removing rows of terms on behalf of the user.
 *
 * Rows that only storage has a say in go straight to it.  All others wait in a
 * tuplestore, and become one INSERT or DELETE that PostgreSQL runs.
 *
 * A foreign partition cannot join with the tuplestore, and would send all of its rows,
 * locking them for a DELETE.  So a table with one gets a statement for each batch of
 * rows, which names their subjects and predicates.
 */
#include "postgres.h"

#include "access/publication_guard.h"
#include "access/query_view.h"
#include "access/statement.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/table_writer.h"
#include "access/write_buffer.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/write.h"
#include "tcop/utility.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#define ROWS_NAME "triplestore_rows"

struct TableWriter
{
	MemoryContext context;
	MemoryContext row_context;
	Relation table;
	TableShape shape;
	TableWrite write;
	uint64 nrows;
	Interner *interner; /* or else: */
	Tuplestorestate *rows;
};

static bool
has_insert_trigger(Relation table)
{
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
	{
		if (TRIGGER_FOR_INSERT(table->trigdesc->triggers[i].tgtype))
			return true;
	}
	return false;
}

/* Whether an INSERT would do nothing but store the rows. */
static bool
is_plain_target(Relation table, const TableShape *shape)
{
	TupleDesc columns = RelationGetDescr(table);
	const TupleConstr *constraints = columns->constr;

	if (constraints != NULL && (constraints->num_check > 0 || constraints->has_generated_stored))
		return false;
	if (shape->ncolumns > COLUMN_G && TupleDescAttr(columns, COLUMN_G)->attnotnull)
		return false;
	return table->rd_rel->relkind == RELKIND_RELATION && !table->rd_rel->relispartition &&
		   !has_insert_trigger(table) && table->rd_rules == NULL &&
		   check_enable_rls(RelationGetRelid(table), InvalidOid, false) != RLS_ENABLED;
}

static void
check_may_write(Relation table, TableWrite write)
{
	Oid oid = RelationGetRelid(table);
	const char *command = write == TABLE_ADD ? "INSERT" : "DELETE";

	if (write == TABLE_ADD ? !may_use_all_columns(oid, ACL_INSERT)
						   : pg_class_aclcheck(oid, GetUserId(), ACL_DELETE) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(table->rd_rel->relkind),
					   RelationGetRelationName(table));
	if (!table->rd_islocaltemp)
		PreventCommandIfReadOnly(command);
	PreventCommandIfParallelMode(command);
}

TableWriter *
table_writer_begin(Oid table, TableWrite write)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "triple writer", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller_context = MemoryContextSwitchTo(context);
	TableWriter *writer = palloc0(sizeof(TableWriter));

	writer->context = context;
	writer->row_context = AllocSetContextCreate(context, "triple row", ALLOCSET_SMALL_SIZES);
	writer->table = open_triple_relation(table, RowExclusiveLock, &writer->shape);
	writer->write = write;
	check_may_write(writer->table, write);
	if (write == TABLE_ADD && is_plain_target(writer->table, &writer->shape))
	{
		check_table_is_unpublished(writer->table, CMD_INSERT);
		writer->interner = interner_begin(writer->shape.ncolumns, load_memory_limit());
	}
	else
		writer->rows = tuplestore_begin_heap(false, false, work_mem);
	MemoryContextSwitchTo(caller_context);
	return writer;
}

int
table_writer_ncolumns(const TableWriter *writer)
{
	return writer->shape.ncolumns;
}

static bool
table_can_hold(const TableWriter *writer, const Term *row)
{
	for (int i = 0; i < writer->shape.ncolumns; i++)
	{
		if (writer->shape.type[i] != COLUMN_RDFTERM && row[i].data != NULL &&
			!column_can_hold(writer->shape.type[i], row[i]))
			return false;
	}
	return true;
}

/* Raises the error for a term that its column cannot hold. */
static void
convert_row(const TableWriter *writer, const Term *row, Datum *values, bool *isnull)
{
	for (int i = 0; i < writer->shape.ncolumns; i++)
	{
		isnull[i] = row[i].data == NULL;
		values[i] = isnull[i]
						? (Datum) 0
						: column_value_from_rdfterm(writer->shape.type[i], term_to_datum(row[i]));
	}
}

void
table_writer_put(TableWriter *writer, const Term *row)
{
	bool fits = table_can_hold(writer, row);

	if (writer->write == TABLE_REMOVE && !fits)
		return;
	check_row_is_complete(writer->table, row);
	writer->nrows++;
	if (writer->interner != NULL && fits)
	{
		interner_add(writer->interner, row);
		return;
	}

	MemoryContext caller_context = MemoryContextSwitchTo(writer->row_context);
	Datum values[KEY_MAX_COLUMNS];
	bool isnull[KEY_MAX_COLUMNS];

	convert_row(writer, row, values, isnull);
	tuplestore_putvalues(writer->rows, RelationGetDescr(writer->table), values, isnull);
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(writer->row_context);
}

static uint64
add_directly(TableWriter *writer)
{
	write_buffer_flush(writer->table, NULL);
	PushCopiedSnapshot(GetTransactionSnapshot());
	UpdateActiveSnapshotCommandId();

	/* The count would tell which rows were there. */
	bool may_read = may_use_all_columns(RelationGetRelid(writer->table), ACL_SELECT);
	Store *store = store_open(writer->table, STORE_WRITE);
	uint64 added =
		store_add_rows(store, &(Addition){.rows = writer->interner,
										  .nrows = writer->nrows,
										  .xid = GetCurrentTransactionId(),
										  .cid = GetCurrentCommandId(true),
										  .compare_with = may_read ? GetActiveSnapshot() : NULL});

	store_close(store);
	PopActiveSnapshot();
	pgstat_count_heap_insert(writer->table, (PgStat_Counter) added);
	return added;
}

/* That row "t" of the table is row "r" of the tuplestore. */
static void
append_same_row(StringInfo sql, TupleDesc columns, bool is_batch)
{
	for (int i = 0; i < columns->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(columns, i);
		const char *name = quote_identifier(NameStr(column->attname));
		const char *stored = psprintf("t.%s", name);

		appendStringInfoString(sql, i == 0 ? "(" : " AND (");
		append_column_equality(sql, column->atttypid, stored, psprintf("r.%s", name));
		if (i == COLUMN_G)
			appendStringInfo(sql, " OR %s IS NULL AND r.%s IS NULL", stored, name);
		if (is_batch && i <= COLUMN_P)
		{
			appendStringInfoString(sql, " AND ");
			append_column_equality(
				sql, column->atttypid, stored,
				psprintf("ANY (ARRAY(SELECT DISTINCT b.%s FROM " ROWS_NAME " b))", name));
		}
		appendStringInfoChar(sql, ')');
	}
}

static char *
build_statement(const TableWriter *writer, bool is_batch)
{
	const char *table = quoted_table_name(writer->table);
	StringInfoData sql;

	initStringInfo(&sql);
	if (writer->write == TABLE_REMOVE)
	{
		appendStringInfo(&sql, "DELETE FROM %s t USING " ROWS_NAME " r WHERE ", table);
		append_same_row(&sql, RelationGetDescr(writer->table), is_batch);
		return sql.data;
	}
	appendStringInfo(&sql, "INSERT INTO %s SELECT DISTINCT * FROM " ROWS_NAME " r", table);
	if (may_use_all_columns(RelationGetRelid(writer->table), ACL_SELECT))
	{
		appendStringInfo(&sql, " WHERE NOT EXISTS (SELECT FROM %s%s t WHERE ",
						 is_triple_table(writer->table) ? "ONLY " : "", table);
		append_same_row(&sql, RelationGetDescr(writer->table), is_batch);
		appendStringInfoChar(&sql, ')');
	}
	return sql.data;
}

static uint64
run_statement(const TableWriter *writer, Tuplestorestate *rows, bool is_batch)
{
	EphemeralNamedRelationData relation = {
		.md = {.name = ROWS_NAME,
			   .reliddesc = RelationGetRelid(writer->table),
			   .enrtype = ENR_NAMED_TUPLESTORE,
			   .enrtuples = (double) tuplestore_tuple_count(rows)},
		.reldata = rows};

	SPI_connect();
	SPI_register_relation(&relation);

	int result = SPI_execute(build_statement(writer, is_batch), false, 0);
	uint64 changed = SPI_processed;

	if (result < 0)
		elog(ERROR, "could not write to triple table: %s", SPI_result_code_string(result));
	SPI_finish();
	return changed;
}

static uint64
write_through_executor(TableWriter *writer)
{
	if (!has_foreign_partition(writer->table))
		return run_statement(writer, writer->rows, false);

	TupleTableSlot *slot =
		MakeSingleTupleTableSlot(RelationGetDescr(writer->table), &TTSOpsMinimalTuple);
	uint64 changed = 0;
	int nest_level = NewGUCNestLevel();

	/* The shards' share of a batch cannot be estimated, and a loop would ask them for each row. */
	set_for_statement("enable_nestloop", "off");
	for (uint64 done = 0; done < writer->nrows; done += STATEMENT_MAX_VALUES)
	{
		Tuplestorestate *batch = tuplestore_begin_heap(false, false, work_mem);

		while (tuplestore_tuple_count(batch) < STATEMENT_MAX_VALUES &&
			   tuplestore_gettupleslot(writer->rows, true, false, slot))
			tuplestore_puttupleslot(batch, slot);
		changed += run_statement(writer, batch, true);
		tuplestore_end(batch);
	}
	AtEOXact_GUC(true, nest_level);
	ExecDropSingleTupleTableSlot(slot);
	return changed;
}

uint64
table_writer_finish(TableWriter *writer)
{
	MemoryContext caller_context = MemoryContextSwitchTo(writer->context);
	uint64 changed = 0;

	CommandCounterIncrement();
	if (writer->nrows > 0)
		changed = writer->interner != NULL ? add_directly(writer) : write_through_executor(writer);
	CommandCounterIncrement();
	if (writer->rows != NULL)
		tuplestore_end(writer->rows);
	table_close(writer->table, NoLock);
	MemoryContextSwitchTo(caller_context);
	MemoryContextDelete(writer->context);
	return changed;
}
