-- Reading and writing RDF files.

-- Volatile, because blank nodes get fresh labels on every call.
CREATE FUNCTION triple_parse(document text, format text = 'turtle', base text = NULL)
	RETURNS TABLE (s rdfterm, p rdfterm, o rdfterm, g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION triple_parse(text, text, text) IS 'the statements of an RDF document';

CREATE FUNCTION triple_load(tbl regclass, path text, format text = NULL, base text = NULL,
		graph rdfterm = NULL, on_error text = 'stop',
		OUT parsed bigint, OUT added bigint, OUT skipped bigint)
	AS 'MODULE_PATHNAME', 'triple_load_file' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_load(regclass, text, text, text, rdfterm, text)
	IS 'add the statements of an RDF file on the server to a table';

CREATE FUNCTION triple_load(tbl regclass, lo oid, format text = NULL, base text = NULL,
		graph rdfterm = NULL, on_error text = 'stop',
		OUT parsed bigint, OUT added bigint, OUT skipped bigint)
	AS 'MODULE_PATHNAME', 'triple_load_large_object' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_load(regclass, oid, text, text, rdfterm, text)
	IS 'add the statements of an RDF file in a large object to a table';

CREATE FUNCTION triple_export(tbl regclass, format text = NULL) RETURNS SETOF text
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_export(regclass, text) IS 'a table as an RDF or Graphviz document, a line each';
