/*
 * bundle.c
 *		triple_bundle() and triple_unbundle(): moving commits between tables.
 *
 * The checksum only catches accidents.  Whoever made a bundle, each commit in it
 * must prove to be a true difference from its parent, in terms that the table can
 * hold.  src/history/README gives the format.
 */
#include "postgres.h"

#include "history/ancestry.h"
#include "history/commit.h"
#include "history/label.h"
#include "history/layer.h"
#include "history/working.h"
#include "utils/memutils.h"

PG_FUNCTION_INFO_V1(triple_bundle);
PG_FUNCTION_INFO_V1(triple_unbundle);

#define BUNDLE_MAGIC ((ByteString){(const uint8 *) "TSBUNDLE", 8})
#define BUNDLE_FORMAT 1

/* Leaves room for the end of the bundle, and for a message to carry it. */
#define BUNDLE_MAX_BYTES (MaxAllocSize - 1024)

static void
put_piece(StringInfo bundle, ByteString piece)
{
	if ((size_t) bundle->len + piece.len > BUNDLE_MAX_BYTES)
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("bundle would be larger than 1 GB"),
						errhint("Send the commits in several bundles, each since the last.")));
	wire_put_string(bundle, piece);
}

static void
put_commit(const History *history, const Commit *commit, StringInfo bundle)
{
	commit_require_layer(history, commit);
	put_piece(bundle, commit->header);

	RecordScan *scan =
		record_scan_name(history->oid, RECORD_LAYER, digest_bytes(&commit->id), history->records);

	for (Record record; record_next(scan, &record);)
		put_piece(bundle, record_data(scan));
	record_scan_end(scan);
	put_piece(bundle, NO_BYTES);
}

/* The branch on which a clone starts. */
static ByteString
branch_to_suggest(const History *history, ByteString revision)
{
	Label label;

	return label_find(history, revision, &label) && label.kind == LABEL_BRANCH ? revision
																			   : history->branch;
}

Datum
triple_bundle(PG_FUNCTION_ARGS)
{
	StringInfoData bundle;

	require_arguments(fcinfo, 2);
	initStringInfo(&bundle);
	appendStringInfoSpaces(&bundle, VARHDRSZ);

	History *history = history_open(PG_GETARG_OID(0), HISTORY_READ);
	Commit *tip = revision_resolve(history, PG_GETARG_DATUM(1));
	Commit *since = PG_ARGISNULL(2) ? NULL : revision_resolve(history, PG_GETARG_DATUM(2));
	List *commits = commits_since(history, tip, since);

	wire_put_bytes(&bundle, BUNDLE_MAGIC.data, BUNDLE_MAGIC.len);
	wire_put_number(&bundle, BUNDLE_FORMAT);
	wire_put_string(&bundle, branch_to_suggest(history, text_to_utf8(PG_GETARG_DATUM(1))));
	wire_put_bytes(&bundle, &tip->id, DIGEST_SIZE);
	for (int i = list_length(commits) - 1; i >= 0; i--)
		put_commit(history, list_nth(commits, i), &bundle);
	history_close(history);

	Digest checksum =
		digest_of((ByteString){(const uint8 *) bundle.data + VARHDRSZ, bundle.len - VARHDRSZ});

	wire_put_bytes(&bundle, &checksum, DIGEST_SIZE);
	SET_VARSIZE(bundle.data, bundle.len);
	PG_RETURN_BYTEA_P(bundle.data);
}

typedef struct Unbundler
{
	History *history;
	WireReader reader;
	RevisionProbe probe;
	MemoryContext chunk_context;
} Unbundler;

static void
require_sound(bool sound, const char *detail)
{
	if (!sound)
		ereport(ERROR,
				(errcode(ERRCODE_INVALID_BINARY_REPRESENTATION), errmsg("invalid bundle"),
				 errdetail("%s", detail),
				 errhint("Make it again with triple_bundle(), and move it as binary data.")));
}

/* A reader of what lies between the format's number and the checksum. */
static WireReader
open_bundle(ByteString bundle)
{
	WireReader reader = {bundle};

	require_sound(string_equal(wire_get_bytes(&reader, BUNDLE_MAGIC.len), BUNDLE_MAGIC),
				  "It does not start as a bundle does.");

	uint64 format = wire_get_number(&reader, PG_INT32_MAX);

	if (format > BUNDLE_FORMAT)
		report_later_format("bundle", format, BUNDLE_FORMAT);
	require_sound(format == BUNDLE_FORMAT, "It does not start as a bundle does.");
	require_sound(reader.rest.len >= DIGEST_SIZE, "It is cut short.");
	reader.rest.len -= DIGEST_SIZE;
	bundle.len -= DIGEST_SIZE;

	Digest checksum = digest_of(bundle);

	require_sound(memcmp(&checksum, bundle.data + bundle.len, DIGEST_SIZE) == 0,
				  "Its checksum is wrong.");
	return reader;
}

static Commit *
get_needed(const History *history, const Digest *id)
{
	Commit *commit = commit_find(history, id);

	if (commit == NULL)
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("bundle needs commit %s, which \"%s\" does not have", digest_hex(id),
							   history_name(history)),
						errhint("Make a bundle since a commit that both tables have.")));
	return commit;
}

static void
check_parents(const History *history, const Commit *commit)
{
	for (int i = 0; i < commit->nparents; i++)
	{
		const Commit *parent = get_needed(history, &commit->parents[i]);

		require_sound(commit->at > parent->at && (i > 0 || commit->depth == parent->depth + 1),
					  "A commit does not follow from its parent.");
	}
}

