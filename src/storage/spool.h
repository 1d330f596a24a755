/*
 * spool.h
 *		Bytes that are appended and then read at any offset: in memory up to a
 *		limit, then in a temporary file.  Also sequences of sorted strings in them.
 */
#ifndef STORAGE_SPOOL_H
#define STORAGE_SPOOL_H

#include "codec/string_leaf.h"
#include "storage/fd.h"
#include "utils/resowner.h"

typedef struct Spool
{
	MemoryContext context;
	ResourceOwner owner;
	size_t memory_limit;
	File file;		/* negative until it is needed */
	uint64 flushed; /* this many bytes are in the file, and the rest in the buffer */
	uint8 *buffer;
	size_t capacity;
	size_t used;
} Spool;

/* Allocates nothing yet.  The spool belongs to the current memory context and resource owner. */
extern void spool_init(Spool *spool, size_t memory_limit);

/* Free everything, leaving the spool empty. */
extern void spool_reset(Spool *spool);

/* A spool that is only read, over the caller's bytes.  It needs no reset. */
extern Spool spool_of_bytes(ByteString bytes);

extern void spool_write(Spool *spool, const void *data, size_t size);
extern void spool_read(const Spool *spool, uint64 offset, void *data, size_t size);

static inline uint64
spool_size(const Spool *spool)
{
	return spool->flushed + spool->used;
}

/* A front-coded sequence of strings, each with a number. */
typedef struct SpoolRange
{
	uint64 start;
	uint64 end;
} SpoolRange;

typedef struct SpoolWriter
{
	Spool *spool;
	SpoolRange range;
	StringBuffer last;
} SpoolWriter;

/* Nothing else may write to the spool until the sequence is complete. */
extern void spool_writer_init(SpoolWriter *writer, Spool *spool);

/* Returns how the string follows from the one before it. */
extern StringEdit spool_writer_add(SpoolWriter *writer, ByteString string, uint64 number);

typedef struct SpoolReader
{
	const Spool *spool;
	SpoolRange unread;
	StringBuffer string;
	uint64 number;
	StringEdit edit; /* how `string` follows from the one before it */
	size_t at;
	size_t filled;
	uint8 buffer[2 * BLCKSZ];
} SpoolReader;

extern void spool_reader_init(SpoolReader *reader, const Spool *spool, SpoolRange range);

/* Step to the next string; false at the end. */
extern bool spool_reader_next(SpoolReader *reader);

#endif
