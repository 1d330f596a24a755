/*
 * ddl_guard.c
 *		Refusing what a triple table cannot do.
 *
 * Changes to columns that need no rewrite never reach the access method, so an
 * object access hook watches for them.  Opening the table has loaded it in time.
 */
#include "postgres.h"

#include "access/ddl_guard.h"
#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "access/table_am.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_class.h"
#include "utils/fmgroids.h"
#include "utils/snapmgr.h"

static object_access_hook_type previous_object_access;

void
refuse_system_column(void)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("triple tables have no xmin, xmax, cmin or cmax"),
					errdetail("Visibility is kept for whole loads and changes, not in each row.")));
}

void
refuse_tablesample(void)
{
	ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
					errmsg("triple tables do not support TABLESAMPLE"),
					errhint("Use a condition such as random() < 0.01.")));
}

/* The catalog caches do not show the change yet. */
static void
check_altered_column(Relation table, int attribute)
{
	Relation catalog = table_open(AttributeRelationId, AccessShareLock);
	ScanKeyData keys[2];

	ScanKeyInit(&keys[0], Anum_pg_attribute_attrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(RelationGetRelid(table)));
	ScanKeyInit(&keys[1], Anum_pg_attribute_attnum, BTEqualStrategyNumber, F_INT2EQ,
				Int16GetDatum(attribute));

	SysScanDesc scan =
		systable_beginscan(catalog, AttributeRelidNumIndexId, true, SnapshotSelf, 2, keys);
	HeapTuple tuple = systable_getnext(scan);

	if (HeapTupleIsValid(tuple))
		triple_column_type((Form_pg_attribute) GETSTRUCT(tuple));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
}

static void
on_object_access(ObjectAccessType access, Oid catalog, Oid object, int attribute, void *arg)
{
	if (previous_object_access != NULL)
		previous_object_access(access, catalog, object, attribute, arg);
	if (catalog != RelationRelationId || attribute <= 0)
		return;

	Relation rel = relation_open(object, AccessShareLock);

	if (is_triple_table(rel) && access == OAT_POST_ALTER)
		check_altered_column(rel, attribute);
	else if (is_triple_table(rel) && (access == OAT_POST_CREATE || access == OAT_DROP))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot add or drop a column of triple table \"%s\"",
							   RelationGetRelationName(rel)),
						errhint("Copy the rows with CREATE TABLE ... USING triplestore AS.")));
	relation_close(rel, AccessShareLock);
}

void
ddl_guard_init(void)
{
	previous_object_access = object_access_hook;
	object_access_hook = on_object_access;
}
