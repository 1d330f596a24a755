/*
 * serializer.c
 *		Writing a stream of rows as a document.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "rdf/dot.h"
#include "rdf/serializer.h"
#include "storage/key.h"
#include "term/encoding.h"

struct Serializer
{
	RdfFormat format;
	StringInfo out;
	Abbreviations *abbreviations; /* NULL in the line-based formats */
	bool allow_literal[KEY_MAX_COLUMNS];
	bool started;

	/* In UTF-8.  In Turtle, how a line ends depends on the next row, so it waits here. */
	StringInfoData line;

	/* The terms of the row before, but for its object; empty for no term. */
	StringInfoData previous[KEY_MAX_COLUMNS];
};

Serializer *
serializer_begin(RdfFormat format, StringInfo out)
{
	Serializer *serializer = palloc0(sizeof(Serializer));

	serializer->format = format;
	serializer->out = out;
	serializer->allow_literal[COLUMN_O] = true;
	initStringInfo(&serializer->line);
	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
		initStringInfo(&serializer->previous[column]);
	if (!rdf_format_is_line_based(format))
		serializer->abbreviations = abbreviations_create();
	if (format == RDF_FORMAT_DOT)
		appendStringInfoString(out, DOT_HEADER);
	return serializer;
}

void
serializer_allow_literals(Serializer *serializer, int column)
{
	if (rdf_format_is_line_based(serializer->format))
		serializer->allow_literal[column] = true;
}

static void
check_term(const Serializer *serializer, TripleColumn column, Term term)
{
	static const char *const roles[] = {"a subject", "a predicate", "an object", "a graph"};
	TermKind kind = term_kind(term);

	if ((kind == TERM_LITERAL && !serializer->allow_literal[column]) ||
		(kind == TERM_BLANK && column == COLUMN_P))
		ereport(
			ERROR, errcode(ERRCODE_DATA_EXCEPTION),
			errmsg("cannot write %s as %s in %s", term_for_message(term), roles[column],
				   rdf_format_title(serializer->format)),
			errdetail("In RDF, only an object can be a literal, and a predicate is an IRI."),
			errhint(
				"The formats ntriples and nquads take the values of text and integer columns anywhere.  COPY and the format dot take any row."));

	/* A label has no escapes, so this raises an error if the database lacks one of its letters. */
	if (kind == TERM_BLANK && GetDatabaseEncoding() != PG_UTF8)
	{
		size_t len = term.len - 1;
		const char *label = encoding_from_utf8(term.data + 1, &len);

		if (label != term.data + 1)
			pfree(unconstify(char *, label));
	}
}

static void
check_row(const Serializer *serializer, const Term *row)
{
	for (int column = 0; column < KEY_MAX_COLUMNS; column++)
	{
		if (row[column].data != NULL)
			check_term(serializer, column, row[column]);
	}
	if (row[COLUMN_G].data != NULL && !rdf_format_has_graphs(serializer->format))
		ereport(ERROR, errcode(ERRCODE_DATA_EXCEPTION),
				errmsg("cannot write the graph %s in %s", term_for_message(row[COLUMN_G]),
					   rdf_format_title(serializer->format)),
				errhint("The formats nquads and trig have named graphs."));
}

static void
end_line(Serializer *serializer, const char *ending)
{
	StringInfo line = &serializer->line;

	appendStringInfoString(line, ending);
	encoding_append_escaped(serializer->out, line->data, line->len);
	resetStringInfo(line);
}

static void
put_line(Serializer *serializer, const Term *row)
{
	for (int column = 0; column < KEY_MAX_COLUMNS && row[column].data != NULL; column++)
	{
		term_append_ntriples(&serializer->line, row[column]);
		appendStringInfoChar(&serializer->line, ' ');
	}
	end_line(serializer, ".\n");
}

/* Remember the row's term, and say whether it differs from the one before. */
static bool
changes(Serializer *serializer, TripleColumn column, const Term *row)
{
	StringInfo previous = &serializer->previous[column];
	Term term = row[column].data != NULL ? row[column] : (Term){"", 0};

	if (term_equal(term, (Term){previous->data, previous->len}))
		return false;
	resetStringInfo(previous);
	appendBinaryStringInfo(previous, term.data, (int) term.len);
	return true;
}

static void
append_term(Serializer *serializer, const Term *row, TripleColumn column, const char *after)
{
	abbreviations_append(serializer->abbreviations, &serializer->line, row[column],
						 column == COLUMN_P);
	appendStringInfoString(&serializer->line, after);
}

static void
put_turtle(Serializer *serializer, const Term *row)
{
	const int step = 4;
	bool was_in_graph = serializer->previous[COLUMN_G].len > 0;
	bool new_graph = changes(serializer, COLUMN_G, row);
	bool new_subject = changes(serializer, COLUMN_S, row) || new_graph;
	bool new_predicate = changes(serializer, COLUMN_P, row) || new_subject;
	int indent = row[COLUMN_G].data != NULL ? step : 0;

	if (!serializer->started)
	{
		abbreviations_declare(serializer->abbreviations, &serializer->line);
		end_line(serializer, "\n");
	}
	else if (new_subject)
		end_line(serializer, new_graph && was_in_graph ? " .\n}\n\n" : " .\n\n");
	else
		end_line(serializer, new_predicate ? " ;\n" : " ,\n");

	if (new_graph && row[COLUMN_G].data != NULL)
	{
		append_term(serializer, row, COLUMN_G, " {");
		end_line(serializer, "\n");
	}
	appendStringInfoSpaces(&serializer->line, indent + (new_subject		? 0
														: new_predicate ? step
																		: 2 * step));
	if (new_subject)
		append_term(serializer, row, COLUMN_S, " ");
	if (new_predicate)
		append_term(serializer, row, COLUMN_P, " ");
	append_term(serializer, row, COLUMN_O, "");
	serializer->started = true;
}

void
serializer_put(Serializer *serializer, const Term *row)
{
	if (serializer->format == RDF_FORMAT_DOT)
	{
		dot_append_row(serializer->out, serializer->abbreviations, row, &serializer->line);
		return;
	}
	check_row(serializer, row);
	if (rdf_format_is_line_based(serializer->format))
		put_line(serializer, row);
	else
		put_turtle(serializer, row);
}

void
serializer_end(Serializer *serializer)
{
	if (serializer->format == RDF_FORMAT_DOT)
		appendStringInfoString(serializer->out, DOT_FOOTER);
	else if (serializer->started)
		end_line(serializer, serializer->previous[COLUMN_G].len > 0 ? " .\n}\n" : " .\n");
}
