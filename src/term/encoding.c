/*
 * encoding.c
 *		Text between the database's encoding and UTF-8.
 */
#include "postgres.h"

#include "catalog/pg_conversion.h"
#include "catalog/pg_namespace.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "term/encoding.h"
#include "term/syntax.h"

#define MESSAGE_BYTES 200

/* Room for one character; in some encodings, one stands for two of Unicode's. */
#define CHAR_BUFFER_SIZE (SYNTAX_MAX_CHAR_BYTES * MAX_CONVERSION_GROWTH + 1)

/*
 * Convert all of the text, or return -1.  Only pg_catalog's conversions are
 * used: they are the same for every caller, and cannot be dropped.
 */
static int
convert(bool to_utf8, const char *string, size_t len, char *out, size_t size)
{
	static Oid procs[2];
	int from = to_utf8 ? GetDatabaseEncoding() : PG_UTF8;
	int to = to_utf8 ? PG_UTF8 : GetDatabaseEncoding();

	if (!OidIsValid(procs[to_utf8]))
		procs[to_utf8] = FindDefaultConversion(PG_CATALOG_NAMESPACE, from, to);
	if (!OidIsValid(procs[to_utf8]) || len > (size - 1) / MAX_CONVERSION_GROWTH ||
		pg_do_encoding_conversion_buf(procs[to_utf8], from, to, (unsigned char *) string, (int) len,
									  (unsigned char *) out, (int) size, true) != (int) len)
		return -1;
	return (int) strlen(out);
}

static char *
convert_copy(bool to_utf8, const char *string, size_t len)
{
	size_t size = len * MAX_CONVERSION_GROWTH + 1;
	char *out = palloc(size);

	if (convert(to_utf8, string, len, out, size) >= 0)
		return out;
	pfree(out);
	return NULL;
}

/* NULL unless the text converts, and converts back to itself. */
static const char *
convert_exactly(bool to_utf8, const char *string, size_t *len)
{
	if (GetDatabaseEncoding() == PG_UTF8 || syntax_span_ascii(string, *len) == *len)
		return string;
	if (GetDatabaseEncoding() == PG_SQL_ASCII)
		return syntax_span_utf8(string, *len) == *len ? string : NULL;

	char *there = convert_copy(to_utf8, string, *len);

	if (!there)
		return NULL;

	char *back = convert_copy(!to_utf8, there, strlen(there));
	bool exact = back && strlen(back) == *len && memcmp(back, string, *len) == 0;

	if (back)
		pfree(back);
	if (!exact)
	{
		pfree(there);
		return NULL;
	}
	*len = strlen(there);
	return there;
}

const char *
encoding_to_utf8(const char *string, size_t *len)
{
	const char *utf8 = convert_exactly(true, string, len);

	if (!utf8)
		ereport(
			ERROR,
			(errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
			 errmsg("text in encoding \"%s\" has no exact equivalent in Unicode",
					GetDatabaseEncodingName()),
			 errhint(
				 "RDF terms are Unicode text. In a term, write other characters as \\u escapes.")));
	return utf8;
}

const char *
encoding_try_from_utf8(const char *utf8, size_t *len)
{
	return memchr(utf8, '\0', *len) ? NULL : convert_exactly(false, utf8, len);
}

const char *
encoding_from_utf8(const char *utf8, size_t *len)
{
	const char *string = encoding_try_from_utf8(utf8, len);

	if (!string)
		ereport(ERROR,
				(errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
				 errmsg("\"%s\" cannot be converted to text", encoding_for_message(utf8, *len)),
				 memchr(utf8, '\0', *len)
					 ? errdetail("Text cannot hold the character U+0000.")
					 : errdetail("It has a character that encoding \"%s\" lacks.",
								 GetDatabaseEncodingName()),
				 errhint("Keep the term as rdfterm, whose output escapes such characters.")));
	return string;
}

text *
encoding_text_from_utf8(const char *utf8, size_t len)
{
	const char *string = encoding_from_utf8(utf8, &len);
	text *result = cstring_to_text_with_len(string, (int) len);

	if (string != utf8)
		pfree(unconstify(char *, string));
	return result;
}

/*
 * SQL_ASCII gets escapes for all but ASCII, which no client can then misread.
 * EUC_JIS_2004 would fuse a tone letter or an accent with the character before.
 */
static bool
must_escape(uint32_t code)
{
	return code == 0 || GetDatabaseEncoding() == PG_SQL_ASCII ||
		   (GetDatabaseEncoding() == PG_EUC_JIS_2004 && code >= 0x2E5 && code <= 0x301);
}

static void
append_char(StringInfo out, const char *utf8, int len, uint32_t code)
{
	char there[CHAR_BUFFER_SIZE];
	char back[CHAR_BUFFER_SIZE];
	int there_len = -1;

	if (!must_escape(code))
		there_len = convert(false, utf8, len, there, sizeof(there));
	if (there_len > 0 && convert(true, there, there_len, back, sizeof(back)) == len &&
		memcmp(back, utf8, len) == 0)
		appendBinaryStringInfo(out, there, there_len);
	else
		appendStringInfo(out, code > 0xFFFF ? "\\U%08X" : "\\u%04X", code);
}

void
encoding_append_escaped(StringInfo out, const char *utf8, size_t len)
{
	bool is_utf8 = GetDatabaseEncoding() == PG_UTF8;

	while (len > 0)
	{
		size_t used = is_utf8 ? syntax_span_utf8(utf8, strnlen(utf8, len))
							  : strnlen(utf8, syntax_span_ascii(utf8, len));
		uint32_t code;

		CHECK_FOR_INTERRUPTS();
		if (used > 0)
			appendBinaryStringInfo(out, utf8, (int) used);
		else if ((used = syntax_read_char(utf8, len, &code)) > 0)
			append_char(out, utf8, (int) used, code);
		else
		{
			/* Only a message about bad input gets here. */
			appendStringInfo(out, "\\x%02X", (uint8) *utf8);
			used = 1;
		}
		utf8 += used;
		len -= used;
	}
}

char *
encoding_for_message(const char *utf8, size_t len)
{
	size_t shown = Min(len, MESSAGE_BYTES);
	StringInfoData out;

	while (shown < len && shown > 0 && (utf8[shown] & 0xC0) == 0x80)
		shown--;
	initStringInfo(&out);
	encoding_append_escaped(&out, utf8, shown);
	if (shown < len)
		appendStringInfoString(&out, "...");
	return out.data;
}
