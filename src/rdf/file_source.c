/*
 * file_source.c
 *		Server files and large objects as sources of bytes.
 */
#include "postgres.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "access/xact.h"
#include "catalog/pg_authid.h"
#include "commands/progress.h"
#include "libpq/be-fsstubs.h"
#include "libpq/libpq-fs.h"
#include "miscadmin.h"
#include "pgstat.h"
#include "storage/fd.h"
#include "storage/latch.h"
#include "utils/acl.h"
#include "utils/fmgrprotos.h"
#include "utils/snapmgr.h"

#include "rdf/file_source.h"

#define CLIENT_FILE_HINT                                                                           \
	"To load a file that is on the client, run this in psql: \\lo_import 'FILE' \\\\ SELECT * FROM triple_load('TABLE', :LASTOID) \\g \\lo_unlink :LASTOID"

static size_t
count_bytes(FileSource *file, size_t bytes)
{
	file->bytes_read += (int64) bytes;
	pgstat_progress_update_param(PROGRESS_COPY_BYTES_PROCESSED, file->bytes_read);
	return bytes;
}

/* Wait, in a way that can be cancelled, until a named pipe has data or its writer has left. */
static void
wait_for_pipe(const FileSource *file)
{
	while (!(WaitLatchOrSocket(MyLatch, WL_LATCH_SET | WL_SOCKET_READABLE | WL_EXIT_ON_PM_DEATH,
							   file->descriptor, -1, WAIT_EVENT_COPY_FILE_READ) &
			 WL_SOCKET_READABLE))
	{
		ResetLatch(MyLatch);
		CHECK_FOR_INTERRUPTS();
	}
}

static size_t
read_file(ByteSource *source, char *buffer, size_t size)
{
	FileSource *file = (FileSource *) source;
	ssize_t got = read(file->descriptor, buffer, size);

	if (got < 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not read file %s: %m", source->name));
	return count_bytes(file, got);
}

static size_t
read_pipe(ByteSource *source, char *buffer, size_t size)
{
	wait_for_pipe((FileSource *) source);
	return read_file(source, buffer, size);
}

static const char *
hint_for_missing_file(const char *path)
{
	if (path[0] != '\0' && path[strspn(path, "0123456789")] == '\0')
		return "To load a large object, give its OID as a number, without quotes.";
	return "The server opens the file.  " CLIENT_FILE_HINT;
}

FileSource *
file_source_open(const char *path)
{
	if (!has_privs_of_role(GetUserId(), ROLE_PG_READ_SERVER_FILES))
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"must be superuser or have privileges of the pg_read_server_files role to load a file on the server"),
			errhint("%s", CLIENT_FILE_HINT));

	/* Without O_NONBLOCK, opening a named pipe would wait for its writer, deaf to signals. */
	int descriptor = OpenTransientFile(path, O_RDONLY | O_NONBLOCK | PG_BINARY);
	struct stat status;

	if (descriptor < 0)
	{
		bool may_be_elsewhere = errno == ENOENT || errno == EACCES;

		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not open file \"%s\" for reading: %m", path),
				may_be_elsewhere ? errhint("%s", hint_for_missing_file(path)) : 0);
	}
	if (fstat(descriptor, &status) != 0)
		ereport(ERROR, errcode_for_file_access(), errmsg("could not stat file \"%s\": %m", path));
	if (S_ISDIR(status.st_mode))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE), errmsg("\"%s\" is a directory", path));

	FileSource *file = palloc(sizeof(FileSource));

	*file = (FileSource){.base = {.read = S_ISFIFO(status.st_mode) ? read_pipe : read_file,
								  .name = psprintf("\"%s\"", path)},
						 .descriptor = descriptor,
						 .size = status.st_size};
	return file;
}

static size_t
read_large_object(ByteSource *source, char *buffer, size_t size)
{
	FileSource *file = (FileSource *) source;

	return count_bytes(file, lo_read(file->descriptor, buffer, (int) size));
}

static int64
seek_large_object(int descriptor, int whence)
{
	return DatumGetInt64(DirectFunctionCall3(be_lo_lseek64, Int32GetDatum(descriptor),
											 Int64GetDatum(0), Int32GetDatum(whence)));
}

FileSource *
file_source_open_large_object(Oid object)
{
	/* The object may be as new as this statement: triple_load('kb', lo_from_bytea(...)). */
	CommandCounterIncrement();
	PushCopiedSnapshot(GetActiveSnapshot());
	UpdateActiveSnapshotCommandId();

	int descriptor = DatumGetInt32(
		DirectFunctionCall2(be_lo_open, ObjectIdGetDatum(object), Int32GetDatum(INV_READ)));

	PopActiveSnapshot();

	FileSource *file = palloc(sizeof(FileSource));

	*file = (FileSource){
		.base = {.read = read_large_object, .name = psprintf("large object %u", object)},
		.is_large_object = true,
		.descriptor = descriptor,
		.size = seek_large_object(descriptor, SEEK_END)};
	seek_large_object(descriptor, SEEK_SET);
	return file;
}

void
file_source_close(FileSource *file)
{
	if (file->is_large_object)
		DirectFunctionCall1(be_lo_close, Int32GetDatum(file->descriptor));
	else if (CloseTransientFile(file->descriptor) != 0)
		ereport(ERROR, errcode_for_file_access(),
				errmsg("could not close file %s: %m", file->base.name));
}
