/*
 * document.c
 *		A query's result in the W3C's formats.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "rdf/serializer.h"
#include "sparql/construct.h"
#include "sparql/document.h"
#include "term/encoding.h"
#include "utils/builtins.h"

#define XML_PROLOGUE                                                                               \
	"<?xml version=\"1.0\"?>\n<sparql xmlns=\"http://www.w3.org/2005/sparql-results#\">\n"

/* A format is mostly the text that goes between names and terms, which it writes in UTF-8. */
typedef struct ResultFormat
{
	const char *name;
	const char *boolean[2]; /* before and after "true" or "false" */
	const char *head[3];	/* before, between and after the variables */
	const char *variable[2];
	const char *row[2];
	const char *between_rows;
	const char *between_terms;
	const char *end;
	bool skips_unbound;
	void (*append_term)(StringInfo out, const char *variable, Term term);
} ResultFormat;

static const char *const kind_names[] = {
	[TERM_BLANK] = "bnode", [TERM_IRI] = "uri", [TERM_LITERAL] = "literal"};

static void
append_json_member(StringInfo out, const char *key, const char *text, uint32 len)
{
	appendStringInfo(out, ", \"%s\": \"", key);
	for (uint32 i = 0; i < len; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (text[i] == '"' || text[i] == '\\')
			appendStringInfoChar(out, '\\');
		if (text[i] == '\n')
			appendStringInfoString(out, "\\n");
		else if ((unsigned char) text[i] < ' ')
			appendStringInfo(out, "\\u%04X", text[i]);
		else
			appendStringInfoCharMacro(out, text[i]);
	}
	appendStringInfoChar(out, '"');
}

static void
append_json_term(StringInfo out, const char *variable, Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	appendStringInfo(out, "\"%s\": {\"type\": \"%s\"", variable, kind_names[parts.kind]);
	append_json_member(out, "value", parts.value, parts.value_len);
	if (parts.lang)
		append_json_member(out, "xml:lang", parts.lang, parts.lang_len);
	if (parts.datatype)
		append_json_member(out, "datatype", parts.datatype, parts.datatype_len);
	appendStringInfoChar(out, '}');
}

/* XML 1.0 has no way to write most control characters, U+FFFE or U+FFFF. */
static bool
is_beyond_xml(const char *text, uint32 len)
{
	if ((unsigned char) *text < ' ')
		return *text != '\t' && *text != '\n' && *text != '\r';
	return *text == '\xEF' && len >= 3 && text[1] == '\xBF' &&
		   (text[2] == '\xBE' || text[2] == '\xBF');
}

static void
append_xml_text(StringInfo out, const char *text, uint32 len)
{
	for (uint32 i = 0; i < len; i++)
	{
		const char *entity = text[i] == '<'	   ? "&lt;"
							 : text[i] == '>'  ? "&gt;"
							 : text[i] == '&'  ? "&amp;"
							 : text[i] == '\r' ? "&#13;"
											   : NULL;

		CHECK_FOR_INTERRUPTS();
		if (is_beyond_xml(text + i, len - i))
			ereport(
				ERROR, errcode(ERRCODE_UNTRANSLATABLE_CHARACTER),
				errmsg("XML cannot hold a character of \"%s\"", encoding_for_message(text, len)),
				errhint("Use the format json or tsv."));
		if (entity)
			appendStringInfoString(out, entity);
		else
			appendStringInfoCharMacro(out, text[i]);
	}
}

/* Neither a tag nor an IRI can hold a quote. */
static void
append_xml_term(StringInfo out, const char *variable, Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	appendStringInfo(out, "<binding name=\"%s\"><%s", variable, kind_names[parts.kind]);
	if (parts.lang || parts.datatype)
	{
		appendStringInfoString(out, parts.lang ? " xml:lang=\"" : " datatype=\"");
		append_xml_text(out, parts.lang ? parts.lang : parts.datatype,
						parts.lang ? parts.lang_len : parts.datatype_len);
		appendStringInfoChar(out, '"');
	}
	appendStringInfoChar(out, '>');
	append_xml_text(out, parts.value, parts.value_len);
	appendStringInfo(out, "</%s></binding>", kind_names[parts.kind]);
}

