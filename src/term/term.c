/*
 * term.c
 *		Building terms, taking them apart, and writing them in N-Triples.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "term/encoding.h"
#include "term/syntax.h"
#include "term/term.h"

/* Append a tag byte, a qualifier with its terminator if there is one, and the value. */
static inline void
append_term(StringInfo out, int tag, const char *qualifier, size_t qualifier_len, const char *value,
			size_t value_len)
{
	size_t size = 1 + (qualifier ? qualifier_len + 1 : 0) + value_len;

	if (size >= (size_t) (out->maxlen - out->len))
		enlargeStringInfo(out, (int) Min(size, PG_INT32_MAX));

	char *at = out->data + out->len;

	*at++ = (char) tag;
	if (qualifier)
	{
		memcpy(at, qualifier, qualifier_len);
		if (tag == TERM_TAG_LITERAL(XSD_LANG_STRING))
			for (size_t i = 0; i < qualifier_len; i++)
				at[i] = (char) pg_ascii_tolower(at[i]);
		at += qualifier_len;
		*at++ = '\0';
	}
	if (value_len > 0)
		memcpy(at, value, value_len);
	out->len += (int) size;
	out->data[out->len] = '\0';
}

void
term_encode(StringInfo out, const TermParts *parts)
{
	const char *qualifier = NULL;
	size_t qualifier_len = 0;
	int tag = TERM_TAG_LITERAL(XSD_STRING);

	if (parts->kind != TERM_LITERAL)
		tag = parts->kind == TERM_IRI ? TERM_TAG_IRI : TERM_TAG_BLANK;
	else if (parts->lang)
	{
		tag = TERM_TAG_LITERAL(XSD_LANG_STRING);
		qualifier = parts->lang;
		qualifier_len = parts->lang_len;
	}
	else if (parts->datatype)
	{
		XsdType type = xsd_type_of_iri(parts->datatype, parts->datatype_len);

		/* Without a tag, rdf:langString is just an ill-typed literal's datatype. */
		if (type == XSD_OTHER || type == XSD_LANG_STRING)
		{
			type = XSD_OTHER;
			qualifier = parts->datatype;
			qualifier_len = parts->datatype_len;
		}
		tag = TERM_TAG_LITERAL(type);
	}
	append_term(out, tag, qualifier, qualifier_len, parts->value, parts->value_len);
}

void
term_encode_typed(StringInfo out, XsdType type, const char *value, size_t len)
{
	Assert(type != XSD_LANG_STRING && type != XSD_OTHER);
	append_term(out, TERM_TAG_LITERAL(type), NULL, 0, value, len);
}

static const char *
iri_fault(const char *iri, size_t len)
{
	if (syntax_span_iri(iri, len) < len)
		return "An IRI cannot hold spaces, control characters or any of <>\"{}|^`\\.";
	if (!syntax_iri_is_absolute(iri, len))
		return "An IRI must be absolute: it starts with a scheme, such as \"http:\".";
	return NULL;
}

const char *
term_parts_fault(const TermParts *parts)
{
	if (syntax_span_utf8(parts->value, parts->value_len) < parts->value_len)
		return "The text is not valid UTF-8.";
	if (parts->kind == TERM_IRI)
		return iri_fault(parts->value, parts->value_len);
	if (parts->kind == TERM_BLANK)
		return syntax_blank_label_is_valid(parts->value, parts->value_len)
				   ? NULL
				   : "A blank node's label is letters, digits, \"_\", \"-\" and inner dots.";
	if (parts->lang)
		return syntax_lang_is_valid(parts->lang, parts->lang_len)
				   ? NULL
				   : "A language tag is letters, then groups of letters or digits after hyphens.";
	return parts->datatype ? iri_fault(parts->datatype, parts->datatype_len) : NULL;
}

