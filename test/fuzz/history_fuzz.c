/*
 * history_fuzz.c
 *		Any bytes as an RDF Patch, and as each of the things that a bundle carries.
 *
 * Besides not crashing, whatever is accepted must survive being written and read
 * again.  A bundle's own framing needs a server: sql/history.sql damages that.
 */
#include "postgres.h"

#include <zstd.h>

#include "history/chunk.h"
#include "history/commit_format.h"
#include "history/patch_parser.h"
#include "rdf/reader.h"
#include "server_stub.h"
#include "term/encoding.h"

#define REQUIRE(condition) ((condition) ? (void) 0 : abort())

/* The code under test refers to these, but must not get there. */
void
read_rdfxml(Reader *reader)
{
	abort();
}

char *
encoding_for_message(const char *utf8, size_t len)
{
	abort();
}

/* The stub has the rest of the allocator. */
void *
MemoryContextAlloc(MemoryContext context, Size size)
{
	return MemoryContextAllocZero(context, size);
}

void *
repalloc_huge(void *pointer, Size size)
{
	return repalloc(pointer, size);
}

static uint64
hash_row(const Term *row, bool removed)
{
	uint64 hash = removed;

	for (int i = 0; i < KEY_MAX_COLUMNS && row[i].data != NULL; i++)
		hash = byte_string_hash_mix(
			hash, byte_string_hash((ByteString){(const uint8 *) row[i].data, row[i].len}));
	return hash;
}

/* Rows on their way into a chunk, and a hash of them that ignores their order. */
typedef struct Rewrite
{
	ChunkWriter *writer;
	uint64 hash;
} Rewrite;

static bool
rewrite_row(void *arg, bool removed, const Term *row, Problem *problem)
{
	Rewrite *rewrite = arg;

	chunk_writer_add(rewrite->writer, row, removed);
	rewrite->hash += hash_row(row, removed);
	return true;
}

static Rewrite
rewrite_chunk(const Chunk *chunk)
{
	Rewrite rewrite = {chunk_writer_begin()};

	for (const ChunkRow *row = chunk->rows; row < chunk->rows + chunk->nrows; row++)
	{
		Term terms[KEY_MAX_COLUMNS];

		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			terms[i] = chunk->terms[row->term[i]];
		rewrite_row(&rewrite, row->removed, terms, NULL);
	}
	return rewrite;
}

static void
require_round_trip(Rewrite written)
{
	Chunk chunk;

	REQUIRE(chunk_decode(chunk_writer_finish(written.writer), &chunk));
	REQUIRE(chunk_terms_are_valid(&chunk));
	REQUIRE(rewrite_chunk(&chunk).hash == written.hash);
}

static void
try_patch(void *arg)
{
	const ByteString *input = arg;
	Rewrite rewrite = {chunk_writer_begin()};

	patch_parse((const char *) input->data, input->len,
				&(PatchOptions){.row = rewrite_row, .arg = &rewrite});
	require_round_trip(rewrite);
}

static void
try_chunk(ByteString bytes)
{
	Chunk chunk;

	if (chunk_decode(bytes, &chunk) && chunk_terms_are_valid(&chunk))
		require_round_trip(rewrite_chunk(&chunk));
}

static void
try_commit(ByteString bytes)
{
	Commit commit = {0};
	Commit again = {0};

	if (!commit_decode(bytes, &commit))
		return;
	commit_encode(&commit);
	REQUIRE(commit_decode(commit.header, &again));
	REQUIRE(again.at == commit.at && again.depth == commit.depth && again.added == commit.added &&
			string_equal(again.message, commit.message) &&
			digest_equal(&again.layer, &commit.layer));
}

static void
try_bundled(void *arg)
{
	const ByteString *input = arg;
	size_t capacity = ZSTD_compressBound(input->len);
	uint8 *packed = palloc(capacity);

	try_commit(*input);
	try_chunk(*input);
	try_chunk((ByteString){packed, ZSTD_compress(packed, capacity, input->data, input->len, 1)});
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	ByteString input = {data, size};
	int sqlstate = stub_run(try_patch, &input);

	REQUIRE(sqlstate == 0 || ERRCODE_TO_CATEGORY(sqlstate) == ERRCODE_DATA_EXCEPTION);
	REQUIRE(stub_run(try_bundled, &input) == 0);
	return 0;
}
