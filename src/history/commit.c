/*
 * commit.c
 *		Reading and writing commits and their layers.
 */
#include "postgres.h"

#include "common/cryptohash.h"
#include "common/sha2.h"
#include "history/commit.h"
#include "history/layer.h"
#include "miscadmin.h"
#include "storage/spool.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

/* Chunks that wait for the commit's name, which depends on them all. */
typedef struct WaitingChunks
{
	Spool spool;
	Digest digest;
} WaitingChunks;

Digest
digest_of(ByteString bytes)
{
	pg_cryptohash_ctx *hash = pg_cryptohash_create(PG_SHA256);
	uint8 whole[PG_SHA256_DIGEST_LENGTH];
	Digest digest;

	if (pg_cryptohash_init(hash) < 0 || pg_cryptohash_update(hash, bytes.data, bytes.len) < 0 ||
		pg_cryptohash_final(hash, whole, sizeof(whole)) < 0)
		elog(ERROR, "could not compute SHA-256: %s", pg_cryptohash_error(hash));
	pg_cryptohash_free(hash);
	memcpy(&digest, whole, DIGEST_SIZE);
	return digest;
}

void
digest_add_chunk(Digest *layer, ByteString chunk)
{
	Digest both[] = {*layer, digest_of(chunk)};

	*layer = digest_of((ByteString){(const uint8 *) both, sizeof(both)});
}

char *
digest_hex(const Digest *digest)
{
	char *hex = palloc0(2 * DIGEST_SIZE + 1);

	hex_encode((const char *) digest->bytes, DIGEST_SIZE, hex);
	return hex;
}

bool
commit_from_record(ByteString data, Commit *commit)
{
	WireReader reader = {data};

	commit->state = wire_get_number(&reader, COMMIT_FORGOTTEN);
	return !reader.failed && commit_decode(reader.rest, commit);
}

Commit *
commit_find(const History *history, const Digest *id)
{
	Record record;

	if (!record_get(history->oid, RECORD_COMMIT, digest_bytes(id), history->records, &record))
		return NULL;

	Commit *commit = palloc0(sizeof(Commit));

	commit->id = *id;
	if (!commit_from_record(record.data, commit))
		report_damaged_history(history->oid, psprintf("Commit %s cannot be read.", digest_hex(id)));
	return commit;
}

Commit *
commit_get(const History *history, const Digest *id)
{
	Commit *commit = commit_find(history, id);

	if (commit == NULL)
		report_damaged_history(history->oid, psprintf("Commit %s is missing.", digest_hex(id)));
	return commit;
}

static int
compare_times(const ListCell *a, const ListCell *b)
{
	return timestamp_cmp_internal(((const Commit *) lfirst(a))->at,
								  ((const Commit *) lfirst(b))->at);
}

List *
commit_list(const History *history)
{
	RecordScan *scan = record_scan_from(history->oid, RECORD_COMMIT, NO_BYTES, history->records);
	List *commits = NIL;

	for (Record record; record_next(scan, &record);)
	{
		if (record.name.len == DIGEST_SIZE)
			commits = lappend(commits, commit_get(history, (const Digest *) record.name.data));
	}
	record_scan_end(scan);
	list_sort(commits, compare_times);
	return commits;
}

Commit *
commit_parent(const History *history, const Commit *commit)
{
	return commit->nparents > 0 ? commit_get(history, &commit->parents[0]) : NULL;
}

static _Noreturn void
report_forgotten(const History *history, const char *detail)
{
	ereport(ERROR,
			(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
			 errmsg("that part of the history of \"%s\" has been forgotten", history_name(history)),
			 errdetail("%s", detail)));
}

void
commit_require_rows(const History *history, const Commit *commit)
{
	if (commit != NULL && commit->state == COMMIT_FORGOTTEN)
		report_forgotten(history, psprintf("triple_forget() has dropped the rows of commit %s.",
										   digest_hex(&commit->id)));
}

void
commit_require_layer(const History *history, const Commit *commit)
{
	if (commit->state != COMMIT_WHOLE)
		report_forgotten(history, psprintf("triple_forget() has dropped the changes of commit %s.",
										   digest_hex(&commit->id)));
}

Delta *
commit_layer(History *history, const Commit *commit)
{
	commit_require_layer(history, commit);

	Delta *layer = layer_load(history->view, &history->pool, history->oid, RECORD_LAYER,
							  digest_bytes(&commit->id), history->records);

	if (delta_count(layer, false) != commit->added || delta_count(layer, true) != commit->removed)
		report_damaged_history(history->oid, psprintf("Commit %s lacks some of its changes.",
													  digest_hex(&commit->id)));
	return layer;
}

void
commit_store(const History *history, const Commit *commit)
{
	StringInfoData data;

	initStringInfo(&data);
	wire_put_number(&data, commit->state);
	wire_put_bytes(&data, commit->header.data, commit->header.len);
	record_replace(history->oid, RECORD_COMMIT, digest_bytes(&commit->id), wire_written(&data));
	pfree(data.data);
}

static void
hold_chunk(ByteString chunk, void *arg)
{
	WaitingChunks *waiting = arg;

	digest_add_chunk(&waiting->digest, chunk);
	spool_write(&waiting->spool, &chunk.len, sizeof(chunk.len));
	spool_write(&waiting->spool, chunk.data, chunk.len);
}

static void
store_chunks(const History *history, const Commit *commit, const Spool *spool)
{
	int64 part = 0;

	for (uint64 offset = 0; offset < spool_size(spool);)
	{
		uint32 len;

		spool_read(spool, offset, &len, sizeof(len));

		uint8 *chunk = palloc(len);

		spool_read(spool, offset + sizeof(len), chunk, len);
		record_insert(history->oid, RECORD_LAYER, digest_bytes(&commit->id), ++part,
					  (ByteString){chunk, len});
		pfree(chunk);
		offset += sizeof(len) + len;
	}
}

Commit *
commit_create(History *history, const CommitDraft *draft)
{
	Commit *commit = palloc0(sizeof(Commit));
	WaitingChunks waiting = {0};

	commit->at = Max(GetCurrentTimestamp(), 0);
	for (int i = 0; i < 2 && draft->parents[i] != NULL; i++)
	{
		commit->parents[commit->nparents++] = draft->parents[i]->id;
		commit->at = Max(commit->at, draft->parents[i]->at + 1);
	}
	if (commit->at > COMMIT_LAST_TIME)
		ereport(ERROR, (errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE),
						errmsg("cannot commit after a parent that has the last possible time")));
	commit->depth = draft->parents[0] != NULL ? draft->parents[0]->depth + 1 : 0;
	commit->author = draft->author.data != NULL
						 ? draft->author
						 : text_to_utf8(CStringGetTextDatum(GetUserNameFromId(GetUserId(), false)));
	commit->message = draft->message;
	commit->added = delta_count(draft->layer, false);
	commit->removed = delta_count(draft->layer, true);

	spool_init(&waiting.spool, (size_t) work_mem * 1024);
	layer_encode(history->view, draft->layer, hold_chunk, &waiting);
	commit->layer = waiting.digest;
	commit_encode(commit);
	commit->id = digest_of(commit->header);

	/* Behind a parent from the future, the same change gets the same time, and name, again. */
	if (commit_find(history, &commit->id) == NULL)
	{
		store_chunks(history, commit, &waiting.spool);
		commit_store(history, commit);
	}
	spool_reset(&waiting.spool);
	return commit;
}

Datum
history_close_with_name(History *history, const Commit *commit)
{
	Digest id = commit->id;

	history_close(history);
	return CStringGetTextDatum(digest_hex(&id));
}
