/*
 * table_vacuum.c
 *		VACUUM, and what it reports to the catalog and to autovacuum.
 */
#include "postgres.h"

#include "access/multixact.h"
#include "access/table_am.h"
#include "commands/progress.h"
#include "commands/vacuum.h"
#include "compat.h"
#include "pgstat.h"
#include "postmaster/autovacuum.h"
#include "storage/maintain.h"
#include "storage/write.h"
#include "utils/lsyscache.h"
#include "utils/timestamp.h"

double
count_stored_rows(const StoreOrder *order, bool exact)
{
	Visibility committed = visibility_up_to(STAMP_MAX);
	Meta meta;

	meta_read(order->rel, &meta);

	KeyCursor *cursor =
		cursor_open(order->rel, &meta.keysets[KEYSET_ROWS], &order->order, &committed);
	uint64 count = exact ? cursor_count(cursor) : cursor_estimate(cursor);

	cursor_close(cursor);
	return (double) count;
}

/* Enough dead rows, by the server's settings, for autovacuum to come back and finish. */
static double
autovacuum_threshold(double rows)
{
	return autovacuum_vac_thresh + autovacuum_vac_scale * rows + 1;
}

void
triple_vacuum(Relation table, struct VacuumParams *params, BufferAccessStrategy strategy)
{
	pgstat_progress_start_command(PROGRESS_COMMAND_VACUUM, RelationGetRelid(table));

	TimestampTz start = GetCurrentTimestamp();
	Store *store = store_open(table, STORE_WRITE);
	BlockNumber pages_before = RelationGetNumberOfBlocks(table);
	MultiXactId oldest_multi = GetOldestMultiXactId();
	MaintenanceResult result =
		store_maintain(store, params->truncate != VACOPTVALUE_DISABLED, strategy);
	double rows = count_stored_rows(&store->orders[0], true);
	double dead_rows = (double) result.pending_events * DEAD_ROWS_PER_EVENT;

	for (int i = 1; i < store->nrelations; i++)
	{
		Relation index = store->orders[i].rel;

		vac_update_relstats(index, RelationGetNumberOfBlocks(index),
							count_stored_rows(&store->orders[i], false), 0, 0, false,
							InvalidTransactionId, InvalidMultiXactId, NULL, NULL, false);
	}

	/* Row locks are events of single transactions, so there is never a multixact to keep. */
	vac_update_relstats(table, RelationGetNumberOfBlocks(table), rows, 0, 0,
						table->rd_rel->relhasindex, result.oldest_xid, oldest_multi, NULL, NULL,
						false);
	if (result.unfinished)
		dead_rows = Max(dead_rows, autovacuum_threshold(rows));
	pgstat_report_vacuum(RelationGetRelid(table), false, (PgStat_Counter) rows,
						 (PgStat_Counter) dead_rows, start);
	pgstat_progress_end_command();

	if ((params->options & VACOPT_VERBOSE) ||
		(AmAutoVacuumWorkerProcess() && params->log_min_duration == 0))
		ereport(
			params->options & VACOPT_VERBOSE ? INFO : LOG,
			(errmsg("vacuumed triple table \"%s.%s\": %.0f rows, %llu changes still pending, "
					"%u pages before and %u after",
					get_namespace_name(RelationGetNamespace(table)), RelationGetRelationName(table),
					rows, (unsigned long long) result.pending_events, pages_before,
					RelationGetNumberOfBlocks(table)),
			 result.unfinished ? errdetail("Older snapshots kept some work for a later VACUUM.")
							   : 0));
	store_close(store);
}
