-- Reading and writing RDF files.

-- Volatile, because blank nodes get fresh labels on every call.
CREATE FUNCTION triple_parse(document text, format text = 'turtle', base text = NULL)
	RETURNS TABLE (s rdfterm, p rdfterm, o rdfterm, g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL SAFE;
COMMENT ON FUNCTION triple_parse(text, text, text) IS 'the statements of an RDF document';
