/*
 * window.c
 *		A sliding window over a text.
 */
#include "postgres.h"

#include "rdf/rdf_limits.h"
#include "rdf/window.h"

void
window_init(Window *window, ByteSource *source, size_t capacity)
{
	char *buffer = palloc(capacity + WINDOW_PADDING);

	*window = (Window){.next = buffer,
					   .end = buffer,
					   .source = source,
					   .buffer = buffer,
					   .capacity = capacity,
					   .counted = buffer,
					   .counted_position = {1, 1}};
	window_fill(window);
}

bool
window_fill(Window *window)
{
	/* Room for what a scanner wants to see after the largest term. */
	const size_t max_capacity = RDF_MAX_TERM_BYTES + WINDOW_PADDING;
	size_t len = window->end - window->next;

	if (len >= max_capacity)
		return false;

	window_advance(window, window->next);
	memmove(window->buffer, window->next, len);

	/* Doubling bounds the work of scanning a long term again after each fill. */
	if (len > window->capacity / 2 && window->capacity < max_capacity)
	{
		window->capacity = Min(window->capacity * 2, max_capacity);
		window->buffer = repalloc(window->buffer, window->capacity + WINDOW_PADDING);
	}
	window->next = window->counted = window->buffer;

	while (len < window->capacity && !window->at_end)
	{
		/* In pieces, between which the source checks for interrupts. */
		size_t got = source_read(window->source, window->buffer + len,
								 Min(window->capacity - len, (size_t) 1024 * 1024));

		window->at_end = got == 0;
		len += got;
	}
	window->end = window->buffer + len;
	memset(window->buffer + len, 0, WINDOW_PADDING);
	return true;
}

Position
window_position(const Window *window, const char *byte)
{
	Position position = window->counted_position;
	const char *start = window->counted;
	const char *line = byte;

	while (line > start && line[-1] != '\n' && line[-1] != '\r')
		line--;
	if (line > start)
	{
		position.column = 1;
		position.line += *start == '\r' || (*start == '\n' && !window->counted_cr);
		for (const char *p = start + 1; p < line; p++)
			position.line += (*p == '\r') | ((*p == '\n') & (p[-1] != '\r'));
	}
	for (const char *p = line; p < byte; p++)
		position.column += (*p & 0xC0) != 0x80;
	return position;
}

void
window_advance(Window *window, const char *to)
{
	if (to > window->counted)
	{
		window->counted_position = window_position(window, to);
		window->counted_cr = to[-1] == '\r';
	}
	window->next = window->counted = to;
}
