/*
 * xml_filter.c
 *		Writing a guarded document out again as XML that Raptor reads rightly.
 *
 * A wrapped value is the document's random tag, the language, a colon, and the
 * value, in which a backslash and a letter stand for each white space character.
 */
#include "postgres.h"

#include "rdf/rdf_limits.h"
#include "rdf/xml/xml_filter.h"
#include "term/syntax.h"

#define XML_NAMESPACE "http://www.w3.org/XML/1998/namespace"

static const char wrapped_characters[] = " \t\n\r\\";
static const char wrapped_letters[] = "stnr\\";

/* What an element holds.  Node elements and property elements take turns. */
typedef enum Content
{
	CONTENT_NODES,
	CONTENT_PROPERTIES,
	CONTENT_VALUE, /* text or a node, of which there is neither yet */
	CONTENT_TEXT
} Content;

struct XmlFilter
{
	Reader *reader;
	const char *tag;
	int literal_depth; /* of the element whose content is an XML literal, or 0 */
	size_t term_bytes; /* of the literal that Raptor is collecting */
	Content content[RDF_MAX_NESTING + 1];
	char *lang[RDF_MAX_NESTING + 1]; /* in scope at each depth; shared with the parent or owned */
};

XmlFilter *
xml_filter_create(Reader *reader)
{
	XmlFilter *filter = palloc0(sizeof(XmlFilter));

	filter->reader = reader;
	filter->tag = scope_tag(reader->scope);
	filter->lang[0] = "";
	return filter;
}

static bool
in_namespace(const XmlName *name, const char *namespace_iri)
{
	return name->namespace_iri != NULL && strcmp(name->namespace_iri, namespace_iri) == 0;
}

static bool
span_is(Span span, const char *text)
{
	return span.len == strlen(text) && memcmp(span.data, text, span.len) == 0;
}

static bool
mentions_rdf(const XmlEvent *event)
{
	for (int i = 0; i < event->nnamespaces; i++)
	{
		if (strcmp(event->namespaces[i].iri, RDF_NAMESPACE) == 0)
			return true;
	}
	return false;
}

/* Any element with a namespace is a node in RDF/XML, so other XML would load as nonsense. */
static void
check_root(Reader *reader, const XmlEvent *event)
{
	static const char *const other_formats[][2] = {
		{"html", "an HTML page"}, {"TriX", "TriX"}, {"sparql", "a SPARQL result"}};
	const char *root = event->name.local;
	const char *format = NULL;

	for (size_t i = 0; i < lengthof(other_formats); i++)
	{
		if (pg_strcasecmp(root, other_formats[i][0]) == 0)
			format = other_formats[i][1];
	}
	if (strcmp(root, "Ontology") == 0 && in_namespace(&event->name, OWL_NAMESPACE) &&
		event->name.prefix == NULL)
		format = "OWL/XML";

	if (format != NULL)
		problem_set(&reader->problem, ERRCODE_FEATURE_NOT_SUPPORTED,
					"Convert it to N-Triples, N-Quads, Turtle, TriG or RDF/XML.",
					"The document is %s, not RDF/XML.", format);
	else if (reader->options->format == RDF_FORMAT_UNKNOWN && !mentions_rdf(event))
		problem_set_syntax(&reader->problem, "If it is meant as RDF, say format => 'rdfxml'.",
						   "The document is not RDF: its root element is \"%s\".",
						   excerpt(root, strlen(root)).text);
	else
		return;
	xml_raise(reader);
}

static void
append_name(StringInfo out, const char *prefix, const char *local)
{
	if (prefix != NULL)
	{
		appendStringInfoString(out, prefix);
		appendStringInfoCharMacro(out, ':');
	}
	appendStringInfoString(out, local);
}

static inline void
append_character(StringInfo out, char c, bool in_attribute)
{
	if (c == '<' || c == '>' || c == '&' || c == '\r' ||
		(in_attribute && (c == '"' || c == '\n' || c == '\t')))
		appendStringInfo(out, "&#%d;", c);
	else
		appendStringInfoCharMacro(out, c);
}

