/*
 * regex.c
 *		Compiling and running regular expressions.
 */
#include "postgres.h"

#include "sparql/regex_backtrack.h"
#include "catalog/pg_collation.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "regex/regex.h"
#include "sparql/regex.h"
#include "term/encoding.h"
#include "term/syntax.h"
#include "utils/memutils.h"

struct Regex
{
	MemoryContext context;
	Value pattern;
	Value flags;
	bool is_valid;
	bool has_warned; /* of this one, or of one that it replaced */
	bool is_quoted;
	bool matches_empty; /* set only for a replacement */

	/* Unless the pattern is just text to look for, one of the engines has it. */
	Backtracker *backtracker;
	bool is_compiled;
	regex_t compiled;
	MemoryContextCallback release;
};

/* A string as PostgreSQL's engine takes it. */
typedef struct Characters
{
	pg_wchar *codes;
	size_t count;
} Characters;

static Characters
characters_of(const char *text, size_t len)
{
	Characters result = {palloc_extended((len + 1) * sizeof(pg_wchar), MCXT_ALLOC_HUGE), 0};

	for (size_t i = 0; i < len; result.count++)
	{
		uint32 code = (unsigned char) text[i];
		int size = code < 0x80 ? 1 : syntax_read_char(text + i, len - i, &code);

		result.codes[result.count] = code;
		i += Max(size, 1);
	}
	return result;
}

static bool
parse_flags(StringValue text, RegexFlags *flags)
{
	*flags = (RegexFlags){0};
	for (int i = 0; i < text.len; i++)
	{
		if (text.text[i] == 's')
			flags->dot_all = true;
		else if (text.text[i] == 'm')
			flags->multi_line = true;
		else if (text.text[i] == 'i')
			flags->ignore_case = true;
		else if (text.text[i] == 'x')
			flags->extended = true;
		else if (text.text[i] == 'q')
			flags->quoted = true;
		else
			return false;
	}
	return true;
}

static void
report_failure(const Regex *regex, int code)
{
	char message[100];

	/* The engine gives up with an error code when the query is cancelled. */
	CHECK_FOR_INTERRUPTS();
	pg_regerror(code, &regex->compiled, message, sizeof(message));
	ereport(ERROR, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
			errmsg("regular expression failed: %s", message));
}

/* Before PostgreSQL 16 the engine allocates with malloc(). */
static void
release(void *arg)
{
	Regex *regex = arg;

	if (regex->is_compiled)
		pg_regfree(&regex->compiled);
}

static bool
has_metacharacter(StringValue pattern)
{
	for (int i = 0; i < pattern.len; i++)
	{
		if (strchr("\\|.?*+(){}[]^$", pattern.text[i]))
			return true;
	}
	return false;
}

static void
compile_for_postgres(Regex *regex, StringInfo translated, bool multi_line)
{
	Characters codes = characters_of(translated->data, translated->len);
	int options = REG_ADVANCED | REG_NOSUB | (multi_line ? REG_NLANCH : 0);
	MemoryContext caller = MemoryContextSwitchTo(regex->context);
	int code = pg_regcomp(&regex->compiled, codes.codes, codes.count, options, C_COLLATION_OID);

	MemoryContextSwitchTo(caller);
	if (code != REG_OKAY)
		report_failure(regex, code);
	regex->is_compiled = true;
}

static bool
compile(Regex *regex, StringValue pattern, StringValue flag_text, bool for_replace)
{
	RegexDialect dialect = for_replace ? DIALECT_ICU : DIALECT_POSTGRES;
	RegexFlags flags;
	StringInfoData translated;

	if (!parse_flags(flag_text, &flags))
		return false;
	regex->is_quoted = flags.quoted;
	if (!for_replace && !flags.ignore_case &&
		(flags.quoted || (!flags.extended && !has_metacharacter(pattern))))
		return true;

	initStringInfo(&translated);
	if (!regex_translate(&translated, pattern, &flags, &dialect))
		return false;
	if (dialect == DIALECT_POSTGRES)
	{
		compile_for_postgres(regex, &translated, flags.multi_line);
		return true;
	}

	if (pattern.len > BACKTRACKER_MAX_PATTERN_BYTES)
		ereport(ERROR, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
				errmsg("regular expression is too complex"),
				errdetail("It has %d bytes, and the limit is %d.", pattern.len,
						  BACKTRACKER_MAX_PATTERN_BYTES));

	/* ICU takes no empty pattern. */
	appendStringInfoString(&translated, translated.len == 0 ? "(?:)" : "");

	MemoryContext caller = MemoryContextSwitchTo(regex->context);

	regex->backtracker = backtracker_compile(&translated, flags.multi_line);
	MemoryContextSwitchTo(caller);
	regex->matches_empty = for_replace && regex_matches(regex, (StringValue){.text = ""});
	return true;
}

