/*
 * string_log.c
 *		Pages that take strings one at a time, in any order.
 */
#include "codec/string_log.h"

#define COUNT_OFFSET 8

static inline size_t
slot_offset(int index)
{
	return STRING_LOG_HEADER + (size_t) index * STRING_LOG_SLOT;
}

/* Where a string ends, which is where the one before it starts. */
static inline size_t
string_end(const StringLog *log, int index)
{
	return index == 0 ? log->size : number_get(log->bytes + slot_offset(index - 1) + 2, 2);
}

void
string_log_init(uint8_t *page, uint64_t first_id)
{
	number_put(page, 8, first_id);
	number_put(page + COUNT_OFFSET, 2, 0);
}

bool
string_log_open(StringLog *log, const uint8_t *page, size_t size)
{
	if (size < STRING_LOG_HEADER)
		return false;
	*log = (StringLog){number_get(page, 8), (int) number_get(page + COUNT_OFFSET, 2), page, size};
	if (slot_offset(log->count) > size)
		return false;

	size_t free_end = string_end(log, log->count);

	return free_end >= slot_offset(log->count) && free_end <= size;
}

bool
string_log_add(uint8_t *page, size_t size, ByteString string, uint32_t hash)
{
	StringLog log;

	if (!string_log_open(&log, page, size) ||
		slot_offset(log.count + 1) + string.len > string_end(&log, log.count))
		return false;

	size_t start = string_end(&log, log.count) - string.len;

	memcpy(page + start, string.data, string.len);
	number_put(page + slot_offset(log.count), 2, hash);
	number_put(page + slot_offset(log.count) + 2, 2, start);
	number_put(page + COUNT_OFFSET, 2, log.count + 1);
	return true;
}

bool
string_log_get(const StringLog *log, int index, ByteString *string)
{
	if (index < 0 || index >= log->count)
		return false;

	size_t start = string_end(log, index + 1);
	size_t end = string_end(log, index);

	if (start < slot_offset(log->count) || start > end || end > log->size)
		return false;
	*string = (ByteString){log->bytes + start, end - start};
	return true;
}

int
string_log_find(const StringLog *log, int from, uint32_t hash)
{
	while (from < log->count && number_get(log->bytes + slot_offset(from), 2) != (uint16_t) hash)
		from++;
	return from;
}
