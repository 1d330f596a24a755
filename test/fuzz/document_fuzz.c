/*
 * document_fuzz.c
 *		Any bytes through the whole parser: decompression, decoding, sniffing and every format.
 *
 * Besides not crashing, the parser must give valid terms, the same outcome however
 * the text is cut into windows, and the same from its fast path as from serd.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "rdf/reader.h"
#include "rdf/scan.h"
#include "server_stub.h"
#include "term/encoding.h"

#define REQUIRE(condition) ((condition) ? (void) 0 : abort())

extern void triplestore_read_rdfxml(Reader *reader);

typedef struct Run
{
	const char *text;
	size_t len;
	RdfParseOptions options;

	uint64 rows_hash;
	uint64 bad_lines_hash;
	int sqlstate;
	char message[sizeof(stub_message)];
} Run;

void
read_rdfxml(Reader *reader)
{
	triplestore_read_rdfxml(reader);
}

/* term.c refers to it, in a function that the parser does not use. */
char *
encoding_for_message(const char *utf8, size_t len)
{
	abort();
}

static bool
take_row(void *arg, const Term *row, Problem *problem)
{
	Run *run = arg;

	for (int column = 0; column <= COLUMN_G && (column < COLUMN_G || row[column].data != NULL);
		 column++)
	{
		TermParts parts;

		term_decode(row[column], &parts);
		REQUIRE(term_parts_fault(&parts) == NULL);
		REQUIRE(column == COLUMN_O || parts.kind != TERM_LITERAL);
		REQUIRE(column != COLUMN_P || parts.kind == TERM_IRI);
		run->rows_hash = hash_bytes_extended((const unsigned char *) row[column].data,
											 (int) row[column].len, run->rows_hash);
	}

	/* An error in a callback must unwind the libraries cleanly. */
	if (row[COLUMN_O].len == 2 && row[COLUMN_O].data[1] == '!')
		ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION), errmsg("refused"));
	return true;
}

static void
take_bad_line(void *arg, const Problem *problem)
{
	Run *run = arg;

	REQUIRE(problem->sqlstate != 0 && problem->position.line > 0);
	run->bad_lines_hash = hash_combine64(run->bad_lines_hash, problem->position.line);
}

static void
parse_run(void *arg)
{
	Run *run = arg;

	rdf_parse(source_from_memory(run->text, run->len), &run->options);
}

static Run
parse(const char *text, size_t len, RdfParseOptions options)
{
	Run run = {.text = text, .len = len, .options = options};

	run.options.arg = &run;
	run.sqlstate = stub_run(parse_run, &run);
	strlcpy(run.message, stub_message, sizeof(run.message));
	REQUIRE(run.sqlstate != ERRCODE_INTERNAL_ERROR);
	return run;
}

/* Some lines of this keep sniffing, which sees only one window, out of comparisons. */
#define NEUTRAL_START "<http://example.org/s> <http://example.org/p> <http://example.org/o> .\n"

static char *
after_neutral_start(const char *text, size_t len, bool comment_lines, size_t *result_len)
{
	const int times = 5;
	char *result = malloc(times * strlen(NEUTRAL_START) + len * 3 + 1);
	char *out = result;

	for (int i = 0; i < times; i++)
		out = stpcpy(out, NEUTRAL_START);
	for (size_t i = 0; i < len; i++)
	{
		if (comment_lines && is_line_break(text[i]) && (i == 0 || text[i - 1] != '\r'))
			out = stpcpy(out, " #");
		*out++ = text[i];
	}
	*result_len = out - result;
	return result;
}

static void
compare_windows(const char *text, size_t len, RdfParseOptions options, size_t window_size)
{
	char *document = after_neutral_start(text, len, false, &len);
	Run whole = parse(document, len, options);

	options.window_size = window_size;

	Run cut = parse(document, len, options);

	REQUIRE(cut.sqlstate == whole.sqlstate && strcmp(cut.message, whole.message) == 0);
	REQUIRE(cut.rows_hash == whole.rows_hash && cut.bad_lines_hash == whole.bad_lines_hash);
	free(document);
}

/* A comment takes a line off the fast path. */
static void
compare_fast_path_with_serd(const char *text, size_t len)
{
	RdfParseOptions options = {
		.format = RDF_FORMAT_NQUADS, .row = take_row, .bad_line = take_bad_line};
	Run runs[2];

	for (int slow = 0; slow < 2; slow++)
	{
		size_t document_len;
		char *document = after_neutral_start(text, len, slow, &document_len);

		runs[slow] = parse(document, document_len, options);
		free(document);
	}
	REQUIRE(runs[0].rows_hash == runs[1].rows_hash);
	REQUIRE(runs[0].bad_lines_hash == runs[1].bad_lines_hash);
}

static void
compare_scanners(const char *text, size_t len)
{
	char *padded = memcpy(calloc(1, len + WINDOW_PADDING), text, len);

	for (const char *p = padded; p < padded + len; p = skip_iri_bytes(p) + 1)
		REQUIRE(skip_iri_bytes(p) == skip_iri_bytes_scalar(p));
	for (const char *p = padded; p < padded + len; p = skip_string_bytes(p, '"') + 1)
		REQUIRE(skip_string_bytes(p, '"') == skip_string_bytes_scalar(p, '"'));
	free(padded);
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const char *text = (const char *) data;

	/* Options come from a hash, so that any RDF file is a seed as it stands. */
	uint32 choice = hash_bytes(data, (int) size);
	RdfParseOptions options = {.row = take_row,
							   .base = choice & 3 ? "http://example.org/a/b?c" : NULL,
							   .bad_line = choice & 12 ? NULL : take_bad_line,
							   .claimed_format = (choice >> 4) % RDF_FORMAT_DOT};

	parse(text, size, options);
	options.format = (choice >> 8) % RDF_FORMAT_RDFXML;
	compare_windows(text, size, options, 1 + (choice >> 16) % 400);
	compare_fast_path_with_serd(text, size);
	compare_scanners(text, size);
	return 0;
}
