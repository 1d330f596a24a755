/*
 * catalog.c
 *		Finding the extension's own objects, whatever the search_path.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_namespace.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "term/term.h"

/* Both are known or neither is.  They hold for as long as the type's row does. */
static Oid cached_type;
static Oid cached_schema;

static void
forget_objects(Datum arg, int cache, uint32 hash)
{
	cached_type = cached_schema = InvalidOid;
}

static Oid
find_schema(void)
{
	Relation extensions = table_open(ExtensionRelationId, AccessShareLock);
	ScanKeyData key;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber, F_NAMEEQ,
				CStringGetDatum("triplestore"));

	SysScanDesc scan = systable_beginscan(extensions, ExtensionNameIndexId, true, NULL, 1, &key);
	HeapTuple tuple = systable_getnext(scan);
	Oid schema = tuple ? ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace : InvalidOid;

	systable_endscan(scan);
	table_close(extensions, AccessShareLock);
	return schema;
}

Oid
triplestore_schema(void)
{
	static bool registered;

	if (OidIsValid(cached_schema))
		return cached_schema;
	if (!registered)
	{
		CacheRegisterSyscacheCallback(TYPEOID, forget_objects, (Datum) 0);
		registered = true;
	}

	/* Under CREATE EXTENSION and pg_upgrade, the extension exists before its type. */
	Oid schema = find_schema();

	cached_type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("rdfterm"),
								  ObjectIdGetDatum(schema));
	if (OidIsValid(cached_type))
		cached_schema = schema;
	return schema;
}

Oid
rdfterm_type(void)
{
	(void) triplestore_schema();
	return cached_type;
}

Oid
column_operator(const char *name, Oid column_type, Oid value_type)
{
	Oid schema = column_type == rdfterm_type() ? triplestore_schema() : PG_CATALOG_NAMESPACE;

	return GetSysCacheOid4(OPERNAMENSP, Anum_pg_operator_oid, CStringGetDatum(name),
						   ObjectIdGetDatum(column_type), ObjectIdGetDatum(value_type),
						   ObjectIdGetDatum(schema));
}
