/*
 * file_source.h
 *		Server files and large objects as sources of bytes.
 *
 * Opening checks the user's privileges as PostgreSQL's own functions do.  Reading
 * reports bytes to the backend's progress view.  An error closes the source.
 */
#ifndef RDF_FILE_SOURCE_H
#define RDF_FILE_SOURCE_H

#include "rdf/source.h"

typedef struct FileSource
{
	ByteSource base;
	bool is_large_object;
	int descriptor;
	int64 size; /* 0 if it is not known, as for a pipe */
	int64 bytes_read;
} FileSource;

extern FileSource *file_source_open(const char *path);
extern FileSource *file_source_open_large_object(Oid object);
extern void file_source_close(FileSource *file);

#endif
