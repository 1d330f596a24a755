/*
 * chunk.c
 *		A bounded, compressed batch of added and removed rows, by value.
 *
 * Like goes with like, which is what lets zstd do well on a hundred rows: first
 * the lengths of the sorted, front-coded terms, then their bytes, then the rows
 * by column.
 */
#include "postgres.h"

#include <zstd.h>

#include "history/chunk.h"
#include "history/wire.h"
#include "miscadmin.h"
#include "storage/local_terms.h"
#include "utils/memutils.h"

#define CHUNK_FORMAT 1
#define CHUNK_MAX_ROWS 65536

/* The row that takes the terms beyond this size is the last. */
#define CHUNK_TERM_BYTES (UINT64CONST(4) << 20)

/* A zstd block of four bytes holds at most 128 kB. */
#define ZSTD_MAX_RATIO 32768

/* Small chunks are most of a long history, and cheap to compress well. */
#define SMALL_CHUNK 32768
#define SMALL_CHUNK_LEVEL 9
#define LARGE_CHUNK_LEVEL 3

struct ChunkWriter
{
	LocalTerms *terms;
	uint64 term_bytes;
	ChunkRow *rows;
	uint32 nrows;
	uint32 capacity;
};

typedef struct NumberedTerm
{
	ByteString bytes;
	uint32 number;
} NumberedTerm;

ChunkWriter *
chunk_writer_begin(void)
{
	ChunkWriter *writer = palloc(sizeof(ChunkWriter));

	*writer = (ChunkWriter){.terms = local_terms_create(), .capacity = 16};
	writer->rows = palloc(writer->capacity * sizeof(ChunkRow));
	return writer;
}

static uint32
number_term(ChunkWriter *writer, Term term)
{
	size_t known = local_terms_count(writer->terms);
	uint32 index = (uint32) (local_terms_add(writer->terms, term) - TERM_ID_FIRST_LOCAL);

	if (index == known)
		writer->term_bytes += term.len;
	return index + 1;
}

bool
chunk_writer_add(ChunkWriter *writer, const Term *row, bool removed)
{
	if (writer->nrows == writer->capacity)
	{
		writer->capacity *= 2;
		writer->rows = repalloc(writer->rows, writer->capacity * sizeof(ChunkRow));
	}

	ChunkRow *added = &writer->rows[writer->nrows++];

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
		added->term[i] = row[i].data != NULL ? number_term(writer, row[i]) : 0;
	added->removed = removed;
	return writer->nrows == CHUNK_MAX_ROWS || writer->term_bytes >= CHUNK_TERM_BYTES;
}

static int
compare_terms(const void *a, const void *b)
{
	return string_compare(((const NumberedTerm *) a)->bytes, ((const NumberedTerm *) b)->bytes);
}

static int
compare_rows(const void *a, const void *b)
{
	const ChunkRow *first = a;
	const ChunkRow *second = b;

	for (int i = 0; i < KEY_MAX_COLUMNS; i++)
	{
		if (first->term[i] != second->term[i])
			return first->term[i] < second->term[i] ? -1 : 1;
	}
	return 0;
}

/* Write the terms in order, and renumber the rows to match. */
static void
put_terms(ChunkWriter *writer, StringInfo out)
{
	uint32 nterms = local_terms_count(writer->terms);
	NumberedTerm *sorted = palloc(nterms * sizeof(NumberedTerm));
	uint32 *renumbered = palloc((nterms + 1) * sizeof(uint32));
	StringInfoData suffixes;

	for (uint32 i = 0; i < nterms; i++)
	{
		Term term = local_terms_get(writer->terms, TERM_ID_FIRST_LOCAL + i);

		sorted[i] = (NumberedTerm){{(const uint8 *) term.data, term.len}, i + 1};
	}
	qsort(sorted, nterms, sizeof(NumberedTerm), compare_terms);
	initStringInfo(&suffixes);
	wire_put_number(out, nterms);
	renumbered[0] = 0;
	for (uint32 i = 0; i < nterms; i++)
	{
		ByteString term = sorted[i].bytes;
		uint32 shared = i > 0 ? string_shared(sorted[i - 1].bytes, term) : 0;

		wire_put_number(out, shared);
		wire_put_number(out, term.len - shared);
		wire_put_bytes(&suffixes, term.data + shared, term.len - shared);
		renumbered[sorted[i].number] = i + 1;
	}
	wire_put_string(out, wire_written(&suffixes));
	for (uint32 row = 0; row < writer->nrows; row++)
	{
		for (int i = 0; i < KEY_MAX_COLUMNS; i++)
			writer->rows[row].term[i] = renumbered[writer->rows[row].term[i]];
	}
}

