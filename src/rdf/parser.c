/*
 * parser.c
 *		From bytes to the reader of their format.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "rdf/reader.h"
#include "rdf/scan.h"
#include "rdf/sniff.h"
#include "rdf/utf8.h"

/* Small enough to stay in the processor's cache. */
#define WINDOW_SIZE ((size_t) 128 * 1024)

static const char *
name_of(const Reader *reader)
{
	return reader->name != NULL ? reader->name : "the document";
}

static void
refuse_foreign_format(const Reader *reader)
{
	const ForeignFormat *format = sniff_foreign_format(&reader->window);

	if (format != NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("%s is %s, which cannot be read as RDF", name_of(reader), format->name),
				format->hint != NULL ? errhint("%s", format->hint) : 0);
}

static void
refuse_as_not_rdf(Reader *reader, const char *beginning)
{
	reader_suspect_archive(reader);
	ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
			errmsg("%s is not RDF", name_of(reader)),
			errdetail("It begins with \"%s\".", beginning),
			errhint("The input formats are N-Triples, N-Quads, Turtle, TriG and RDF/XML."));
}

static void
refuse_skipping(const Reader *reader)
{
	if (reader->options->bad_line != NULL)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot skip errors in %s", rdf_format_title(reader->format)),
				errdetail("Only N-Triples and N-Quads have lines that stand alone."),
				errhint("Load %s with on_error => 'stop'.", name_of(reader)));
}

static Excerpt
first_line(const Window *window)
{
	const ptrdiff_t enough = 60;
	const char *start = token_skip_space(window->next, window->end);
	const char *end = start;

	while (end < window->end && end - start < enough && !is_line_break(*end))
		end += Max(utf8_char_size(end, window->end), 1);
	return excerpt(start, end - start);
}

static void
read_text_format(Reader *reader)
{
	const RdfParseOptions *options = reader->options;
	Excerpt beginning = first_line(&reader->window);
	bool is_junk = options->format == RDF_FORMAT_UNKNOWN && sniff_junk(&reader->window);

	if (is_junk && options->bad_line == NULL)
		refuse_as_not_rdf(reader, beginning.text);

	if (options->format == RDF_FORMAT_UNKNOWN)
		reader->format =
			options->claimed_format == RDF_FORMAT_NQUADS ? RDF_FORMAT_NQUADS : RDF_FORMAT_NTRIPLES;
	else if (!rdf_format_is_line_based(options->format))
		refuse_skipping(reader);

	reader->line_break = sniff_line_break(&reader->window);
	if (read_lines(reader))
	{
		if (is_junk && reader->statements == 0)
			refuse_as_not_rdf(reader, beginning.text);
		return;
	}

	if (options->format == RDF_FORMAT_UNKNOWN)
		reader->format =
			options->claimed_format == RDF_FORMAT_TRIG ? RDF_FORMAT_TRIG : RDF_FORMAT_TURTLE;
	refuse_skipping(reader);
	read_turtle(reader);
}

static void
read_document(Reader *reader)
{
	refuse_foreign_format(reader);

	bool is_xml = sniff_xml(&reader->window);

	if (reader->format == RDF_FORMAT_RDFXML || (reader->format == RDF_FORMAT_UNKNOWN && is_xml))
	{
		reader->format = RDF_FORMAT_RDFXML;
		refuse_skipping(reader);
		read_rdfxml(reader);
	}
	else if (is_xml)
	{
		problem_set_syntax(&reader->problem, "Read it with format => 'rdfxml'.",
						   "The document is XML.");
		reader_raise(reader);
	}
	else
		read_text_format(reader);
}

static void
parse(ByteSource *source, bool is_string, size_t window_size, const RdfParseOptions *options)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "RDF parser", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Reader reader = {.options = options,
					 .name = source->name,
					 .format = options->format,
					 .is_unicode = is_string,
					 .scope = scope_create(options->base, options->keep_blank_labels)};
	ErrorContextCallback error_context = {error_context_stack, reader_error_context, &reader};

	for (size_t column = 0; column < lengthof(reader.encoded); column++)
		initStringInfo(&reader.encoded[column]);
	initStringInfo(&reader.scratch);
	if (!is_string)
	{
		ByteSource *decompressed = source_decompress(source);

		reader.archive = decompressed != source ? decompressed : NULL;
		source = source_to_utf8(decompressed, &reader.is_unicode);
	}
	window_init(&reader.window, source, window_size);
	reader.window.counted_position.line += options->lines_before;

	error_context_stack = &error_context;
	if (options->is_part)
		read_text_format(&reader);
	else
		read_document(&reader);
	error_context_stack = error_context.previous;

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(context);
}

void
rdf_parse(ByteSource *source, const RdfParseOptions *options)
{
	parse(source, false, options->window_size > 0 ? options->window_size : WINDOW_SIZE, options);
}

void
rdf_parse_string(const char *text, size_t len, const RdfParseOptions *options)
{
	ByteSource *source = source_from_memory(text, len);

	/* One byte more, so that the first fill finds the end. */
	parse(source, true, Min(len + 1, WINDOW_SIZE), options);
	pfree(source);
}
