/*
 * compat.h
 *		The interfaces of PostgreSQL 18, on the servers before it.
 *
 * The rest of the code is written for the newest server.  Each section below
 * supplies what one release added or renamed, and goes when its predecessor is no
 * longer supported.  A macro that has the name of a function drops the arguments
 * that the older function lacks; its header is included first, to be out of its way.
 */
#ifndef COMPAT_H
#define COMPAT_H

#if PG_VERSION_NUM < 150000 || PG_VERSION_NUM >= 190000
#error "triplestore needs PostgreSQL 15, 16, 17 or 18"
#endif

#include "access/nbtxlog.h"
#include "catalog/index.h"
#include "catalog/pg_proc.h"
#include "commands/explain.h"
#include "commands/trigger.h"
#include "commands/vacuum.h"
#include "miscadmin.h"
#include "parser/parse_relation.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/relcache.h"
#include "utils/selfuncs.h"
#include "utils/tuplesort.h"

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#else
#define ConditionalXactLockTableWait(xid, log_failure) ConditionalXactLockTableWait(xid)
#define RelationGetPrimaryKeyIndex(rel, deferrable_ok) RelationGetPrimaryKeyIndex(rel)
#define expandRTE(entry, index, levels_up, returning_type, ...)                                    \
	expandRTE(entry, index, levels_up, __VA_ARGS__)
#define pgstat_report_vacuum(table, shared, live, dead, start)                                     \
	((void) (start), pgstat_report_vacuum(table, shared, live, dead))
#define vac_update_relstats(rel, pages, rows, all_visible, all_frozen, ...)                        \
	vac_update_relstats(rel, pages, rows, all_visible, __VA_ARGS__)
#define vacuum_delay_point(is_analyze) vacuum_delay_point()
#endif

#if PG_VERSION_NUM < 170000
#define AmAutoVacuumWorkerProcess() IsAutoVacuumWorkerProcess()
#define estimate_array_length(root, array) estimate_array_length(array)
#define reindex_relation(statement, ...) reindex_relation(__VA_ARGS__)
#endif

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#else
typedef RelFileNode RelFileLocator;
#define relation_set_new_filelocator relation_set_new_filenode

typedef bool TU_UpdateIndexes;
#define TU_None false

#define EnableDisableTrigger(rel, name, parent, fires_when, skip_system, recurse, lock)            \
	EnableDisableTrigger(rel, name, fires_when, skip_system, lock)
#define pgstat_count_heap_update(rel, hot, new_page) pgstat_count_heap_update(rel, hot)

/* Every error is thrown. */
#define errsave(context, ...) ereport(ERROR, __VA_ARGS__)

/* It always copies. */
#define tuplesort_getdatum(state, forward, copy, ...)                                              \
	tuplesort_getdatum(state, forward, __VA_ARGS__)

static inline bool
object_ownercheck(Oid catalog, Oid object, Oid role)
{
	Assert(catalog == RelationRelationId);
	return pg_class_ownercheck(object, role);
}

static inline AclResult
object_aclcheck(Oid catalog, Oid object, Oid role, AclMode mode)
{
	Assert(catalog == ProcedureRelationId);
	return pg_proc_aclcheck(object, role, mode);
}
#endif

/* What follows differs by more than a name or an argument. */

static inline xl_btree_reuse_page
btree_reuse_page_record(Relation rel, BlockNumber block, FullTransactionId horizon)
{
#if PG_VERSION_NUM >= 160000
	return (xl_btree_reuse_page){
		.locator = rel->rd_locator, .block = block, .snapshotConflictHorizon = horizon};
#else
	return (xl_btree_reuse_page){
		.node = rel->rd_node, .block = block, .latestRemovedFullXid = horizon};
#endif
}

/* Until 18, a plan type that a setting has turned off shows in the cost instead. */
static inline void
inherit_disabled_nodes(Path *path, const Path *child)
{
#if PG_VERSION_NUM >= 180000
	path->disabled_nodes += child->disabled_nodes;
#endif
}

/* Whether the text of a query reads a system column of one of its tables. */
static inline bool
query_names_system_column(PlannerInfo *root, Index relid, AttrNumber column)
{
	int member = column - FirstLowInvalidHeapAttributeNumber;

#if PG_VERSION_NUM >= 160000
	/* A partition or a child is read with the privileges of the table that the query names. */
	while (root->simple_rte_array[relid]->perminfoindex == 0)
	{
		if (root->append_rel_array == NULL || root->append_rel_array[relid] == NULL)
			return false;
		relid = root->append_rel_array[relid]->parent_relid;
	}
	return bms_is_member(
		member, getRTEPermissionInfo(root->parse->rteperminfos, root->simple_rte_array[relid])
					->selectedCols);
#else
	return bms_is_member(member, root->simple_rte_array[relid]->selectedCols);
#endif
}

#endif