static void
append_csv_term(StringInfo out, const char *variable, Term term)
{
	TermParts parts;

	term_decode(term, &parts);

	/* Quotes tell an empty string from an unbound variable. */
	bool quoted = parts.value_len == 0;

	for (const char *special = "\",\r\n"; *special; special++)
		quoted = quoted || memchr(parts.value, *special, parts.value_len) != NULL;
	appendStringInfoString(out, quoted ? "\"" : parts.kind == TERM_BLANK ? "_:" : "");
	for (uint32 i = 0; i < parts.value_len; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (parts.value[i] == '"')
			appendStringInfoChar(out, '"');
		appendStringInfoCharMacro(out, parts.value[i]);
	}
	appendStringInfoString(out, quoted ? "\"" : "");
}

static void
append_tsv_term(StringInfo out, const char *variable, Term term)
{
	term_append_ntriples(out, term);
}

static const ResultFormat formats[] = {
	{.name = "json",
	 .boolean = {"{\"head\": {}, \"boolean\": ", "}\n"},
	 .head = {"{\"head\": {\"vars\": [", ", ", "]}, \"results\": {\"bindings\": ["},
	 .variable = {"\"", "\""},
	 .row = {"\n{", "}"},
	 .between_rows = ",",
	 .between_terms = ", ",
	 .end = "\n]}}\n",
	 .skips_unbound = true,
	 .append_term = append_json_term},
	{.name = "xml",
	 .boolean = {XML_PROLOGUE "<head/>\n<boolean>", "</boolean>\n</sparql>\n"},
	 .head = {XML_PROLOGUE "<head>", "", "</head>\n<results>\n"},
	 .variable = {"<variable name=\"", "\"/>"},
	 .row = {"<result>", "</result>\n"},
	 .between_rows = "",
	 .between_terms = "",
	 .end = "</results>\n</sparql>\n",
	 .skips_unbound = true,
	 .append_term = append_xml_term},
	{.name = "csv",
	 .boolean = {"", "\r\n"},
	 .head = {"", ",", "\r\n"},
	 .variable = {"", ""},
	 .row = {"", "\r\n"},
	 .between_rows = "",
	 .between_terms = ",",
	 .end = "",
	 .append_term = append_csv_term},
	{.name = "tsv",
	 .boolean = {"", "\n"},
	 .head = {"", "\t", "\n"},
	 .variable = {"?", ""},
	 .row = {"", "\n"},
	 .between_rows = "",
	 .between_terms = "\t",
	 .end = "",
	 .append_term = append_tsv_term},
};

static const ResultFormat *
find_format(const char *name)
{
	for (size_t i = 0; i < lengthof(formats); i++)
	{
		if (pg_strcasecmp(name, formats[i].name) == 0)
			return &formats[i];
	}
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("\"%s\" is not a format for the results of SELECT and ASK", name),
			errhint("The formats are json, xml, csv and tsv."));
}

static void
append_solution(StringInfo out, const ResultFormat *format, const AlgQuery *query,
				const Decoder *decoder, int row)
{
	const char *separator = "";
	ListCell *cell;

	appendStringInfoString(out, format->row[0]);
	foreach (cell, query->results)
	{
		Term term = decoder_term(decoder, lfirst_int(cell), row);

		if (term.data == NULL && format->skips_unbound)
			continue;
		appendStringInfoString(out, separator);
		separator = format->between_terms;
		if (term.data)
			format->append_term(out, algebra_variable(query, lfirst_int(cell))->name, term);
	}
	appendStringInfoString(out, format->row[1]);
}

