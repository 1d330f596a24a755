/*
 * function_string.c
 *		The functions on strings, which count in characters, and the hashes.
 */
#include "postgres.h"

#include <math.h>
#include <unicode/ucasemap.h>

#include "common/cryptohash.h"
#include "common/md5.h"
#include "common/sha1.h"
#include "common/sha2.h"
#include "miscadmin.h"
#include "sparql/functions.h"
#include "sparql/regex.h"
#include "utils/builtins.h"

static bool
starts_character(char byte)
{
	return (byte & 0xC0) != 0x80;
}

static int
count_characters(StringValue string)
{
	int count = 0;

	for (int i = 0; i < string.len; i++)
		count += starts_character(string.text[i]);
	return count;
}

/* The bytes from `start` to `end`, with the string's language tag. */
static Value
part_of(StringValue string, int start, int end)
{
	string.text += start;
	string.len = end - start;
	return value_of_string(string);
}

static bool
rounded_number(Value value, double *result)
{
	value = number_function(FN_ROUND, value);
	if (value.kind == VALUE_ERROR)
		return false;
	*result = value_promote(value, VALUE_DOUBLE).floating;
	return true;
}

/* The characters whose positions are at least the start, and less than it plus the length. */
static Value
substring(StringValue string, const Value *args, int nargs)
{
	double first;
	double length = 0;
	int start = string.len;
	int end = 0;
	int position = 0;

	if (!rounded_number(args[1], &first) || (nargs > 2 && !rounded_number(args[2], &length)))
		return ERROR_VALUE;

	double beyond = nargs > 2 ? first + length : INFINITY;

	for (; end < string.len; end++)
	{
		position += starts_character(string.text[end]);
		if (!(position < beyond))
			break;
		if (position >= first)
			start = Min(start, end);
	}
	return part_of(string, Min(start, end), end);
}

/* By Unicode's own rules, whatever the database's locale. */
static Value
change_case(StringValue string, bool upper)
{
	static UCaseMap *map = NULL;
	UErrorCode status = U_ZERO_ERROR;
	int32_t size = string.len;
	char *changed = NULL;

	if (map == NULL)
		map = ucasemap_open("", 0, &status);
	while (map != NULL && (changed == NULL || status == U_BUFFER_OVERFLOW_ERROR))
	{
		changed = palloc(size);
		status = U_ZERO_ERROR;
		size = (upper ? ucasemap_utf8ToUpper
					  : ucasemap_utf8ToLower)(map, changed, size, string.text, string.len, &status);
	}
	if (U_FAILURE(status))
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("could not change the case of a string: %s", u_errorName(status)));
	string.text = changed;
	string.len = size;
	return value_of_string(string);
}

static bool
same_language(StringValue a, StringValue b)
{
	return a.lang_len == b.lang_len && (a.lang_len == 0 || memcmp(a.lang, b.lang, a.lang_len) == 0);
}

/* STRSTARTS, STRENDS, CONTAINS, STRBEFORE and STRAFTER. */
static Value
search(Builtin builtin, StringValue string, Value sought)
{
	StringValue part;

	if (!value_string(sought, &part) || (part.lang && !same_language(string, part)))
		return ERROR_VALUE;
	if (builtin == FN_STRSTARTS || builtin == FN_STRENDS)
		return value_boolean(
			part.len <= string.len &&
			memcmp(string.text + (builtin == FN_STRENDS ? string.len - part.len : 0), part.text,
				   part.len) == 0);

	const char *found = memmem(string.text, string.len, part.text, part.len);

	if (builtin == FN_CONTAINS)
		return value_boolean(found != NULL);
	if (found == NULL)
		return value_of_text("", 0);

	int start = (int) (found - string.text);

	return builtin == FN_STRBEFORE ? part_of(string, 0, start)
								   : part_of(string, start + part.len, string.len);
}

static Value
encode_for_uri(StringValue string)
{
	static const char unreserved[] =
		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.~";
	StringInfoData encoded;

	initStringInfo(&encoded);
	for (int i = 0; i < string.len; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (memchr(unreserved, string.text[i], sizeof(unreserved) - 1))
			appendStringInfoChar(&encoded, string.text[i]);
		else
			appendStringInfo(&encoded, "%%%02X", (unsigned char) string.text[i]);
	}
	return value_of_text(encoded.data, encoded.len);
}

