/*
 * statement.h
 *		Writing the SQL statements that we have PostgreSQL run on a user's table.
 */
#ifndef ACCESS_STATEMENT_H
#define ACCESS_STATEMENT_H

#include "lib/stringinfo.h"
#include "utils/rel.h"

/* Longer lists of values are not worth putting in a statement. */
#define STATEMENT_MAX_VALUES 10000

/* Append "left = right" for a column's values, whatever the search_path. */
extern void append_column_equality(StringInfo sql, Oid type, const char *left, const char *right);

/* Change a setting, between NewGUCNestLevel() and AtEOXact_GUC(). */
extern void set_for_statement(const char *name, const char *value);

/* Whether some of a table's rows are on other servers. */
extern bool has_foreign_partition(Relation table);

#endif
