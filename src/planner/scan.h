/*
 * scan.h
 *		TripleScan, the node that reads one triple table in a query.
 *
 * It takes the place of both sequential and index scans: it reads the table or
 * the index that suits its conditions, tests equalities on ids inside the pages,
 * and decodes only the columns that the query uses.
 */
#ifndef PLANNER_SCAN_H
#define PLANNER_SCAN_H

#include "access/row_reader.h"
#include "nodes/extensible.h"

/* What the rows' TIDs are for. */
typedef enum ScanTids
{
	TIDS_CURRENT_ROW, /* at most WHERE CURRENT OF */
	TIDS_EXECUTOR,	  /* to change, lock or refetch rows */
	TIDS_QUERY		  /* the query shows or compares them */
} ScanTids;

/* The Integer nodes of a plan's custom_private.  Its custom_exprs are the pushed conditions. */
typedef enum ScanPrivate
{
	SCAN_PRIVATE_ORDER, /* the OID of the table or an index */
	SCAN_PRIVATE_WANTED,
	SCAN_PRIVATE_TIDS
} ScanPrivate;

/*
 * If a clause is "column = value" or "column IS NULL" in a form that ids can
 * answer, the column and the value, which is NULL for the second form.
 */
extern bool scan_condition_parts(Expr *clause, Index relid, TripleColumn *column, Expr **value);

extern const CustomScanMethods triple_scan_methods;

extern void triple_scan_init(void);

#endif
