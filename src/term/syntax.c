/*
 * syntax.c
 *		UTF-8, names, numbers and escapes, by the grammar of Turtle 1.1.
 */
#include "term/syntax.h"

#include <string.h>

static bool
is_letter(uint32_t c)
{
	return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static bool
is_digit(uint32_t c)
{
	return c >= '0' && c <= '9';
}

static bool
is_scalar_value(uint32_t c)
{
	return c <= 0x10FFFF && (c < 0xD800 || c > 0xDFFF);
}

static inline bool
is_iri_char(uint32_t c)
{
	static const bool excluded[128] = {
		['<'] = true, ['>'] = true, ['"'] = true, ['{'] = true, ['}'] = true,
		['|'] = true, ['^'] = true, ['`'] = true, ['\\'] = true};

	return c >= 0x80 || (c > ' ' && !excluded[c]);
}

/* PN_CHARS_BASE */
static bool
is_name_base(uint32_t c)
{
	static const uint32_t ranges[][2] = {{0xC0, 0xD6},	   {0xD8, 0xF6},	 {0xF8, 0x2FF},
										 {0x370, 0x37D},   {0x37F, 0x1FFF},	 {0x200C, 0x200D},
										 {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF},
										 {0xF900, 0xFDCF}, {0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF}};

	for (size_t i = 0; i < sizeof(ranges) / sizeof(ranges[0]) && c >= ranges[i][0]; i++)
		if (c <= ranges[i][1])
			return true;
	return is_letter(c);
}

/* PN_CHARS_U, or a digit */
static bool
is_label_start(uint32_t c)
{
	return is_name_base(c) || c == '_' || is_digit(c);
}

/* PN_CHARS */
static bool
is_name_char(uint32_t c)
{
	return is_label_start(c) || c == '-' || c == 0xB7 || (c >= 0x300 && c <= 0x36F) ||
		   c == 0x203F || c == 0x2040;
}

static bool
is_local_escape(char c)
{
	return c != '\0' && strchr("_~.-!$&'()*+,;=/?#@%", c) != NULL;
}

static bool
read_hex(const char *text, size_t len, size_t digits, uint32_t *value)
{
	*value = 0;
	if (len < digits)
		return false;
	for (size_t i = 0; i < digits; i++)
	{
		uint8_t c = text[i];

		if (!is_digit(c) && !(is_letter(c) && (c | 0x20) <= 'f'))
			return false;
		*value = *value << 4 | (is_digit(c) ? c - '0' : (c | 0x20) - 'a' + 10);
	}
	return true;
}

int
syntax_read_char(const char *text, size_t len, uint32_t *code)
{
	static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};

	if (len == 0)
		return 0;

	uint32_t c = (uint8_t) text[0];

	if (c < 0x80)
	{
		*code = c;
		return 1;
	}

	int size = c >= 0xF0 ? 4 : c >= 0xE0 ? 3 : 2;

	if (c < 0xC0 || c >= 0xF8 || len < (size_t) size)
		return 0;
	c &= 0x7F >> size;
	for (int i = 1; i < size; i++)
	{
		if ((text[i] & 0xC0) != 0x80)
			return 0;
		c = c << 6 | (text[i] & 0x3F);
	}
	*code = c;
	return c >= least[size] && is_scalar_value(c) ? size : 0;
}

int
syntax_write_char(char *out, uint32_t code)
{
	static const uint8_t lead[] = {0, 0, 0xC0, 0xE0, 0xF0};
	int size = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;

	for (int i = size - 1; i > 0; i--, code >>= 6)
		out[i] = (char) (0x80 | (code & 0x3F));
	out[0] = (char) (lead[size] | code);
	return size;
}

size_t
syntax_span_ascii(const char *text, size_t len)
{
	size_t at = 0;

	for (uint64_t word; len - at >= sizeof(word); at += sizeof(word))
	{
		memcpy(&word, text + at, sizeof(word));
		if (word & UINT64_C(0x8080808080808080))
			break;
	}
	while (at < len && (uint8_t) text[at] < 0x80)
		at++;
	return at;
}

size_t
syntax_span_utf8(const char *text, size_t len)
{
	size_t at = 0;

	while (at < len)
	{
		uint32_t c;

		at += syntax_span_ascii(text + at, len - at);

		int size = syntax_read_char(text + at, len - at, &c);

		if (size == 0)
			break;
		at += size;
	}
	return at;
}

size_t
syntax_span_iri(const char *text, size_t len)
{
	size_t at = 0;

	while (at < len && is_iri_char((uint8_t) text[at]))
		at++;
	return syntax_span_utf8(text, at);
}

size_t
syntax_span_lang(const char *text, size_t len)
{
	size_t end = 0;

	while (end < len && is_letter((uint8_t) text[end]))
		end++;
	while (end > 0 && end < len && text[end] == '-')
	{
		size_t at = end + 1;

		while (at < len && (is_letter((uint8_t) text[at]) || is_digit((uint8_t) text[at])))
			at++;
		if (at == end + 1)
			break;
		end = at;
	}
	return end;
}

