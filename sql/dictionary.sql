-- The dictionary, through tables whose rows must always equal those of a heap twin.
CREATE SCHEMA dictionary;
SET search_path = dictionary, public;

CREATE TABLE kb (s text, p text, o text) USING triplestore WITH (autovacuum_enabled = off);
CREATE TABLE twin (s text, p text, o text);

CREATE FUNCTION add_rows(query text) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	EXECUTE 'INSERT INTO kb ' || query;
	EXECUTE 'INSERT INTO twin ' || query;
END $$;

CREATE FUNCTION stored_terms(tbl regclass) RETURNS bigint LANGUAGE sql
RETURN (SELECT sum(entries) FROM triple_stats(tbl) WHERE part = 'dictionary');

-- Rows that differ, terms that are stored twice or unused, sampled terms that a look-up
-- misses, and faults.
CREATE VIEW verdict AS
SELECT (SELECT count(*) FROM ((TABLE kb EXCEPT ALL SELECT DISTINCT * FROM twin)
							  UNION ALL (TABLE twin EXCEPT TABLE kb)) AS d) AS differ,
	   stored_terms('kb') -
	   (SELECT count(DISTINCT t) FROM twin, unnest(ARRAY[s, p, o]) AS t) AS spare,
	   (SELECT count(*) FROM twin AS t
		WHERE hashtext(t.s) % 16 = 0 AND NOT EXISTS (
			SELECT FROM kb WHERE kb.p = t.p AND kb.s = t.s AND kb.o = t.o OFFSET 0)) AS missed,
	   (SELECT count(*) FROM triple_check('kb')) AS faults;

-- Single rows fill several tail pages. A term may occur twice in a row, or be empty.
DO $$
BEGIN
	FOR i IN 1..600 LOOP
		PERFORM add_rows(format($q$VALUES (%1$L, 'is', %1$L), (%1$L, '', %2$L)$q$,
								'single ' || i, md5((i % 400)::text)));
	END LOOP;
END $$;
TABLE verdict;

-- More loads than the metapage lists segments, each repeating terms of those before it.
-- The larger ones are indexed by a run, and the smaller ones key by key.
DO $$
BEGIN
	FOR load IN 1..14 LOOP
		PERFORM add_rows(format($q$
			SELECT 'item ' || i, 'load ' || %1$s, repeat(md5(i::text), 3)
			FROM generate_series(%1$s * 1500, %1$s * 1500 + %2$s) AS i$q$,
			load, CASE WHEN load % 4 = 0 THEN 800 ELSE 2000 END));
		PERFORM add_rows(format($q$VALUES ('between', 'load ' || %1$s, 'item ' || (%1$s * 1500 + 1600))$q$,
								load));
	END LOOP;
END $$;
TABLE verdict;

-- Long terms: around the length of a key, of a tail page and of an overflow page, differing
-- only at the very end. First one at a time, and then in one load with their neighbours.
CREATE TABLE lengths AS
SELECT n FROM unnest(ARRAY[2000, 2032, 8138, 10152]) AS edge, generate_series(edge - 3, edge + 1) AS n;
DO $$
DECLARE
	n int;
BEGIN
	FOR n IN TABLE lengths LOOP
		PERFORM add_rows(format($q$VALUES ('long', 'a', repeat('x', %s - 1) || 'a')$q$, n));
	END LOOP;
END $$;
SELECT add_rows($$SELECT 'long', e, repeat('x', n - 1) || e FROM lengths, unnest('{a,b,x}'::text[]) AS e$$);
TABLE verdict;
SELECT count(*) AS found FROM lengths
WHERE EXISTS (SELECT FROM kb WHERE p = 'a' AND s = 'long' AND o = repeat('x', n - 1) || 'a' OFFSET 0);
SELECT count(*) AS found FROM kb WHERE o = repeat('x', 10151) || 'c';

-- Terms with so long a common prefix that their separators make a tall tree.
SELECT add_rows($$
	SELECT 'tall ' || i, 'tall', repeat('y', 1900) || string_agg(md5((i * 100 + j)::text), '')
	FROM generate_series(1, 600) AS i, generate_series(1, 3) AS j GROUP BY i$$);
TABLE verdict;

-- A rollback leaves its terms, and they keep their ids when they come again.
BEGIN;
INSERT INTO kb SELECT 'undone ' || i, 'is', 'is' FROM generate_series(1, 9000) AS i;
ROLLBACK;
TABLE verdict;
SELECT add_rows($$SELECT 'undone ' || i, 'is', 'is' FROM generate_series(1, 9000) AS i$$);
VACUUM kb;
TABLE verdict;