/* The result has a language tag only if all the strings have the same. */
static Value
concatenate(const Value *args, int nargs)
{
	StringValue result = {0};
	StringInfoData text;

	initStringInfo(&text);
	for (int i = 0; i < nargs; i++)
	{
		StringValue string;

		if (!value_string(args[i], &string))
			return ERROR_VALUE;
		appendBinaryStringInfo(&text, string.text, string.len);
		if (i == 0)
			result = string;
		else if (!same_language(result, string))
			result = (StringValue){0};
	}
	result.text = text.data;
	result.len = text.len;
	return value_of_string(result);
}

/* The basic filtering of RFC 4647. */
static Value
language_matches(Value tag_value, Value range_value)
{
	StringValue tag;
	StringValue range;

	if (!value_plain_string(tag_value, &tag) || !value_plain_string(range_value, &range))
		return ERROR_VALUE;
	if (range.len == 1 && range.text[0] == '*')
		return value_boolean(tag.len > 0);
	if (range.len > tag.len || (range.len < tag.len && tag.text[range.len] != '-'))
		return value_boolean(false);
	for (int i = 0; i < range.len; i++)
	{
		if (pg_ascii_tolower(tag.text[i]) != pg_ascii_tolower(range.text[i]))
			return value_boolean(false);
	}
	return value_boolean(true);
}

/* REGEX and REPLACE. */
static Value
match(CallSite *site, StringValue string, const Value *args, int nargs)
{
	bool replaces = site->builtin == FN_REPLACE;
	int flags_position = replaces ? 3 : 2;
	StringValue pattern;
	StringValue replacement;
	StringValue flags = {.text = ""};

	if (!value_plain_string(args[1], &pattern) ||
		(replaces && !value_plain_string(args[2], &replacement)) ||
		(nargs > flags_position && !value_plain_string(args[flags_position], &flags)) ||
		!regex_prepare(&site->regex, site->execution->context, pattern, flags, replaces))
		return ERROR_VALUE;
	if (!replaces)
		return value_boolean(regex_matches(site->regex, string));
	return regex_replace(site->regex, &string, replacement) ? value_of_string(string) : ERROR_VALUE;
}

static Value
hash(Builtin builtin, StringValue string)
{
	static const struct
	{
		pg_cryptohash_type type;
		int size;
	} hashes[] = {{PG_MD5, MD5_DIGEST_LENGTH},
				  {PG_SHA1, SHA1_DIGEST_LENGTH},
				  {PG_SHA256, PG_SHA256_DIGEST_LENGTH},
				  {PG_SHA384, PG_SHA384_DIGEST_LENGTH},
				  {PG_SHA512, PG_SHA512_DIGEST_LENGTH}};
	int size = hashes[builtin - FN_MD5].size;
	uint8 digest[PG_SHA512_DIGEST_LENGTH];
	char hex[2 * PG_SHA512_DIGEST_LENGTH];

	if (string.lang)
		return ERROR_VALUE;

	pg_cryptohash_ctx *context = pg_cryptohash_create(hashes[builtin - FN_MD5].type);

	if (pg_cryptohash_init(context) < 0 ||
		pg_cryptohash_update(context, (const uint8 *) string.text, string.len) < 0 ||
		pg_cryptohash_final(context, digest, size) < 0)
		ereport(ERROR, errcode(ERRCODE_INTERNAL_ERROR),
				errmsg("could not compute %s hash: %s", builtin_signature(builtin)->name,
					   pg_cryptohash_error(context)));
	pg_cryptohash_free(context);
	return value_of_text(hex, (int) hex_encode((const char *) digest, size, hex));
}

Value
string_function(CallSite *site, const Value *args, int nargs)
{
	StringValue string;

	if (site->builtin == FN_CONCAT)
		return concatenate(args, nargs);
	if (site->builtin == FN_LANGMATCHES)
		return language_matches(args[0], args[1]);
	if (!value_string(args[0], &string))
		return ERROR_VALUE;

	switch (site->builtin)
	{
		case FN_STRLEN:
			return value_integer(count_characters(string));
		case FN_SUBSTR:
			return substring(string, args, nargs);
		case FN_UCASE:
		case FN_LCASE:
			return change_case(string, site->builtin == FN_UCASE);
		case FN_STRSTARTS:
		case FN_STRENDS:
		case FN_CONTAINS:
		case FN_STRBEFORE:
		case FN_STRAFTER:
			return search(site->builtin, string, args[1]);
		case FN_ENCODE_FOR_URI:
			return encode_for_uri(string);
		case FN_REGEX:
		case FN_REPLACE:
			return match(site, string, args, nargs);
		default:
			return hash(site->builtin, string);
	}
}