static void
append_escaped(StringInfo out, Span text, bool in_attribute)
{
	for (size_t i = 0; i < text.len; i++)
		append_character(out, text.data[i], in_attribute);
}

static void
append_wrapped(const XmlFilter *filter, StringInfo out, Span value, const char *lang)
{
	appendStringInfo(out, "%s%s:", filter->tag, lang);
	for (size_t i = 0; i < value.len; i++)
	{
		const char *special = strchr(wrapped_characters, value.data[i]);

		if (special != NULL)
		{
			appendStringInfoCharMacro(out, '\\');
			appendStringInfoCharMacro(out, wrapped_letters[special - wrapped_characters]);
		}
		else
			append_character(out, value.data[i], true);
	}
}

void
xml_filter_unwrap(const XmlFilter *filter, TermParts *literal, StringInfo buffer)
{
	size_t tag_len = strlen(filter->tag);
	const char *end = literal->value + literal->value_len;

	if (literal->value_len <= tag_len || memcmp(literal->value, filter->tag, tag_len) != 0)
		return;

	const char *lang = literal->value + tag_len;
	size_t lang_len = syntax_span_lang(lang, end - lang);

	literal->lang = lang_len > 0 ? lang : NULL;
	literal->lang_len = lang_len;
	resetStringInfo(buffer);
	for (const char *p = lang + lang_len + 1; p < end; p++)
	{
		const char *letter = *p == '\\' && p + 1 < end ? strchr(wrapped_letters, *++p) : NULL;

		appendStringInfoCharMacro(buffer,
								  letter ? wrapped_characters[letter - wrapped_letters] : *p);
	}
	literal->value = buffer->data;
	literal->value_len = buffer->len;
}

/* Whether the attribute is a property with a literal value, rather than syntax. */
static bool
is_literal_property(const XmlName *name)
{
	static const char *const syntax[] = {"about",	 "aboutEach", "aboutEachPrefix", "bagID",
										 "datatype", "ID",		  "nodeID",			 "parseType",
										 "resource", "type"};

	if (!in_namespace(name, RDF_NAMESPACE))
		return name->namespace_iri != NULL && !in_namespace(name, XML_NAMESPACE);
	for (size_t i = 0; i < lengthof(syntax); i++)
	{
		if (strcmp(name->local, syntax[i]) == 0)
			return false;
	}
	return true;
}

/* Raptor drops text that is out of place, mostly without a word. */
static void
refuse_text(Reader *reader)
{
	problem_set_syntax(&reader->problem,
					   "To keep markup in a value, add rdf:parseType=\"Literal\".",
					   "There is text where only elements belong.");
	xml_raise(reader);
}

static void
check_text(XmlFilter *filter, const XmlEvent *event)
{
	Content *content = &filter->content[event->depth];
	const char *end = event->text.data + event->text.len;

	if (filter->literal_depth > 0 || *content == CONTENT_TEXT ||
		token_skip_space(event->text.data, end) == end)
		return;
	if (*content != CONTENT_VALUE)
		refuse_text(filter->reader);
	*content = CONTENT_TEXT;
}

/* Work out what the element may hold, and its language. */
static void
enter_element(XmlFilter *filter, const XmlEvent *event)
{
	Reader *reader = filter->reader;
	Content *parent = &filter->content[event->depth - 1];
	Content *content = &filter->content[event->depth];

	if (event->name.namespace_iri == NULL)
	{
		problem_set_syntax(&reader->problem, "Give it a prefix, or declare a default namespace.",
						   "The element \"%s\" has no namespace.",
						   excerpt(event->name.local, strlen(event->name.local)).text);
		xml_raise(reader);
	}
	if (*parent == CONTENT_TEXT)
		refuse_text(reader);
	if (*parent == CONTENT_VALUE)
		*parent = CONTENT_NODES;
	if (event->depth == 1 && in_namespace(&event->name, RDF_NAMESPACE) &&
		strcmp(event->name.local, "RDF") == 0)
		*content = CONTENT_NODES;
	else
		*content = *parent == CONTENT_NODES ? CONTENT_PROPERTIES : CONTENT_VALUE;

	for (int i = 0; i < event->nattributes; i++)
	{
		const XmlName *name = &event->attributes[i].name;
		Span value = event->attributes[i].value;

		if (in_namespace(name, XML_NAMESPACE) && strcmp(name->local, "lang") == 0)
		{
			if (value.len > 0 && !syntax_lang_is_valid(value.data, value.len))
			{
				problem_set_syntax(&reader->problem, "Write it like \"en\" or \"en-GB\".",
								   "The language tag \"%s\" is not valid.",
								   excerpt(value.data, value.len).text);
				xml_raise(reader);
			}
			filter->lang[event->depth] = pnstrdup(value.data, value.len);
		}
		else if (strcmp(name->local, "parseType") == 0 && !is_literal_property(name))
		{
			*content = span_is(value, "Resource") ? CONTENT_PROPERTIES : CONTENT_NODES;
			if (*content == CONTENT_NODES && !span_is(value, "Collection"))
				filter->literal_depth = event->depth;
		}
	}
}

