/*
 * wire.h
 *		Writing and reading the numbers and strings of history's formats.
 *
 * A number takes seven bits to a byte, lowest first, with the high bit set on all
 * bytes but the last.  A string is its length and its bytes.
 */
#ifndef HISTORY_WIRE_H
#define HISTORY_WIRE_H

#include "codec/byte_string.h"
#include "lib/stringinfo.h"

static inline ByteString
wire_written(const StringInfoData *out)
{
	return (ByteString){(const uint8 *) out->data, out->len};
}

static inline void
wire_put_number(StringInfo out, uint64 number)
{
	for (; number >= 0x80; number >>= 7)
		appendStringInfoCharMacro(out, (char) (number | 0x80));
	appendStringInfoCharMacro(out, (char) number);
}

static inline void
wire_put_bytes(StringInfo out, const void *bytes, uint32 len)
{
	appendBinaryStringInfo(out, bytes, (int) len);
}

static inline void
wire_put_string(StringInfo out, ByteString string)
{
	wire_put_number(out, string.len);
	wire_put_bytes(out, string.data, string.len);
}

/* Once a read has failed, all give zeroes and empty strings: one check at the end is enough. */
typedef struct WireReader
{
	ByteString rest;
	bool failed;
} WireReader;

static inline ByteString
wire_get_bytes(WireReader *reader, uint64 len)
{
	reader->failed |= len > reader->rest.len;

	ByteString bytes = {reader->rest.data, reader->failed ? 0 : (uint32) len};

	reader->rest.data += bytes.len;
	reader->rest.len -= bytes.len;
	return bytes;
}

static inline void
wire_get_fixed(WireReader *reader, void *bytes, uint32 len)
{
	ByteString found = wire_get_bytes(reader, len);

	memset(bytes, 0, len);
	memcpy(bytes, found.data, found.len);
}

/* Fails for a number above `max`. */
static inline uint64
wire_get_number(WireReader *reader, uint64 max)
{
	uint64 number = 0;

	for (int shift = 0; shift < 63; shift += 7)
	{
		ByteString byte = wire_get_bytes(reader, 1);

		if (byte.len == 0)
			return 0;
		number |= (uint64) (byte.data[0] & 0x7F) << shift;
		if (number > max)
			break;
		if (byte.data[0] < 0x80)
			return number;
	}
	reader->failed = true;
	return 0;
}

static inline ByteString
wire_get_string(WireReader *reader)
{
	return wire_get_bytes(reader, wire_get_number(reader, PG_UINT32_MAX));
}

/* Whether everything was read, and nothing more. */
static inline bool
wire_is_finished(const WireReader *reader)
{
	return !reader->failed && reader->rest.len == 0;
}

#endif
