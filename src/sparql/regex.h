/*
 * regex.h
 *		XPath's regular expressions.
 *
 * Matching is by code point, whatever the database's encoding and locale, and can
 * be cancelled.  Whether a string matches is left to PostgreSQL's engine, which
 * does not backtrack, wherever that can tell.  The rest goes to regex_backtrack.h.
 */
#ifndef SPARQL_REGEX_H
#define SPARQL_REGEX_H

#include "sparql/value.h"

typedef struct Regex Regex;

typedef struct RegexFlags
{
	bool dot_all;	  /* s */
	bool multi_line;  /* m */
	bool ignore_case; /* i */
	bool extended;	  /* x */
	bool quoted;	  /* q */
} RegexFlags;

/*
 * Make *result, which is NULL at first, the compiled pattern; it is kept if it is that
 * already.  It lives in a child of `parent`.  False if the pattern or the flags are
 * not valid.  A valid one that the engine cannot take raises an error.
 */
extern bool regex_prepare(Regex **result, MemoryContext parent, StringValue pattern,
						  StringValue flags, bool for_replace);

extern bool regex_matches(Regex *regex, StringValue string);

/* False if the replacement is not valid, or the pattern matches the empty string. */
extern bool regex_replace(Regex *regex, StringValue *string, StringValue replacement);

/* regex_translate.c */

typedef enum RegexDialect
{
	DIALECT_POSTGRES,
	DIALECT_ICU
} RegexDialect;

/*
 * Append the same pattern in another syntax; false if it is not valid.  Changes the
 * dialect to ICU's if the pattern has a back-reference or a large count.
 */
extern bool regex_translate(StringInfo out, StringValue pattern, const RegexFlags *flags,
							RegexDialect *dialect);

#endif
