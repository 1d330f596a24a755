-- Seeing where the bytes go, and what VACUUM does about it.
CREATE SCHEMA upkeep;
SET search_path = upkeep, public;
CREATE TABLE t (s integer, p text, o text) USING triplestore WITH (autovacuum_enabled = off);
CREATE INDEX by_object ON t USING blockmask (p, o, s);
CREATE VIEW parts AS
	SELECT relation, part, entries FROM triple_stats('t') WHERE entries > 0;
CREATE VIEW accounts AS
	SELECT sum(bytes) = pg_total_relation_size('t') AS adds_up FROM triple_stats('t');

-- An empty table is an empty file.
SELECT pg_total_relation_size('t');

-- A load goes straight into packed pages; small writes are pending.
INSERT INTO t SELECT i, 'p' || i % 3, 'value ' || hashint4(i) % 5000 FROM generate_series(1, 60000) i;
SELECT pg_total_relation_size('t') AS loaded_size \gset
DELETE FROM t WHERE s % 5 = 0;
INSERT INTO t VALUES (0, 'p0', 'one more');
TABLE parts;
TABLE accounts;
SELECT DISTINCT kind FROM triple_pages('by_object') ORDER BY 1;
SELECT sum(entries) FROM triple_pages('t') WHERE kind = 'leaf';

-- VACUUM packs them, gives the space back and leaves no old transaction id.
SELECT pg_current_xact_id()::xid AS before_vacuum \gset
VACUUM t;
TABLE parts;
TABLE accounts;
SELECT pg_total_relation_size('t') < 1.5 * :loaded_size AS shrank;
SELECT reltuples, relfrozenxid::text::bigint >= :before_vacuum AS frozen FROM pg_class WHERE oid = 't'::regclass;

-- An aborted load leaves pages that VACUUM takes back.
SELECT pg_relation_size('by_object') AS index_size \gset
BEGIN;
INSERT INTO t SELECT hashint4(i), 'p0', 'one more' FROM generate_series(1, 100000) i;
ROLLBACK;
SELECT pg_relation_size('by_object') > 2 * :index_size AS grew;
VACUUM t;
SELECT pg_relation_size('by_object') < 1.5 * :index_size AS shrank;

-- VACUUM FULL also drops the terms that no row uses.
DELETE FROM t WHERE s > 3;
VACUUM FULL t;
TABLE parts;
SELECT triple_check('t');

-- Dense keys are implicit: a dense subject with one of two objects takes about a bit.
CREATE TABLE flags (s integer, p integer, o integer) USING triplestore;
INSERT INTO flags SELECT i, 1, hashint4(i) & 1 FROM generate_series(1, 200000) i;
SELECT sum(bytes) * 8.0 / sum(entries) < 2 AS about_a_bit, min(split_part(mask, ' ', 3)) AS object_mask
	FROM triple_pages('flags') WHERE kind = 'leaf';

-- A small change to a large table becomes a layer of its own, with its removals.
INSERT INTO flags SELECT i, 2, 0 FROM generate_series(1, 900000) i;
VACUUM flags;
DELETE FROM flags WHERE p = 2 AND s = 5;
INSERT INTO flags VALUES (5, 3, 0);
VACUUM flags;
SELECT sum(entries) AS stored_keys FROM triple_pages('flags') WHERE kind = 'leaf';
SELECT * FROM flags WHERE s = 5 AND p > 1;
INSERT INTO flags VALUES (5, 2, 0);
VACUUM flags;
SELECT * FROM flags WHERE s = 5 AND p > 1 ORDER BY p;

-- ANALYZE counts the rows and samples them evenly.
ANALYZE flags;
SELECT reltuples::integer FROM pg_class WHERE oid = 'flags'::regclass;
SELECT left(most_common_vals::text, 4) AS commonest, round(most_common_freqs[1]::numeric, 1) AS share
	FROM pg_stats WHERE schemaname = 'upkeep' AND tablename = 'flags' AND attname = 'p';

-- An index on fewer columns holds their distinct combinations.
CREATE TABLE sparse (s integer, p integer, o integer) USING triplestore WITH (autovacuum_enabled = off);
CREATE INDEX pairs ON sparse USING blockmask (s, p);
INSERT INTO sparse SELECT i % 10, i % 2, i FROM generate_series(1, 1000) i;
DELETE FROM sparse WHERE s = 3 OR o = 2;
VACUUM sparse;
SELECT relation, entries FROM triple_stats('sparse') WHERE part = 'triples';
SELECT triple_check('sparse');

-- More loads in one transaction than the metapage can list.
CREATE TABLE loads (s integer, p integer, o integer) USING triplestore;
CREATE INDEX ON loads USING blockmask (o, p, s);
DO $$
BEGIN
	FOR load IN 1..70 LOOP
		INSERT INTO loads SELECT i, load, i FROM generate_series(1, 1100) i;
	END LOOP;
END
$$;
SELECT count(*), count(DISTINCT p) FROM loads;
SELECT triple_check('loads');

-- Autovacuum never visits a temporary table, so its writers fold it themselves.
CREATE TEMPORARY TABLE scratch (s integer, p integer, o integer) USING triplestore;
DO $$
BEGIN
	FOR batch IN 1..600 LOOP
		INSERT INTO scratch SELECT i, batch, 0 FROM generate_series(1, 50) i;
		COMMIT;
	END LOOP;
END
$$;
SELECT count(*) FROM scratch;
SELECT entries <= 10000 AS mostly_packed FROM triple_stats('scratch') WHERE part = 'pending';

SET client_min_messages = warning;
DROP SCHEMA upkeep CASCADE;
