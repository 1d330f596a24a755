/*
 * regex_translate.c
 *		From XPath's syntax of regular expressions to PostgreSQL's or ICU's.
 *
 * They differ in what their escapes and classes mean, and PostgreSQL's depend on
 * the locale.  So every character and class is worked out as a set of code points,
 * with ICU, and written as explicit ranges.
 */
#include "postgres.h"

#include <unicode/uchar.h>
#include <unicode/uset.h>
#include <unicode/ustring.h>

#include "miscadmin.h"
#include "nodes/bitmapset.h"
#include "sparql/regex.h"
#include "term/syntax.h"

#define END_OF_PATTERN (-1)
#define MAX_PROPERTY_NAME 64
#define MAX_SUBTRACTIONS 16
#define MAX_POSTGRES_COUNT 255
#define MAX_TRANSLATED_BYTES (4 * 1024 * 1024)

#define NAME_START                                                                                 \
	"\\:A-Z_a-z\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF"        \
	"\\u200C\\u200D\\u2070-\\u218F\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD"    \
	"\\U00010000-\\U000EFFFF"

typedef struct Translation
{
	StringInfo out;
	const char *text;
	size_t left;
	const RegexFlags *flags;
	RegexDialect dialect;
	bool needs_icu;
	bool in_class;
	int ngroups;
	Bitmapset *closed_groups;

	/* ICU's sets: one for each level of subtraction, and a last for escapes. */
	USet *sets[MAX_SUBTRACTIONS + 1];
} Translation;

static void
report_too_complex(void)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_REGULAR_EXPRESSION),
			errmsg("regular expression is too complex"));
}

static bool
is_one_of(int32 code, const char *characters)
{
	return code > 0 && code < 0x80 && strchr(characters, code) != NULL;
}

static int32
peek(Translation *t)
{
	uint32 code;

	while (t->flags->extended && !t->flags->quoted && !t->in_class && t->left > 0 &&
		   is_one_of(*t->text, " \t\r\n"))
	{
		t->text++;
		t->left--;
	}
	return syntax_read_char(t->text, t->left, &code) > 0 ? (int32) code : END_OF_PATTERN;
}

static int32
take(Translation *t)
{
	int32 code = peek(t);
	int size = code == END_OF_PATTERN ? 0 : U8_LENGTH(code);

	t->text += size;
	t->left -= size;
	return code;
}

static bool
take_if(Translation *t, int32 code)
{
	return peek(t) == code && take(t) == code;
}

