/*
 * query_view.c
 *		Opening a view on behalf of the user.
 *
 * Usually the user may see all that is stored in the table, and the view reads
 * its pages.  Where row security or inheritance has a say, the view is filled
 * with the results of SELECT statements instead; see fetch.h.
 */
#include "postgres.h"

#include "access/fetch.h"
#include "access/query_view.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "access/xlog.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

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

static bool
role_may_use_all_columns(Oid table, Oid role, AclMode mode)
{
	return pg_class_aclcheck(table, role, mode) == ACLCHECK_OK ||
		   pg_attribute_aclcheck_all(table, role, mode, ACLMASK_ALL) == ACLCHECK_OK;
}

bool
may_use_all_columns(Oid table, AclMode mode)
{
	return role_may_use_all_columns(table, GetUserId(), mode);
}

bool
may_read_everything(Oid table, Oid role)
{
	return role_may_use_all_columns(table, role, ACL_SELECT) &&
		   check_enable_rls(table, role, true) != RLS_ENABLED;
}

char *
quoted_table_name(Relation table)
{
	return quote_qualified_identifier(get_namespace_name(RelationGetNamespace(table)),
									  RelationGetRelationName(table));
}

/* Whether SELECT would fail, with a better message than ours. */
static bool
is_unreadable(Relation table)
{
	return !RelationIsScannable(table) || (RecoveryInProgress() && !RelationIsPermanent(table));
}

TripleView *
query_view_open_partial(Oid table)
{
	TableShape shape;
	Relation rel = open_triple_relation(table, AccessShareLock, &shape);
	bool has_children = !is_triple_table(rel) || (rel->rd_rel->relhassubclass &&
												  find_inheritance_children(table, NoLock) != NIL);
	TripleView *view;

	if (!may_use_all_columns(table, ACL_SELECT))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(rel->rd_rel->relkind),
					   RelationGetRelationName(rel));

	if (has_children || check_enable_rls(table, InvalidOid, false) == RLS_ENABLED ||
		is_unreadable(rel))
	{
		/* The table's dictionary must have the terms that this backend has buffered. */
		if (!has_children)
			write_buffer_flush(rel, GetActiveSnapshot());
		view = view_open_partial(rel, &shape, !has_children);
		if (is_unreadable(rel))
			fetch_everything(view);
	}
	else
		view = table_view_open(rel, GetActiveSnapshot(), STORE_READ);
	table_close(rel, NoLock);
	return view;
}

TripleView *
query_view_open(Oid table)
{
	TripleView *view = query_view_open_partial(table);

	if (view_is_partial(view))
		fetch_everything(view);
	return view;
}
