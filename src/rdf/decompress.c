/*
 * decompress.c
 *		Streaming gzip, bzip2 and zstd.
 *
 * A file may be several compressed members, one after another, as `cat` and the
 * parallel compressors make them.  The libraries never call back, so errors are
 * raised only after they have returned.
 */
#include "postgres.h"

#include <bzlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include "miscadmin.h"

#include "rdf/source.h"

#define INPUT_SIZE ((size_t) 128 * 1024)

/* A download is sometimes compressed again on its way. */
#define MAX_LAYERS 2

typedef struct Decompressor Decompressor;

typedef struct Method
{
	const char *name;

	/* Get ready for a member. */
	void (*begin)(Decompressor *self);

	/* Consume input and produce output; true at the end of the member. */
	bool (*step)(Decompressor *self);

	/* Free the library's state.  Harmless if there is none. */
	void (*end)(void *self);
} Method;

struct Decompressor
{
	ByteSource base;
	ByteSource *compressed;
	const Method *method;
	MemoryContextCallback cleanup;
	bool in_member;

	ZSTD_inBuffer in; /* zstd's notion of a buffer suits all three */
	ZSTD_outBuffer out;

	union
	{
		z_stream gzip;
		bz_stream bzip2;
		ZSTD_DStream *zstd;
	} state;

	char input[INPUT_SIZE];
};

static void
fail(const Decompressor *self, const char *reason, const char *hint)
{
	ereport(ERROR, errcode(ERRCODE_BAD_COPY_FILE_FORMAT),
			errmsg("could not decompress %s", self->base.name ? self->base.name : "the document"),
			errdetail("The %s data %s.", self->method->name, reason), errhint("%s", hint));
}

static void
fail_damaged(const Decompressor *self)
{
	fail(self, "is damaged", "Download or copy the file again, in binary mode.");
}

static void
fail_out_of_memory(void)
{
	ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
}

static void
gzip_end(void *self)
{
	inflateEnd(&((Decompressor *) self)->state.gzip);
}

static void
gzip_begin(Decompressor *self)
{
	const int expect_gzip_header = 16;

	gzip_end(self);
	if (inflateInit2(&self->state.gzip, MAX_WBITS + expect_gzip_header) != Z_OK)
		fail_out_of_memory();
}

static bool
gzip_step(Decompressor *self)
{
	z_stream *stream = &self->state.gzip;

	stream->next_in = (Bytef *) self->input + self->in.pos;
	stream->avail_in = self->in.size - self->in.pos;
	stream->next_out = self->out.dst;
	stream->avail_out = self->out.size;

	int status = inflate(stream, Z_NO_FLUSH);

	if (status == Z_MEM_ERROR)
		fail_out_of_memory();
	if (status != Z_OK && status != Z_STREAM_END && status != Z_BUF_ERROR)
		fail_damaged(self);
	self->in.pos = self->in.size - stream->avail_in;
	self->out.pos = self->out.size - stream->avail_out;
	return status == Z_STREAM_END;
}

static void
bzip2_end(void *self)
{
	BZ2_bzDecompressEnd(&((Decompressor *) self)->state.bzip2);
}

static void
bzip2_begin(Decompressor *self)
{
	bzip2_end(self);
	if (BZ2_bzDecompressInit(&self->state.bzip2, 0, 0) != BZ_OK)
		fail_out_of_memory();
}

static bool
bzip2_step(Decompressor *self)
{
	bz_stream *stream = &self->state.bzip2;

	stream->next_in = self->input + self->in.pos;
	stream->avail_in = self->in.size - self->in.pos;
	stream->next_out = self->out.dst;
	stream->avail_out = self->out.size;

	int status = BZ2_bzDecompress(stream);

	if (status == BZ_MEM_ERROR)
		fail_out_of_memory();
	if (status != BZ_OK && status != BZ_STREAM_END)
		fail_damaged(self);
	self->in.pos = self->in.size - stream->avail_in;
	self->out.pos = self->out.size - stream->avail_out;
	return status == BZ_STREAM_END;
}

