/*
 * source.h
 *		Streams of bytes, and the filters that turn them into UTF-8.
 *
 * Sources belong to the current memory context, raise errors when they fail, and
 * check for interrupts.
 */
#ifndef RDF_SOURCE_H
#define RDF_SOURCE_H

#define SOURCE_PEEK_SIZE 8

typedef struct ByteSource ByteSource;

struct ByteSource
{
	/* Store up to `size` bytes and return how many; 0 only at the end, and from then on. */
	size_t (*read)(ByteSource *source, char *buffer, size_t size);

	/* For messages, such as `"people.ttl"` with its quotes; NULL for a string. */
	const char *name;

	/* Read ahead by source_peek(). */
	uint8 peeked[SOURCE_PEEK_SIZE];
	size_t npeeked;
};

/* As the `read` member. */
extern size_t source_read(ByteSource *source, char *buffer, size_t size);

/* Fill `peeked` with the next bytes, or all that are left, without consuming them. */
extern void source_peek(ByteSource *source);

/* Whether the peeked bytes begin with a string constant. */
#define source_begins_with(source, magic)                                                          \
	((source)->npeeked >= sizeof(magic) - 1 &&                                                     \
	 memcmp((source)->peeked, magic, sizeof(magic) - 1) == 0)

/* Reads bytes that outlive it. */
extern ByteSource *source_from_memory(const char *bytes, size_t len);

/* Undoes gzip, bzip2 or zstd if the content has one of them; otherwise returns `source`. */
extern ByteSource *source_decompress(ByteSource *source);

/*
 * Converts UTF-16 and UTF-32 to UTF-8, and drops a byte-order mark.  Sets
 * `is_unicode` if either showed that the text is not in a legacy encoding.  What is
 * invalid stays invalid, for the parser to find and to say where.
 */
extern ByteSource *source_to_utf8(ByteSource *source, bool *is_unicode);

#endif
