/*
 * view_open.h
 *		Opening views, with no check of privileges.
 *
 * A view belongs to the current memory context and resource owner.
 */
#ifndef STORAGE_VIEW_OPEN_H
#define STORAGE_VIEW_OPEN_H

#include "storage/id_ranges.h"
#include "storage/local_terms.h"
#include "storage/overlay.h"
#include "storage/store.h"
#include "storage/view.h"
#include "utils/snapshot.h"

/*
 * A table as a snapshot sees it.  The caller has locked the table, and flushed
 * its own buffered writes.  The view keeps the table open and the snapshot alive.
 */
extern TripleView *view_open(Relation table, Snapshot snapshot, StoreAccess access);

/*
 * A view without rows, which the caller supplies before it reads any.  If the table's
 * own dictionary `has_all_terms` of them, they need not be kept in memory; the view
 * then does not let on which terms it has.
 */
extern TripleView *view_open_partial(Relation table, const TableShape *shape, bool has_all_terms);

/* A view from view_open_partial() is partial until it is marked as having every row. */
extern bool view_is_partial(const TripleView *view);
extern Oid view_partial_table(const TripleView *view);
extern void view_mark_whole(TripleView *view);

/* The ids, by column, come from view_intern(). */
extern void view_supply_row(TripleView *view, const TripleKey *row);

/* Start to supply rows afresh.  Ids stay valid, and cursors do not. */
extern void view_drop_rows(TripleView *view);

/*
 * Lay changes over a table's view, and over those laid before, for the cursors
 * that are opened from now on.  The overlay must last as long as the view.
 */
extern void view_add_overlay(TripleView *view, const Overlay *overlay);

/* Keep the local ids of a view that has none yet in `terms`, which must last as long. */
extern void view_use_local_terms(TripleView *view, LocalTerms *terms);

/*
 * A cursor over the table's own order, without overlays, for reads that are not
 * the user's.  The snapshot is the view's own, perhaps at another command.
 */
extern KeyCursor *view_cursor_under(TripleView *view, Snapshot snapshot);

/* The table or index behind an order; NULL if the rows were supplied. */
extern Relation view_order_relation(const TripleView *view, int order);

/* dictionary_search() and trigram_index_search(), for a view from view_open(). */
extern IdRanges *view_search_prefix(TripleView *view, uint8 first_tag, uint8 last_tag,
									const char *prefix);
extern IdRanges *view_search_substrings(TripleView *view, List *substrings, bool ignore_case);

#endif
