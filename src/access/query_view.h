/*
 * query_view.h
 *		Opening a view on behalf of the user.
 */
#ifndef ACCESS_QUERY_VIEW_H
#define ACCESS_QUERY_VIEW_H

#include "storage/view.h"

/*
 * The rows that `SELECT * FROM table` would return now: under the active
 * snapshot, the caller's privileges and row security, and with partitions and
 * children.  Raises an error if it is not a triple table.  The view belongs to
 * the current memory context and resource owner.
 */
extern TripleView *query_view_open(Oid table);

#endif