static USet *
empty_set(Translation *t, int level)
{
	if (t->sets[level] == NULL)
		t->sets[level] = uset_openEmpty();
	if (t->sets[level] == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	uset_clear(t->sets[level]);
	return t->sets[level];
}

static void
fold_case(const Translation *t, USet *set)
{
	if (!t->flags->ignore_case)
		return;
	uset_closeOver(set, USET_CASE_INSENSITIVE);
	uset_removeAllStrings(set);
}

static void
write_set(Translation *t, const USet *set)
{
	int32 count = uset_getItemCount(set);

	/* No text holds a surrogate. */
	appendStringInfoString(t->out, count == 0 ? "[\\uD800" : "[");
	for (int32 i = 0; i < count; i++)
	{
		UErrorCode status = U_ZERO_ERROR;
		UChar32 first;
		UChar32 last;

		uset_getItem(set, i, &first, &last, NULL, 0, &status);
		appendStringInfo(t->out, "\\U%08X-\\U%08X", first, last);
	}
	appendStringInfoChar(t->out, ']');
}

static void
write_character(Translation *t, int32 code)
{
	USet *set = empty_set(t, 0);

	uset_add(set, code);
	fold_case(t, set);
	if (uset_size(set) == 1)
		appendStringInfo(t->out, "\\U%08X", code);
	else
		write_set(t, set);
}

/* Add the set that an ASCII pattern in ICU's syntax stands for, or all but that. */
static bool
add_pattern(Translation *t, USet *target, const char *pattern, bool negated)
{
	USet *set = empty_set(t, MAX_SUBTRACTIONS);
	int32 len = (int32) strlen(pattern);
	UChar *wide = palloc(len * sizeof(UChar));
	UErrorCode status = U_ZERO_ERROR;

	u_charsToUChars(pattern, wide, len);
	uset_applyPattern(set, wide, len, 0, &status);
	if (negated)
		uset_complement(set);
	uset_addAll(target, set);
	return U_SUCCESS(status);
}

/* After \p or \P: a general category, or a block. */
static bool
add_property(Translation *t, USet *target, bool negated)
{
	char name[MAX_PROPERTY_NAME];
	int len = 0;

	if (!take_if(t, '{'))
		return false;
	while (!take_if(t, '}'))
	{
		int32 code = take(t);

		if (len == MAX_PROPERTY_NAME - 1 || code < 0 || code >= 0x80 ||
			!(u_isalnum(code) || code == '-'))
			return false;
		name[len++] = (char) code;
	}
	name[len] = '\0';
	if (strncmp(name, "Is", 2) == 0)
		return add_pattern(t, target, psprintf("\\p{blk=%s}", name + 2), negated);
	return len <= 2 && add_pattern(t, target, psprintf("\\p{gc=%s}", name), negated);
}

/* The character that a backslash and `code` stand for, or END_OF_PATTERN if it is no single one. */
static int32
escaped_character(int32 code)
{
	if (is_one_of(code, "\\|.?*+(){}-[]^$"))
		return code;
	return code == 'n' ? '\n' : code == 'r' ? '\r' : code == 't' ? '\t' : END_OF_PATTERN;
}

static bool
add_escaped_class(Translation *t, USet *target, int32 code)
{
	bool negated = code >= 'A' && code <= 'Z';

	switch (negated ? code - 'A' + 'a' : code)
	{
		case 's':
			return add_pattern(t, target, "[\\u0020\\u0009\\u000A\\u000D]", negated);
		case 'd':
			return add_pattern(t, target, "\\p{Nd}", negated);
		case 'w':
			return add_pattern(t, target, "[^\\p{P}\\p{Z}\\p{C}]", negated);
		case 'i':
			return add_pattern(t, target, "[" NAME_START "]", negated);
		case 'c':
			return add_pattern(
				t, target, "[" NAME_START "\\-.0-9\\u00B7\\u0300-\\u036F\\u203F\\u2040]", negated);
		case 'p':
			return add_property(t, target, negated);
		default:
			return false;
	}
}

static bool
follows(const Translation *t, const char *two)
{
	return t->left >= 2 && memcmp(t->text, two, 2) == 0;
}

/* One character, range or escape of a class.  Ignoring case does not affect escapes. */
static bool
add_class_item(Translation *t, USet *target)
{
	int32 first = take(t);

	if (first == '\\')
	{
		int32 code = take(t);

		first = escaped_character(code);
		if (first == END_OF_PATTERN)
			return add_escaped_class(t, target, code);
	}
	else if (first == END_OF_PATTERN || first == '[' || first == ']')
		return false;

	int32 last = first;

	if (!follows(t, "-]") && !follows(t, "-[") && take_if(t, '-'))
		last = take_if(t, '\\') ? escaped_character(take(t)) : take(t);
	if (last < first)
		return false;

	USet *range = empty_set(t, MAX_SUBTRACTIONS);

	uset_addRange(range, first, last);
	fold_case(t, range);
	uset_addAll(target, range);
	return true;
}

/* After "[": the class up to its "]"; NULL if it is not valid. */
static USet *
read_class(Translation *t, int level)
{
	if (level == MAX_SUBTRACTIONS)
		report_too_complex();

	USet *set = empty_set(t, level);
	bool negated = take_if(t, '^');

	do
	{
		CHECK_FOR_INTERRUPTS();
		if (!add_class_item(t, set))
			return NULL;
	} while (peek(t) != ']' && !follows(t, "-["));
	if (negated)
		uset_complement(set);

	if (take_if(t, '-') && take_if(t, '['))
	{
		USet *excluded = read_class(t, level + 1);

		if (excluded == NULL)
			return NULL;
		uset_removeAll(set, excluded);
	}
	return take_if(t, ']') ? set : NULL;
}

static bool
translate_class(Translation *t)
{
	t->in_class = true;

	USet *set = read_class(t, 0);

	t->in_class = false;
	if (set)
		write_set(t, set);
	return set != NULL;
}

static bool
translate_escape(Translation *t)
{
	int32 code = take(t);

	if (code >= '1' && code <= '9')
	{
		int group = code - '0';

		while (is_one_of(peek(t), "0123456789") && group * 10 + peek(t) - '0' <= t->ngroups)
			group = group * 10 + take(t) - '0';
		appendStringInfo(t->out, "(?%s:\\%d)", t->flags->ignore_case ? "i" : "", group);
		t->needs_icu = true;
		return bms_is_member(group, t->closed_groups);
	}
	if (escaped_character(code) != END_OF_PATTERN)
	{
		write_character(t, escaped_character(code));
		return true;
	}

	USet *set = empty_set(t, 0);

	if (!add_escaped_class(t, set, code))
		return false;
	write_set(t, set);
	return true;
}

/* -1 if there are no digits. */
static int
read_count(Translation *t)
{
	int count = -1;

	while (is_one_of(peek(t), "0123456789"))
		count = Min(Max(count, 0), PG_INT32_MAX / 16) * 10 + take(t) - '0';
	return count;
}

static bool
translate_quantifier(Translation *t)
{
	if (is_one_of(peek(t), "?*+"))
	{
		char sign = (char) take(t);

		/* ICU's "*?" and "+?" never end if their atom can match nothing, but its counts do. */
		if (t->dialect == DIALECT_ICU && sign != '?' && peek(t) == '?')
			appendStringInfo(t->out, "{%d,}", sign == '+');
		else
			appendStringInfoChar(t->out, sign);
	}
	else if (take_if(t, '{'))
	{
		int least = read_count(t);
		int most = take_if(t, ',') ? read_count(t) : least;

		if (least < 0 || (most >= 0 && most < least) || !take_if(t, '}'))
			return false;
		t->needs_icu |= Max(least, most) > MAX_POSTGRES_COUNT;
		if (most < 0)
			appendStringInfo(t->out, "{%d,}", least);
		else if (most == least)
			appendStringInfo(t->out, "{%d}", least);
		else
			appendStringInfo(t->out, "{%d,%d}", least, most);
	}
	else
		return true;
	if (take_if(t, '?'))
		appendStringInfoChar(t->out, '?');
	return true;
}

static bool translate_branches(Translation *t);

static bool
translate_group(Translation *t)
{
	int group = 0;

	if (!take_if(t, '?'))
		group = ++t->ngroups;
	else if (!take_if(t, ':'))
		return false;
	appendStringInfoString(t->out, group > 0 ? "(" : "(?:");
	if (!translate_branches(t) || !take_if(t, ')'))
		return false;
	appendStringInfoChar(t->out, ')');
	t->closed_groups = bms_add_member(t->closed_groups, group);
	return true;
}

static bool
translate_atom(Translation *t)
{
	int32 code = take(t);

	if (code == '(')
		return translate_group(t);
	if (code == '[')
		return translate_class(t);
	if (code == '\\')
		return translate_escape(t);
	if (is_one_of(code, "?*+{}]"))
		return false;

	/* To ICU, "." can be two characters, and "$" also comes before a last newline. */
	if (code == '.' && t->flags->dot_all)
		appendStringInfoString(t->out, t->dialect == DIALECT_ICU ? "\\p{Any}" : ".");
	else if (code == '.')
		appendStringInfoString(t->out, "[^\\n\\r]");
	else if (code == '$' && t->dialect == DIALECT_ICU && !t->flags->multi_line)
		appendStringInfoString(t->out, "(?:\\z)");
	else if (code == '^' || code == '$')
		appendStringInfo(t->out, "(?:%c)", code);
	else
		write_character(t, code);
	return true;
}

/* Up to a ")" or the end. */
static bool
translate_branches(Translation *t)
{
	check_stack_depth();
	while (peek(t) != END_OF_PATTERN && (t->flags->quoted || peek(t) != ')'))
	{
		CHECK_FOR_INTERRUPTS();
		if (t->out->len > MAX_TRANSLATED_BYTES)
			report_too_complex();
		if (t->flags->quoted)
			write_character(t, take(t));
		else if (take_if(t, '|'))
			appendStringInfoChar(t->out, '|');
		else if (!translate_atom(t) || !translate_quantifier(t))
			return false;
	}
	return true;
}

bool
regex_translate(StringInfo out, StringValue pattern, const RegexFlags *flags, RegexDialect *dialect)
{
	Translation *t = palloc(sizeof(Translation));
	volatile bool valid = false;

	*t = (Translation){
		.out = out, .text = pattern.text, .left = pattern.len, .flags = flags, .dialect = *dialect};
	PG_TRY();
	{
		valid = translate_branches(t) && peek(t) == END_OF_PATTERN;
	}
	PG_FINALLY();
	{
		for (size_t i = 0; i < lengthof(t->sets); i++)
		{
			if (t->sets[i])
				uset_close(t->sets[i]);
		}
	}
	PG_END_TRY();
	if (!valid || !t->needs_icu || *dialect == DIALECT_ICU)
		return valid;

	*dialect = DIALECT_ICU;
	resetStringInfo(out);
	return regex_translate(out, pattern, flags, dialect);
}
