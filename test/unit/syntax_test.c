/*
 * syntax_test.c
 *		IRI resolution against the examples of RFC 3986, and UTF-8 for all of Unicode.
 */
#include <string.h>

#include "term/syntax.h"
#include "unit.h"

#define SPAN(rule, text) syntax_span_##rule(text, sizeof(text) - 1)

static bool
resolves(const char *base, const char *reference, const char *expected)
{
	char *out = random_block(strlen(base) + strlen(reference) + 1);
	size_t len = syntax_resolve_iri(base, strlen(base), reference, strlen(reference), out);
	bool right = len == strlen(expected) && memcmp(out, expected, len) == 0;

	if (!right)
		printf("<%s> gave <%.*s>\n", reference, (int) len, out);
	free(out);
	return right;
}

static void
test_resolution(void)
{
	/* Section 5.4. */
	static const char *const examples[][2] = {
		{"g:h", "g:h"},
		{"g", "http://a/b/c/g"},
		{"./g", "http://a/b/c/g"},
		{"g/", "http://a/b/c/g/"},
		{"/g", "http://a/g"},
		{"//g", "http://g"},
		{"?y", "http://a/b/c/d;p?y"},
		{"g?y", "http://a/b/c/g?y"},
		{"#s", "http://a/b/c/d;p?q#s"},
		{"g?y#s", "http://a/b/c/g?y#s"},
		{";x", "http://a/b/c/;x"},
		{"", "http://a/b/c/d;p?q"},
		{".", "http://a/b/c/"},
		{"./", "http://a/b/c/"},
		{"..", "http://a/b/"},
		{"../g", "http://a/b/g"},
		{"../..", "http://a/"},
		{"../../g", "http://a/g"},
		{"../../../../g", "http://a/g"},
		{"/./g", "http://a/g"},
		{"/../g", "http://a/g"},
		{"g.", "http://a/b/c/g."},
		{"..g", "http://a/b/c/..g"},
		{"./../g", "http://a/b/g"},
		{"./g/.", "http://a/b/c/g/"},
		{"g/../h", "http://a/b/c/h"},
		{"g?y/../x", "http://a/b/c/g?y/../x"},
		{"g#s/../x", "http://a/b/c/g#s/../x"},
		{"http:g", "http:g"},
	};

	for (size_t i = 0; i < sizeof(examples) / sizeof(examples[0]); i++)
		CHECK(resolves("http://a/b/c/d;p?q", examples[i][0], examples[i][1]));
	CHECK(resolves("http://a", "g", "http://a/g"));
	CHECK(resolves("http://a/b#f", "", "http://a/b"));
	CHECK(resolves("http://a/b//c/d", "../../g", "http://a/b/g"));
	CHECK(resolves("http://a/b", "//h/x/../y", "http://h/y"));
	CHECK(resolves("urn:a:b", "../g", "urn:g"));
	CHECK(resolves("file:///a/b", "c", "file:///a/c"));
}

static void
test_utf8(void)
{
	for (uint32_t code = 0; code <= 0x110000; code++)
	{
		char bytes[SYNTAX_MAX_CHAR_BYTES];
		int len = syntax_write_char(bytes, code);
		bool scalar = code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
		uint32_t back;

		CHECK(syntax_read_char(bytes, len - 1, &back) == 0);
		CHECK(syntax_read_char(bytes, len, &back) == (scalar ? len : 0));
		CHECK(!scalar || back == code);
	}
	CHECK(SPAN(utf8, "12345678\0\xE2\x82\xAC\xC0\x80") == 12);
	CHECK(SPAN(utf8, "\xE0\x9F\xBF") == 0);
	CHECK(SPAN(utf8, "\xF0\x8F\xBF\xBF") == 0);
	CHECK(SPAN(utf8, "a\x80") == 1);
}

static void
test_names(void)
{
	CHECK(SPAN(prefix, "a.b-c.:") == 5);
	CHECK(SPAN(prefix, "_a") == 0);
	CHECK(SPAN(local_name, ":a\\..") == 4);
	CHECK(SPAN(local_name, "a%4g") == 1);
	CHECK(SPAN(lang, "de-1996-") == 7);
	CHECK(SPAN(iri, "a:\xC3\xA9{") == 4);
}

static bool
starts_with_number(const char *text, size_t len, XsdType type)
{
	XsdType found;

	return syntax_span_number(text, strlen(text), &found) == len && found == type;
}

static void
test_numbers(void)
{
	CHECK(starts_with_number("-01.", 3, XSD_INTEGER));
	CHECK(starts_with_number("1.e+", 1, XSD_INTEGER));
	CHECK(starts_with_number("+.5e", 3, XSD_DECIMAL));
	CHECK(starts_with_number("1.E-2.", 5, XSD_DOUBLE));
	CHECK(starts_with_number("-.e1", 0, XSD_OTHER));
	CHECK(starts_with_number("", 0, XSD_OTHER));
}

int
main(void)
{
	test_resolution();
	test_utf8();
	test_names();
	test_numbers();
	return 0;
}
