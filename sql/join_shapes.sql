-- Shapes of data and of patterns on which a careless join would never finish.
CREATE SCHEMA join_shapes;
SET search_path = join_shapes, public;
CREATE TABLE g (s bigint, p text, o bigint) USING triplestore;

-- The most rows that any step of a join made.
CREATE FUNCTION widest_step(pattern text) RETURNS bigint BEGIN ATOMIC
	SELECT max(substring(line FROM 'Step .*: (\d+) rows?')::bigint)
	FROM triple_explain('g', pattern) line;
END;

-- ?v0 ... ?vN, along one predicate.
CREATE FUNCTION chain(predicate text, length int) RETURNS text BEGIN ATOMIC
	SELECT string_agg(format('?v%s "%s" ?v%s .', i - 1, predicate, i), ' ' ORDER BY i)
	FROM generate_series(1, length) i;
END;

INSERT INTO g
-- A hub with 50,000 spokes each way, and a short path between some of them.
SELECT 0, 'hub', i FROM generate_series(1, 50000) i
UNION ALL SELECT i, 'hub', 0 FROM generate_series(1, 50000) i
UNION ALL SELECT i, 'hub', i + 1 FROM generate_series(1, 5) i
-- Thirty nodes, all linked.
UNION ALL SELECT i, 'all', j FROM generate_series(1, 30) i, generate_series(1, 30) j
-- Layers of 100 nodes, each linked to all of the next; only one path goes on to the end.
UNION ALL SELECT layer * 100 + i, 'layer', layer * 100 + 100 + j
FROM generate_series(0, 3) layer, generate_series(0, 99) i, generate_series(0, 99) j
UNION ALL SELECT 1000 + layer * 100 + i, 'layer', 1100 + layer * 100 + j
FROM generate_series(0, 3) layer, generate_series(0, 99) i, generate_series(0, 99) j
UNION ALL SELECT i, 'layer', i + 1 FROM generate_series(5000, 5004) i
-- A ring.
UNION ALL SELECT i, 'ring', (i + 1) % 1000 FROM generate_series(0, 999) i;

-- Without the index, whatever is sought by object is sorted first, here on disk.
SET work_mem = '64kB';
SELECT triple_count('g', '?a "hub" ?b . ?b "hub" ?c . ?c "hub" ?a') AS triangles;
RESET work_mem;
CREATE INDEX ON g USING blockmask (p, o, s);

-- There are 2.5 billion wedges, and none is built.
SELECT triple_count('g', '?a "hub" ?b . ?b "hub" ?c . ?c "hub" ?a') AS triangles,
	   widest_step('?a "hub" ?b . ?b "hub" ?c . ?c "hub" ?a');

-- From either end, 20 billion paths are dead ends.  Semi-joins remove them.
SELECT * FROM triple_match('g', chain('layer', 5)) AS m(v0 int, v5 int);
SELECT widest_step(chain('layer', 5)) < 1000000 AS pruned;
SELECT substring(line FROM '\d+ before pruning, \d+ after') AS pattern
FROM triple_explain('g', chain('layer', 5)) line WHERE line ~ 'before pruning' LIMIT 1;

-- Counts multiply, within a part and between parts.
SELECT triple_count('g', '?h "hub" ?a, ?b, ?c') AS star,
	   50000::bigint * 50000 * 50000 + 49995 + 5 * 8 AS expected;
SELECT triple_count('g', chain('all', 11)) AS chain, round(30::numeric ^ 12) AS expected;
SELECT triple_count('g', chain('all', 9) || '?v5 "all" ?v3 . ?v4 "all" ?x, ?y') AS cycle_with_tails,
	   round(30::numeric ^ 12) AS expected;
SELECT triple_count('g', '?a "hub" ?b . ?c "ring" ?d . ?e "all" ?f') AS product,
	   100005::numeric * 1000 * 900 AS expected;
SELECT triple_count('g', chain('all', 12));
SELECT triple_count('g', '?h "hub" ?a, ?b, ?c, ?d, ?e');
SELECT triple_count('g', '?a "hub" ?b . ?c "hub" ?d . ?e "hub" ?f . ?g "hub" ?h');

