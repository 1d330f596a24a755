/*
 * query_view.c
 *		Opening a view on behalf of the user.
 *
 * Usually the user may see all that is stored in the table, and the view reads
 * its pages.  Where row security or inheritance has a say, PostgreSQL itself runs
 * the SELECT, so that its rules apply exactly, and the view holds the result.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xlog.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

typedef struct ViewReceiver
{
	DestReceiver base;
	TripleView *view;
	TableShape shape;
	StringInfoData scratch[KEY_MAX_COLUMNS];
	MemoryContext row_context;
} ViewReceiver;

Relation
open_triple_relation(Oid table, LOCKMODE mode, TableShape *shape)
{
	Relation rel = try_relation_open(table, mode);

	if (rel == NULL)
		ereport(ERROR, (errcode(ERRCODE_UNDEFINED_TABLE),
						errmsg("relation with OID %u does not exist", table)));
	if (rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE)
		check_is_triple_table(rel);
	if (RELATION_IS_OTHER_TEMP(rel))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot access temporary tables of other sessions")));
	*shape = table_shape(rel);
	return rel;
}

bool
may_use_all_columns(Oid table, AclMode mode)
{
	return pg_class_aclcheck(table, GetUserId(), mode) == ACLCHECK_OK ||
		   pg_attribute_aclcheck_all(table, GetUserId(), mode, ACLMASK_ALL) == ACLCHECK_OK;
}

char *
quoted_table_name(Relation table)
{
	return quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
									  RelationGetRelationName(table));
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *base)
{
	ViewReceiver *receiver = (ViewReceiver *) base;
	MemoryContext caller_context = MemoryContextSwitchTo(receiver->row_context);
	Term row[KEY_MAX_COLUMNS] = {{0}};

	slot_getallattrs(slot);
	for (int i = 0; i < receiver->shape.ncolumns; i++)
	{
		if (!slot->tts_isnull[i])
			row[i] = column_value_to_term(receiver->shape.type[i], slot->tts_values[i],
										  &receiver->scratch[i]);
	}

	/* A child that is not a triple table may have rows that are not triples. */
	if (row[COLUMN_S].data && row[COLUMN_P].data && row[COLUMN_O].data)
		view_supply_row(receiver->view, row);
	MemoryContextSwitchTo(caller_context);
	MemoryContextReset(receiver->row_context);
	return true;
}

static TripleView *
view_of_select(Relation table, const TableShape *shape, bool has_children)
{
	/* The source's dictionary must have the terms that this backend has buffered. */
	if (!has_children)
		write_buffer_flush(table, GetActiveSnapshot());

	ViewReceiver receiver = {*None_Receiver, view_open_supplied(shape, has_children ? NULL : table),
							 *shape};

	SPI_connect();
	receiver.base.receiveSlot = receive_row;
	receiver.row_context =
		AllocSetContextCreate(CurrentMemoryContext, "visible row", ALLOCSET_SMALL_SIZES);
	for (int i = 0; i < shape->ncolumns; i++)
		initStringInfo(&receiver.scratch[i]);

	int result =
		SPI_execute_extended(psprintf("SELECT * FROM %s", quoted_table_name(table)),
							 &(SPIExecuteOptions){.read_only = true, .dest = &receiver.base});

	if (result < 0)
		elog(ERROR, "could not read triple table: %s", SPI_result_code_string(result));
	SPI_finish();
	return receiver.view;
}

TripleView *
query_view_open(Oid table)
{
	TableShape shape;
	Relation rel = open_triple_relation(table, AccessShareLock, &shape);
	bool has_children = !is_triple_table(rel) || (rel->rd_rel->relhassubclass &&
												  find_inheritance_children(table, NoLock) != NIL);
	TripleView *view;

	if (!may_use_all_columns(table, ACL_SELECT))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(rel->rd_rel->relkind),
					   RelationGetRelationName(rel));

	/* SELECT also has the right error for what cannot be read at all. */
	if (has_children || check_enable_rls(table, InvalidOid, false) == RLS_ENABLED ||
		!RelationIsScannable(rel) || (RecoveryInProgress() && !RelationIsPermanent(rel)))
		view = view_of_select(rel, &shape, has_children);
	else
		view = table_view_open(rel, GetActiveSnapshot(), STORE_READ);
	table_close(rel, NoLock);
	return view;
}
