/*
 * dot.c
 *		Drawing statements for Graphviz.
 *
 * A node's name is its term in Turtle, which Graphviz also shows as its label, so
 * nothing has to be remembered from one row to the next.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "mb/pg_wchar.h"

#include "rdf/dot.h"
#include "term/encoding.h"

/* A longer term is cut short, and told from others by a hash. */
#define MAX_LABEL_BYTES 200

/* Append a term as it stands between double quotes. */
static void
append_label(StringInfo out, const Abbreviations *abbreviations, Term term, bool is_predicate,
			 StringInfo scratch)
{
	resetStringInfo(scratch);
	abbreviations_append(abbreviations, scratch, term, is_predicate);
	if (scratch->len > MAX_LABEL_BYTES)
	{
		scratch->len = pg_encoding_mbcliplen(PG_UTF8, scratch->data, scratch->len, MAX_LABEL_BYTES);
		appendStringInfo(scratch, "... #%016llx",
						 (unsigned long long) hash_bytes_extended((const unsigned char *) term.data,
																  (int) term.len, 0));
	}

	/* The conversion may add backslashes, so it comes first. */
	int start = out->len;

	encoding_append_escaped(out, scratch->data, scratch->len);
	resetStringInfo(scratch);
	appendBinaryStringInfo(scratch, out->data + start, out->len - start);
	out->len = start;

	for (const char *p = scratch->data; *p != '\0'; p++)
	{
		if (*p == '"' || *p == '\\')
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, *p);
		if (*p == '&')
			appendStringInfoString(out, "amp;");
	}
}

void
dot_append_row(StringInfo out, const Abbreviations *abbreviations, const Term *row,
			   StringInfo scratch)
{
	/* In a graph without RDF every node is a literal, and none should stand out. */
	if (term_kind(row[2]) == TERM_LITERAL && term_kind(row[0]) != TERM_LITERAL)
	{
		appendStringInfoString(out, "  \"");
		append_label(out, abbreviations, row[2], false, scratch);
		appendStringInfoString(out, "\" [shape=box];\n");
	}

	appendStringInfoString(out, "  \"");
	append_label(out, abbreviations, row[0], false, scratch);
	appendStringInfoString(out, "\" -> \"");
	append_label(out, abbreviations, row[2], false, scratch);
	appendStringInfoString(out, "\" [label=\"");
	append_label(out, abbreviations, row[1], true, scratch);
	if (row[3].data != NULL)
	{
		appendStringInfoString(out, "\\nin ");
		append_label(out, abbreviations, row[3], false, scratch);
	}
	appendStringInfoString(out, "\"];\n");
}
