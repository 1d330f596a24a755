/*
 * scan.h
 *		TripleScan, the node that reads one triple table in a query.
 *
 * It takes the place of both sequential and index scans: it reads the table or
 * the index that suits its conditions, tests them on ids inside the pages,
 * and decodes only the columns that the query uses.
 */
#ifndef PLANNER_SCAN_H
#define PLANNER_SCAN_H

#include "nodes/extensible.h"
#include "utils/relcache.h"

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

extern const CustomScanMethods triple_scan_methods;

/* Replace the paths of a triple table. */
extern void set_triple_scan_paths(PlannerInfo *root, RelOptInfo *rel, const RangeTblEntry *entry,
								  Relation table);

#endif
