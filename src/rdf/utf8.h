/*
 * utf8.h
 *		Stepping over UTF-8 that may be invalid.
 */
#ifndef RDF_UTF8_H
#define RDF_UTF8_H

#include "mb/pg_wchar.h"

#include "term/syntax.h"

#define UTF8_BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* The bytes in the character at `p`, which is before `end`; 0 if there is no valid one. */
static inline int
utf8_char_size(const char *p, const char *end)
{
	uint32_t code;

	return syntax_read_char(p, end - p, &code);
}

static inline bool
utf8_at_byte_order_mark(const char *p, const char *end)
{
	return end - p >= 3 && memcmp(p, UTF8_BYTE_ORDER_MARK, 3) == 0;
}

#endif
