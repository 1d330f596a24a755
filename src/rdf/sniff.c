/*
 * sniff.c
 *		Recognising documents by how they begin.
 */
#include "postgres.h"

#include "rdf/sniff.h"
#include "rdf/token.h"

#define UNPACK "Unpack it first.  Only gzip, bzip2 and zstd are read."
#define CONVERT "Convert it to N-Triples, N-Quads, Turtle, TriG or RDF/XML."
#define DOWNLOAD "The download may have given a page about the file instead of the file."

#define MAGIC(text) text, sizeof(text) - 1

static const struct
{
	size_t offset;
	const char *magic;
	size_t len;
	ForeignFormat format;
} signatures[] = {
	{0, MAGIC("PK\x03\x04"), {"a ZIP archive", UNPACK}},
	{0, MAGIC("\xFD\x37zXZ\0"), {"compressed with xz", UNPACK}},
	{0, MAGIC("\x04\x22\x4D\x18"), {"compressed with LZ4", UNPACK}},
	{0, MAGIC("7z\xBC\xAF"), {"a 7-Zip archive", UNPACK}},
	{257, MAGIC("ustar\0"), {"a tar archive", UNPACK}},
	{257, MAGIC("ustar  \0"), {"a tar archive", UNPACK}},
	{0, MAGIC("$HDT"), {"HDT", CONVERT}},
	{0, MAGIC("%PDF-"), {"a PDF document", NULL}},
	{0, MAGIC("{\\rtf"), {"an RTF document", "Save it as plain text."}},
	{0,
	 MAGIC("version https://git-lfs"),
	 {"a Git LFS pointer", "Fetch the file with git lfs pull."}},
	{0, MAGIC("format-version:"), {"an OBO ontology", CONVERT}},
	{0, MAGIC("Prefix("), {"OWL functional syntax", CONVERT}},
};

static bool
begins_with_word(const char *text, const char *word)
{
	return pg_strncasecmp(text, word, strlen(word)) == 0;
}

/* TriG may begin with a brace and Turtle with a bracket, but a string never follows. */
static bool
is_json(const char *p, const char *end)
{
	bool in_array = *p == '[';

	if (in_array)
		p = token_skip_space(p + 1, end);
	return *p == '{' && (in_array || *token_skip_space(p + 1, end) == '"');
}

const ForeignFormat *
sniff_foreign_format(const Window *window)
{
	static const ForeignFormat json = {"JSON-LD or other JSON", CONVERT};
	static const ForeignFormat html = {"an HTML page", DOWNLOAD};
	size_t len = window->end - window->next;

	for (size_t i = 0; i < lengthof(signatures); i++)
	{
		if (signatures[i].offset + signatures[i].len <= len &&
			memcmp(window->next + signatures[i].offset, signatures[i].magic, signatures[i].len) ==
				0)
			return &signatures[i].format;
	}

	const char *start = token_skip_space(window->next, window->end);

	if (begins_with_word(start, "<!doctype html") || begins_with_word(start, "<html ") ||
		(begins_with_word(start, "<html>") && strstr(start, "</") != NULL))
		return &html;
	return is_json(start, window->end) ? &json : NULL;
}

bool
sniff_xml(const Window *window)
{
	const char *p = token_skip_space(window->next, window->end);

	if (*p != '<')
		return false;
	if (strncmp(p, "<!--", 4) == 0)
		return true;

	/* An IRI has no space in it, and a tag's name no slash. */
	p += strcspn(p, " \t\r\n/>");
	if (*p == '/' || *p == '>')
		return false;
	p += strcspn(p, "=[\"'>");
	return *p != '>' && *p != '\0';
}

bool
sniff_junk(const Window *window)
{
	Token token = {.kind = TOKEN_COMMENT, .end = window->next};
	Problem problem;

	while (token.kind == TOKEN_COMMENT)
		token = token_scan(token_skip_space(token.end, window->end), window->end, &problem);
	if (window->end - token.seen < TOKEN_LOOKAHEAD && !window->at_end)
		return false;
	if (token.kind == TOKEN_INVALID)
		return *token.start != '<' && *token.start != '_' && *token.start != '"';
	return token.kind == TOKEN_NUMBER;
}

const char *
sniff_line_break(const Window *window)
{
	Token token = {.kind = TOKEN_COMMENT, .end = window->next};
	Problem problem;

	while (token.kind != TOKEN_END && token.kind != TOKEN_INVALID)
	{
		const char *next = token_skip_space(token.end, window->end);

		for (const char *p = token.end; p < next; p++)
		{
			if (*p == '\n')
				return NULL;
			if (*p == '\r')
				return p[1] == '\n' ? "\r\n" : "\r";
		}
		token = token_scan(next, window->end, &problem);
	}
	return NULL;
}