-- A rewrite drops unused terms.
DELETE FROM kb WHERE s = 'long' OR p = 'tall';
DELETE FROM twin WHERE s = 'long' OR p = 'tall';
VACUUM FULL kb;
TABLE verdict;

-- Ten megabytes, alone and then again beside a term that differs in its last byte.
CREATE TABLE huge (s text, p text, o text) USING triplestore;
CREATE TABLE digits AS SELECT repeat(repeat('0123456789', 1000), 1000) AS d;
INSERT INTO huge SELECT 'huge', 'is', d || 'a' FROM digits;
INSERT INTO huge SELECT 'huge', 'was', d || e FROM digits, unnest('{a,b}'::text[]) AS e;
SELECT p, o = d || 'a' AS a, o = d || 'b' AS b FROM huge, digits ORDER BY 1, 2;
SELECT p FROM huge WHERE o = (SELECT d || 'a' FROM digits) ORDER BY p;
SELECT stored_terms('huge'), (SELECT count(*) FROM triple_check('huge')) AS faults;

-- The least memory spills many chunks and merges them in two passes, to the same dictionary.
CREATE VIEW source AS
SELECT 'http://example.org/people/' || i / 3 AS s, 'p' || i % 7 AS p,
	   repeat('z', CASE WHEN i % 5000 = 0 THEN 3000 ELSE 200 END) || i * 7919 % 30011 AS o
FROM generate_series(1, 40000) AS i;
CREATE TABLE roomy USING triplestore AS TABLE source;
SET maintenance_work_mem = '1MB';
CREATE TABLE cramped USING triplestore AS TABLE source;
RESET maintenance_work_mem;
SELECT count(*) AS differ
FROM ((TABLE cramped EXCEPT ALL TABLE source) UNION ALL (TABLE source EXCEPT ALL TABLE cramped)) AS d;
SELECT a.entries, a.entries = b.entries AND a.bytes = b.bytes AS same, a.bytes < 4 * a.entries AS compact
FROM triple_stats('roomy') AS a JOIN triple_stats('cramped') AS b USING (part)
WHERE part = 'dictionary';
SELECT count(DISTINCT t) AS entries FROM source, unnest(ARRAY[s, p, o]) AS t;
SELECT triple_check('cramped');

-- After TRUNCATE the same owner numbers mean other segments, with other symbols.
TRUNCATE kb, twin;
SELECT add_rows($$SELECT 'first ' || i, 'p', 'o' FROM generate_series(1, 9000) AS i$$);
TABLE verdict;
TRUNCATE kb, twin;
SELECT add_rows($$SELECT md5(i::text), 'p', 'o' FROM generate_series(1, 9000) AS i$$);
TABLE verdict;

-- VACUUM shrinks the file by moving pieces of every kind: listed and indexed segments, and
-- closed and open tail pages. Rows of integers, which need no terms, make room below them.
CREATE TABLE moved (s rdfterm, p rdfterm, o rdfterm) USING triplestore WITH (autovacuum_enabled = off);
INSERT INTO moved
SELECT hashint8(i)::rdfterm, '0', hashint8extended(i, 1)::rdfterm
FROM generate_series(1, 200000) AS i WHERE abs(hashint8extended(i, 1) / 2) < 2 ^ 60;
DO $$
BEGIN
	FOR load IN 1..8 LOOP
		INSERT INTO moved SELECT '1', '1', rdf_literal(repeat('term ', 10) || load || ' ' || i)
		FROM generate_series(1, 1500) AS i;
		INSERT INTO moved VALUES ('1', '1', rdf_literal('after ' || load));
	END LOOP;
END $$;
CREATE TABLE kept AS SELECT * FROM moved WHERE p = '1';
CREATE TABLE before AS
SELECT min(block) AS first_block FROM triple_pages('moved') WHERE kind LIKE 'dictionary %';
DELETE FROM moved WHERE p = '0';
VACUUM moved;
VACUUM moved;
SELECT max(block) < (TABLE before) AS all_moved FROM triple_pages('moved') WHERE kind LIKE 'dictionary %';
INSERT INTO moved TABLE kept UNION ALL VALUES ('1'::rdfterm, '1'::rdfterm, '"last"'::rdfterm);
TABLE moved EXCEPT ALL TABLE kept;
SELECT count(*) AS rows, stored_terms('moved') AS terms FROM moved;
SELECT triple_check('moved');

SET client_min_messages = warning;
DROP SCHEMA dictionary CASCADE;
