
-- Plain SQL

CREATE FUNCTION triple_rows_support(internal) RETURNS internal
	AS 'MODULE_PATHNAME' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION triple_rows_support(internal) IS
	'planner support for the functions that return the matches of a pattern';

ALTER FUNCTION triple_match(regclass, text) SUPPORT triple_rows_support;
ALTER FUNCTION triple_match(regclass, text, VARIADIC "any") SUPPORT triple_rows_support;
ALTER FUNCTION triple_semijoin(regclass, text, text) SUPPORT triple_rows_support;
ALTER FUNCTION triple_semijoin(regclass, text, text, VARIADIC "any") SUPPORT triple_rows_support;
ALTER FUNCTION sparql(regclass, text) SUPPORT triple_rows_support;
ALTER FUNCTION sparql(regclass, text, VARIADIC "any") SUPPORT triple_rows_support;
ALTER FUNCTION sparql_json(regclass, text) SUPPORT triple_rows_support;
ALTER FUNCTION sparql_json(regclass, text, VARIADIC "any") SUPPORT triple_rows_support;

CREATE FUNCTION triple_view(name text, tbl regclass, query text) RETURNS regclass
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_view(text, regclass, text) IS
	'create a view with a column for each variable of a pattern or a SELECT query';

CREATE FUNCTION triple_import(tbl regclass, source regclass, base text) RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_import(regclass, regclass, text) IS
	'add the rows of a relational table as triples, by the W3C Direct Mapping';

-- These store another type than they take, which is how an index is known to hold trigrams.
CREATE OPERATOR CLASS substring_ops FOR TYPE rdfterm USING blockmask AS STORAGE integer;
CREATE OPERATOR CLASS text_substring_ops FOR TYPE text USING blockmask AS STORAGE integer;
COMMENT ON OPERATOR CLASS substring_ops USING blockmask IS
	'substrings of all the terms of a triple table';
COMMENT ON OPERATOR CLASS text_substring_ops USING blockmask IS
	'substrings of all the terms of a triple table, for one with text columns';
COMMENT ON OPERATOR FAMILY substring_ops USING blockmask IS 'rdfterm values by their trigrams';
COMMENT ON OPERATOR FAMILY text_substring_ops USING blockmask IS 'text values by their trigrams';
