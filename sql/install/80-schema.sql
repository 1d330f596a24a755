
-- Checking data against RDFS and OWL

CREATE FUNCTION triple_validate(tbl regclass, schema regclass)
	RETURNS TABLE (rule text, s rdfterm, p rdfterm, o rdfterm, message text)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL UNSAFE ROWS 10;
COMMENT ON FUNCTION triple_validate(regclass, regclass) IS
	'the triples that break a schema, and the axioms that are not checked';

CREATE FUNCTION triple_enforce(tbl regclass, schema regclass) RETURNS void
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_enforce(regclass, regclass) IS
	'make transactions fail that would break a schema; NULL lifts it';

CREATE FUNCTION triple_enforce_trigger() RETURNS trigger
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_enforce_trigger() IS 'notes changes for triple_enforce to check';

