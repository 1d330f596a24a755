-- Graphs large enough for temporary orders, chunks of sources and floods, against recursive CTEs
CREATE SCHEMA paths_large;
SET search_path = paths_large, public;
SET client_min_messages = warning;
SET jit = off;
SELECT setseed(0.3);

CREATE TABLE twin (s bigint, p bigint, o bigint, g bigint);
CREATE INDEX ON twin (s);
CREATE TABLE kb (s bigint, p bigint, o bigint, g bigint) USING triplestore;

-- Load the twin's rows, and then change some of both, so that changes are pending.
CREATE PROCEDURE copy_twin() LANGUAGE sql AS $$
	DELETE FROM kb;
	INSERT INTO kb SELECT * FROM twin WHERE (s + o) % 50 <> 0;
	INSERT INTO kb SELECT * FROM twin WHERE (s + o) % 50 = 0;
	DELETE FROM kb WHERE (s + 2 * o) % 97 = 0;
	DELETE FROM twin WHERE (s + 2 * o) % 97 = 0;
	ANALYZE twin;
$$;

-- `steps` selects g, x and y.  The pattern runs with so little memory that its sorts spill.
CREATE FUNCTION compare(pattern text, steps text, condition text = 'true',
	OUT pairs bigint, OUT differences bigint) LANGUAGE plpgsql SET work_mem = '64MB' AS $$
