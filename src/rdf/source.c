/*
 * source.c
 *		Reading from and looking ahead in a stream of bytes.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "rdf/source.h"

typedef struct MemorySource
{
	ByteSource base;
	const char *next;
	size_t left;
} MemorySource;

size_t
source_read(ByteSource *source, char *buffer, size_t size)
{
	CHECK_FOR_INTERRUPTS();
	if (source->npeeked == 0)
		return source->read(source, buffer, size);

	size = Min(size, source->npeeked);
	memcpy(buffer, source->peeked, size);
	source->npeeked -= size;
	memmove(source->peeked, source->peeked + size, source->npeeked);
	return size;
}

void
source_peek(ByteSource *source)
{
	while (source->npeeked < SOURCE_PEEK_SIZE)
	{
		size_t got = source->read(source, (char *) source->peeked + source->npeeked,
								  SOURCE_PEEK_SIZE - source->npeeked);

		if (got == 0)
			break;
		source->npeeked += got;
	}
}

static size_t
memory_read(ByteSource *source, char *buffer, size_t size)
{
	MemorySource *memory = (MemorySource *) source;

	size = Min(size, memory->left);
	memcpy(buffer, memory->next, size);
	memory->next += size;
	memory->left -= size;
	return size;
}

ByteSource *
source_from_memory(const char *bytes, size_t len)
{
	MemorySource *memory = palloc(sizeof(MemorySource));

	*memory = (MemorySource){.base.read = memory_read, .next = bytes, .left = len};
	return &memory->base;
}
