/*
 * commit_format.c
 *		What a commit says, and the bytes from which it gets its name.
 */
#include "postgres.h"

#include "history/commit_format.h"
#include "term/syntax.h"

#define COMMIT_FORMAT 1

/* Far above any true count, and far below overflow. */
#define MAX_COUNT (UINT64CONST(1) << 56)

void
commit_encode(Commit *commit)
{
	StringInfoData out;

	initStringInfo(&out);
	wire_put_number(&out, COMMIT_FORMAT);
	wire_put_number(&out, commit->nparents);
	wire_put_bytes(&out, commit->parents, commit->nparents * DIGEST_SIZE);
	wire_put_number(&out, commit->depth);
	wire_put_number(&out, commit->at);
	wire_put_string(&out, commit->author);
	wire_put_string(&out, commit->message);
	wire_put_number(&out, commit->added);
	wire_put_number(&out, commit->removed);
	wire_put_bytes(&out, &commit->layer, DIGEST_SIZE);
	commit->header = wire_written(&out);
}

bool
bytes_are_text(ByteString bytes)
{
	return syntax_span_utf8((const char *) bytes.data, bytes.len) == bytes.len &&
		   memchr(bytes.data, '\0', bytes.len) == NULL;
}

bool
commit_decode(ByteString header, Commit *commit)
{
	WireReader reader = {header};

	if (wire_get_number(&reader, COMMIT_FORMAT) != COMMIT_FORMAT)
		return false;
	commit->header = header;
	commit->nparents = (int) wire_get_number(&reader, lengthof(commit->parents));
	wire_get_fixed(&reader, commit->parents, commit->nparents * DIGEST_SIZE);
	commit->depth = (int64) wire_get_number(&reader, MAX_COUNT);
	commit->at = (TimestampTz) wire_get_number(&reader, COMMIT_LAST_TIME);
	commit->author = wire_get_string(&reader);
	commit->message = wire_get_string(&reader);
	commit->added = wire_get_number(&reader, MAX_COUNT);
	commit->removed = wire_get_number(&reader, MAX_COUNT);
	wire_get_fixed(&reader, &commit->layer, DIGEST_SIZE);
	return wire_is_finished(&reader) && (commit->depth == 0) == (commit->nparents == 0) &&
		   bytes_are_text(commit->author) && bytes_are_text(commit->message);
}
