/*
 * text_pattern.c
 *		What any text that matches a LIKE pattern or a regular expression must contain.
 */
#include "postgres.h"

#include <ctype.h>

#include "lib/stringinfo.h"
#include "planner/text_pattern.h"

typedef struct Collector
{
	TextDemands demands;
	StringInfoData literal; /* the characters that must follow each other */
	bool at_start;			/* and they begin the text */
} Collector;

static void
end_literal(Collector *collector)
{
	if (collector->literal.len > 0)
	{
		char *literal = pstrdup(collector->literal.data);

		collector->demands.substrings = lappend(collector->demands.substrings, literal);
		if (collector->at_start)
			collector->demands.prefix = literal;
	}
	resetStringInfo(&collector->literal);
	collector->at_start = false;
}

static bool
read_like(Collector *collector, const char *at)
{
	for (; *at != '\0'; at++)
	{
		if (*at == '%' || *at == '_')
			end_literal(collector);
		else if (*at == '\\' && *++at == '\0')
			return false;
		else
			appendStringInfoChar(&collector->literal, *at);
	}
	return true;
}

/* A quantifier has made the last character optional. */
static void
drop_last_character(StringInfo literal)
{
	while (literal->len > 0 && (literal->data[--literal->len] & 0xC0) == 0x80)
		continue;
	literal->data[literal->len] = '\0';
}

/* The end of a bracket expression; NULL for one with classes or escapes, which are left alone. */
static const char *
bracket_end(const char *at)
{
	at += at[1] == '^' ? 2 : 1;
	at += *at == ']';
	at += strcspn(at, "[]\\");
	return *at == ']' ? at : NULL;
}

/* Only what stands outside all parentheses is certain, and only if no "|" does. */
static bool
read_regex(Collector *collector, const char *at)
{
	int depth = 0;

	if (at[0] == '*' || (at[0] == '(' && at[1] == '?') || strstr(at, "(?#") != NULL)
		return false;
	collector->at_start = *at == '^';
	for (at += collector->at_start; *at != '\0'; at++)
	{
		bool is_literal = strchr("^$.[()|*+?{", *at) == NULL;

		if (*at == '\\')
		{
			/* Escapes of letters and digits are classes, constraints or codes. */
			at++;
			is_literal = !IS_HIGHBIT_SET(*at) && (ispunct((unsigned char) *at) || *at == ' ');
			if (!is_literal && (*at == '\0' || strchr("dDsSwWmMyYAZ", *at) == NULL))
				return false;
		}
		else if (*at == '(' || *at == ')')
			depth += *at == '(' ? 1 : -1;
		else if (*at == '|' && depth <= 0)
			return false;
		else if (*at == '[')
			at = bracket_end(at);
		else if (*at == '*' || *at == '?' || *at == '{')
		{
			drop_last_character(&collector->literal);
			if (*at == '{' && isdigit((unsigned char) at[1]))
				at = strchr(at, '}');
		}
		if (at == NULL)
			return false;
		if (is_literal && depth == 0)
			appendStringInfoChar(&collector->literal, *at);
		else
			end_literal(collector);
	}
	return depth == 0;
}

TextDemands
text_pattern_demands(TextSyntax syntax, const char *pattern)
{
	const TextDemands nothing = {"", NIL};
	Collector collector = {nothing, .at_start = true};

	initStringInfo(&collector.literal);
	if (syntax == TEXT_PREFIX)
		appendStringInfoString(&collector.literal, pattern);
	else if (!(syntax == TEXT_LIKE ? read_like : read_regex)(&collector, pattern))
		return nothing;
	end_literal(&collector);
	return collector.demands;
}
