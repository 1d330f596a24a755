/*
 * working.c
 *		The table as the working copy of a branch.
 */
#include "postgres.h"

#include "access/table_writer.h"
#include "history/ancestry.h"
#include "history/journal.h"
#include "history/layer.h"
#include "history/working.h"

typedef struct Writing
{
	TableWriter *writer;
	bool removing;
} Writing;

/* Every row that has changed since the head, as a removal if the head has it. */
static Delta *
first_changes(History *history)
{
	DeltaStack stack = {&history->pool, OVERLAP_FIRST_WINS};
	RecordScan *scan = record_scan_name(history->oid, RECORD_PENDING, NO_BYTES, history->records);

	for (Record record; record_next(scan, &record);)
	{
		Delta *pending = delta_begin_unordered(&history->pool);

		layer_load_chunk(history->view, history->oid, record_data(scan), pending);
		delta_stack_push(&stack, delta_finish(pending));
	}
	record_scan_end(scan);
	delta_stack_push(
		&stack, journal_changes(history->table, history->view, history->snapshot, &history->pool));
	return delta_stack_finish(&stack);
}

Delta *
working_changes(History *history)
{
	Delta *candidates = first_changes(history);

	if (delta_size(candidates) == 0)
		return candidates;

	Delta *changes = delta_begin_ascending(&history->pool);
	KeyProbe table = {view_cursor_under(history->view, history->snapshot)};
	DeltaReader *reader = delta_read(candidates);

	for (Change change; delta_next(reader, &change);)
	{
		if (cursor_probe(&table, &change.key) != change.removed)
			delta_put(changes, &change.key, change.removed);
	}
	cursor_close(table.cursor);
	delta_free(candidates);
	return delta_finish(changes);
}

void
working_require_clean(History *history, const char *action)
{
	uint64 count = delta_size(working_changes(history));

	if (count > 0)
		ereport(ERROR,
				(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				 errmsg("cannot %s while \"%s\" has uncommitted changes", action,
						history_name(history)),
				 errdetail_plural("triple_status() shows %llu change.",
								  "triple_status() shows %llu changes.", count,
								  (unsigned long long) count),
				 errhint("Record them with triple_commit(), or drop them with triple_reset().")));
}

static void
write_change(const DecodedChange *change, void *arg)
{
	const Writing *writing = arg;

	if (change->removed == writing->removing)
		table_writer_put(writing->writer, change->terms);
}

static TableWriter *
prepare_writer(History *history, const Delta *delta, bool removing)
{
	Writing writing = {table_writer_begin(history->oid, removing ? TABLE_REMOVE : TABLE_ADD),
					   removing};

	if (delta_count(delta, removing) > 0)
		layer_decode(history->view, delta, write_change, &writing);
	return writing.writer;
}

static Delta *
from_table_to(History *history, Commit *commit)
{
	return delta_then(delta_invert(working_changes(history)),
					  delta_between(history, history->head, commit));
}

void
working_overwrite(History *history, Commit *commit)
{
	Delta *delta = from_table_to(history, commit);
	TableWriter *removals = prepare_writer(history, delta, true);
	TableWriter *additions = prepare_writer(history, delta, false);

	table_writer_finish(removals);
	table_writer_finish(additions);
	history_refresh(history);
}

void
working_accept(History *history, Commit *commit)
{
	record_delete(history->oid, RECORD_PENDING, NO_BYTES);
	history_set_head(history, commit);
	journal_restart(history->table);
}

/* Even after working_overwrite() there may be a difference: triggers have a say in the rows. */
void
working_move_head(History *history, Commit *commit)
{
	Delta *changes = delta_invert(from_table_to(history, commit));

	working_accept(history, commit);
	layer_store(history->view, changes, history->oid, RECORD_PENDING, NO_BYTES, 0);
}

void
working_reset(History *history, Commit *commit)
{
	working_overwrite(history, commit);
	working_move_head(history, commit);
}

RevisionProbe
revision_probe_begin(History *history)
{
	RevisionProbe probe = {
		history, history->head, {&history->pool, OVERLAP_CANCELS}, {view_cursor(history->view, 0)}};

	delta_stack_push(&probe.from_table, delta_invert(working_changes(history)));
	return probe;
}

void
revision_probe_move(RevisionProbe *probe, Commit *commit)
{
	revision_probe_advance(probe, commit, delta_between(probe->history, probe->commit, commit));
}

void
revision_probe_advance(RevisionProbe *probe, Commit *child, Delta *layer)
{
	delta_stack_push(&probe->from_table, layer);
	probe->commit = child;
}

Delta *
revision_probe_effective(RevisionProbe *probe, const Delta *changes)
{
	Delta *effective = delta_begin_ascending(&probe->history->pool);
	DeltaReader *reader = delta_read(changes);

	for (Change change; delta_next(reader, &change);)
	{
		bool absent;

		if (!delta_stack_find(&probe->from_table, &change.key, &absent))
			absent = !cursor_probe(&probe->table, &change.key);
		if (absent != change.removed)
			delta_put(effective, &change.key, change.removed);
	}
	return delta_finish(effective);
}

Delta *
revision_rows(History *history, Commit *commit)
{
	return delta_then(delta_of_cursor(&history->pool, view_cursor(history->view, 0)),
					  from_table_to(history, commit));
}
