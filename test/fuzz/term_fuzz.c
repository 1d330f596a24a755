/*
 * term_fuzz.c
 *		The term parser, the lexical rules, IRI resolution and literals' values.
 *
 * The input is up to three texts, separated by 0xFF, which UTF-8 never holds.
 * Each is copied to a block of its exact size, so that any overrun is caught.
 */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "term/parse.h"
#include "term/syntax.h"

#define TEXTS 3
#define UNIX_TIME_OF_2000 946684800

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void
check_parser(ParsedText text)
{
	char *buffer = malloc(text.len);
	ParsedTerm term;
	ParseFault fault;

	if (!parse_term_syntax(text.data, text.len, buffer, &term, &fault))
		assert(fault.offset <= text.len && fault.detail && fault.hint);
	else
	{
		ParsedText rest = term.iri.rest;

		/* Whatever is accepted can be written out again. */
		assert(term.label.data || term.lexical.data || rest.data);
		assert(!term.label.data || syntax_blank_label_is_valid(term.label.data, term.label.len));
		assert(!term.lang.data || syntax_lang_is_valid(term.lang.data, term.lang.len));
		assert(!term.lexical.data ||
			   syntax_span_utf8(term.lexical.data, term.lexical.len) == term.lexical.len);
		assert(!rest.data || syntax_span_iri(rest.data, rest.len) == rest.len);
		assert(!rest.data || term.iri.prefix.data || syntax_iri_is_absolute(rest.data, rest.len));
	}
	free(buffer);
}

static void
check_syntax(ParsedText text)
{
	size_t valid = syntax_span_utf8(text.data, text.len);
	char *out = malloc(text.len);
	size_t len = 0;
	uint32_t code;

	for (int size; (size = syntax_read_char(text.data + len, text.len - len, &code)) > 0;
		 len += size)
		assert(syntax_write_char(out + len, code) == size);
	assert(len == valid && memcmp(out, text.data, len) == 0);
	assert(syntax_span_local_name(text.data, text.len) <= valid);
	for (int escapes = ESCAPES_STRING; escapes <= ESCAPES_LOCAL_NAME; escapes++)
		if (syntax_unescape(escapes, text.data, valid, out, &len))
			assert(syntax_span_utf8(out, len) == len);
		else
			assert(text.data[len] == '\\');
	free(out);
}

static void
check_resolution(ParsedText base, ParsedText reference)
{
	char *out = malloc(base.len + reference.len + 1);
	size_t len = syntax_resolve_iri(base.data, base.len, reference.data, reference.len, out);

	if (syntax_iri_is_valid(base.data, base.len) &&
		syntax_span_iri(reference.data, reference.len) == reference.len)
		assert(syntax_iri_is_valid(out, len));
	free(out);
}

/* The C library is the judge of numbers and of the calendar. */
static void
check_value(ParsedText text, XsdType type)
{
	XsdValue value;
	XsdKind kind = xsd_parse(type, text.data, text.len, &value);

	if (xsd_kind_is_number(kind))
	{
		char *string = strndup(text.data, text.len);
		double expected = kind == XSD_KIND_FLOAT ? strtof(string, NULL) : strtod(string, NULL);

		assert(isnan(expected) ? isnan(xsd_to_double(&value)) : xsd_to_double(&value) == expected);
		free(string);
	}
	if (xsd_kind_is_moment(kind) && llabs(value.moment.year) < INT32_MAX / 2)
	{
		const XsdMoment *moment = &value.moment;
		time_t local = xsd_moment_seconds(moment) + moment->zone_minutes * 60 + UNIX_TIME_OF_2000;
		XsdMoment again = xsd_moment_of_day(xsd_moment_days(moment));
		char day[XSD_DAY_SIZE];
		struct tm tm;

		assert(gmtime_r(&local, &tm) && tm.tm_year + 1900 == moment->year &&
			   tm.tm_mon + 1 == moment->month && tm.tm_mday == moment->day &&
			   tm.tm_hour == moment->hour && tm.tm_min == moment->minute);
		assert(again.year == moment->year && again.month == moment->month &&
			   again.day == moment->day);
		assert(kind != XSD_KIND_DATE || memcmp(day, text.data, xsd_format_day(&again, day)) == 0);
	}
}

static void
check_order(const ParsedText *texts)
{
	static const XsdType types[] = {XSD_DECIMAL, XSD_FLOAT, XSD_DOUBLE};
	XsdValue numbers[TEXTS * TEXTS];
	int order[TEXTS * TEXTS][TEXTS * TEXTS];
	int count = 0;

	for (int i = 0; i < TEXTS * TEXTS; i++)
		count += xsd_kind_is_number(xsd_parse(types[i % TEXTS], texts[i / TEXTS].data,
											  texts[i / TEXTS].len, &numbers[count]));
	for (int a = 0; a < count; a++)
		for (int b = 0; b < count; b++)
			order[a][b] = xsd_order_numbers(&numbers[a], &numbers[b]);
	for (int a = 0; a < count; a++)
		for (int b = 0; b < count; b++)
		{
			assert(order[a][b] == -order[b][a]);
			for (int c = 0; c < count; c++)
				assert(order[a][b] > 0 || order[b][c] > 0 || order[a][c] <= 0);
		}
}

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	ParsedText texts[TEXTS];

	for (int i = 0; i < TEXTS; i++)
	{
		const uint8_t *end = memchr(data, 0xFF, size);
		size_t len = end ? (size_t) (end - data) : size;

		texts[i] = (ParsedText){memcpy(malloc(len), data, len), len};
		data += len + (end != NULL);
		size -= len + (end != NULL);
	}
	check_parser(texts[0]);
	check_syntax(texts[0]);
	check_resolution(texts[0], texts[1]);
	for (int type = 0; type < XSD_TYPE_COUNT; type++)
		check_value(texts[0], type);
	check_order(texts);
	for (int i = 0; i < TEXTS; i++)
		free((char *) texts[i].data);
	return 0;
}
