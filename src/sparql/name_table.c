/*
 * name_table.c
 *		A map from null-terminated names to pointers.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "sparql/name_table.h"

typedef struct NameEntry
{
	const char *name;
	const void *value;
	char status;
} NameEntry;

#define SH_PREFIX names
#define SH_ELEMENT_TYPE NameEntry
#define SH_KEY_TYPE const char *
#define SH_KEY name
#define SH_HASH_KEY(table, key) hash_bytes((const unsigned char *) (key), (int) strlen(key))
#define SH_EQUAL(table, a, b) (strcmp(a, b) == 0)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

void *
name_table_get(NameTable *table, const char *name)
{
	NameEntry *entry = table ? names_lookup(table, name) : NULL;

	return entry ? unconstify(void *, entry->value) : NULL;
}

void
name_table_put(NameTable **table, const char *name, const void *value)
{
	bool found;

	if (*table == NULL)
		*table = names_create(CurrentMemoryContext, 8, NULL);
	names_insert(*table, name, &found)->value = value;
}
