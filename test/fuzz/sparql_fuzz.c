/*
 * sparql_fuzz.c
 *		Any text through each entry of the grammar, the translation and the optimizer.
 *
 * Besides not crashing, a text must be refused only with an error meant for users,
 * and the optimizer must not make the query bind other variables.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "server_stub.h"
#include "sparql/optimize.h"
#include "sparql/parser.h"
#include "sparql/translate.h"
#include "term/encoding.h"
#include "term/prefix.h"

#define REQUIRE(condition) ((condition) ? (void) 0 : abort())

/* The database is in UTF-8, and knows every prefix that starts with a small letter. */

const char *
encoding_to_utf8(const char *string, size_t *len)
{
	return string;
}

void
encoding_append_escaped(StringInfo out, const char *utf8, size_t len)
{
	appendBinaryStringInfo(out, utf8, (int) len);
}

char *
encoding_for_message(const char *utf8, size_t len)
{
	abort();
}

const char *
prefix_lookup(const char *name, size_t len)
{
	return len == 0 || (name[0] >= 'a' && name[0] <= 'z') ? "http://example.org/" : NULL;
}

static void
check_optimizer(const AlgQuery *query)
{
	const AlgNode *optimized = optimize(query->root);

	REQUIRE(bms_is_subset(optimized->possible, query->root->possible));
	REQUIRE(bms_is_subset(query->root->certain, optimized->certain));
	REQUIRE(bms_is_subset(optimized->certain, optimized->possible));
}

static void
read_pattern(void *source)
{
	check_optimizer(translate_query(source, parse_pattern(source), NULL));
}

static void
read_path(void *source)
{
	translate_lone_path(source, parse_path(source), NULL);
}

static void
read_update(void *source)
{
	List *operations = parse_update(source);
	ListCell *cell;

	foreach (cell, operations)
		check_optimizer(translate_update(source, lfirst(cell), NULL));
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	void (*const entries[])(void *) = {read_pattern, read_path, read_update};
	QueryText source = {(const char *) data, (int) size, "text"};

	/* SQL's text is always valid. */
	if (pg_encoding_verifymbstr(PG_UTF8, source.text, source.len) != source.len)
		return -1;
	for (size_t i = 0; i < lengthof(entries); i++)
		REQUIRE(stub_run(entries[i], &source) != ERRCODE_INTERNAL_ERROR);
	return 0;
}
