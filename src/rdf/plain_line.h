/*
 * plain_line.h
 *		The fast path for N-Triples and N-Quads.
 *
 * Nearly every line of a real file is plain: absolute IRIs, no escapes, no
 * comment, and a line break at its end.  Its terms can be used where they lie.
 * This scanner accepts such lines and has no opinion on any other.
 */
#ifndef RDF_PLAIN_LINE_H
#define RDF_PLAIN_LINE_H

#include "term/term.h"

typedef struct PlainLine
{
	TermParts terms[4];
	bool has_graph;
	bool same_subject; /* as the line before, in which case terms[0] is not set */

	/* How the last subject was written.  Set the length to 0 when that text moves. */
	const char *subject;
	size_t subject_len;
} PlainLine;

/*
 * Scan the line at `p`, in a text that is followed by WINDOW_PADDING zeros from
 * `end` on.  Returns the start of the next line, or NULL unless this one is plain.
 */
extern const char *plain_line_scan(PlainLine *line, const char *p, const char *end);

#endif
