/*
 * enforce_triggers.c
 *		triple_enforce(), which sets up and lifts the triggers.
 */
#include "postgres.h"

#include "access/query_view.h"
#include "access/table.h"
#include "access/table_am.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "compat.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "schema/enforce.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

PG_FUNCTION_INFO_V1(triple_enforce);

static bool
is_enforcing_function(Oid function)
{
	return get_func_namespace(function) == triplestore_schema() &&
		   strcmp(get_func_name(function), ENFORCE_FUNCTION) == 0;
}

EnforcingTrigger
find_enforcing_trigger(Relation table, const char *role, Oid other)
{
	for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
	{
		const Trigger *trigger = &table->trigdesc->triggers[i];
		EnforcingTrigger found = {trigger->tgoid, trigger->tgconstrrelid};

		if (trigger->tgnargs == 1 && strcmp(trigger->tgargs[0], role) == 0 &&
			OidIsValid(found.other) && (!OidIsValid(other) || found.other == other) &&
			is_enforcing_function(trigger->tgfoid))
			return found;
	}
	return (EnforcingTrigger){InvalidOid};
}

static void
drop_trigger(Oid trigger)
{
	if (!OidIsValid(trigger))
		return;
	performDeletion(&(ObjectAddress){TriggerRelationId, trigger}, DROP_RESTRICT, 0);
	CommandCounterIncrement();
}

static void
lift_schema(Relation table)
{
	EnforcingTrigger own = find_enforcing_trigger(table, ROLE_DATA, InvalidOid);

	if (!OidIsValid(own.trigger))
		return;

	Relation schema = table_open(own.other, ShareRowExclusiveLock);

	drop_trigger(find_enforcing_trigger(schema, ROLE_SCHEMA, RelationGetRelid(table)).trigger);
	table_close(schema, NoLock);
	drop_trigger(own.trigger);
}

/* A trigger that names the columns keeps ALTER COLUMN TYPE from rewriting rows behind its back. */
static char *
list_columns(Relation table)
{
	TupleDesc columns = RelationGetDescr(table);
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < columns->natts; i++)
		appendStringInfo(&list, "%s%s", i > 0 ? ", " : "",
						 quote_identifier(NameStr(TupleDescAttr(columns, i)->attname)));
	return list.data;
}

/* CREATE TRIGGER checks that the user has the TRIGGER privilege on both tables. */
static void
create_trigger(Relation on, Relation from, const char *role)
{
	char *name = ChooseConstraintName("triple_enforce", NULL, role, RelationGetNamespace(on), NIL);

	SPI_connect();

	int result = SPI_execute(
		psprintf(
			"CREATE CONSTRAINT TRIGGER %s AFTER INSERT OR DELETE OR UPDATE OF %s ON %s FROM %s "
			"FOR EACH ROW EXECUTE FUNCTION %s(%s)",
			quote_identifier(name), list_columns(on), quoted_table_name(on),
			quoted_table_name(from),
			quote_qualified_identifier(get_namespace_name(triplestore_schema()), ENFORCE_FUNCTION),
			quote_literal_cstr(role)),
		false, 0);

	if (result != SPI_OK_UTILITY)
		elog(ERROR, "could not create trigger: %s", SPI_result_code_string(result));
	SPI_finish();

	/* It must also fire for changes that logical replication applies. */
	EnableDisableTrigger(on, name, InvalidOid, TRIGGER_FIRES_ALWAYS, false, false,
						 ShareRowExclusiveLock);
	CommandCounterIncrement();
}

/* The lock waits for writers, which would not know of the triggers, and keeps new ones out. */
static Relation
open_for_triggers(Oid table)
{
	TableShape shape;
	Relation rel = open_triple_relation(table, ShareRowExclusiveLock, &shape);

	if (rel->rd_rel->relkind != RELKIND_RELATION || find_inheritance_children(table, NoLock) != NIL)
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("cannot enforce a schema with \"%s\"", RelationGetRelationName(rel)),
						errdetail("Only tables without partitions or children can take part."),
						errhint("triple_validate() works on any triple table.")));
	return rel;
}

static void
impose_schema(Relation table, Oid schema_oid)
{
	if (pg_class_aclcheck(schema_oid, GetUserId(), ACL_TRIGGER) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, get_rel_name(schema_oid));

	Relation schema = open_for_triggers(schema_oid);

	if ((table->rd_rel->relpersistence == RELPERSISTENCE_TEMP) !=
		(schema->rd_rel->relpersistence == RELPERSISTENCE_TEMP))
		ereport(ERROR, (errcode(ERRCODE_INVALID_TABLE_DEFINITION),
						errmsg("a table and its schema must both be temporary, or neither")));
	enforce_on_all_rows(table, schema_oid);
	create_trigger(table, schema, ROLE_DATA);
	if (schema != table)
		create_trigger(schema, table, ROLE_SCHEMA);
	table_close(schema, NoLock);
}

Datum
triple_enforce(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(0))
		ereport(ERROR,
				(errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED), errmsg("the table must not be null")));
	PreventCommandIfReadOnly("triple_enforce()");
	if (!object_ownercheck(RelationRelationId, PG_GETARG_OID(0), GetUserId()))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, get_rel_name(PG_GETARG_OID(0)));

	Relation table = open_for_triggers(PG_GETARG_OID(0));

	lift_schema(table);
	if (!PG_ARGISNULL(1))
		impose_schema(table, PG_GETARG_OID(1));
	table_close(table, NoLock);
	PG_RETURN_VOID();
}