static void
append_start(XmlFilter *filter, const XmlEvent *event, StringInfo out)
{
	bool in_literal = filter->literal_depth > 0;

	if (event->depth == 1)
		check_root(filter->reader, event);
	filter->lang[event->depth] = filter->lang[event->depth - 1];
	if (!in_literal)
		enter_element(filter, event);

	appendStringInfoCharMacro(out, '<');
	append_name(out, event->name.prefix, event->name.local);
	for (int i = 0; i < event->nnamespaces; i++)
	{
		const XmlNamespace *declared = &event->namespaces[i];

		appendStringInfoString(out, declared->prefix != NULL ? " xmlns:" : " xmlns");
		appendStringInfo(out, "%s=\"", declared->prefix != NULL ? declared->prefix : "");
		append_escaped(out, (Span){declared->iri, strlen(declared->iri)}, true);
		appendStringInfoCharMacro(out, '"');
	}
	for (int i = 0; i < event->nattributes; i++)
	{
		const XmlAttribute *attribute = &event->attributes[i];

		appendStringInfoCharMacro(out, ' ');
		append_name(out, attribute->name.prefix, attribute->name.local);
		appendStringInfoString(out, "=\"");
		if (!in_literal && is_literal_property(&attribute->name))
			append_wrapped(filter, out, attribute->value, filter->lang[event->depth]);
		else
			append_escaped(out, attribute->value, true);
		appendStringInfoCharMacro(out, '"');
	}
	appendStringInfoCharMacro(out, '>');
}

static void
append_end(XmlFilter *filter, const XmlEvent *event, StringInfo out)
{
	appendStringInfoString(out, "</");
	append_name(out, event->name.prefix, event->name.local);
	appendStringInfoCharMacro(out, '>');

	if (filter->lang[event->depth] != filter->lang[event->depth - 1])
		pfree(filter->lang[event->depth]);
	if (filter->literal_depth == event->depth)
		filter->literal_depth = 0;
}

void
xml_filter_append(XmlFilter *filter, const XmlEvent *event, StringInfo out)
{
	int len_before = out->len;

	switch (event->kind)
	{
		case XML_EVENT_START:
			append_start(filter, event, out);
			break;
		case XML_EVENT_END:
			append_end(filter, event, out);
			break;
		case XML_EVENT_TEXT:
			check_text(filter, event);
			append_escaped(out, event->text, false);
			break;
		case XML_EVENT_COMMENT:
			if (filter->literal_depth > 0)
				appendStringInfo(out, "<!--%s-->", event->text.data);
			break;
	}

	if (event->kind == XML_EVENT_TEXT)
		filter->term_bytes += event->text.len;
	else if (filter->literal_depth > 0 || event->kind == XML_EVENT_COMMENT)
		filter->term_bytes += out->len - len_before;
	else
		filter->term_bytes = 0;
	if (filter->term_bytes > RDF_MAX_TERM_BYTES)
	{
		problem_set(&filter->reader->problem, ERRCODE_PROGRAM_LIMIT_EXCEEDED, NULL,
					"A literal is longer than %d MB.", RDF_MAX_TERM_MB);
		xml_raise(filter->reader);
	}
}
