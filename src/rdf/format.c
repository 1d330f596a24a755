/*
 * format.c
 *		The names of the file formats.
 */
#include "postgres.h"

#include "rdf/format.h"

static const struct
{
	const char *title;
	const char *names[4];
} formats[] = {
	[RDF_FORMAT_UNKNOWN] = {"RDF", {NULL}},
	[RDF_FORMAT_NTRIPLES] = {"N-Triples", {"ntriples", "nt"}},
	[RDF_FORMAT_NQUADS] = {"N-Quads", {"nquads", "nq"}},
	[RDF_FORMAT_TURTLE] = {"Turtle", {"turtle", "ttl"}},
	[RDF_FORMAT_TRIG] = {"TriG", {"trig"}},
	[RDF_FORMAT_RDFXML] = {"RDF/XML", {"rdfxml", "rdf", "owl", "xml"}},
	[RDF_FORMAT_DOT] = {"Graphviz", {"dot", "gv", "graphviz"}},
};

/* Whether `text`, up to its end or a full stop, spells the lower-case `name`. */
static bool
spells(const char *text, const char *name)
{
	for (; *text != '\0' && *text != '.'; text++)
	{
		if (strchr("-_/", *text) == NULL && (char) pg_ascii_tolower(*text) != *name++)
			return false;
	}
	return *name == '\0';
}

static RdfFormat
format_spelled(const char *text)
{
	for (size_t format = 0; format < lengthof(formats); format++)
	{
		for (size_t i = 0; i < lengthof(formats[format].names); i++)
		{
			if (formats[format].names[i] != NULL && spells(text, formats[format].names[i]))
				return (RdfFormat) format;
		}
	}
	return RDF_FORMAT_UNKNOWN;
}

static RdfFormat
format_named(const char *name)
{
	return strchr(name, '.') == NULL ? format_spelled(name) : RDF_FORMAT_UNKNOWN;
}

RdfFormat
rdf_input_format(const char *name)
{
	RdfFormat format = format_named(name);

	if (format == RDF_FORMAT_UNKNOWN || format == RDF_FORMAT_DOT)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot read the format \"%s\"", name),
				errhint("The input formats are ntriples, nquads, turtle, trig and rdfxml."));
	return format;
}

RdfFormat
rdf_output_format(const char *name)
{
	RdfFormat format = format_named(name);

	if (format == RDF_FORMAT_UNKNOWN || format == RDF_FORMAT_RDFXML)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("cannot write the format \"%s\"", name),
				errhint("The output formats are ntriples, nquads, turtle, trig and dot."));
	return format;
}

RdfFormat
rdf_format_of_file_name(const char *path)
{
	int extensions = 0;

	for (size_t i = strlen(path); i > 0 && path[i - 1] != '/' && extensions < 2; i--)
	{
		if (path[i - 1] != '.')
			continue;

		RdfFormat format = format_spelled(path + i);

		if (format != RDF_FORMAT_UNKNOWN)
			return format;
		extensions++;
	}
	return RDF_FORMAT_UNKNOWN;
}

const char *
rdf_format_title(RdfFormat format)
{
	return formats[format].title;
}