static bool
has_text(Value value, StringValue text)
{
	StringValue own;

	return value_string(value, &own) && own.len == text.len &&
		   memcmp(own.text, text.text, own.len) == 0;
}

bool
regex_prepare(Regex **result, MemoryContext parent, StringValue pattern, StringValue flags,
			  bool for_replace)
{
	if (*result && has_text((*result)->pattern, pattern) && has_text((*result)->flags, flags))
		return (*result)->is_valid;

	bool has_warned = *result && (*result)->has_warned;

	if (*result)
		MemoryContextDelete((*result)->context);
	*result = NULL;

	MemoryContext context = AllocSetContextCreate(parent, "SPARQL regex", ALLOCSET_SMALL_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Regex *regex = palloc0(sizeof(Regex));

	regex->context = context;
	regex->pattern = value_of_string(pattern);
	regex->flags = value_of_string(flags);
	regex->release = (MemoryContextCallback){.func = release, .arg = regex};
	MemoryContextRegisterResetCallback(context, &regex->release);
	MemoryContextSwitchTo(caller);

	regex->is_valid = compile(regex, pattern, flags, for_replace);
	regex->has_warned = has_warned || !regex->is_valid;
	*result = regex;

	/* The standard only lets the expression fail, which would look like a lack of matches. */
	if (!regex->is_valid && !has_warned)
		ereport(WARNING, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
				errmsg("invalid regular expression \"%s\" with flags \"%s\"",
					   encoding_for_message(pattern.text, pattern.len),
					   encoding_for_message(flags.text, flags.len)),
				errhint("The syntax is XPath's, and the flags are s, m, i, x and q."));
	return regex->is_valid;
}

bool
regex_matches(Regex *regex, StringValue string)
{
	StringValue pattern;

	if (regex->backtracker)
	{
		backtracker_start(regex->backtracker, string);
		return backtracker_next(regex->backtracker);
	}
	if (!regex->is_compiled && value_string(regex->pattern, &pattern))
		return memmem(string.text, string.len, pattern.text, pattern.len) != NULL;

	Characters codes = characters_of(string.text, string.len);
	int code = pg_regexec(&regex->compiled, codes.codes, codes.count, 0, NULL, 0, NULL, 0);

	if (code != REG_OKAY && code != REG_NOMATCH)
		report_failure(regex, code);
	return code == REG_OKAY;
}

static bool
is_digit_at(StringValue text, int position)
{
	return position < text.len && text.text[position] >= '0' && text.text[position] <= '9';
}

/* A backslash escapes only itself or "$", and "$" comes before the number of a group. */
static bool
is_valid_replacement(StringValue text)
{
	for (int i = 0; i < text.len; i++)
	{
		if (text.text[i] == '$' && !is_digit_at(text, i + 1))
			return false;
		if (text.text[i] == '\\' &&
			(++i == text.len || (text.text[i] != '\\' && text.text[i] != '$')))
			return false;
	}
	return true;
}

static void
append_replacement(StringInfo out, StringValue text, const char *string, const Backtracker *match)
{
	int ngroups = backtracker_ngroups(match);

	for (int i = 0; i < text.len; i++)
	{
		if (text.text[i] != '$')
		{
			appendStringInfoChar(out, text.text[text.text[i] == '\\' ? ++i : i]);
			continue;
		}

		int group = text.text[++i] - '0';
		int start;
		int end;

		while (is_digit_at(text, i + 1) && group * 10 + (text.text[i + 1] - '0') < Max(ngroups, 10))
			group = group * 10 + (text.text[++i] - '0');
		if (group < ngroups && backtracker_group(match, group, &start, &end))
			appendBinaryStringInfo(out, string + start, end - start);
	}
}

bool
regex_replace(Regex *regex, StringValue *string, StringValue replacement)
{
	StringInfoData out;
	int done = 0;

	if (regex->matches_empty || (!regex->is_quoted && !is_valid_replacement(replacement)))
		return false;

	initStringInfo(&out);
	backtracker_start(regex->backtracker, *string);
	while (backtracker_next(regex->backtracker))
	{
		int start;
		int end;

		backtracker_group(regex->backtracker, 0, &start, &end);
		appendBinaryStringInfo(&out, string->text + done, start - done);
		if (regex->is_quoted)
			appendBinaryStringInfo(&out, replacement.text, replacement.len);
		else
			append_replacement(&out, replacement, string->text, regex->backtracker);
		done = end;
	}
	appendBinaryStringInfo(&out, string->text + done, string->len - done);
	string->text = out.data;
	string->len = out.len;
	return true;
}
