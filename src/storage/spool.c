/*
 * spool.c
 *		Bytes that are appended and then read at any offset.
 *
 * A BufFile would always create a file, and would move it a block at a time.
 */
#include "postgres.h"

#include "commands/tablespace.h"
#include "miscadmin.h"
#include "storage/huge_pages.h"
#include "storage/spool.h"
#include "utils/memutils.h"
#include "utils/wait_event.h"

#define FIRST_CAPACITY 256

/* Moving the buffer is dear, and memory that is never touched costs nothing. */
#define GROWTH 8

/* The most that is moved between two checks for interrupts. */
#define PIECE_SIZE ((size_t) 256 * 1024)

/* The bytes kept, the bytes that follow, and the number. */
#define RECORD_HEADER (2 + 2 + 8)

void
spool_init(Spool *spool, size_t memory_limit)
{
	*spool = (Spool){.context = CurrentMemoryContext,
					 .owner = CurrentResourceOwner,
					 .memory_limit = Min(Max(memory_limit, BLCKSZ), MaxAllocSize),
					 .file = -1};
}

void
spool_reset(Spool *spool)
{
	if (spool->file >= 0)
		FileClose(spool->file);
	if (spool->buffer != NULL)
		pfree(spool->buffer);
	*spool = (Spool){.context = spool->context,
					 .owner = spool->owner,
					 .memory_limit = spool->memory_limit,
					 .file = -1};
}

Spool
spool_of_bytes(ByteString bytes)
{
	return (Spool){.file = -1, .buffer = unconstify(uint8 *, bytes.data), .used = bytes.len};
}

static void
open_file(Spool *spool)
{
	ResourceOwner caller = CurrentResourceOwner;

	PrepareTempTablespaces();
	CurrentResourceOwner = spool->owner;
	spool->file = OpenTemporaryFile(false);
	CurrentResourceOwner = caller;
}

static void
flush_buffer(Spool *spool)
{
	if (spool->file < 0)
		open_file(spool);
	for (size_t done = 0; done < spool->used;)
	{
		int size = (int) Min(spool->used - done, PIECE_SIZE);

		CHECK_FOR_INTERRUPTS();
		if (FileWrite(spool->file, (char *) spool->buffer + done, size,
					  (off_t) (spool->flushed + done), WAIT_EVENT_BUFFILE_WRITE) != size)
			ereport(ERROR, (errcode_for_file_access(), errmsg("could not write to file \"%s\": %m",
															  FilePathName(spool->file))));
		done += size;
	}
	spool->flushed += spool->used;
	spool->used = 0;
}

static void
make_room(Spool *spool)
{
	size_t capacity;

	if (spool->file < 0 && spool->capacity < spool->memory_limit)
		capacity = Min(Max(spool->capacity * GROWTH, FIRST_CAPACITY), spool->memory_limit);
	else
	{
		flush_buffer(spool);
		capacity = Min(spool->capacity, PIECE_SIZE);
	}
	if (spool->buffer == NULL)
		spool->buffer = MemoryContextAlloc(spool->context, capacity);
	else if (capacity != spool->capacity)
		spool->buffer = repalloc(spool->buffer, capacity);
	spool->capacity = capacity;
	prefer_huge_pages(spool->buffer, capacity);
}

void
spool_write(Spool *spool, const void *data, size_t size)
{
	for (size_t done = 0; done < size;)
	{
		if (spool->used == spool->capacity)
			make_room(spool);

		size_t piece = Min(size - done, spool->capacity - spool->used);

		memcpy(spool->buffer + spool->used, (const char *) data + done, piece);
		spool->used += piece;
		done += piece;
	}
}

void
spool_read(const Spool *spool, uint64 offset, void *data, size_t size)
{
	if (offset + size > spool_size(spool))
		elog(ERROR, "read past the end of a spool");
	for (size_t done = 0; done < size;)
	{
		uint64 from = offset + done;
		size_t piece = Min(size - done, PIECE_SIZE);

		CHECK_FOR_INTERRUPTS();
		if (from >= spool->flushed)
			memcpy((char *) data + done, spool->buffer + (from - spool->flushed), piece);
		else
		{
			piece = Min(piece, spool->flushed - from);
			errno = EIO; /* for a short read */
			if (FileRead(spool->file, (char *) data + done, (int) piece, (off_t) from,
						 WAIT_EVENT_BUFFILE_READ) != (int) piece)
				ereport(ERROR, (errcode_for_file_access(), errmsg("could not read file \"%s\": %m",
																  FilePathName(spool->file))));
		}
		done += piece;
	}
}

void
spool_writer_init(SpoolWriter *writer, Spool *spool)
{
	writer->spool = spool;
	writer->range = (SpoolRange){spool_size(spool), spool_size(spool)};
	writer->last.len = 0;
}

StringEdit
spool_writer_add(SpoolWriter *writer, ByteString string, uint64 number)
{
	StringEdit edit = string_edit(string_buffer_get(&writer->last), string);
	uint8 record[RECORD_HEADER + SYMBOL_MAX_STRING];

	number_put(record, 2, edit.keep);
	number_put(record + 2, 2, edit.suffix.len);
	number_put(record + 4, 8, number);
	memcpy(record + RECORD_HEADER, edit.suffix.data, edit.suffix.len);
	spool_write(writer->spool, record, RECORD_HEADER + edit.suffix.len);
	writer->range.end = spool_size(writer->spool);
	string_buffer_set(&writer->last, string);
	return edit;
}

void
spool_reader_init(SpoolReader *reader, const Spool *spool, SpoolRange range)
{
	reader->spool = spool;
	reader->unread = range;
	reader->string.len = 0;
	reader->at = 0;
	reader->filled = 0;
}

static void
refill_reader(SpoolReader *reader)
{
	size_t left = reader->filled - reader->at;
	size_t size = Min(sizeof(reader->buffer) - left, reader->unread.end - reader->unread.start);

	memmove(reader->buffer, reader->buffer + reader->at, left);
	spool_read(reader->spool, reader->unread.start, reader->buffer + left, size);
	reader->unread.start += size;
	reader->at = 0;
	reader->filled = left + size;
}

bool
spool_reader_next(SpoolReader *reader)
{
	if (reader->filled - reader->at < RECORD_HEADER + SYMBOL_MAX_STRING &&
		reader->unread.start < reader->unread.end)
		refill_reader(reader);
	if (reader->at == reader->filled)
		return false;

	const uint8 *record = reader->buffer + reader->at;
	uint32 keep = number_get(record, 2);
	uint32 len = number_get(record + 2, 2);

	reader->at += RECORD_HEADER + len;
	if (keep > reader->string.len || keep + len > SYMBOL_MAX_STRING || reader->at > reader->filled)
		elog(ERROR, "temporary file holds an invalid string");
	reader->number = number_get(record + 4, 8);
	reader->edit = (StringEdit){keep, reader->string.len - keep, {record + RECORD_HEADER, len}};
	memcpy(reader->string.data + keep, record + RECORD_HEADER, len);
	reader->string.len = keep + len;
	return true;
}
