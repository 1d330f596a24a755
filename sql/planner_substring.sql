-- The substring index changes how many terms are tested, and never the answer.
CREATE SCHEMA planner_substring;
SET search_path = planner_substring, public;
SELECT setseed(0.5);

CREATE TABLE notes (id int, kind text, body text) USING triplestore;
CREATE INDEX ON notes USING blockmask (kind, body, id);
CREATE INDEX words ON notes USING blockmask (body text_substring_ops);
CREATE TABLE twin (LIKE notes);

CREATE FUNCTION random_text(pieces text[], count int) RETURNS text RETURN
	(SELECT string_agg(pieces[1 + floor(random() * cardinality(pieces))::int], '') FROM generate_series(1, count));
CREATE PROCEDURE add_notes(first int, last int) BEGIN ATOMIC
	INSERT INTO twin SELECT i, 'note', random_text('{a,b,c,ab,A,B,é,É,.,%,-,(,|," "}', 3 + i % 40) FROM generate_series(first, last) i;
	INSERT INTO notes SELECT * FROM twin WHERE id BETWEEN first AND last;
END;

-- How many random patterns match anything, and how many give other rows than on the heap.
CREATE FUNCTION compare(count int, OUT many_match boolean, OUT wrong int) LANGUAGE plpgsql AS $$
DECLARE
	query constant text := 'SELECT sum(id) FROM %s WHERE body %s %L';
	matching int := 0;
	operator text;
	pattern text;
	expected bigint;
	found bigint;
BEGIN
	wrong := 0;
	FOR i IN 1 .. count LOOP
		operator := (ARRAY['LIKE', 'ILIKE', '~', '~*'])[1 + i % 4];
		pattern := CASE WHEN operator LIKE '%LIKE'
			THEN random_text('{%,%,""}', 1) || random_text(ARRAY['a', 'b', 'ab', 'cab', 'B', 'é', '_', '%', '\%', '.'], 4) || '%'
			ELSE random_text('{^,"",""}', 1) || random_text(ARRAY['a', 'b', 'ab', 'cab', 'abc', 'B', 'é', 'é?', 'b*', 'c+', 'a{0,1}',
				'.', '\.', '\|', '\(', '|', '(ab|c)', '(abc)?', '[]a|]', '[[:alpha:]]', '\w', '\x61', '(?=a)'], 4) END;
		EXECUTE format(query, 'twin', operator, pattern) INTO expected;
		EXECUTE format(query, 'notes', operator, pattern) INTO found;
		matching := matching + (expected IS NOT NULL)::int;
		wrong := wrong + (found IS DISTINCT FROM expected)::int;
	END LOOP;
	many_match := matching > count / 2;
END $$;
CREATE FUNCTION terms_tested(OUT terms int) LANGUAGE plpgsql AS $$
DECLARE
	plan json;
BEGIN
	EXECUTE $q$EXPLAIN (ANALYZE, FORMAT json) SELECT id FROM notes WHERE body ILIKE '%needle%'$q$ INTO plan;
	terms := coalesce((plan -> 0 -> 'Plan' ->> 'Rows Removed by Term Filter')::int, 0) + (plan -> 0 -> 'Plan' ->> 'Actual Rows')::numeric;
END $$;

-- New terms are all tested until VACUUM has indexed them.
CALL add_notes(1, 3000);
INSERT INTO notes VALUES (0, 'note', 'a Needle'), (0, 'note', repeat('hay ', 5000) || 'needle');
INSERT INTO twin SELECT * FROM notes WHERE id = 0;
SELECT terms_tested();
VACUUM notes;
SELECT terms_tested(), * FROM compare(120);
CALL add_notes(3001, 3020);
SELECT terms_tested() BETWEEN 3 AND 40 AS few, * FROM compare(40);
VACUUM notes;
CALL add_notes(3021, 3040);
VACUUM notes;
SELECT terms_tested(), * FROM compare(40);
SELECT triple_check('notes');

-- A rewrite renumbers the terms.
DELETE FROM notes WHERE id % 2 = 1;
DELETE FROM twin WHERE id % 2 = 1;
VACUUM FULL notes;
SELECT terms_tested(), * FROM compare(40);
REINDEX INDEX CONCURRENTLY words;
SELECT terms_tested(), * FROM compare(40);
SELECT part, entries > 0 AS has_entries FROM triple_stats('notes') WHERE relation = 'words'::regclass;

BEGIN;
TRUNCATE notes;
INSERT INTO notes VALUES (1, 'note', 'another needle');
SELECT id FROM notes WHERE body LIKE '%needle%';
ROLLBACK;
SELECT terms_tested(), * FROM compare(40);
SELECT triple_check('notes');

-- Integers and dates have no entry in the dictionary, and are found all the same.
SELECT triple_create('kb');
INSERT INTO kb VALUES ('_:a', 'rdf:value', '12020'), ('_:b', 'rdf:value', '"2020-01-01"^^xsd:date'),
	('_:c', 'rdf:value', '"in 2020"@en'), ('_:d', 'rdf:value', '<urn:2020>'), ('_:e', 'rdf:value', '2021');
CREATE INDEX ON kb USING blockmask (o substring_ops);
SELECT s FROM kb WHERE rdf_value(o) LIKE '%2020%' ORDER BY s;

CREATE INDEX ON kb USING blockmask (p, o substring_ops);

SET client_min_messages = warning;
DROP SCHEMA planner_substring CASCADE;
