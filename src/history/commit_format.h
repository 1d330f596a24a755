/*
 * commit_format.h
 *		What a commit says, and the bytes from which it gets its name.
 */
#ifndef HISTORY_COMMIT_FORMAT_H
#define HISTORY_COMMIT_FORMAT_H

#include "datatype/timestamp.h"
#include "history/wire.h"

#define DIGEST_SIZE 20

/* No commit is later than this. */
#define COMMIT_LAST_TIME (END_TIMESTAMP / 2)

/* The start of a SHA-256. */
typedef struct Digest
{
	uint8 bytes[DIGEST_SIZE];
} Digest;

/* What triple_forget() has left of a commit.  No part of its name. */
typedef enum CommitState
{
	COMMIT_WHOLE,
	COMMIT_HORIZON, /* its layer is gone, but its rows follow from those of its descendants */
	COMMIT_FORGOTTEN
} CommitState;

typedef struct Commit
{
	Digest id; /* of `header` */
	ByteString header;
	CommitState state;

	int nparents;
	Digest parents[2];
	int64 depth;	/* the number of first parents before it */
	TimestampTz at; /* later than that of each parent */
	ByteString author;
	ByteString message; /* both in UTF-8 */
	uint64 added;		/* against its first parent */
	uint64 removed;
	Digest layer; /* of its chunks */
} Commit;

static inline ByteString
digest_bytes(const Digest *digest)
{
	return (ByteString){digest->bytes, DIGEST_SIZE};
}

static inline bool
digest_equal(const Digest *a, const Digest *b)
{
	return memcmp(a, b, sizeof(Digest)) == 0;
}

/* Set `header` from the fields that follow it. */
extern void commit_encode(Commit *commit);

/* The reverse, pointing into the bytes; false if they are no header. */
extern bool commit_decode(ByteString header, Commit *commit);

/* Whether bytes are UTF-8 without U+0000. */
extern bool bytes_are_text(ByteString bytes);

#endif
