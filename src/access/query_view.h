/*
 * query_view.h
 *		Opening a view on behalf of the user.
 */
#ifndef ACCESS_QUERY_VIEW_H
#define ACCESS_QUERY_VIEW_H

#include "nodes/parsenodes.h"
#include "storage/store.h"
#include "storage/view.h"

/*
 * The rows that `SELECT * FROM table` would return now: under the active
 * snapshot, the caller's privileges and row security, and with partitions and
 * children.  Raises an error if it is not a triple table.  The view belongs to
 * the current memory context and resource owner.
 */
extern TripleView *query_view_open(Oid table);

/* The same, but the view may be partial: the caller then fetches the rows that it needs. */
extern TripleView *query_view_open_partial(Oid table);

/* Open and lock a triple table or a partitioned table of such columns, or raise an error. */
extern Relation open_triple_relation(Oid table, LOCKMODE mode, TableShape *shape);

/* Whether the user may read every column, or else insert into it, leaving row security aside. */
extern bool may_use_all_columns(Oid table, AclMode mode);

/* Whether a role may read every column, and row security hides no row from it. */
extern bool may_read_everything(Oid table, Oid role);

/* The table's name as SQL, with its schema. */
extern char *quoted_table_name(Relation table);

#endif
