/*
 * chunk.h
 *		A bounded, compressed batch of added and removed rows, by value.
 *
 * A chunk depends on no dictionary, so it means the same after a rewrite, after a
 * restore and in another database.  src/history/README gives the format.
 */
#ifndef HISTORY_CHUNK_H
#define HISTORY_CHUNK_H

#include "codec/byte_string.h"
#include "storage/key.h"

/* Terms are numbered from 1; 0 is the default graph. */
typedef struct ChunkRow
{
	uint32 term[KEY_MAX_COLUMNS]; /* s, p, o, g */
	bool removed;
} ChunkRow;

typedef struct Chunk
{
	uint32 nterms;
	Term *terms; /* terms[0] is no term */
	uint32 nrows;
	ChunkRow *rows;
} Chunk;

typedef struct ChunkWriter ChunkWriter;

/* All of these allocate in the current memory context, and free nothing. */
extern ChunkWriter *chunk_writer_begin(void);

/* Copy a row of four terms.  True if that fills the chunk. */
extern bool chunk_writer_add(ChunkWriter *writer, const Term *row, bool removed);
extern ByteString chunk_writer_finish(ChunkWriter *writer);

/* False if the bytes are not a chunk.  Does not look inside the terms. */
extern bool chunk_decode(ByteString bytes, Chunk *chunk);

/* Whether every term is one that the input function could have made. */
extern bool chunk_terms_are_valid(const Chunk *chunk);

#endif
