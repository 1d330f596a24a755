
-- SPARQL
--
-- Queries are volatile because they may call RAND(), UUID() or BNODE().

CREATE FUNCTION sparql(tbl regclass, query text)
	RETURNS SETOF record AS 'MODULE_PATHNAME', 'sparql_select'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql(regclass, text) IS
	'the solutions of a SPARQL SELECT query';

CREATE FUNCTION sparql(tbl regclass, query text, VARIADIC parameters "any")
	RETURNS SETOF record AS 'MODULE_PATHNAME', 'sparql_select'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql(regclass, text, VARIADIC "any") IS
	'the solutions of a SPARQL SELECT query, with values for $1, $2, ...';

CREATE FUNCTION sparql_json(tbl regclass, query text)
	RETURNS SETOF jsonb AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_json(regclass, text) IS
	'an object for each solution of a SPARQL SELECT query';

CREATE FUNCTION sparql_json(tbl regclass, query text, VARIADIC parameters "any")
	RETURNS SETOF jsonb AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_json(regclass, text, VARIADIC "any") IS
	'an object for each solution of a SPARQL SELECT query, with values for $1, $2, ...';

CREATE FUNCTION sparql_ask(tbl regclass, query text)
	RETURNS boolean AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_ask(regclass, text) IS
	'the answer to a SPARQL ASK query';

CREATE FUNCTION sparql_ask(tbl regclass, query text, VARIADIC parameters "any")
	RETURNS boolean AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_ask(regclass, text, VARIADIC "any") IS
	'the answer to a SPARQL ASK query, with values for $1, $2, ...';

CREATE FUNCTION sparql_construct(
	tbl regclass, query text,
	OUT s rdfterm, OUT p rdfterm, OUT o rdfterm)
	RETURNS SETOF record AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_construct(regclass, text) IS
	'the triples of a SPARQL CONSTRUCT or DESCRIBE query';

CREATE FUNCTION sparql_construct(
	tbl regclass, query text, VARIADIC parameters "any",
	OUT s rdfterm, OUT p rdfterm, OUT o rdfterm)
	RETURNS SETOF record AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_construct(regclass, text, VARIADIC "any") IS
	'the triples of a SPARQL CONSTRUCT or DESCRIBE query, with values for $1, $2, ...';

CREATE FUNCTION sparql_document(tbl regclass, query text, format text)
	RETURNS text AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_document(regclass, text, text) IS
	'the result of a SPARQL query as a document';

CREATE FUNCTION sparql_document(tbl regclass, query text, format text, VARIADIC parameters "any")
	RETURNS text AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_document(regclass, text, text, VARIADIC "any") IS
	'the result of a SPARQL query as a document, with values for $1, $2, ...';

CREATE FUNCTION sparql_update(tbl regclass, request text, OUT added bigint, OUT removed bigint)
	RETURNS record AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_update(regclass, text) IS
	'run a SPARQL update request';

CREATE FUNCTION sparql_update(
	tbl regclass, request text, VARIADIC parameters "any",
	OUT added bigint, OUT removed bigint)
	RETURNS record AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION sparql_update(regclass, text, VARIADIC "any") IS
	'run a SPARQL update request, with values for $1, $2, ...';

CREATE FUNCTION sparql_form(request text)
	RETURNS text AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION sparql_form(text) IS
	'check SPARQL without running it, and tell whether it is a select, ask, construct, describe or update';
