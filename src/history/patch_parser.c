/*
 * patch_parser.c
 *		Reading RDF Patch.
 *
 * With its keywords blanked out, a stretch of A or D lines is N-Quads, and every
 * term is still at its own line and column.
 */
#include "postgres.h"

#include "history/patch_parser.h"
#include "miscadmin.h"
#include "rdf/scan.h"
#include "rdf/utf8.h"

#define PATCH_TITLE "RDF Patch"

typedef struct PatchLine
{
	uint64 number;
	char *start;
	char *keyword; /* empty for a blank line or a comment */
	char *keyword_end;
	char *end; /* after its line break */
} PatchLine;

typedef struct PatchReader
{
	const PatchOptions *options;
	char *end;
	bool removing; /* in the stretch that is being read */
} PatchReader;

static bool
is_blank(char c)
{
	return c == ' ' || c == '\t';
}

static bool
next_line(const PatchReader *reader, PatchLine *line)
{
	char *at = line->end;

	CHECK_FOR_INTERRUPTS();
	if (at == reader->end)
		return false;
	line->number++;
	line->start = at;
	while (at < reader->end && is_blank(*at))
		at++;
	line->keyword = at;
	while (at < reader->end && !is_blank(*at) && !is_line_break(*at) && *at != '#' &&
		   (at == line->keyword || strchr("<\"_.", *at) == NULL))
		at++;
	line->keyword_end = at;
	while (at < reader->end && !is_line_break(*at))
		at++;
	if (at < reader->end)
		at += *at == '\r' && at + 1 < reader->end && at[1] == '\n' ? 2 : 1;
	line->end = at;
	return true;
}

static bool
has_keyword(const PatchLine *line, const char *keyword)
{
	size_t len = strlen(keyword);

	return (size_t) (line->keyword_end - line->keyword) == len &&
		   memcmp(line->keyword, keyword, len) == 0;
}

static _Noreturn void
refuse_line(const PatchLine *line, const char *hint, const char *fault)
{
	Problem problem;

	problem_set_syntax(&problem, hint, "\"%s\" %s.",
					   excerpt(line->keyword, line->keyword_end - line->keyword).text, fault);
	problem.position = (Position){line->number, line->keyword - line->start + 1};
	problem_raise(&problem, PATCH_TITLE, NULL);
}

static bool
has_statement(const PatchLine *line)
{
	const char *at = line->keyword_end;

	while (at < line->end && is_blank(*at))
		at++;
	return at < line->end && !is_line_break(*at) && *at != '#';
}

static void
blank_out(char *from, const char *to)
{
	for (; from < to; from++)
		*from = is_line_break(*from) ? *from : ' ';
}

/* Check every keyword, and leave only the A and D lines that take effect. */
static void
keep_changes(const PatchReader *reader, char *text)
{
	PatchLine line = {.end = text};
	PatchLine begun = {0};

	while (next_line(reader, &line))
	{
		bool ends = has_keyword(&line, "TC") || has_keyword(&line, "TA");

		if (has_keyword(&line, "A") || has_keyword(&line, "D"))
		{
			if (!has_statement(&line))
				refuse_line(&line, "Write it as in N-Quads, on the same line.", "has no statement");
			continue;
		}
		if (has_keyword(&line, "TX"))
		{
			if (begun.number != 0)
				refuse_line(&line, "End the first with TC or TA.", "is inside a transaction");
			begun = line;
			continue;
		}
		if (ends && begun.number == 0)
			refuse_line(&line, "Begin one with TX.", "is outside a transaction");
		if (!ends && !has_keyword(&line, "") && !has_keyword(&line, "H") &&
			!has_keyword(&line, "PA") && !has_keyword(&line, "PD"))
			refuse_line(&line, "A line starts with A, D, TX, TC, TA, H, PA or PD.",
						"is not a keyword");
		if (ends)
		{
			blank_out(begun.start, has_keyword(&line, "TA") ? line.start : begun.end);
			begun.number = 0;
		}
		blank_out(line.start, line.end);
	}
	if (begun.number != 0)
		refuse_line(&begun, "End it with TC or TA.", "begins a transaction that does not end");
}

static bool
take_row(void *arg, const Term *row, Problem *problem)
{
	const PatchReader *reader = arg;

	return reader->options->row(reader->options->arg, reader->removing, row, problem);
}

static void
refuse_statement(void *arg, const Problem *problem)
{
	problem_raise(problem, PATCH_TITLE, NULL);
}

static void
parse_stretch(PatchReader *reader, const PatchLine *first, const char *end)
{
	RdfParseOptions options = {.format = RDF_FORMAT_NQUADS,
							   .keep_blank_labels = true,
							   .is_part = true,
							   .lines_before = first->number - 1,
							   .row = take_row,
							   .bad_line = refuse_statement,
							   .arg = reader};

	memcpy(options.allow_literal, reader->options->allow_literal, sizeof(options.allow_literal));
	rdf_parse_string(first->start, end - first->start, &options);
}

void
patch_parse(const char *text, size_t len, const PatchOptions *options)
{
	if (utf8_at_byte_order_mark(text, text + len))
	{
		text += strlen(UTF8_BYTE_ORDER_MARK);
		len -= strlen(UTF8_BYTE_ORDER_MARK);
	}

	char *copy = memcpy(palloc(len), text, len);
	PatchReader reader = {options, copy + len};
	PatchLine first = {0};

	keep_changes(&reader, copy);
	for (PatchLine line = {.end = copy}; next_line(&reader, &line);)
	{
		bool removing = has_keyword(&line, "D");

		if (has_keyword(&line, ""))
			continue;
		if (first.number != 0 && removing != reader.removing)
			parse_stretch(&reader, &first, line.start);
		if (first.number == 0 || removing != reader.removing)
			first = line;
		reader.removing = removing;
		*line.keyword = ' ';
	}
	if (first.number != 0)
		parse_stretch(&reader, &first, reader.end);
	pfree(copy);
}