/* The length of a colon or a PLX, which only local names hold; 0 for anything else. */
static int
span_local_extra(const char *text, size_t len)
{
	uint32_t byte;

	if (text[0] == '%')
		return read_hex(text + 1, len - 1, 2, &byte) ? 3 : 0;
	if (text[0] == '\\')
		return len > 1 && is_local_escape(text[1]) ? 2 : 0;
	return text[0] == ':';
}

/* A name may hold dots, but not end with one. */
static size_t
span_name(const char *text, size_t len, bool (*is_start)(uint32_t), bool local)
{
	size_t end = 0;

	for (size_t at = 0; at < len;)
	{
		int size = local ? span_local_extra(text + at, len - at) : 0;
		uint32_t c = 0;

		if (size == 0)
		{
			size = syntax_read_char(text + at, len - at, &c);
			if (size == 0 || !(at == 0 ? is_start(c) : is_name_char(c) || c == '.'))
				break;
		}
		at += size;
		if (c != '.')
			end = at;
	}
	return end;
}

size_t
syntax_span_blank_label(const char *text, size_t len)
{
	return span_name(text, len, is_label_start, false);
}

size_t
syntax_span_prefix(const char *text, size_t len)
{
	return span_name(text, len, is_name_base, false);
}

size_t
syntax_span_local_name(const char *text, size_t len)
{
	return span_name(text, len, is_label_start, true);
}

static size_t
skip_digits(const char *text, size_t at, size_t len)
{
	while (at < len && is_digit((uint8_t) text[at]))
		at++;
	return at;
}

static size_t
skip_sign(const char *text, size_t at, size_t len)
{
	return at + (at < len && (text[at] == '+' || text[at] == '-'));
}

size_t
syntax_span_number(const char *text, size_t len, XsdType *type)
{
	size_t start = skip_sign(text, 0, len);
	size_t point = skip_digits(text, start, len);
	size_t end = point < len && text[point] == '.' ? skip_digits(text, point + 1, len) : point;
	bool has_fraction = end > point + 1;

	*type = XSD_OTHER;
	if (point == start && !has_fraction)
		return 0;
	if (end < len && (text[end] == 'e' || text[end] == 'E'))
	{
		size_t exponent = skip_sign(text, end + 1, len);
		size_t exponent_end = skip_digits(text, exponent, len);

		if (exponent_end > exponent)
		{
			*type = XSD_DOUBLE;
			return exponent_end;
		}
	}
	*type = has_fraction ? XSD_DECIMAL : XSD_INTEGER;
	return has_fraction ? end : point;
}

bool
syntax_iri_is_absolute(const char *iri, size_t len)
{
	for (size_t i = 0; i < len; i++)
	{
		uint8_t c = iri[i];

		if (!is_letter(c) && !(i > 0 && (is_digit(c) || c == '+' || c == '-' || c == '.')))
			return i > 0 && c == ':';
	}
	return false;
}

bool
syntax_iri_is_valid(const char *iri, size_t len)
{
	return syntax_iri_is_absolute(iri, len) && syntax_span_iri(iri, len) == len;
}

bool
syntax_lang_is_valid(const char *lang, size_t len)
{
	return len > 0 && syntax_span_lang(lang, len) == len;
}

bool
syntax_blank_label_is_valid(const char *label, size_t len)
{
	return len > 0 && syntax_span_blank_label(label, len) == len;
}

/* The length of the escape whose backslash starts the text; 0 if it is not allowed. */
static size_t
read_escape(SyntaxEscapes escapes, const char *text, size_t len, uint32_t *code)
{
	static const char meanings[128] = {['t'] = '\t', ['b'] = '\b', ['n'] = '\n',  ['r'] = '\r',
									   ['f'] = '\f', ['"'] = '"',  ['\''] = '\'', ['\\'] = '\\'};

	if (len < 2)
		return 0;

	uint8_t letter = text[1];

	if (escapes == ESCAPES_LOCAL_NAME)
	{
		*code = letter;
		return is_local_escape(text[1]) ? 2 : 0;
	}
	if (letter == 'u' || letter == 'U')
	{
		size_t digits = letter == 'u' ? 4 : 8;
		bool valid = read_hex(text + 2, len - 2, digits, code) && is_scalar_value(*code) &&
					 (escapes != ESCAPES_IRI || is_iri_char(*code));

		return valid ? 2 + digits : 0;
	}
	*code = letter < sizeof(meanings) ? (uint8_t) meanings[letter] : 0;
	return escapes == ESCAPES_STRING && *code != 0 ? 2 : 0;
}

bool
syntax_unescape(SyntaxEscapes escapes, const char *text, size_t len, char *out, size_t *result)
{
	size_t written = 0;

	for (size_t at = 0; at < len;)
	{
		if (text[at] != '\\')
		{
			out[written++] = text[at++];
			continue;
		}

		uint32_t code;
		size_t size = read_escape(escapes, text + at, len - at, &code);

		if (size == 0)
		{
			*result = at;
			return false;
		}
		written += syntax_write_char(out + written, code);
		at += size;
	}
	*result = written;
	return true;
}