static void
zstd_end(void *self)
{
	ZSTD_freeDStream(((Decompressor *) self)->state.zstd);
}

static void
zstd_begin(Decompressor *self)
{
	if (self->state.zstd == NULL)
		self->state.zstd = ZSTD_createDStream();
	if (self->state.zstd == NULL)
		fail_out_of_memory();
}

static bool
zstd_step(Decompressor *self)
{
	size_t status = ZSTD_decompressStream(self->state.zstd, &self->out, &self->in);

	if (ZSTD_getErrorCode(status) == ZSTD_error_memory_allocation)
		fail_out_of_memory();
	if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
		fail(self, "needs a window of more than 128 MB", "Compress it again without --long.");
	if (ZSTD_isError(status))
		fail_damaged(self);
	return status == 0;
}

static const Method gzip = {"gzip", gzip_begin, gzip_step, gzip_end};
static const Method bzip2 = {"bzip2", bzip2_begin, bzip2_step, bzip2_end};
static const Method zstd = {"zstd", zstd_begin, zstd_step, zstd_end};

/* False at the end of the file. */
static bool
has_input(Decompressor *self)
{
	if (self->in.pos == self->in.size)
		self->in =
			(ZSTD_inBuffer){self->input, source_read(self->compressed, self->input, INPUT_SIZE), 0};
	return self->in.pos < self->in.size;
}

/* Start on the next member, past any zeros that pad the last one; false if there is none. */
static bool
begin_member(Decompressor *self)
{
	while (has_input(self) && self->input[self->in.pos] == '\0')
		self->in.pos++;
	if (!has_input(self))
		return false;
	self->method->begin(self);
	self->in_member = true;
	return true;
}

static size_t
decompressor_read(ByteSource *source, char *buffer, size_t size)
{
	Decompressor *self = (Decompressor *) source;

	self->out = (ZSTD_outBuffer){buffer, size, 0};
	while (self->out.pos == 0 && (self->in_member || begin_member(self)))
	{
		CHECK_FOR_INTERRUPTS();

		/* Without input, the library may still have output to give. */
		bool starved = !has_input(self);

		if (self->method->step(self))
			self->in_member = false;
		else if (starved && self->out.pos == 0)
			fail(self, "is truncated", "The download or copy may not have finished.");
	}
	return self->out.pos;
}

static const Method *
method_of(ByteSource *source)
{
	source_peek(source);
	if (source_begins_with(source, "\x1F\x8B"))
		return &gzip;
	if (source_begins_with(source, "\x28\xB5\x2F\xFD"))
		return &zstd;
	if (source->npeeked < 5)
		return NULL;

	const uint8 *head = source->peeked;

	/* The block size, then the mark of a block or of the end. */
	if (source_begins_with(source, "BZh") && head[3] >= '1' && head[3] <= '9' &&
		(head[4] == 0x31 || head[4] == 0x17))
		return &bzip2;

	/* A skippable frame, with which pzstd begins. */
	if ((head[0] & 0xF0) == 0x50 && memcmp(head + 1, "\x2A\x4D\x18", 3) == 0)
		return &zstd;
	return NULL;
}

ByteSource *
source_decompress(ByteSource *source)
{
	for (int layer = 0; layer < MAX_LAYERS; layer++)
	{
		const Method *method = method_of(source);

		if (method == NULL)
			break;

		Decompressor *self = palloc0(sizeof(Decompressor));

		self->base = (ByteSource){.read = decompressor_read, .name = source->name};
		self->compressed = source;
		self->method = method;
		self->cleanup = (MemoryContextCallback){.func = method->end, .arg = self};
		MemoryContextRegisterResetCallback(CurrentMemoryContext, &self->cleanup);
		source = &self->base;
	}
	return source;
}
