/*
 * statement.c
 *		Writing the SQL statements that we have PostgreSQL run on a user's table.
 */
#include "postgres.h"

#include "access/statement.h"
#include "catalog/pg_inherits.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

void
append_column_equality(StringInfo sql, Oid type, const char *left, const char *right)
{
	generate_operator_clause(sql, left, type, lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr,
							 right, type);
}

void
set_for_statement(const char *name, const char *value)
{
	set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
}

bool
has_foreign_partition(Relation table)
{
	ListCell *cell;

	foreach (cell, find_all_inheritors(RelationGetRelid(table), NoLock, NULL))
	{
		if (get_rel_relkind(lfirst_oid(cell)) == RELKIND_FOREIGN_TABLE)
			return true;
	}
	return false;
}
