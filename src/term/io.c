/*
 * io.c
 *		Input and output of the rdfterm type.
 *
 * The binary form is a version byte and then N-Triples in UTF-8, so it is as
 * easy for a client to write as the text form, and checked by the same parser.
 */
#include "postgres.h"

#include "libpq/pqformat.h"

#include "compat.h"
#include "term/encoding.h"
#include "term/parse.h"
#include "term/prefix.h"
#include "term/term.h"

#define BINARY_VERSION 1

/* Most terms need no allocation to be unescaped. */
#define SMALL_TERM 256

typedef struct Input
{
	const char *utf8;
	size_t len;
	bool binary;
	Node *error_context; /* may ask for a fault to be saved there, and not thrown */
} Input;

static void
report_fault(const Input *input, ParseFault fault)
{
	int position = 1;

	for (size_t i = 0; i < fault.offset; i++)
		position += (input->utf8[i] & 0xC0) != 0x80;
	errsave(input->error_context,
			(errcode(input->binary ? ERRCODE_INVALID_BINARY_REPRESENTATION
								   : ERRCODE_INVALID_TEXT_REPRESENTATION),
			 errmsg("invalid input syntax for type rdfterm at character %d: \"%s\"", position,
					encoding_for_message(input->utf8, input->len)),
			 errdetail("%s", fault.detail), errhint("%s", fault.hint)));
}

/* A prefixed name is expanded into `expansion`; a full IRI never reads the table. */
static bool
expand_iri(const Input *input, const ParsedIri *iri, StringInfo expansion, ParseFault *fault)
{
	if (!iri->prefix.data)
		return true;
	if (input->binary)
	{
		*fault =
			(ParseFault){iri->offset, "The binary form has no prefixes.", "Write the IRI in full."};
		return false;
	}

	const char *start = prefix_lookup(iri->prefix.data, iri->prefix.len);

	if (!start)
	{
		*fault = (ParseFault){
			iri->offset,
			psprintf("The prefix \"%s:\" is not declared.",
					 encoding_for_message(iri->prefix.data, iri->prefix.len)),
			"Add it to the table triple_prefix, or write the IRI in full between \"<\" and \">\"."};
		return false;
	}
	initStringInfo(expansion);
	appendStringInfoString(expansion, start);
	appendBinaryStringInfo(expansion, iri->rest.data, (int) iri->rest.len);
	return true;
}

/* False if a fault was saved in the input's error context. */
static bool
parse_input(StringInfo out, const Input *input)
{
	char small[SMALL_TERM];
	char *buffer = input->len <= sizeof(small) ? small : palloc(input->len);
	StringInfoData expansion = {0};
	ParsedTerm parsed;
	ParseFault fault;

	if (!parse_term_syntax(input->utf8, input->len, buffer, &parsed, &fault) ||
		!expand_iri(input, &parsed.iri, &expansion, &fault))
	{
		report_fault(input, fault);
		return false;
	}

	ParsedText iri = expansion.data ? (ParsedText){expansion.data, expansion.len} : parsed.iri.rest;
	TermParts parts = {.kind = TERM_IRI, .value = iri.data, .value_len = iri.len};

	if (parsed.label.data)
		parts = (TermParts){
			.kind = TERM_BLANK, .value = parsed.label.data, .value_len = parsed.label.len};
	else if (parsed.lexical.data)
		parts = (TermParts){TERM_LITERAL,	  parsed.lexical.data, parsed.lexical.len,
							parsed.lang.data, parsed.lang.len,	   iri.data,
							iri.len};
	term_encode(out, &parts);
	if (expansion.data)
		pfree(expansion.data);
	if (buffer != small)
		pfree(buffer);
	return true;
}

void
term_parse(StringInfo out, const char *string, size_t len)
{
	const char *utf8 = encoding_to_utf8(string, &len);

	parse_input(out, &(Input){utf8, len, false});
}

PG_FUNCTION_INFO_V1(rdfterm_in);
Datum
rdfterm_in(PG_FUNCTION_ARGS)
{
	const char *string = PG_GETARG_CSTRING(0);
	size_t len = strlen(string);
	const char *utf8 = encoding_to_utf8(string, &len);
	StringInfoData bytes;

	initStringInfo(&bytes);
	if (!parse_input(&bytes, &(Input){utf8, len, false, fcinfo->context}))
		return (Datum) 0;
	return term_finish_datum(&bytes);
}

PG_FUNCTION_INFO_V1(rdfterm_out);
Datum
rdfterm_out(PG_FUNCTION_ARGS)
{
	StringInfoData utf8;
	StringInfoData out;

	initStringInfo(&utf8);
	term_append_ntriples(&utf8, term_from_datum(PG_GETARG_DATUM(0)));
	initStringInfo(&out);
	encoding_append_escaped(&out, utf8.data, utf8.len);
	pfree(utf8.data);
	PG_RETURN_CSTRING(out.data);
}

PG_FUNCTION_INFO_V1(rdfterm_recv);
Datum
rdfterm_recv(PG_FUNCTION_ARGS)
{
	StringInfo message = (StringInfo) PG_GETARG_POINTER(0);
	int version = pq_getmsgbyte(message);

	if (version != BINARY_VERSION)
		ereport(ERROR, (errcode(ERRCODE_INVALID_BINARY_REPRESENTATION),
						errmsg("unsupported rdfterm version number %d", version),
						errhint("Send the byte %d, then the term in N-Triples and UTF-8.",
								BINARY_VERSION)));

	int len = message->len - message->cursor;
	StringInfoData bytes;

	initStringInfo(&bytes);
	parse_input(&bytes, &(Input){pq_getmsgbytes(message, len), len, true});
	return term_finish_datum(&bytes);
}

PG_FUNCTION_INFO_V1(rdfterm_send);
Datum
rdfterm_send(PG_FUNCTION_ARGS)
{
	StringInfoData message;

	pq_begintypsend(&message);
	pq_sendbyte(&message, BINARY_VERSION);
	term_append_ntriples(&message, term_from_datum(PG_GETARG_DATUM(0)));
	PG_RETURN_BYTEA_P(pq_endtypsend(&message));
}
