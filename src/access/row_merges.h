/*
 * row_merges.h
 *		Coming only once to a row that concurrent updates made out of several.
 *
 * Under READ COMMITTED a command follows each updated row to its newest version.
 * In a heap no two rows lead to the same one, but in a set they can.  All but one
 * of them then count as deleted.
 */
#ifndef ACCESS_ROW_MERGES_H
#define ACCESS_ROW_MERGES_H

#include "storage/claim.h"

/* A claim has followed `origin` to `reached`: whether its command gets there by another row. */
extern bool row_was_merged(Store *store, const TripleKey *origin, const TripleKey *reached,
						   const RowClaim *claim);

/* Save the memory for a row that the command has removed, and so cannot claim again. */
extern void row_merges_forget(Relation table, const TripleKey *key, CommandId cid);

#endif
