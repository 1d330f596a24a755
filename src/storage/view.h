/*
 * view.h
 *		A triple table as one snapshot sees it: all that joins know of storage.
 *
 * Views are opened through access/query_view.h, which checks privileges.
 */
#ifndef STORAGE_VIEW_H
#define STORAGE_VIEW_H

#include "storage/cursor.h"
#include "term/column.h"

typedef struct TripleView TripleView;

/* One of the orders that a view can be read in. */
typedef struct ViewOrder
{
	KeyOrder order;
	Oid relid;		  /* the table or the index */
	const char *name; /* its name, for plans */

	/*
	 * An index on fewer columns than the table has holds every combination that
	 * occurs, but unless it is `exact` also some that no longer do.
	 */
	bool exact;
} ViewOrder;

/* 3, or 4 with a graph column, where TERM_ID_NONE is the default graph. */
extern int view_ncolumns(const TripleView *view);
extern ColumnType view_column_type(const TripleView *view, TripleColumn column);

/* Order 0 is the table's own: (p, s, o) or (p, s, o, g).  Any others are indexes. */
extern int view_norders(const TripleView *view);
extern const ViewOrder *view_order(TripleView *view, int order);

/* A new cursor in the current memory context; it must not be used after the view is closed. */
extern KeyCursor *view_cursor(TripleView *view, int order);

/* TERM_ID_NONE if no row can hold the term. */
extern TermId view_lookup(TripleView *view, Term term);

/* Like view_lookup(), but an unknown term gets a local id that lasts as long as the view. */
extern TermId view_intern(TripleView *view, Term term);

/*
 * Turn ids, in any order and with repeats, into rdfterm datums in the current
 * memory context.  Repeats may share a datum, none may be passed to pfree(), and
 * TERM_ID_NONE gives (Datum) 0.  Large batches cost much less for each id.
 */
extern void view_decode(TripleView *view, const TermId *ids, int count, Datum *terms);

/* Needed only on the normal path: an error releases everything. */
extern void view_close(TripleView *view);

#endif