static void
append_solutions(StringInfo out, const ResultFormat *format, AlgQuery *query, TripleView *view)
{
	Decoder *decoder =
		decoder_begin(query_plan(query, view, variable_set(query->results), false), NIL);
	const char *separator = "";
	ListCell *cell;

	appendStringInfoString(out, format->head[0]);
	foreach (cell, query->results)
		appendStringInfo(out, "%s%s%s%s", cell == list_head(query->results) ? "" : format->head[1],
						 format->variable[0], algebra_variable(query, lfirst_int(cell))->name,
						 format->variable[1]);
	appendStringInfoString(out, format->head[2]);
	for (int count; (count = decoder_next(decoder)) > 0;)
	{
		for (int row = 0; row < count; row++)
		{
			appendStringInfoString(out, separator);
			separator = format->between_rows;
			append_solution(out, format, query, decoder, row);
		}
	}
	appendStringInfoString(out, format->end);
	decoder_end(decoder);
}

static void
serialize(const Term *row, void *serializer)
{
	serializer_put(serializer, row);
}

static text *
write_graph(SparqlQuery *query, TripleView *view, const char *format)
{
	StringInfo out = makeStringInfo();
	Serializer *serializer = serializer_begin(rdf_output_format(format), out);

	for (int column = COLUMN_S; column <= COLUMN_O; column++)
	{
		if (view_column_type(view, column) != COLUMN_RDFTERM)
			serializer_allow_literals(serializer, column);
	}
	construct_graph(query, view, serialize, serializer);
	serializer_end(serializer);
	return cstring_to_text_with_len(out->data, out->len);
}

text *
document_write(SparqlQuery *query, TripleView *view, const char *name)
{
	if (query->ast->form == FORM_CONSTRUCT || query->ast->form == FORM_DESCRIBE)
		return write_graph(query, view, name);

	const ResultFormat *format = find_format(name);
	StringInfo out = makeStringInfo();

	if (query->ast->form == FORM_ASK)
		appendStringInfo(out, "%s%s%s", format->boolean[0],
						 query_has_solution(query->algebra, view) ? "true" : "false",
						 format->boolean[1]);
	else
		append_solutions(out, format, query->algebra, view);
	return encoding_text_from_utf8(out->data, out->len);
}

static void
push_string(JsonbParseState **state, JsonbIteratorToken token, const char *utf8, size_t len)
{
	JsonbValue value = {.type = jbvString};

	value.val.string.val = unconstify(char *, encoding_from_utf8(utf8, &len));
	value.val.string.len = (int) len;
	pushJsonbValue(state, token, &value);
}

static void
push_member(JsonbParseState **state, const char *key, const char *utf8, size_t len)
{
	if (utf8 == NULL)
		return;
	push_string(state, WJB_KEY, key, strlen(key));
	push_string(state, WJB_VALUE, utf8, len);
}

Jsonb *
solution_to_jsonb(const AlgQuery *query, const Decoder *decoder, int row)
{
	JsonbParseState *state = NULL;
	ListCell *cell;

	pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
	foreach (cell, query->results)
	{
		const char *name = algebra_variable(query, lfirst_int(cell))->name;
		Term term = decoder_term(decoder, lfirst_int(cell), row);
		TermParts parts;

		if (term.data == NULL)
			continue;
		term_decode(term, &parts);
		push_string(&state, WJB_KEY, name, strlen(name));
		pushJsonbValue(&state, WJB_BEGIN_OBJECT, NULL);
		push_member(&state, "type", kind_names[parts.kind], strlen(kind_names[parts.kind]));
		push_member(&state, "value", parts.value, parts.value_len);
		push_member(&state, "xml:lang", parts.lang, parts.lang_len);
		push_member(&state, "datatype", parts.datatype, parts.datatype_len);
		pushJsonbValue(&state, WJB_END_OBJECT, NULL);
	}
	return JsonbValueToJsonb(pushJsonbValue(&state, WJB_END_OBJECT, NULL));
}
