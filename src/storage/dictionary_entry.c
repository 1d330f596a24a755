/*
 * dictionary_entry.c
 *		Terms of any length as strings of bounded length.
 */
#include "postgres.h"

#include "common/cryptohash.h"
#include "miscadmin.h"
#include "storage/dictionary_entry.h"

#define DIGEST_PIECE (1024 * 1024)

StaticAssertDecl(ENTRY_LONG <= SYMBOL_MAX_STRING, "an entry must fit in a string buffer");

static void
check_digest_step(pg_cryptohash_ctx *digest, int result)
{
	if (result < 0)
		elog(ERROR, "could not compute the digest of a term: %s", pg_cryptohash_error(digest));
}

ByteString
entry_key_of_long_term(ByteString term, StringBuffer *buffer)
{
	ByteString rest = entry_rest_of_term(term);
	pg_cryptohash_ctx *digest = pg_cryptohash_create(PG_SHA256);

	check_digest_step(digest, pg_cryptohash_init(digest));
	for (uint32 done = 0; done < rest.len; done += DIGEST_PIECE)
	{
		CHECK_FOR_INTERRUPTS();
		check_digest_step(digest, pg_cryptohash_update(digest, rest.data + done,
													   Min(rest.len - done, DIGEST_PIECE)));
	}
	check_digest_step(
		digest, pg_cryptohash_final(digest, buffer->data + ENTRY_PREFIX, PG_SHA256_DIGEST_LENGTH));
	pg_cryptohash_free(digest);
	memcpy(buffer->data, term.data, ENTRY_PREFIX);
	buffer->len = ENTRY_LONG_KEY;
	return string_buffer_get(buffer);
}

ByteString
entry_of_long_key(ByteString key, EntryRest rest, StringBuffer *buffer)
{
	memmove(buffer->data, key.data, ENTRY_LONG_KEY);
	number_put(buffer->data + ENTRY_LONG_KEY, 8, rest.offset);
	number_put(buffer->data + ENTRY_LONG_KEY + 8, 4, rest.len);
	buffer->len = ENTRY_LONG;
	return string_buffer_get(buffer);
}
