/*
 * serializable.c
 *		Predicate locks for SERIALIZABLE.
 */
#include "postgres.h"

#include "access/xact.h"
#include "common/hashfn.h"
#include "storage/predicate.h"
#include "storage/serializable.h"

static BlockNumber
lock_number(TripleColumn column, TermId id)
{
	return DatumGetUInt64(hash_any_extended((const uint8 *) &id, sizeof(id), column)) &
		   PG_INT32_MAX;
}

void
serializable_lock_prefix(const Visibility *visibility, const KeyOrder *order,
						 const TripleKey *prefix, int nprefix)
{
	static const TripleColumn most_selective_first[] = {COLUMN_S, COLUMN_O, COLUMN_P, COLUMN_G};

	for (int choice = 0; choice < KEY_MAX_COLUMNS; choice++)
	{
		for (int i = 0; i < nprefix; i++)
		{
			if (order->column[i] == most_selective_first[choice])
			{
				PredicateLockPage(visibility->serializable,
								  lock_number(order->column[i], prefix->col[i]),
								  visibility->snapshot);
				return;
			}
		}
	}
	PredicateLockRelation(visibility->serializable, visibility->snapshot);
}

void
serializable_check_key(Relation table, const KeyOrder *order, const TripleKey *key)
{
	if (!IsolationIsSerializable())
		return;
	for (int i = 0; i < order->ncolumns; i++)
		CheckForSerializableConflictIn(table, NULL, lock_number(order->column[i], key->col[i]));
}

void
serializable_check_table(Relation table)
{
	CheckTableForSerializableConflictIn(table);
}