-- Walks through the hub, beside the same sums in SQL; the weights do not fit in memory.
WITH hub AS MATERIALIZED (SELECT s, o FROM g WHERE p = 'hub'),
	one AS (SELECT s, count(*) AS walks FROM hub GROUP BY s),
	two AS (SELECT hub.s, sum(walks) AS walks FROM hub JOIN one ON one.s = o GROUP BY 1),
	three AS (SELECT hub.s, sum(walks) AS walks FROM hub JOIN two ON two.s = o GROUP BY 1)
SELECT sum(walks) AS expected FROM hub JOIN three ON three.s = o;
SET work_mem = '64kB';
SELECT triple_count('g', chain('hub', 4)) AS walks;
RESET work_mem;

-- A count that overflows on the way to zero is zero.
SELECT triple_count('g', '?h "hub" ?a, ?b, ?c, ?d, ?e . ?x "ring" ?x');

-- Distinct values need none of the 30^41 matches, with or without a cycle among them.
SELECT count(*) FROM triple_semijoin('g', chain('all', 40), 'v20');
SELECT count(*) FROM triple_semijoin('g', chain('all', 40) || '?v2 "all" ?v0', 'v1');

-- Hundreds of patterns, in a chain, a cycle, a star, and with nothing in common.
SELECT count(*), count(*) FILTER (WHERE v400 = (v0 + 400) % 1000) AS right_ends
FROM triple_match('g', chain('ring', 400)) AS m(v0 int, v400 int);
SELECT triple_count('g', chain('ring', 400) || '?v400 "ring" ?v0') AS too_short,
	   triple_count('g', chain('ring', 999) || '?v999 "ring" ?v0') AS cycles;
SELECT triple_count('g', string_agg(format('?x "ring" ?y%s .', i), ' ')) AS star,
	   triple_count('g', string_agg(format('%s "ring" ?y%s .', i, i), ' ')) AS unconnected
FROM generate_series(1, 400) i;

-- Unconnected parts of many batches each.
SET work_mem = '64kB';
SELECT count(*), sum(a * b * c), 499500::bigint * 465 * 465 AS expected
FROM triple_match('g', '?a "ring" [] . ?b "all" ?c') AS m(a bigint, b int, c int);
RESET work_mem;

-- No pattern at all has one match.
SELECT triple_count('g', ''), (SELECT count(*) FROM sparql_json('g', 'SELECT * {}')) AS solutions;

-- The greatest id has no successor to seek, as a key, in a list or in a bitmap.
INSERT INTO g
SELECT i, 'last', j
FROM (SELECT 4611686018427387903 - n FROM generate_series(0, 299) n) AS s(i),
	 (SELECT 4611686018427387903 - n FROM generate_series(0, 299) n) AS o(j)
WHERE i = 4611686018427387903 OR j = 4611686018427387903;
SELECT triple_count('g', '?a "last" ?b . ?b "last" ?c . ?c "last" ?a') AS triangles,
	   1 + 3 * 299 AS expected;
SELECT count(*), max(v::bigint) FROM triple_semijoin('g', chain('last', 6), 'v3') v;

-- The first of 30^12 matches come at once.
SELECT count(*) FROM (SELECT FROM triple_match('g', chain('all', 11)) AS m(v0 int) LIMIT 10) first;

-- However far a join has got, its memory is work_mem and a cursor or two for each pattern.
BEGIN;
SET LOCAL work_mem = '1MB';
DECLARE walks NO SCROLL CURSOR FOR SELECT FROM triple_match('g', chain('hub', 4)) AS m(v0 int);
MOVE 1000000 IN walks;
SELECT sum(total_bytes) BETWEEN 1 AND (1024 + 4 * 96) * 1024 AS bounded
FROM pg_backend_memory_contexts WHERE name LIKE 'triplestore join%';
COMMIT;

-- A join that has no short cut can be cancelled: a clique of nine has 30^9 matches.
SELECT string_agg(format('?v%s "all" ?v%s .', i, j), ' ') AS clique
FROM generate_series(1, 9) i, generate_series(1, i - 1) j \gset
SET statement_timeout = '200ms';
SELECT triple_count('g', :'clique');
RESET statement_timeout;

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA join_shapes CASCADE;
