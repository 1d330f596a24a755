
-- Paths

CREATE FUNCTION triple_closure(tbl regclass, source rdfterm, path text, max_depth int = NULL,
		graph rdfterm = NULL)
	RETURNS TABLE (node rdfterm, depth int) AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_closure(regclass, rdfterm, text, int, rdfterm) IS
	'each node that one or more steps reach, with its least depth';

CREATE FUNCTION triple_shortest_path(tbl regclass, source rdfterm, target rdfterm, path text,
		graph rdfterm = NULL)
	RETURNS TABLE (step int, s rdfterm, p rdfterm, o rdfterm) AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000 ROWS 10;
COMMENT ON FUNCTION triple_shortest_path(regclass, rdfterm, rdfterm, text, rdfterm) IS
	'the triples along one shortest path';

CREATE FUNCTION triple_paths(tbl regclass, source rdfterm, target rdfterm, path text,
		max_depth int, graph rdfterm = NULL, max_paths bigint = NULL)
	RETURNS TABLE (path_no bigint, step int, s rdfterm, p rdfterm, o rdfterm) AS 'MODULE_PATHNAME'
	LANGUAGE C STABLE PARALLEL UNSAFE COST 1000;
COMMENT ON FUNCTION triple_paths(regclass, rdfterm, rdfterm, text, int, rdfterm, bigint) IS
	'the triples along every path that repeats no node';

CREATE FUNCTION triple_cheapest_path(tbl regclass, source rdfterm, target rdfterm, path text,
		costs jsonb = NULL, graph rdfterm = NULL)
	RETURNS TABLE (step int, s rdfterm, p rdfterm, o rdfterm, cost float8, total float8)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL UNSAFE COST 1000 ROWS 10;
COMMENT ON FUNCTION triple_cheapest_path(regclass, rdfterm, rdfterm, text, jsonb, rdfterm) IS
	'the triples along one cheapest path, with costs by predicate or from the fourth column';
