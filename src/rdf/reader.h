/*
 * reader.h
 *		The state that the readers of all formats share.  Private to the parser.
 */
#ifndef RDF_READER_H
#define RDF_READER_H

#include "rdf/parser.h"
#include "rdf/scope.h"
#include "rdf/token.h"
#include "rdf/window.h"

typedef struct Reader
{
	const RdfParseOptions *options;
	const char *name;		/* as in ByteSource */
	RdfFormat format;		/* what the document has turned out to be so far */
	bool is_unicode;		/* whatever an XML declaration may say */
	ByteSource *archive;	/* the decompressor, if there is one */
	const char *line_break; /* as sniff_line_break() gives it */
	Window window;
	Scope *scope;
	Problem problem;

	/* The statement that is being put together. */
	Term row[4];
	StringInfoData encoded[4];
	StringInfoData scratch;

	uint64 statements; /* read so far */
	bool delivering;
	Position statement_position; /* if unset, it is that of the window's `next` */
} Reader;

/* Set a term of the row.  A blank node's label must have been through the scope. */
static inline void
reader_set_term(Reader *reader, int column, const TermParts *parts)
{
	StringInfo encoded = &reader->encoded[column];

	encoded->len = 0;
	term_encode(encoded, parts);
	reader->row[column] = (Term){encoded->data, encoded->len};
}

/* Set an IRI, or a blank node. */
extern void reader_set_resource(Reader *reader, int column, TermKind kind, Span value);

/* Hand the row over.  False, with the problem and its position, if it was refused. */
extern bool reader_deliver(Reader *reader, bool has_graph);

/* An error context callback, which says where the row came from that is being delivered. */
extern void reader_error_context(void *arg);

/* Read more text.  Raises an error if a single term or line fills the largest window. */
extern void reader_fill(Reader *reader);

/*
 * Before blaming the text, raise the error of its archive if that is damaged:
 * a decompressor gives nonsense for a while before a checksum fails.
 */
extern void reader_suspect_archive(Reader *reader);

/* Raise the problem, as it stands or at a byte of the window. */
extern _Noreturn void reader_raise(Reader *reader);
extern _Noreturn void reader_raise_at(Reader *reader, const char *byte);

/*
 * Read lines of N-Triples or N-Quads.  Returns false at the start of a line if
 * the document turns out to be Turtle or TriG from there on.
 */
extern bool read_lines(Reader *reader);

/* Read the rest of the document as Turtle or TriG. */
extern void read_turtle(Reader *reader);

/* Read the document as RDF/XML.  It is in a module of its own, which this loads. */
extern void read_rdfxml(Reader *reader);

#endif
