/*
 * rdfxml.c
 *		Loading the RDF/XML reader.
 *
 * Raptor brings in dozens of libraries, which take milliseconds to load, so only
 * a session that reads RDF/XML pays for them.
 */
#include "postgres.h"

#include "fmgr.h"

#include "rdf/reader.h"

void
read_rdfxml(Reader *reader)
{
	void (*read_xml)(Reader *) = (void (*)(Reader *)) load_external_function(
		"$libdir/triplestore_rdfxml", "triplestore_read_rdfxml", true, NULL);

	read_xml(reader);
}
