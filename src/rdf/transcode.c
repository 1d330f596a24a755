/*
 * transcode.c
 *		Turning UTF-16 and UTF-32 into UTF-8.
 */
#include "postgres.h"

#include "rdf/source.h"
#include "rdf/utf8.h"

#define INPUT_SIZE 8192

/* Stands for what is no character at all, and is never valid in UTF-8. */
#define INVALID_BYTE 0xFF

typedef struct Transcoder
{
	ByteSource base;
	ByteSource *wide;
	size_t unit_size; /* 2 or 4 */
	bool big_endian;
	bool at_end;
	size_t input_len;
	size_t output_len;
	size_t output_next;
	uint8 input[INPUT_SIZE];
	uint8 output[INPUT_SIZE * 2];
} Transcoder;

static pg_wchar
read_unit(const uint8 *bytes, size_t size, bool big_endian)
{
	pg_wchar unit = 0;

	for (size_t i = 0; i < size; i++)
		unit = unit << 8 | bytes[big_endian ? i : size - 1 - i];
	return unit;
}

static pg_wchar
unit_at(const Transcoder *self, size_t offset)
{
	return read_unit(self->input + offset, self->unit_size, self->big_endian);
}

/* Convert the character at `offset` of the input; returns its size there, or 0 if it is cut off. */
static size_t
convert_character(Transcoder *self, size_t offset)
{
	size_t left = self->input_len - offset;
	size_t size = self->unit_size;

	if (left < 4 && !self->at_end)
		return 0;
	if (left < size)
	{
		self->output[self->output_len++] = INVALID_BYTE;
		return left;
	}

	pg_wchar code = unit_at(self, offset);

	if (size == 2 && left >= 4 && is_utf16_surrogate_first(code) &&
		is_utf16_surrogate_second(unit_at(self, offset + 2)))
	{
		code = surrogate_pair_to_codepoint(code, unit_at(self, offset + 2));
		size = 4;
	}

	uint8 *out = self->output + self->output_len;

	if (code > 0x10FFFF)
		*out = INVALID_BYTE;
	else
		unicode_to_utf8(code, out);
	self->output_len += pg_utf_mblen(out);
	return size;
}

static void
convert_more(Transcoder *self)
{
	size_t got = source_read(self->wide, (char *) self->input + self->input_len,
							 INPUT_SIZE - self->input_len);
	size_t offset = 0;

	self->at_end = got == 0;
	self->input_len += got;
	self->output_len = self->output_next = 0;
	for (size_t size = 1; size > 0 && offset < self->input_len; offset += size)
		size = convert_character(self, offset);
	self->input_len -= offset;
	memmove(self->input, self->input + offset, self->input_len);
}

static size_t
transcoder_read(ByteSource *source, char *buffer, size_t size)
{
	Transcoder *self = (Transcoder *) source;

	while (self->output_next == self->output_len && !self->at_end)
		convert_more(self);
	size = Min(size, self->output_len - self->output_next);
	memcpy(buffer, self->output + self->output_next, size);
	self->output_next += size;
	return size;
}

static ByteSource *
transcoder_create(ByteSource *wide, size_t unit_size, bool big_endian)
{
	Transcoder *self = palloc0(sizeof(Transcoder));

	self->base = (ByteSource){.read = transcoder_read, .name = wide->name};
	self->wide = wide;
	self->unit_size = unit_size;
	self->big_endian = big_endian;
	return &self->base;
}

/* Whether the first code unit, read this way, is a byte-order mark or ASCII text. */
static bool
is_encoded_as(const ByteSource *source, size_t unit_size, bool big_endian)
{
	if (source->npeeked < unit_size)
		return false;

	pg_wchar unit = read_unit(source->peeked, unit_size, big_endian);

	return unit == 0xFEFF || (unit >= '\t' && unit <= '~');
}

ByteSource *
source_to_utf8(ByteSource *source, bool *is_unicode)
{
	ByteSource *result = source;

	source_peek(source);
	for (size_t unit_size = 4; unit_size >= 2 && result == source; unit_size /= 2)
	{
		if (is_encoded_as(source, unit_size, false))
			result = transcoder_create(source, unit_size, false);
		else if (is_encoded_as(source, unit_size, true))
			result = transcoder_create(source, unit_size, true);
	}
	*is_unicode = result != source;

	/* An editor that kept the old mark as text has saved two. */
	for (source_peek(result); source_begins_with(result, UTF8_BYTE_ORDER_MARK); source_peek(result))
	{
		char mark[3];

		source_read(result, mark, sizeof(mark));
		*is_unicode = true;
	}
	return result;
}
