/*
 * table_file.c
 *		Creating, emptying, moving and rewriting a table's file.
 */
#include "postgres.h"

#include "access/multixact.h"
#include "access/table_am.h"
#include "access/write_buffer.h"
#include "catalog/index.h"
#include "catalog/storage.h"
#include "catalog/storage_xlog.h"
#include "compat.h"
#include "storage/bufmgr.h"
#include "storage/copy.h"
#include "storage/smgr.h"
#include "utils/snapmgr.h"

void (*table_truncate_hook)(Relation table) = NULL;

/* Rows from before a TRUNCATE belong in the old file, in case it is rolled back. */
static void
leave_old_file(Relation table)
{
	write_buffer_flush(table, NULL);
	if (table_truncate_hook != NULL)
		table_truncate_hook(table);
}

static void
create_fork(SMgrRelation storage, const RelFileLocator *file, ForkNumber fork, bool logged)
{
	smgrcreate(storage, fork, false);
	if (logged)
		log_smgrcreate(file, fork);
}

void
triple_set_new_file(Relation table, const RelFileLocator *file, char persistence,
					TransactionId *freeze_xid, MultiXactId *min_multi)
{
	/* This is the first that the access method hears of CREATE TABLE. */
	(void) table_shape(table);
	leave_old_file(table);
	*freeze_xid = RecentXmin;
	*min_multi = GetOldestMultiXactId();

	SMgrRelation storage = RelationCreateStorage(*file, persistence, true);

	if (persistence == RELPERSISTENCE_UNLOGGED)
	{
		create_fork(storage, file, INIT_FORKNUM, true);
		smgrimmedsync(storage, INIT_FORKNUM);
	}
	smgrclose(storage);
}

void
triple_truncate_in_place(Relation table)
{
	leave_old_file(table);
	RelationTruncate(table, 0);
}

void
triple_copy_file(Relation table, const RelFileLocator *file)
{
	char persistence = table->rd_rel->relpersistence;

	/*
	 * If the move is rolled back, the old file gives out the same stamps again.  Its indexes must
	 * not have seen them, so they too get new files.
	 */
	reindex_relation(NULL, RelationGetRelid(table), 0, &(ReindexParams){0});

	/* The copy reads the file itself, not the buffers. */
	FlushRelationBuffers(table);

	SMgrRelation storage = RelationCreateStorage(*file, persistence, true);

	for (ForkNumber fork = MAIN_FORKNUM; fork <= MAX_FORKNUM; fork++)
	{
		if (!smgrexists(RelationGetSmgr(table), fork))
			continue;
		if (fork != MAIN_FORKNUM)
			create_fork(storage, file, fork, RelationIsPermanent(table) || fork == INIT_FORKNUM);
		RelationCopyStorage(RelationGetSmgr(table), storage, fork, persistence);
	}
	RelationDropStorage(table);
	smgrclose(storage);
}

void
triple_rewrite(Relation table, Relation new_table, Relation index, bool use_sort,
			   TransactionId oldest_xmin, TransactionId *xid_cutoff, MultiXactId *multi_cutoff,
			   double *rows, double *rows_removed, double *rows_recently_dead)
{
	Store *store = store_open(table, STORE_TABLE_ONLY);

	table_rewrite(store, new_table, oldest_xmin);
	*xid_cutoff = TransactionIdPrecedes(*xid_cutoff, oldest_xmin) ? oldest_xmin : *xid_cutoff;
	*multi_cutoff = GetOldestMultiXactId();
	*rows = count_stored_rows(&(StoreOrder){new_table, store->orders[0].order}, true);
	store_close(store);
}
