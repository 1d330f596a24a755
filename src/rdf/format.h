/*
 * format.h
 *		The file formats, their names, and how to recognise them.
 */
#ifndef RDF_FORMAT_H
#define RDF_FORMAT_H

typedef enum RdfFormat
{
	RDF_FORMAT_UNKNOWN,
	RDF_FORMAT_NTRIPLES,
	RDF_FORMAT_NQUADS,
	RDF_FORMAT_TURTLE,
	RDF_FORMAT_TRIG,
	RDF_FORMAT_RDFXML, /* only read */
	RDF_FORMAT_DOT	   /* only written */
} RdfFormat;

/*
 * The format with this name or file extension, in any letter case and with or
 * without punctuation: "ntriples", "N-Triples" and "nt" are the same.  Raises an
 * error unless it can be read, or written.
 */
extern RdfFormat rdf_input_format(const char *name);
extern RdfFormat rdf_output_format(const char *name);

/* What a file's extension claims, looking past that of its compression. */
extern RdfFormat rdf_format_of_file_name(const char *path);

/* The name for messages, such as "N-Triples". */
extern const char *rdf_format_title(RdfFormat format);

static inline bool
rdf_format_is_line_based(RdfFormat format)
{
	return format == RDF_FORMAT_NTRIPLES || format == RDF_FORMAT_NQUADS;
}

static inline bool
rdf_format_has_graphs(RdfFormat format)
{
	return format == RDF_FORMAT_NQUADS || format == RDF_FORMAT_TRIG || format == RDF_FORMAT_DOT;
}

#endif