static pg_attribute_always_inline bool
try_decode(Term term, TermParts *parts)
{
	uint8 tag = term_tag(term);

	if (tag < TERM_TAG_BLANK || tag >= TERM_TAG_LITERAL(XSD_TYPE_COUNT))
		return false;
	*parts =
		(TermParts){.kind = term_kind(term), .value = term.data + 1, .value_len = term.len - 1};
	if (tag <= TERM_TAG_LITERAL(XSD_STRING))
		return true;

	XsdType type = term_xsd_type(term);

	if (type != XSD_LANG_STRING && type != XSD_OTHER)
	{
		parts->datatype = xsd_type_iri(type, &parts->datatype_len);
		return true;
	}

	const char *end = memchr(parts->value, '\0', parts->value_len);

	if (!end)
		return false;

	uint32 len = (uint32) (end - parts->value);

	if (type == XSD_LANG_STRING)
	{
		parts->lang = parts->value;
		parts->lang_len = len;
	}
	else
	{
		parts->datatype = parts->value;
		parts->datatype_len = len;
	}
	parts->value = end + 1;
	parts->value_len -= len + 1;
	return true;
}

void
term_decode(Term term, TermParts *parts)
{
	if (likely(try_decode(term, parts)))
		return;
	if (term_tag(term) >= TERM_TAG_LITERAL(XSD_TYPE_COUNT))
		ereport(ERROR, (errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
						errmsg("rdfterm value has the unknown tag %d", term_tag(term)),
						errhint("It is damaged, or needs a later version of triplestore.")));
	ereport(ERROR, (errcode(ERRCODE_DATA_CORRUPTED), errmsg("malformed rdfterm value")));
}

bool
term_is_valid(Term term, StringInfo scratch)
{
	TermParts parts;

	if (!try_decode(term, &parts) || term_parts_fault(&parts) != NULL)
		return false;
	resetStringInfo(scratch);
	term_encode(scratch, &parts);
	return term_equal(term, (Term){scratch->data, scratch->len});
}

Datum
term_to_datum(Term term)
{
	struct varlena *datum = palloc((Size) VARHDRSZ + term.len);

	SET_VARSIZE(datum, VARHDRSZ + term.len);
	memcpy(VARDATA(datum), term.data, term.len);
	return PointerGetDatum(datum);
}

Datum
term_finish_datum(StringInfo bytes)
{
	Datum datum = term_to_datum((Term){bytes->data, bytes->len});

	pfree(bytes->data);
	return datum;
}

static void
append_enclosed(StringInfo out, const char *open, const char *string, uint32 len, const char *close)
{
	appendStringInfoString(out, open);
	appendBinaryStringInfo(out, string, (int) len);
	appendStringInfoString(out, close);
}

/* Escapes every control character, as the canonical form of RDF 1.2 does. */
static void
append_quoted(StringInfo out, const char *string, uint32 len)
{
	static const char short_escapes[] = {['\b'] = 'b', ['\t'] = 't', ['\n'] = 'n', ['\f'] = 'f',
										 ['\r'] = 'r', ['"'] = '"',	 ['\\'] = '\\'};
	uint32 written = 0;

	appendStringInfoCharMacro(out, '"');
	for (uint32 i = 0; i < len; i++)
	{
		uint8 c = string[i];

		if (c >= ' ' && c != '"' && c != '\\' && c != 0x7F)
			continue;
		CHECK_FOR_INTERRUPTS();
		appendBinaryStringInfo(out, string + written, (int) (i - written));
		written = i + 1;
		if (c < sizeof(short_escapes) && short_escapes[c])
		{
			appendStringInfoCharMacro(out, '\\');
			appendStringInfoCharMacro(out, short_escapes[c]);
		}
		else
			appendStringInfo(out, "\\u%04X", c);
	}
	appendBinaryStringInfo(out, string + written, (int) (len - written));
	appendStringInfoCharMacro(out, '"');
}

void
term_append_ntriples(StringInfo out, Term term)
{
	TermParts parts;

	term_decode(term, &parts);
	if (parts.kind == TERM_IRI)
		append_enclosed(out, "<", parts.value, parts.value_len, ">");
	else if (parts.kind == TERM_BLANK)
		append_enclosed(out, "_:", parts.value, parts.value_len, "");
	else
	{
		append_quoted(out, parts.value, parts.value_len);
		if (parts.lang)
			append_enclosed(out, "@", parts.lang, parts.lang_len, "");
		else if (parts.datatype)
			append_enclosed(out, "^^<", parts.datatype, parts.datatype_len, ">");
	}
}

char *
term_for_message(Term term)
{
	StringInfoData ntriples;

	initStringInfo(&ntriples);
	term_append_ntriples(&ntriples, term);

	char *result = encoding_for_message(ntriples.data, ntriples.len);

	pfree(ntriples.data);
	return result;
}
