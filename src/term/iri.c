/*
 * iri.c
 *		Resolving relative references, by RFC 3986.
 */
#include "term/syntax.h"

#include <string.h>

/* Where each component ends; each includes its own delimiters, and may be empty. */
typedef struct IriEnds
{
	size_t scheme, authority, path, query;
} IriEnds;

static size_t
find_any(const char *iri, size_t at, size_t len, const char *delimiters)
{
	while (at < len && (iri[at] == '\0' || !strchr(delimiters, iri[at])))
		at++;
	return at;
}

static IriEnds
split_iri(const char *iri, size_t len)
{
	IriEnds ends;

	ends.scheme = syntax_iri_is_absolute(iri, len) ? find_any(iri, 0, len, ":") + 1 : 0;
	ends.authority = ends.scheme;
	if (len - ends.scheme >= 2 && memcmp(iri + ends.scheme, "//", 2) == 0)
		ends.authority = find_any(iri, ends.scheme + 2, len, "/?#");
	ends.path = find_any(iri, ends.authority, len, "?#");
	ends.query = find_any(iri, ends.path, len, "#");
	return ends;
}

/* Section 5.2.4, in place; returns the new length. */
static size_t
remove_dot_segments(char *path, size_t len)
{
	size_t written = 0;

	for (size_t at = 0; at < len;)
	{
		size_t start = at + (path[at] == '/');
		size_t end = find_any(path, start, len, "/");
		size_t size = end - start;

		if (size == 0 || size > 2 || memcmp(path + start, "..", size) != 0)
		{
			memmove(path + written, path + at, end - at);
			written += end - at;
		}
		else if (start == at)
			end++; /* a leading "./" or "../" goes with its slash */
		else
		{
			while (size == 2 && written > 0 && path[--written] != '/')
				;
			if (end == len)
				path[written++] = '/';
		}
		at = end;
	}
	return written;
}

size_t
syntax_resolve_iri(const char *base, size_t base_len, const char *reference, size_t reference_len,
				   char *out)
{
	IriEnds from = split_iri(base, base_len);
	IriEnds to = split_iri(reference, reference_len);

	if (to.scheme > 0 || to.path == 0)
	{
		size_t kept = to.scheme > 0 ? 0 : to.query > 0 ? from.path : from.query;

		memcpy(out, base, kept);
		memcpy(out + kept, reference, reference_len);
		return kept + reference_len;
	}

	bool merge = to.authority == 0 && reference[0] != '/';
	size_t len = to.authority > 0 ? from.scheme : from.authority;
	size_t path_start = len + to.authority;

	if (merge)
		for (len = from.path; len > from.authority && base[len - 1] != '/';)
			len--;
	memcpy(out, base, len);
	if (merge && from.authority > from.scheme && from.path == from.authority)
		out[len++] = '/';
	memcpy(out + len, reference, to.path);
	len = path_start + remove_dot_segments(out + path_start, len + to.path - path_start);
	memcpy(out + len, reference + to.path, reference_len - to.path);
	return len + reference_len - to.path;
}
