/*
 * problem.c
 *		Describing what is wrong with a document.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "rdf/problem.h"
#include "rdf/utf8.h"

bool
problem_set(Problem *problem, int sqlstate, const char *hint, const char *detail, ...)
{
	va_list arguments;

	va_start(arguments, detail);
	vsnprintf(problem->detail, sizeof(problem->detail), detail, arguments);
	va_end(arguments);
	problem->sqlstate = sqlstate;
	problem->hint = hint;
	problem->position = (Position){0, 0};
	return false;
}

Excerpt
excerpt(const char *bytes, size_t len)
{
	const size_t enough = 120;
	const char *end = bytes + len;
	Excerpt result;
	char *out = result.text;

	while (bytes < end && (size_t) (out - result.text) < enough)
	{
		int size = utf8_char_size(bytes, end);

		if (size == 0 || (uint8) *bytes < ' ' || *bytes == 0x7F)
		{
			out += sprintf(out, "\\x%02X", (uint8) *bytes);
			size = 1;
		}
		else if (size > 1 && GetDatabaseEncoding() != PG_UTF8)
			out += sprintf(out, size < 4 ? "\\u%04X" : "\\U%08X",
						   utf8_to_unicode((const unsigned char *) bytes));
		else
		{
			memcpy(out, bytes, size);
			out += size;
		}
		bytes += size;
	}
	strlcpy(out, bytes < end ? "..." : "", sizeof("..."));
	return result;
}

void
problem_raise(const Problem *problem, const char *format_title, const char *document)
{
	bool invalid = problem->sqlstate == ERRCODE_INVALID_TEXT_REPRESENTATION ||
				   problem->sqlstate == ERRCODE_CHARACTER_NOT_IN_REPERTOIRE;
	StringInfoData message;

	initStringInfo(&message);
	appendStringInfo(&message, invalid ? "invalid %s" : "could not load %s", format_title);
	if (document != NULL)
		appendStringInfo(&message, invalid ? " in %s" : " from %s", document);
	if (problem->position.line > 0)
		appendStringInfo(&message, " at line " UINT64_FORMAT, problem->position.line);
	if (problem->position.column > 0)
		appendStringInfo(&message, ", column " UINT64_FORMAT, problem->position.column);

	ereport(ERROR, errcode(problem->sqlstate), errmsg("%s", message.data),
			errdetail("%s", problem->detail),
			problem->hint != NULL ? errhint("%s", problem->hint) : 0);
}