BEGIN
	EXECUTE format('CREATE TEMP TABLE wanted AS
		WITH RECURSIVE step(g, x, y) AS (%s),
			r AS (SELECT * FROM step WHERE %s
				UNION SELECT g, r.x, step.y FROM r JOIN step USING (g) WHERE step.x = r.y)
		TABLE r', steps, condition);
	SET LOCAL work_mem = '64kB';
	CREATE TEMP TABLE found AS
	SELECT coalesce(g, 0) AS g, x, y FROM sparql('kb', format('SELECT ?g ?x ?y { %s }', pattern))
		AS m(g bigint, x bigint, y bigint);
	SET LOCAL work_mem = '64MB';
	pairs := (SELECT count(*) FROM found);
	differences := (SELECT count(*) FROM
		((TABLE found EXCEPT ALL TABLE wanted) UNION ALL (TABLE wanted EXCEPT ALL TABLE found)) d);
	DROP TABLE found, wanted;
END $$;

CREATE FUNCTION method(pattern text) RETURNS SETOF text LANGUAGE sql SET work_mem = '64kB' AS $$
	SELECT btrim(line) FROM triple_explain('kb', pattern) line WHERE line ~ ' from \d'
$$;

-- Sparse, with many small cycles, 80 predicates, and more sources than one chunk has
INSERT INTO twin SELECT DISTINCT s, floor(random() * 80), s + floor(random() * 9) - 5, NULL::bigint
FROM (SELECT floor(random() * 12000) FROM generate_series(1, 9000)) v(s);
CALL copy_twin();
SELECT method('?x (!0)+ ?y');
SELECT * FROM compare('?x (!0)+ ?y', 'SELECT 0, s, o FROM twin WHERE p <> 0');
SELECT * FROM compare('?x (!0/^!1)+ ?y',
	'SELECT 0, a.s, b.s FROM twin a JOIN twin b USING (o) WHERE a.p <> 0 AND b.p <> 1');
SELECT * FROM compare('{ SELECT DISTINCT ?x { ?x 7 [] } } ?x (!(0|^1))+ ?y',
	'SELECT 0, s, o FROM twin WHERE p <> 0 UNION SELECT 0, o, s FROM twin WHERE p <> 1',
	'x IN (SELECT s FROM twin WHERE p = 7)');

-- Dense: three groups of 80 nodes with cycles, and one without that leads to the last
TRUNCATE twin, kb;
INSERT INTO twin SELECT s, 0, o, NULL FROM generate_series(1, 320) s, generate_series(1, 320) o
WHERE s / 80 = o / 80 AND random() < 0.7 AND (s / 80 > 0 OR s < o) OR (s, o) = (70, 300);
CALL copy_twin();
SELECT method('?x (0)+ ?y');
SELECT * FROM compare('?x (0)+ ?y', 'SELECT 0, s, o FROM twin');
SELECT triple_count('kb', '?x (0)+ ?x') AS on_cycles,
	triple_count('kb', '?x 0 [] FILTER EXISTS { ?x (0)+ [] }') = (SELECT count(*) FROM twin) AS all_go_on;

-- Wide frontiers: shortest paths from one node to many, by steps of one triple and of two
TRUNCATE twin, kb;
INSERT INTO twin SELECT DISTINCT floor(random() * 1500), 0, floor(random() * 1500), NULL::bigint
FROM generate_series(1, 4500);
CALL copy_twin();
CREATE INDEX by_object ON kb USING blockmask (p, o, s, g);
WITH RECURSIVE r(node, triples) AS (
	SELECT min(s), 0 FROM twin
	UNION SELECT o, triples + 1 FROM r JOIN twin ON s = node AND triples < 30)
SELECT path, count(*) > 100 AS many, count(*) FILTER (WHERE triples <> (SELECT count(*)
	FROM triple_shortest_path('kb', (SELECT rdf_literal(min(s)) FROM twin), rdf_literal(node), path))) AS wrong
FROM (SELECT path, node, min(triples) AS triples
	FROM r, (VALUES ('0', 1), ('0/0', 2)) v(path, length)
	WHERE triples % length = 0 AND node % 7 = 0 GROUP BY path, node) nearest
GROUP BY path ORDER BY path;
DROP INDEX by_object;

-- Many graphs, which share their nodes
TRUNCATE twin, kb;
INSERT INTO twin SELECT DISTINCT floor(random() * 40), 0, floor(random() * 40), g
FROM generate_series(1, 400) g, generate_series(1, 25);
CALL copy_twin();
SELECT * FROM compare('GRAPH ?g { ?x (0)+ ?y }', 'SELECT g, s, o FROM twin');
SELECT * FROM compare('VALUES ?x { 3 } GRAPH ?g { ?x ^0+ ?y }', 'SELECT g, o, s FROM twin', 'x = 3');

-- A long chain, in an order that its ids do not have, backwards without an index
TRUNCATE twin, kb;
INSERT INTO kb SELECT i * 7919 % 100003, 0, (i + 1) * 7919 % 100003 FROM generate_series(0::bigint, 99999) i;
SET work_mem = '64kB';
SELECT count(*), count(*) FILTER (WHERE node::bigint = (100000::bigint - depth) * 7919 % 100003) AS right
FROM triple_closure('kb', rdf_literal(100000::bigint * 7919 % 100003), '^0');
SELECT count(*), count(*) FILTER (WHERE o::bigint = step::bigint * 7919 % 100003) AS right
FROM triple_shortest_path('kb', '0', rdf_literal(100000::bigint * 7919 % 100003), '0');
SELECT triple_count('kb', '?x (0)+ ?x') AS on_cycles;

-- The pairs are streamed: there are five billion.
SELECT count(*) FROM sparql('kb', 'SELECT * { ?x (0)+ ?y } LIMIT 3') AS m(x bigint, y bigint);
SET statement_timeout = '200ms';
SELECT triple_count('kb', '?x (0)+ ?y');
RESET statement_timeout;

-- The least and the greatest integers that ids hold, and some that they do not
TRUNCATE kb;
INSERT INTO kb VALUES (4611686018427387903, 4611686018427387903, -4611686018427387904),
	(-4611686018427387904, 0, 9223372036854775807), (9223372036854775807, 0, 4611686018427387903);
SELECT triple_count('kb', '?x (!1)+ ?y') AS forwards, triple_count('kb', '4611686018427387903 (^!1)* ?y') AS backwards;

DROP SCHEMA paths_large CASCADE;
