
-- SPARQL
--
-- Queries are volatile because they may call RAND(), UUID() or BNODE().

CREATE FUNCTION sparql(tbl regclass, query text)
	RETURNS SETOF record AS 'MODULE_PATHNAME', 'sparql_select'
	LANGUAGE C VOLATILE PARALLEL RESTRICTED COST 1000;
COMMENT ON FUNCTION sparql(regclass, text) IS
	'the solutions of a SPARQL SELECT query';

CREATE FUNCTION sparql(tbl regclass, query text, VARIADIC parameters "any")
	RETURNS SETOF record AS 'MODULE_PATHNAME', 'sparql_select'
	LANGUAGE C VOLATILE PARALLEL RESTRICTED COST 1000;
COMMENT ON FUNCTION sparql(regclass, text, VARIADIC "any") IS
	'the solutions of a SPARQL SELECT query, with values for $1, $2, ...';