static void
check_chunk(const History *history, ByteString bytes)
{
	Chunk chunk;

	require_sound(chunk_decode(bytes, &chunk) && chunk_terms_are_valid(&chunk),
				  "A commit's changes cannot be read.");
	for (const ChunkRow *row = chunk.rows; row < chunk.rows + chunk.nrows; row++)
	{
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		{
			Term term = chunk.terms[row->term[i]];

			if (term.data != NULL &&
				(i >= history->shape.ncolumns || !column_can_hold(history->shape.type[i], term)))
				ereport(ERROR, (errcode(ERRCODE_DATATYPE_MISMATCH),
								errmsg("bundle does not fit table \"%s\"", history_name(history)),
								errdetail("It has %s in column %d.", term_for_message(term), i + 1),
								errhint("Use a table with the columns of the bundle's own.")));
		}
	}
}

/* Store the chunks that follow a header, and return them as a delta; if `known`, only skip them. */
static Delta *
take_chunks(Unbundler *unbundler, const Commit *commit, bool known)
{
	History *history = unbundler->history;
	Delta *layer = delta_begin_unordered(&history->pool);
	MemoryContext caller_context = MemoryContextSwitchTo(unbundler->chunk_context);
	Digest digest = {{0}};
	int64 part = 0;

	for (ByteString chunk; (chunk = wire_get_string(&unbundler->reader)).len > 0;)
	{
		digest_add_chunk(&digest, chunk);
		if (known)
			continue;
		check_chunk(history, chunk);
		layer_load_chunk(history->view, history->oid, chunk, layer);
		record_insert(history->oid, RECORD_LAYER, digest_bytes(&commit->id), ++part, chunk);
		MemoryContextReset(unbundler->chunk_context);
	}
	MemoryContextSwitchTo(caller_context);
	require_sound(!unbundler->reader.failed && digest_equal(&digest, &commit->layer),
				  "A commit's changes are not those that its name stands for.");
	return delta_finish(layer);
}

static void
take_commit(Unbundler *unbundler)
{
	History *history = unbundler->history;
	Commit *commit = palloc0(sizeof(Commit));

	require_sound(commit_decode(wire_get_string(&unbundler->reader), commit),
				  "A commit cannot be read.");
	commit->id = digest_of(commit->header);
	check_parents(history, commit);

	bool known = commit_find(history, &commit->id) != NULL;
	Delta *layer = take_chunks(unbundler, commit, known);

	if (!known)
	{
		revision_probe_move(&unbundler->probe, commit_parent(history, commit));

		Delta *effective = revision_probe_effective(&unbundler->probe, layer);

		require_sound(delta_size(effective) == delta_size(layer) &&
						  delta_count(layer, false) == commit->added &&
						  delta_count(layer, true) == commit->removed,
					  "A commit's changes do not fit the rows of its parent.");
		commit_store(history, commit);
		revision_probe_advance(&unbundler->probe, commit, effective);
	}
	delta_free(layer);
}

static void
start_clone(History *history, ByteString branch)
{
	KeyVector keys;

	if (cursor_next(view_cursor(history->view, 0), &keys))
		ereport(ERROR, (errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
						errmsg("cannot unbundle into \"%s\" because it has rows but no history",
							   history_name(history)),
						errhint("Clone into an empty table, or call triple_commit() first.")));
	history_start(history, branch);
	history_refresh(history);
}

/* Create a branch at a commit, or move it forward to it. */
static void
advance_branch(History *history, ByteString name, Commit *tip)
{
	Label label;

	commit_require_rows(history, tip);
	if (label_find(history, name, &label))
	{
		label = label_get_branch(history, name);

		Commit *old = commit_get(history, &label.commit);

		if (!commit_same(common_ancestor(history, old, tip), old))
			ereport(
				ERROR,
				(errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				 errmsg("branch \"%s\" has commits that the bundle lacks", utf8_to_cstring(name)),
				 errhint("Leave the branch out, and pass the result to triple_merge().")));
	}
	if (!string_equal(name, history->branch))
		label_set(history, &(Label){name, LABEL_BRANCH, tip->id});
	else if (!commit_same(history->head, tip))
	{
		working_require_clean(history, "move the current branch");
		working_reset(history, tip);
	}
}

Datum
triple_unbundle(PG_FUNCTION_ARGS)
{
	require_arguments(fcinfo, 2);

	History *history =
		history_open(PG_GETARG_OID(0), HISTORY_REWRITE | HISTORY_CHANGES | HISTORY_START);
	Unbundler unbundler = {history, open_bundle(bytes_of_varlena(PG_GETARG_DATUM(1)))};
	ByteString branch = wire_get_string(&unbundler.reader);
	bool cloning = !history->started;
	Digest tip_id;

	wire_get_fixed(&unbundler.reader, &tip_id, DIGEST_SIZE);
	require_sound(!unbundler.reader.failed && label_is_valid(branch), "Its header cannot be read.");
	if (!PG_ARGISNULL(2))
		branch = text_to_utf8(PG_GETARG_DATUM(2));
	label_check_name(branch);
	if (cloning)
		start_clone(history, branch);

	unbundler.probe = revision_probe_begin(history);
	unbundler.chunk_context =
		AllocSetContextCreate(CurrentMemoryContext, "bundled chunk", ALLOCSET_DEFAULT_SIZES);
	while (!wire_is_finished(&unbundler.reader))
		take_commit(&unbundler);

	Commit *tip = get_needed(history, &tip_id);

	if (cloning || !PG_ARGISNULL(2))
		advance_branch(history, branch, tip);
	return history_close_with_name(history, tip);
}