static void
put_rows(ChunkWriter *writer, StringInfo out)
{
	const ChunkRow *rows = writer->rows;

	qsort(writer->rows, writer->nrows, sizeof(ChunkRow), compare_rows);
	wire_put_number(out, writer->nrows);
	for (uint32 row = 0; row < writer->nrows; row++)
	{
		uint32 step = rows[row].term[COLUMN_S] - (row > 0 ? rows[row - 1].term[COLUMN_S] : 0);

		wire_put_number(out, (uint64) step << 1 | rows[row].removed);
	}
	for (int i = COLUMN_P; i < KEY_MAX_COLUMNS; i++)
	{
		for (uint32 row = 0; row < writer->nrows; row++)
			wire_put_number(out, rows[row].term[i]);
	}
}

ByteString
chunk_writer_finish(ChunkWriter *writer)
{
	StringInfoData plain;

	initStringInfo(&plain);
	wire_put_number(&plain, CHUNK_FORMAT);
	put_terms(writer, &plain);
	put_rows(writer, &plain);

	size_t capacity = Min(ZSTD_compressBound(plain.len), MaxAllocSize);
	uint8 *packed = palloc(capacity);
	size_t size = ZSTD_compress(packed, capacity, plain.data, plain.len,
								plain.len < SMALL_CHUNK ? SMALL_CHUNK_LEVEL : LARGE_CHUNK_LEVEL);

	if (ZSTD_isError(size))
		ereport(ERROR, (errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
						errmsg("could not compress changes: %s", ZSTD_getErrorName(size))));
	return (ByteString){packed, (uint32) size};
}

static bool
get_terms(WireReader *reader, Chunk *chunk)
{
	/* However much the last row's terms share, none is longer than all that is written. */
	uint64 max_bytes = CHUNK_TERM_BYTES + (uint64) KEY_MAX_COLUMNS * reader->rest.len;
	uint64 total = 0;

	chunk->nterms =
		wire_get_number(reader, Min(reader->rest.len, KEY_MAX_COLUMNS * CHUNK_MAX_ROWS));
	chunk->terms = palloc((chunk->nterms + 1) * sizeof(Term));
	chunk->terms[0] = (Term){0};

	uint32 *shared = palloc((chunk->nterms + 1) * sizeof(uint32));

	for (uint32 i = 1; i <= chunk->nterms; i++)
	{
		shared[i] = wire_get_number(reader, chunk->terms[i - 1].len);
		chunk->terms[i].len = shared[i] + wire_get_number(reader, reader->rest.len);
		total += chunk->terms[i].len;
		if (chunk->terms[i].len == shared[i] || total > Min(max_bytes, MaxAllocSize))
			return false;
	}

	WireReader suffixes = {wire_get_string(reader)};
	char *at = palloc(total);

	for (uint32 i = 1; i <= chunk->nterms; i++)
	{
		if (i > 1)
			memcpy(at, chunk->terms[i - 1].data, shared[i]);
		wire_get_fixed(&suffixes, at + shared[i], chunk->terms[i].len - shared[i]);
		chunk->terms[i].data = at;
		at += chunk->terms[i].len;
	}
	return wire_is_finished(&suffixes);
}

static bool
get_rows(WireReader *reader, Chunk *chunk)
{
	uint32 subject = 0;

	chunk->nrows = wire_get_number(reader, Min(reader->rest.len, CHUNK_MAX_ROWS));
	chunk->rows = palloc(chunk->nrows * sizeof(ChunkRow));
	for (uint32 row = 0; row < chunk->nrows; row++)
	{
		uint64 step = wire_get_number(reader, (uint64) (chunk->nterms - subject) << 1 | 1);

		subject += step >> 1;
		chunk->rows[row] = (ChunkRow){{subject}, (step & 1) != 0};
		if (subject == 0)
			return false;
	}
	for (int i = COLUMN_P; i < KEY_MAX_COLUMNS; i++)
	{
		for (uint32 row = 0; row < chunk->nrows; row++)
		{
			chunk->rows[row].term[i] = wire_get_number(reader, chunk->nterms);
			if (chunk->rows[row].term[i] == 0 && i != COLUMN_G)
				return false;
		}
	}
	return true;
}

bool
chunk_decode(ByteString bytes, Chunk *chunk)
{
	uint64 size = ZSTD_getFrameContentSize(bytes.data, bytes.len);

	CHECK_FOR_INTERRUPTS();
	if (size > Min((uint64) bytes.len * ZSTD_MAX_RATIO, MaxAllocSize))
		return false;

	uint8 *plain = palloc(size);
	WireReader reader = {{plain, (uint32) size}};

	return ZSTD_decompress(plain, size, bytes.data, bytes.len) == size &&
		   wire_get_number(&reader, CHUNK_FORMAT) == CHUNK_FORMAT && get_terms(&reader, chunk) &&
		   get_rows(&reader, chunk) && wire_is_finished(&reader);
}

bool
chunk_terms_are_valid(const Chunk *chunk)
{
	StringInfoData scratch;

	initStringInfo(&scratch);
	for (uint32 i = 1; i <= chunk->nterms; i++)
	{
		if (!term_is_valid(chunk->terms[i], &scratch))
			return false;
	}
	return true;
}
