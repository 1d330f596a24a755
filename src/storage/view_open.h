/*
 * view_open.h
 *		Opening views, with no check of privileges.
 *
 * A view belongs to the current memory context and resource owner.
 */
#ifndef STORAGE_VIEW_OPEN_H
#define STORAGE_VIEW_OPEN_H

#include "storage/id_ranges.h"
#include "storage/store.h"
#include "storage/view.h"
#include "utils/snapshot.h"

/*
 * A table as a snapshot sees it.  The caller has locked the table, and flushed
 * its own buffered writes.  The view keeps the table open and the snapshot alive.
 */
extern TripleView *view_open(Relation table, Snapshot snapshot, StoreAccess access);

/*
 * A view of rows that the caller supplies, before it reads any, with
 * view_supply_row().  If they all come from one table, naming it saves keeping
 * their terms in memory; the view then does not let on which terms it has.
 */
extern TripleView *view_open_supplied(const TableShape *shape, Relation source);
extern void view_supply_row(TripleView *view, const Term *row);

/* The table or index behind an order; NULL if the rows were supplied. */
extern Relation view_order_relation(const TripleView *view, int order);

/* dictionary_search() and trigram_index_search(), for a view from view_open(). */
extern IdRanges *view_search_prefix(TripleView *view, uint8 first_tag, uint8 last_tag,
									const char *prefix);
extern IdRanges *view_search_substrings(TripleView *view, List *substrings, bool ignore_case);

#endif
