/*
 * query_text.c
 *		The text of a query, and errors that point into it.
 */
#include "postgres.h"

#include "compat.h"
#include "fmgr.h"
#include "sparql/query_text.h"
#include "term/encoding.h"
#include "term/syntax.h"

#define EXCERPT_BYTES 60

QueryText *
query_text_from_sql(const text *value, const char *noun)
{
	size_t len = VARSIZE_ANY_EXHDR(value);

	if (len > (size_t) QUERY_MAX_BYTES)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED), errmsg("%s is too long", noun),
			errdetail("It has %zu bytes, and the limit is %d.", len, QUERY_MAX_BYTES),
			errhint(
				"Pass long lists of values as array parameters, and load data with triple_load()."));

	QueryText *source = palloc(sizeof(QueryText));

	source->text = encoding_to_utf8(VARDATA_ANY(value), &len);
	source->len = (int) len;
	source->noun = noun;
	return source;
}

void
query_text_error(const QueryText *source, int location, int sqlstate, const char *detail,
				 const char *hint)
{
	int line = 1;
	int column = 1;

	for (int i = 0; i < location && i < source->len; i++)
	{
		if (source->text[i] == '\n')
		{
			line++;
			column = 1;
		}
		else if ((source->text[i] & 0xC0) != 0x80)
			column++;
	}

	char *converted = query_text_to_server(detail);

	ereport(ERROR, errcode(sqlstate),
			sqlstate == ERRCODE_FEATURE_NOT_SUPPORTED || sqlstate == ERRCODE_PROGRAM_LIMIT_EXCEEDED
				? errmsg("unsupported %s at line %d, column %d", source->noun, line, column)
				: errmsg("invalid %s at line %d, column %d", source->noun, line, column),
			errdetail_internal("%s", converted), hint ? errhint("%s", hint) : 0);
	pg_unreachable();
}

char *
query_text_excerpt(const char *text, int len)
{
	int clipped = (int) syntax_span_utf8(text, Min(len, EXCERPT_BYTES));

	return psprintf("%.*s%s", clipped, text, clipped < len ? "..." : "");
}

char *
query_text_to_server(const char *text)
{
	size_t len = strlen(text);
	StringInfoData out = {.data = palloc0(len + 1), .maxlen = (int) len + 1};

	encoding_append_escaped(&out, text, len);
	return out.data;
}
