/*
 * blank.c
 *		Blank nodes that no table has seen.
 */
#include "postgres.h"

#include "sparql/blank.h"
#include "term/make.h"
#include "utils/builtins.h"

static const char *
random_part(BlankMaker *maker)
{
	char bytes[sizeof(maker->random) / 2];

	if (maker->random[0] == '\0')
	{
		if (!pg_strong_random(bytes, sizeof(bytes)))
			ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
					errmsg("could not generate random values"));
		hex_encode(bytes, sizeof(bytes), maker->random);
	}
	return maker->random;
}

Term
blank_numbered(BlankMaker *maker, uint64 solution, int index)
{
	return term_make_blank(
		psprintf("b%s_" UINT64_FORMAT "_%d", random_part(maker), solution, index));
}

Term
blank_named(BlankMaker *maker, uint64 batch, int row, const char *name, int len)
{
	char *hex = palloc0((size_t) len * 2 + 1);

	hex_encode(name, len, hex);
	return term_make_blank(
		psprintf("b%s_" UINT64_FORMAT "_%d_%s", random_part(maker), batch, row, hex));
}
