/*
 * plain_line.c
 *		The fast path for N-Triples and N-Quads.
 *
 * Each scanner returns the byte after what it took, or NULL to give up.
 */
#include "postgres.h"

#include "rdf/plain_line.h"
#include "rdf/scan.h"
#include "rdf/utf8.h"

static inline const char *
skip_blanks(const char *p)
{
	while (*p == ' ' || *p == '\t')
		p++;
	return p;
}

/* The size of the valid character beyond ASCII at `p`, or 0. */
static inline int
wide_char_size(const char *p, const char *end)
{
	return IS_HIGHBIT_SET(*p) ? utf8_char_size(p, end) : 0;
}

static pg_attribute_always_inline const char *
scan_iri(const char *p, const char *end, const char **iri, uint32 *len)
{
	const char *start = p + 1;

	if (*p != '<')
		return NULL;
	for (p = skip_iri_bytes(start); *p != '>';)
	{
		int size = wide_char_size(p, end);

		if (size == 0)
			return NULL;
		p = skip_iri_bytes(p + size);
	}
	*iri = start;
	*len = p - start;
	return memcmp(start, "http:", 5) == 0 || syntax_iri_is_absolute(start, *len) ? p + 1 : NULL;
}

static const char *
scan_blank_node(const char *p, const char *end, TermParts *term)
{
	if (p[1] != ':')
		return NULL;
	p += 2;

	size_t len = syntax_span_blank_label(p, end - p);

	*term = (TermParts){.kind = TERM_BLANK, .value = p, .value_len = len};
	return len > 0 && (p[len] == ' ' || p[len] == '\t') ? p + len : NULL;
}

static pg_attribute_always_inline const char *
scan_resource(const char *p, const char *end, TermParts *term)
{
	if (*p == '_')
		return scan_blank_node(p, end, term);
	*term = (TermParts){.kind = TERM_IRI};
	return scan_iri(p, end, &term->value, &term->value_len);
}

static inline const char *
scan_literal(const char *p, const char *end, TermParts *term)
{
	const char *start = p + 1;

	for (p = skip_string_bytes(start, '"'); *p != '"';)
	{
		int size = wide_char_size(p, end);

		if (size == 0)
			return NULL;
		p = skip_string_bytes(p + size, '"');
	}
	*term = (TermParts){.kind = TERM_LITERAL, .value = start, .value_len = p - start};
	p++;

	if (*p == '@')
	{
		term->lang = p + 1;
		term->lang_len = syntax_span_lang(term->lang, end - term->lang);
		return term->lang_len > 0 ? term->lang + term->lang_len : NULL;
	}
	if (p[0] == '^' && p[1] == '^')
		return scan_iri(p + 2, end, &term->datatype, &term->datatype_len);
	return p;
}

static inline const char *
scan_subject(PlainLine *line, const char *p, const char *end)
{
	/* With the byte after it, which shows that a blank node's label ends there too. */
	size_t len = line->subject_len;

	line->same_subject =
		len > 0 && len < (size_t) (end - p) && memcmp(p, line->subject, len + 1) == 0;
	if (line->same_subject)
		return p + len;

	const char *after = scan_resource(p, end, &line->terms[0]);

	line->subject = p;
	line->subject_len = after != NULL ? after - p : 0;
	return after;
}

const char *
plain_line_scan(PlainLine *line, const char *p, const char *end)
{
	TermParts *terms = line->terms;

	p = scan_subject(line, p, end);
	if (p == NULL)
		return NULL;

	terms[1] = (TermParts){.kind = TERM_IRI};
	p = scan_iri(skip_blanks(p), end, &terms[1].value, &terms[1].value_len);
	if (p == NULL)
		return NULL;

	p = skip_blanks(p);
	p = *p == '"' ? scan_literal(p, end, &terms[2]) : scan_resource(p, end, &terms[2]);
	if (p == NULL)
		return NULL;

	p = skip_blanks(p);
	line->has_graph = *p != '.';
	if (line->has_graph)
	{
		p = scan_resource(p, end, &terms[3]);
		if (p == NULL)
			return NULL;
		p = skip_blanks(p);
		if (*p != '.')
			return NULL;
	}

	p = skip_blanks(p + 1);
	if (p[0] == '\r' && p[1] == '\n')
		return p + 2;
	return is_line_break(*p) ? p + 1 : NULL;
}
