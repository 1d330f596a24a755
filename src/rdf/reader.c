/*
 * reader.c
 *		What the readers of all formats share.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "rdf/rdf_limits.h"
#include "rdf/reader.h"

/* Several blocks of bzip2, or all of a small file, yet not enough to delay an error. */
#define ARCHIVE_LOOKAHEAD ((size_t) 16 * 1024 * 1024)

void
reader_set_resource(Reader *reader, int column, TermKind kind, Span value)
{
	TermParts parts = {.kind = kind, .value = value.data, .value_len = value.len};

	reader_set_term(reader, column, &parts);
}

static Position
statement_position(const Reader *reader)
{
	if (reader->statement_position.line > 0)
		return reader->statement_position;
	return (Position){window_position(&reader->window, reader->window.next).line, 0};
}

bool
reader_deliver(Reader *reader, bool has_graph)
{
	CHECK_FOR_INTERRUPTS();
	if (!has_graph)
		reader->row[COLUMN_G] = (Term){NULL, 0};
	reader->statements++;
	reader->delivering = true;

	bool taken = reader->options->row(reader->options->arg, reader->row, &reader->problem);

	reader->delivering = false;
	if (!taken)
		reader->problem.position = statement_position(reader);
	return taken;
}

void
reader_error_context(void *arg)
{
	const Reader *reader = arg;

	if (reader->delivering)
		errcontext("line " UINT64_FORMAT " of %s", statement_position(reader).line,
				   reader->name != NULL ? reader->name : "the document");
}

void
reader_fill(Reader *reader)
{
	if (window_fill(&reader->window))
		return;
	problem_set(&reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
				"A term or a line is longer than %d MB.", RDF_MAX_TERM_MB);
	reader_raise_at(reader, reader->window.next);
}

void
reader_suspect_archive(Reader *reader)
{
	char discarded[8192];
	size_t got = 1;

	for (size_t total = 0; reader->archive != NULL && got > 0 && total < ARCHIVE_LOOKAHEAD;
		 total += got)
		got = source_read(reader->archive, discarded, sizeof(discarded));
}

void
reader_raise(Reader *reader)
{
	reader_suspect_archive(reader);
	problem_raise(&reader->problem, rdf_format_title(reader->format), reader->name);
}

void
reader_raise_at(Reader *reader, const char *byte)
{
	reader->problem.position = window_position(&reader->window, byte);
	reader_raise(reader);
}
