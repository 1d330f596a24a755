/*
 * enforce.h
 *		Keeping a table true to a schema.
 *
 * Enforcement is a constraint trigger on the table that names the schema's table
 * in its FROM clause, and one on that table that names ours.  So pg_dump carries
 * it, it follows a rename, and it goes when either table is dropped.
 */
#ifndef SCHEMA_ENFORCE_H
#define SCHEMA_ENFORCE_H

#include "utils/rel.h"

#define ENFORCE_FUNCTION "triple_enforce_trigger"

/* The triggers' one argument. */
#define ROLE_DATA "data"
#define ROLE_SCHEMA "schema"

extern void enforce_init(void);

/* A copy, since any look-up in a catalog may rebuild a table's list of triggers. */
typedef struct EnforcingTrigger
{
	Oid trigger; /* InvalidOid if there is none */
	Oid other;	 /* the table in its FROM clause */
} EnforcingTrigger;

/* A table's trigger in this role; for a schema, the one that serves `other`. */
extern EnforcingTrigger find_enforcing_trigger(Relation table, const char *role, Oid other);

/* Raise an error unless all of the table's newest rows conform to the schema. */
extern void enforce_on_all_rows(Relation table, Oid schema);

#endif
