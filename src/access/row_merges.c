/*
 * row_merges.c
 *		Coming only once to a row that concurrent updates made out of several.
 */
#include "postgres.h"

#include "access/row_merges.h"
#include "utils/hsearch.h"
#include "utils/memutils.h"

typedef struct ReachedRow
{
	TripleKey key;
	Oid table;
	CommandId cid;
} ReachedRow;

/* A join claims a row once for each partner, so it matters where the first claim came from. */
typedef struct Arrival
{
	ReachedRow row;
	TripleKey origin;
} Arrival;

/* Lasts for the transaction. */
static HTAB *arrivals = NULL;

static void
forget_arrivals(void *arg)
{
	arrivals = NULL;
}

static void
create_arrivals(void)
{
	static MemoryContextCallback at_end = {.func = forget_arrivals};
	HASHCTL layout = {
		.keysize = sizeof(ReachedRow), .entrysize = sizeof(Arrival), .hcxt = TopTransactionContext};

	arrivals = hash_create("followed triples", 64, &layout, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	MemoryContextRegisterResetCallback(TopTransactionContext, &at_end);
}

bool
row_was_merged(Store *store, const TripleKey *origin, const TripleKey *reached,
			   const RowClaim *claim)
{
	/* The command's scan finds such a row for itself. */
	if (row_is_unchanged(store, reached, claim))
		return true;
	if (arrivals == NULL)
		create_arrivals();

	ReachedRow row = {*reached, RelationGetRelid(store->table), claim->cid};
	bool found;
	Arrival *first = hash_search(arrivals, &row, HASH_ENTER, &found);

	if (!found)
		first->origin = *origin;
	return key_compare(&first->origin, origin) != 0;
}

void
row_merges_forget(Relation table, const TripleKey *key, CommandId cid)
{
	if (arrivals != NULL)
		hash_search(arrivals, &(ReachedRow){*key, RelationGetRelid(table), cid}, HASH_REMOVE, NULL);
}
