/*
 * trigram_index.h
 *		An index of the substrings in a table's dictionary.
 *
 * It holds keys (three bytes of a term's value, the term's id) in frozen runs,
 * for the ids up to some limit.  Newer terms are candidates for every search until
 * VACUUM has indexed them, so writers never touch the index, and neither a
 * snapshot, a crash nor a lagging standby can make it miss a term.
 */
#ifndef STORAGE_TRIGRAM_INDEX_H
#define STORAGE_TRIGRAM_INDEX_H

#include "nodes/pg_list.h"
#include "storage/id_ranges.h"
#include "storage/key.h"
#include "utils/rel.h"

extern const KeyOrder trigram_key_order;

/* The operator classes that ask for such an index store another type than they take. */
static inline bool
is_trigram_index(Relation index)
{
	return TupleDescAttr(RelationGetDescr(index), 0)->atttypid != index->rd_opcintype[0];
}

/* Index the terms that are not yet.  The caller is VACUUM, or has a lock that keeps it away. */
extern void trigram_index_update(Relation table, Relation index);

/*
 * Ids that include those of all the dictionary's terms whose value contains each
 * of some UTF-8 strings.  NULL if the index cannot tell, or they would be too many.
 */
extern IdRanges *trigram_index_search(Relation table, Relation index, List *substrings,
									  bool ignore_case);

/* For triple_check(): raise an error unless the index has exactly the keys that it should. */
extern void trigram_index_check(Relation table, Relation index);

#endif
