/*
 * window.h
 *		A sliding window over a text, which knows lines and columns.
 *
 * The window holds the bytes from `next` to `end`, and after them enough zeros
 * that a scanner may load a whole vector from `end`.  It grows only for a single
 * term or line that does not fit.  LF, CRLF and CR each end a line.
 */
#ifndef RDF_WINDOW_H
#define RDF_WINDOW_H

#include "rdf/problem.h"
#include "rdf/source.h"

#define WINDOW_PADDING 32

typedef struct Window
{
	const char *next; /* the first byte that is still wanted; the reader moves it on */
	const char *end;
	bool at_end; /* the text has nothing after `end` */

	ByteSource *source;
	char *buffer;
	size_t capacity;

	/* Lines and columns have been counted up to here, which is never after `next`. */
	const char *counted;
	Position counted_position;
	bool counted_cr; /* the byte before it is a carriage return */
} Window;

/* Start with a full window of this many bytes. */
extern void window_init(Window *window, ByteSource *source, size_t capacity);

/*
 * Read more, keeping the bytes from `next` on, which may move.  False if they are
 * already more than RDF_MAX_TERM_BYTES.
 */
extern bool window_fill(Window *window);

/* The position of a byte at or after `counted`. */
extern Position window_position(const Window *window, const char *byte);

/* Move `next` on, and count up to it. */
extern void window_advance(Window *window, const char *to);

/* The same, quickly, from the start of a line that is not empty to the start of the next. */
static inline void
window_advance_line(Window *window, const char *to)
{
	window->next = window->counted = to;
	window->counted_position.line++;
	window->counted_cr = to[-1] == '\r';
}

#endif
