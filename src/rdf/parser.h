/*
 * parser.h
 *		Reading an RDF document of any size as rows of terms.
 *
 * The document may be in any input format, compressed or not, in UTF-8, UTF-16
 * or UTF-32.  Memory does not grow with its size, and all of it is freed when the
 * call returns, or with the current memory context after an error.
 */
#ifndef RDF_PARSER_H
#define RDF_PARSER_H

#include "rdf/format.h"
#include "rdf/problem.h"
#include "rdf/source.h"
#include "storage/key.h"

typedef struct RdfParseOptions
{
	RdfFormat format;		  /* RDF_FORMAT_UNKNOWN to tell it from the content */
	RdfFormat claimed_format; /* by the file's name; settles only what the content leaves open */
	const char *base;		  /* for relative IRIs, in UTF-8; NULL if there is none */

	/* Otherwise blank nodes get labels that no other document has. */
	bool keep_blank_labels;

	/* Columns where N-Triples and N-Quads may have a literal, besides the object. */
	bool allow_literal[4];

	/* The text is a part of what the user gave, so how it begins tells nothing of its format. */
	bool is_part;

	/* Lines that precede such a part, for positions in messages. */
	uint64 lines_before;

	/* Bytes to read at a time, or 0 for the usual number.  Tests make it small. */
	size_t window_size;

	/*
	 * Take a statement: s, p, o and g, which is no term in the default graph.  The
	 * terms last until it returns.  It may raise an error, or refuse the statement
	 * by returning problem_set().  It runs in the parser's memory context.
	 */
	bool (*row)(void *arg, const Term *row, Problem *problem);

	/*
	 * If set, a bad line is handed over and skipped instead of raising an error,
	 * and formats that are not line-based are refused.
	 */
	void (*bad_line)(void *arg, const Problem *problem);

	void *arg;
} RdfParseOptions;

extern void rdf_parse(ByteSource *source, const RdfParseOptions *options);

/* The same for text that is already in UTF-8, whatever encoding it may declare. */
extern void rdf_parse_string(const char *text, size_t len, const RdfParseOptions *options);

#endif
