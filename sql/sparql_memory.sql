-- Past work_mem, SPARQL's operators give what SQL gives on a heap table
CREATE SCHEMA spills;
SET search_path = spills, public;
SELECT setseed(0.5);
CREATE TABLE heap AS
	SELECT n AS s, p, floor(random() * range)::int AS o
	FROM generate_series(1, 12000) AS n, (VALUES ('a', 6000), ('b', 40), ('c', 12000)) AS v(p, range)
	WHERE p <> 'c' OR n % 3 = 0;
CREATE TABLE kb USING triplestore AS SELECT * FROM heap;
CREATE INDEX ON kb USING blockmask (p, o, s);
CREATE TABLE wide AS SELECT s, a.o AS a, b.o AS b, c.o AS c
	FROM (SELECT * FROM heap WHERE p = 'a') a JOIN (SELECT * FROM heap WHERE p = 'b') b USING (s)
	LEFT JOIN (SELECT * FROM heap WHERE p = 'c') c USING (s);
ANALYZE heap, wide;

-- Both queries have the columns x and y, and are compared in order if SPARQL's is sorted.
CREATE FUNCTION agree(query text, sql text, OUT same boolean, OUT rows int, OUT spilled boolean)
LANGUAGE plpgsql AS $$
DECLARE
	sorted boolean := query ~ 'ORDER BY[^}]*$';
	expected text[];
	actual text[];
BEGIN
	EXECUTE format('SELECT array_agg((x, y)::text %s) FROM (%s) AS q(x, y)',
		CASE WHEN NOT sorted THEN 'ORDER BY x, y' END, sql) INTO expected;
	SET LOCAL work_mem = '64kB';
	SELECT array_agg((x, y)::text ORDER BY CASE WHEN sorted THEN n END, x, y) INTO actual
		FROM ROWS FROM (sparql('kb', query) AS (x bigint, y bigint)) WITH ORDINALITY AS m(x, y, n);
	SELECT actual = expected, cardinality(actual), bool_or(line ~ 'past work_mem')
		INTO same, rows, spilled FROM triple_explain('kb', query) AS line;
END $$;

-- Sorts and DISTINCT
SELECT * FROM agree('SELECT * { ?x "a" ?y } ORDER BY DESC(?y) ?x', 'SELECT s, a FROM wide ORDER BY 2 DESC, 1');
SELECT * FROM agree('SELECT * { ?x "a" ?y } ORDER BY (?y - ?x) ?x LIMIT 3000 OFFSET 1500',
	'SELECT s, a FROM wide ORDER BY a - s, s LIMIT 3000 OFFSET 1500');
SELECT * FROM agree('SELECT DISTINCT ?x ?y { ?s "a" ?x; "b" ?b BIND (FLOOR(?b / 20) AS ?y) }',
	'SELECT DISTINCT a, b / 20 FROM wide');
SELECT * FROM agree('SELECT DISTINCT ?x (1 AS ?y) { ?s "a" ?x } ORDER BY DESC(?s)',
	'SELECT a, 1 FROM wide GROUP BY a ORDER BY max(s) DESC');

SELECT * FROM agree('SELECT ?x ?y { SELECT DISTINCT ?x ?y ?b ?t ?u { ?s "a" ?x; "b" ?b BIND (1 AS ?y) VALUES (?t ?u) { (1 2) (1 2) } } }',
	'SELECT a, 1 FROM wide GROUP BY a, b');

-- Groups
SELECT * FROM agree('SELECT ?x (SUM(?s) + MAX(?b) - COUNT(*) AS ?y) { ?s "a" ?x; "b" ?b } GROUP BY ?x',
	'SELECT a, sum(s) + max(b) - count(*) FROM wide GROUP BY a');
SELECT * FROM agree('SELECT ?x (SUM(DISTINCT ?a) + COUNT(DISTINCT ?a) AS ?y) { ?s "a" ?a; "b" ?x } GROUP BY ?x',
	'SELECT b, sum(DISTINCT a) + count(DISTINCT a) FROM wide GROUP BY b');
SELECT * FROM agree('SELECT ?x (STRLEN(GROUP_CONCAT(DISTINCT STR(?b))) AS ?y) { ?s "a" ?x; "b" ?b } GROUP BY ?x',
	$$SELECT a, length(string_agg(DISTINCT b::text, ' ')) FROM wide GROUP BY a$$);
SELECT * FROM agree('SELECT (COUNT(DISTINCT *) AS ?x) (COUNT(DISTINCT ?c) AS ?y) { ?s "a" ?a OPTIONAL { ?s "c" ?c } }',
	'SELECT count(*), count(DISTINCT c) FROM wide');

-- Joins, whose left side takes many chunks
SELECT * FROM agree('SELECT ?x ?y { ?x "a" ?a OPTIONAL { ?a "c" ?y FILTER (?y > ?x) } }',
	'SELECT l.s, r.c FROM wide l LEFT JOIN wide r ON r.s = l.a AND r.c > l.s');
SELECT * FROM agree('SELECT ?x ?y { ?x "a" ?y MINUS { ?other "c" ?y } }',
	'SELECT s, a FROM wide l WHERE NOT EXISTS (SELECT FROM wide WHERE c = l.a)');
SELECT * FROM agree('SELECT ?x ?y { ?x "a" ?y FILTER EXISTS { ?other "a" ?y FILTER (?other < ?x) } }',
	'SELECT s, a FROM wide l WHERE EXISTS (SELECT FROM wide WHERE a = l.a AND s < l.s)');
SELECT * FROM agree('SELECT ?x ?y { ?x "b" 7 OPTIONAL { ?x "c" ?y } OPTIONAL { ?x "a" ?y } }',
	'SELECT s, coalesce(c, a) FROM wide WHERE b = 7');
SELECT * FROM agree('SELECT ?x ?y { ?x "a" ?a OPTIONAL { SELECT ?a ?y { ?a "a" ?y } ORDER BY ?a LIMIT 5000 } }',
	'SELECT l.s, r.a FROM wide l LEFT JOIN wide r ON r.s = l.a AND r.s <= 5000');

-- Conditions that are tested once for each value, or before the rest of the pattern
SELECT * FROM agree('SELECT ?x ?y { ?x "b" ?b; "a" ?y FILTER CONTAINS(STR(?b), "3") }',
	$$SELECT s, a FROM wide WHERE b::text LIKE '%3%'$$);
SELECT * FROM agree('SELECT ?x ?y { ?s "c" ?x; "b" ?b . ?y "b" ?b FILTER (?x < 20 && ?y > 9000) }',
	'SELECT l.c, r.s FROM wide l JOIN wide r USING (b) WHERE l.c < 20 AND r.s > 9000');
SELECT * FROM agree('SELECT ?x ?y { ?x "a" ?a; "b" ?y FILTER (?a >= 100) } ORDER BY ?y DESC(?x) LIMIT 100',
	'SELECT s, b FROM wide WHERE a >= 100 ORDER BY b, s DESC LIMIT 100');

-- A join that has given all its rows lets go of its memory.
BEGIN;
DECLARE chain CURSOR FOR
SELECT FROM sparql_json('kb', 'SELECT * { ?x "b" 7 ' || repeat('OPTIONAL { ?x "a" ?y } ', 200) || '}');
MOVE chain;
SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'SPARQL join chunk';
COMMIT;

SET client_min_messages = warning;
DROP SCHEMA spills CASCADE;
