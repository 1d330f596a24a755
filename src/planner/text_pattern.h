/*
 * text_pattern.h
 *		What any text that matches a LIKE pattern or a regular expression must contain.
 */
#ifndef PLANNER_TEXT_PATTERN_H
#define PLANNER_TEXT_PATTERN_H

#include "nodes/pg_list.h"

typedef enum TextSyntax
{
	TEXT_PREFIX, /* the text starts with the pattern */
	TEXT_LIKE,
	TEXT_REGEX
} TextSyntax;

typedef struct TextDemands
{
	const char *prefix; /* may be empty */
	List *substrings;	/* of C strings; the prefix is among them */
} TextDemands;

/* The pattern is UTF-8.  Whatever is not understood, or is invalid, demands nothing. */
extern TextDemands text_pattern_demands(TextSyntax syntax, const char *pattern);

#endif
