/*
 * string_log.h
 *		Pages that take strings one at a time, in any order.
 *
 *		first id, count		eight bytes and two
 *		for each string		two bytes of its hash, and two for where it starts
 *		free space
 *		strings				from the end of the page backwards
 *
 * An addition moves nothing, so its WAL record is small.  Damage gives a failure
 * or wrong strings, never an access outside the page.
 */
#ifndef CODEC_STRING_LOG_H
#define CODEC_STRING_LOG_H

#include "codec/byte_string.h"

#define STRING_LOG_HEADER 10
#define STRING_LOG_SLOT 4

/* A page open for reading.  It points into the page's bytes. */
typedef struct StringLog
{
	uint64_t first_id;
	int count;
	const uint8_t *bytes;
	size_t size;
} StringLog;

extern void string_log_init(uint8_t *page, uint64_t first_id);

/* False if the bytes cannot be a page. */
extern bool string_log_open(StringLog *log, const uint8_t *page, size_t size);

/* Append a string; false, with nothing added, if it does not fit or the page is damaged. */
extern bool string_log_add(uint8_t *page, size_t size, ByteString string, uint32_t hash);

/* False if the slot is damaged. */
extern bool string_log_get(const StringLog *log, int index, ByteString *string);

/* The first string from index `from` on that may have this hash; the count if none does. */
extern int string_log_find(const StringLog *log, int from, uint32_t hash);

#endif
