-- Joins and counts on ids, in all the places where a query can stand.
CREATE SCHEMA planner_join;
SET search_path = planner_join, public;
SET jit = off;

-- Each follows the next three; the even ones like their half.
CREATE TABLE net (who bigint, how text, whom bigint) USING triplestore;
CREATE INDEX ON net USING blockmask (how, whom, who);
INSERT INTO net SELECT i, 'follows', i + step FROM generate_series(1, 20000) i, generate_series(1, 3) step
	UNION ALL SELECT i, 'likes', i / 2 FROM generate_series(2, 20000, 2) i;
CREATE TABLE users AS SELECT i AS id, 'user ' || i AS name, i % 50 AS region FROM generate_series(1, 20000) i;
ANALYZE users;

-- The first query of a connection is planned like any other.
\c
EXPLAIN (COSTS off) SELECT a.who, b.whom FROM planner_join.net a JOIN planner_join.net b ON b.who = a.whom
	WHERE a.how = 'likes' AND b.how = 'follows';
\c
EXPLAIN (COSTS off) SELECT count(*) FROM triple_match('planner_join.net', '?a "likes" ?b') m(a int);
SET search_path = planner_join, public;
SET jit = off;

-- The kinds of node and step that a plan has.
CREATE FUNCTION steps(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	line text;
	steps text[];
BEGIN
	FOR line IN EXECUTE 'EXPLAIN (COSTS off) ' || query LOOP
		steps := steps || (regexp_match(line, 'Triple\w+|Function Scan|(?:\w+ )+Join(?= *(?::|$))|Nested Loop'))[1];
	END LOOP;
	RETURN array_to_string(steps, ', ');
END $$;

CREATE VIEW queries(query) AS VALUES
	($$SELECT count(*) FROM net a, net b, net c, net d, net e, net f, net g, net h, net i
		WHERE a.whom = b.who AND b.whom = c.who AND c.whom = d.who AND d.whom = e.who AND e.whom = f.who
		AND f.whom = g.who AND g.whom = h.who AND h.whom = i.who AND a.who = 19990$$),
	($$SELECT sum(a.who) FROM net a WHERE a.how = 'likes' AND EXISTS (SELECT FROM net b WHERE b.how = 'likes' AND b.who = a.whom)$$),
	($$SELECT count(*) FROM net a WHERE a.how = 'likes' AND NOT EXISTS (SELECT FROM net b WHERE b.how = 'likes' AND b.who = a.whom)$$),
	($$SELECT count(b.who) FROM net a LEFT JOIN net b ON b.how = 'likes' AND b.who = a.whom WHERE a.how = 'follows'$$),
	($$SELECT sum(length(u.name)) FROM users u JOIN net a ON a.who = u.id JOIN net b ON b.who = a.whom WHERE u.region = 1$$),
	($$SELECT count(DISTINCT whom) FROM net WHERE who IN (SELECT id FROM users WHERE region < 5)$$),
	($$SELECT sum((SELECT count(*) FROM net a JOIN net b ON b.who = a.whom WHERE a.who = u.id)) FROM users u WHERE id < 9$$);
CREATE FUNCTION answer(query text, OUT answer bigint) LANGUAGE plpgsql AS $$ BEGIN EXECUTE query INTO answer; END $$;
SELECT answer(query), steps(query) FROM queries;
SET triplestore.enable_join = off;
SELECT answer(query), steps(query) !~ 'TripleJoin|TripleAggregate' AS left_to_postgres FROM queries;
RESET triplestore.enable_join;

EXPLAIN (COSTS off) SELECT u.name, a.whom FROM users u LEFT JOIN net a ON a.who = u.id AND a.how = 'likes' WHERE u.id < 4;
SELECT u.name, a.whom FROM users u LEFT JOIN net a ON a.who = u.id AND a.how = 'likes' WHERE u.id < 4 ORDER BY 1;

-- EXPLAIN ANALYZE adds what the join engine did.
CREATE FUNCTION analyzed(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
	line text;
BEGIN
	FOR line IN EXECUTE 'EXPLAIN (ANALYZE, BUFFERS off, COSTS off, TIMING off, SUMMARY off) ' || query LOOP
		RETURN NEXT replace(line, '.00 loops', ' loops');
	END LOOP;
END $$;
SELECT regexp_replace(line, ';.*', '') AS line FROM analyzed($$
	SELECT a.who FROM net a JOIN net b ON b.who = a.whom WHERE a.how = 'likes' AND b.how = 'likes' AND b.whom < 10
$$) line WHERE line ~ 'Custom|Pattern|pruning';

-- Groups that do not fit in memory, and an index of distinct pairs, which a removal makes inexact.
SET work_mem = 64;
SELECT count(*), sum(n) FROM (SELECT whom, count(*) AS n FROM net GROUP BY whom) g;
RESET work_mem;
CREATE INDEX pairs ON net USING blockmask (who, how);
SELECT analyzed('SELECT count(DISTINCT who) FROM net');
DELETE FROM net WHERE who = 20000;
SELECT count(DISTINCT who) FROM net;
SELECT how, count(*), count(DISTINCT who) AS who, count(DISTINCT whom) AS whom FROM net GROUP BY how ORDER BY how;

-- A cached plan looks its terms up each time.
SET plan_cache_mode = force_generic_plan;
PREPARE two_steps(bigint[], text) AS
	SELECT count(*) FROM net a JOIN net b ON b.who = a.whom WHERE a.who = ANY ($1) AND a.how = 'follows' AND b.how = $2;
EXECUTE two_steps('{1, 2}', 'likes');
EXECUTE two_steps('{1, 2}', 'blocks');
INSERT INTO net VALUES (3, 'blocks', 1);
EXECUTE two_steps('{1, 2}', 'blocks');
EXECUTE two_steps(NULL, NULL);
RESET plan_cache_mode;

-- A cursor keeps its snapshot, and may be scrolled.
BEGIN;
DECLARE joined SCROLL CURSOR FOR
	SELECT a.who FROM net a JOIN net b ON b.who = a.whom WHERE a.how = 'blocks' AND b.how = 'follows';
DECLARE matched CURSOR FOR SELECT * FROM triple_match('net', '?a "blocks" ?b') m(a int, b int);
DELETE FROM net WHERE how = 'blocks';
FETCH ALL FROM joined;
FETCH BACKWARD 1 FROM joined;
FETCH ALL FROM matched;
ROLLBACK;

-- Rows that are changed or locked are left to TripleScan.
SELECT steps($$DELETE FROM net a USING net b WHERE b.who = a.whom AND b.how = 'blocks'$$) !~ 'TripleJoin' AS changed,
	steps($$SELECT FROM net a JOIN net b ON b.who = a.whom FOR UPDATE OF a$$) !~ 'TripleJoin' AS locked;

-- A parallel worker can run the nodes whole.
BEGIN;
SELECT count(set_config(name, 'on', true)) FROM pg_settings
	WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT count(*) FROM net a JOIN net b ON b.who = a.whom WHERE a.how = 'likes' AND b.how = 'follows';
COMMIT;

-- Or each can join its share of another table.
SET parallel_setup_cost = 0;
SET min_parallel_table_scan_size = 0;
SET enable_hashjoin = off;
EXPLAIN (COSTS off) SELECT sum(region) FROM users u WHERE NOT EXISTS (SELECT FROM net WHERE who = u.id AND how = 'likes');
SELECT sum(region) FROM users u WHERE NOT EXISTS (SELECT FROM net WHERE who = u.id AND how = 'likes');
SELECT sum(region) FROM users WHERE id % 2 = 1 OR id = 20000;
RESET parallel_setup_cost;
RESET min_parallel_table_scan_size;
RESET enable_hashjoin;

-- Batches that do not fit in memory, with keys that are terms.
SET work_mem = 64;
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_nestloop = off;
CREATE TABLE names (id int, kind text, name text) USING triplestore;
CREATE INDEX ON names USING blockmask (kind, name, id);
INSERT INTO names SELECT id, 'name', name FROM users WHERE id % 3 = 0;
\set query 'SELECT count(*), count(n.id), bool_and(n.id = u.id), sum(length(u.name)) FROM users u LEFT JOIN names n USING (name)'
SELECT steps(:'query');
:query;
RESET work_mem;
RESET enable_hashjoin;
RESET enable_mergejoin;
RESET enable_nestloop;

-- The functions stream: none of these could store its 10^14 matches.
\set huge '?a ?b ?c . ?d ?e ?f . ?g ?h ?i'
SELECT count(*) FROM (SELECT a FROM triple_match('net', :'huge') m(a int) LIMIT 10) first;
SELECT count(*) FROM (SELECT a FROM sparql('net', 'SELECT * {' || :'huge' || '}') m(a int) LIMIT 10) first;
SELECT count(j) FROM (SELECT j FROM sparql_json('net', 'SELECT * {' || :'huge' || '}') j LIMIT 10) first;
SELECT count(*) FROM triple_match('net', :'huge') m(a int);

-- With parameters from each row, under aliases, and in the forms that a function scan keeps.
SELECT id, x FROM users, triple_match('net', '$1 "likes" ?b', id) AS m(b int), LATERAL (SELECT b) r(x) WHERE id < 5 ORDER BY 1;
SELECT * FROM ROWS FROM (triple_match('net', '?a "blocks" ?b') AS (b int, a int)) m(first, second);
SELECT m FROM triple_match('net', '?a "blocks" ?b') m(a int, b int);
SELECT * FROM triple_semijoin('net', '?a "blocks" ?b', 'b') WITH ORDINALITY;
SELECT count(*) FROM triple_match(NULL, '?a ?b ?c') m(a int);
SELECT count(*) FROM triple_match('net', '?a ?b ?c') m(nowhere int);

-- A rescan does not draw new random numbers.
SET enable_material = off;
SELECT count(*), count(DISTINCT r) FROM (VALUES (1), (2), (3)) v(n)
	LEFT JOIN sparql('net', 'SELECT (STRUUID() AS ?r) {}') m(r text) ON length(r) > n;
RESET enable_material;

-- The nodes need the same privileges as what they replace.
CREATE ROLE regress_join_reader;
GRANT USAGE ON SCHEMA planner_join TO regress_join_reader;
GRANT SELECT (who, how) ON net TO regress_join_reader;
REVOKE EXECUTE ON FUNCTION triple_semijoin(regclass, text, text) FROM PUBLIC;
SET ROLE regress_join_reader;
SELECT count(*) FROM net a JOIN net b USING (who) WHERE a.how = 'blocks';
SELECT count(*) FROM net a JOIN net b ON b.who = a.whom;
SELECT count(*) FROM triple_match('net', '?a ?b ?c') m(a int);
SELECT * FROM triple_semijoin('net', '?a ?b ?c', 'a');
RESET ROLE;
GRANT EXECUTE ON FUNCTION triple_semijoin(regclass, text, text) TO PUBLIC;

SET client_min_messages = warning;
DROP SCHEMA planner_join CASCADE;
DROP ROLE regress_join_reader;
