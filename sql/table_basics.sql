-- Declaring a triple table, filling it and reading it back.
CREATE SCHEMA basics;
SET search_path = basics, public;

SELECT triple_create('kb');
SELECT indexdef FROM pg_indexes WHERE schemaname = 'basics';

-- A table is a set, within a statement and across statements.
INSERT INTO kb VALUES
	('<http://e/jerry>', 'foaf:knows', '<http://e/elaine>'),
	('<http://e/jerry>', 'foaf:knows', '<http://e/elaine>'),
	('<http://e/jerry>', 'foaf:age', '35'),
	('<http://e/elaine>', 'foaf:name', '"Elaine"@en');
INSERT INTO kb VALUES ('<http://e/jerry>', 'foaf:age', '35') ON CONFLICT DO NOTHING;
COPY kb FROM STDIN;
<http://e/elaine>	foaf:age	"035"^^xsd:integer
<http://e/elaine>	foaf:birthday	"1962-01-13"^^xsd:date
<http://e/jerry>	foaf:age	35
\.
SELECT s, rdf_value(p) AS p, rdf_value(o) AS o FROM kb ORDER BY 1, 2;

BEGIN;
DELETE FROM kb WHERE s = '<http://e/jerry>';
SELECT count(*) FROM kb;
ROLLBACK;
SELECT count(*) FROM kb;

-- Equality is between terms: 035 is not 35, and an unknown term matches nothing.
SELECT s FROM kb WHERE o = '35';
SELECT s FROM kb WHERE o = '"never seen"';

-- Only the graph may be null.
INSERT INTO kb VALUES ('<http://e/a>', NULL, '1');
SELECT triple_create('quads', quads => true);
INSERT INTO quads VALUES ('<a:s>', '<a:p>', '1', NULL), ('<a:s>', '<a:p>', '1', '<a:g>'),
	('<a:s>', '<a:p>', '1', NULL);
SELECT g FROM quads ORDER BY g;
SELECT count(*) FROM quads WHERE g IS NULL;

-- Text and integers, to the ends of their ranges.
CREATE TABLE follows (who bigint, how text, whom smallint, since integer) USING triplestore;
INSERT INTO follows VALUES
	(9223372036854775807, '', 32767, 2147483647),
	(-9223372036854775808, 'naïve "text"', -32768, NULL),
	(4611686018427387904, '42', 0, -1),
	(4611686018427387903, '<a:b>', 42, 0);
SELECT * FROM follows ORDER BY who;
SELECT who FROM follows WHERE whom = 42::bigint;
SELECT who FROM follows WHERE whom = 100000;
SELECT who FROM follows WHERE how = '42';

-- Any other shape is refused when it is declared.
CREATE TABLE pairs (a text, b text) USING triplestore;
CREATE TABLE wide (a text, b text, c text, d text, e text) USING triplestore;
CREATE TABLE weighted (a text, b text, c numeric) USING triplestore;
CREATE COLLATION own FROM "C";
CREATE TABLE collated (a text, b text COLLATE "C", c text COLLATE own) USING triplestore;
CREATE TABLE keyed (a text, b text, c text, PRIMARY KEY (a, b, c)) USING triplestore;

-- Conditions on any columns give what a heap gives, whatever the indexes.
CREATE TABLE edges (s integer, p text, o integer, g integer) USING triplestore;
CREATE TABLE twin (LIKE edges);
INSERT INTO twin
	SELECT DISTINCT i % 997, 'p' || i % 5, i * 31 % 1009, nullif(i % 3, 0)
	FROM generate_series(1, 30000) i;
INSERT INTO edges TABLE twin;
DELETE FROM edges WHERE s % 50 = 0;
DELETE FROM twin WHERE s % 50 = 0;

CREATE FUNCTION wrong_conditions() RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	condition text;
	differs boolean;
BEGIN
	FOR condition IN
		SELECT concat_ws(' AND ', 'true', s, p, o, g)
		FROM unnest(ARRAY[NULL, 's = 7', 's = 50']) s, unnest(ARRAY[NULL, $p$p = 'p2'$p$]) p,
			unnest(ARRAY[NULL, 'o = 217', 'o = 1008']) o, unnest(ARRAY[NULL, 'g = 1', 'g IS NULL']) g
	LOOP
		EXECUTE format('SELECT EXISTS ((SELECT * FROM edges WHERE %1$s EXCEPT ALL SELECT * FROM twin WHERE %1$s)
			UNION ALL (SELECT * FROM twin WHERE %1$s EXCEPT ALL SELECT * FROM edges WHERE %1$s))', condition)
			INTO differs;
		IF differs THEN
			RETURN NEXT condition;
		END IF;
	END LOOP;
END
$$;
SELECT wrong_conditions();
CREATE INDEX by_object ON edges USING blockmask (o, g, s, p);
CREATE INDEX subject_predicates ON edges USING blockmask (s, p);
SELECT wrong_conditions();
VACUUM ANALYZE edges;
SELECT wrong_conditions();
EXPLAIN (COSTS OFF) SELECT s FROM edges WHERE o = 217;
EXPLAIN (COSTS OFF) SELECT o FROM edges WHERE p = 'p2' AND s = 7;
SELECT triple_check('edges');

-- A cursor can go backward, and a parallel worker can read rows that its leader has just added.
BEGIN;
DECLARE back SCROLL CURSOR FOR SELECT o FROM edges WHERE s = 7 AND p = 'p2';
FETCH 2 FROM back;
FETCH BACKWARD 1 FROM back;
INSERT INTO edges VALUES (-1, 'new', -1);
SELECT count(set_config(name, 'on', true)) FROM pg_settings
	WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT * FROM edges WHERE s = -1;
ROLLBACK;

-- What has no meaning here is refused.
SELECT xmin FROM edges;
SELECT * FROM edges TABLESAMPLE SYSTEM (1);

SET client_min_messages = warning;
DROP SCHEMA basics CASCADE;
