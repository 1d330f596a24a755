
-- Joins
--
-- VARIADIC needs at least one argument, so each function comes in two forms.  A pattern
-- cannot call RAND(), UUID() or BNODE(), so matching is stable.

CREATE FUNCTION triple_match(tbl regclass, pattern text)
	RETURNS SETOF record AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_match(regclass, text) IS
	'a row for each match of a pattern';

CREATE FUNCTION triple_match(tbl regclass, pattern text, VARIADIC parameters "any")
	RETURNS SETOF record AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_match(regclass, text, VARIADIC "any") IS
	'a row for each match of a pattern, with values for $1, $2, ...';

CREATE FUNCTION triple_count(tbl regclass, pattern text)
	RETURNS bigint AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_count(regclass, text) IS
	'the number of matches of a pattern';

CREATE FUNCTION triple_count(tbl regclass, pattern text, VARIADIC parameters "any")
	RETURNS bigint AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_count(regclass, text, VARIADIC "any") IS
	'the number of matches of a pattern, with values for $1, $2, ...';

CREATE FUNCTION triple_semijoin(tbl regclass, pattern text, variable text)
	RETURNS SETOF rdfterm AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_semijoin(regclass, text, text) IS
	'the distinct values that a variable takes in the matches of a pattern';

CREATE FUNCTION triple_semijoin(
	tbl regclass, pattern text, variable text, VARIADIC parameters "any")
	RETURNS SETOF rdfterm AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_semijoin(regclass, text, text, VARIADIC "any") IS
	'the distinct values that a variable takes in the matches of a pattern, with values for $1, $2, ...';

CREATE FUNCTION triple_explain(tbl regclass, pattern text)
	RETURNS SETOF text AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_explain(regclass, text) IS
	'run a pattern or a SPARQL query and show its plan';

CREATE FUNCTION triple_explain(tbl regclass, pattern text, VARIADIC parameters "any")
	RETURNS SETOF text AS 'MODULE_PATHNAME'
	LANGUAGE C VOLATILE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_explain(regclass, text, VARIADIC "any") IS
	'run a pattern or a SPARQL query and show its plan, with values for $1, $2, ...';
