-- Creating, altering and moving triple tables and their indexes.
CREATE SCHEMA ddl;
SET search_path = ddl, public;
CREATE TABLE source AS SELECT i AS s, 'p' || i % 3 AS p, i % 7 AS o FROM generate_series(1, 2000) i;
CREATE FUNCTION is_sound_copy(copy regclass) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
	same boolean;
BEGIN
	EXECUTE format('SELECT NOT EXISTS ((TABLE %1$s EXCEPT ALL TABLE source) UNION ALL (TABLE source EXCEPT ALL TABLE %1$s))', copy)
		INTO same;
	RETURN same AND NOT EXISTS (SELECT FROM triple_check(copy));
END
$$;

CREATE TABLE t USING triplestore AS TABLE source;
CREATE MATERIALIZED VIEW copied USING triplestore AS TABLE source;
REFRESH MATERIALIZED VIEW copied;
SELECT is_sound_copy('t'), is_sound_copy('copied');
REFRESH MATERIALIZED VIEW copied WITH NO DATA;
TABLE copied;

-- Indexes take over pending changes, however they are built.
DELETE FROM t WHERE s < 10;
INSERT INTO t SELECT * FROM source WHERE s < 10;
CREATE INDEX by_object ON t USING blockmask (o, p, s);
CREATE INDEX CONCURRENTLY by_subject ON t USING blockmask (s, p);
REINDEX INDEX by_object;
REINDEX TABLE CONCURRENTLY t;
SELECT is_sound_copy('t');
SELECT amvalidate(c.oid), opcname FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
	WHERE amname = 'blockmask' AND opcdefault ORDER BY opcname;

CREATE INDEX ON t (s);
CREATE INDEX ON t USING hash (s);
CREATE INDEX ON source USING blockmask (s);
CREATE UNIQUE INDEX ON t USING blockmask (s);
CREATE INDEX ON t USING blockmask (s) WHERE o = 1;
CREATE INDEX ON t USING blockmask ((s + 1));
CREATE INDEX ON t USING blockmask (s, s);
CREATE INDEX ON t USING blockmask (s) WITH (fillfactor = 50);
CLUSTER t USING by_object;

-- Columns can be renamed and retyped, within the shapes that a table may have.
ALTER TABLE t RENAME s TO subject;
ALTER TABLE t ALTER subject TYPE bigint, ALTER o TYPE text;
ALTER TABLE t ALTER o TYPE smallint USING o::smallint;
SELECT is_sound_copy('t');
ALTER TABLE t ALTER p TYPE varchar;
ALTER TABLE t ALTER o TYPE numeric;
ALTER TABLE t ADD COLUMN g text;
ALTER TABLE t DROP COLUMN o;

-- To a heap and back.
ALTER TABLE t SET ACCESS METHOD heap;
DROP INDEX by_object, by_subject;
ALTER TABLE t SET ACCESS METHOD heap;
INSERT INTO t TABLE source;
SELECT count(*) FROM t;
ALTER TABLE t SET ACCESS METHOD triplestore;
CREATE INDEX by_object ON t USING blockmask (o, p, subject);
SELECT is_sound_copy('t');

ALTER TABLE t SET UNLOGGED;
SELECT is_sound_copy('t');
ALTER TABLE t SET LOGGED;
SET allow_in_place_tablespaces = on;
CREATE TABLESPACE regress_triples LOCATION '';

-- A move that is rolled back leaves no trace in the indexes, or in what is cached of the terms.
BEGIN;
ALTER TABLE t SET TABLESPACE regress_triples;
INSERT INTO t VALUES (0, 'moved', 0);
INSERT INTO t SELECT 0, repeat(md5(i::text), 2), 0 FROM generate_series(1, 3000) i;
SELECT max(length(p)) FROM t;
ROLLBACK;
INSERT INTO t VALUES (0, 'moved', 0);
INSERT INTO t SELECT 0, upper(repeat(md5(i::text), 2)), 0 FROM generate_series(1, 3000) i;
SELECT count(*) FROM t WHERE o = 0 AND subject = 0 AND p || '' ~ '^([0-9A-F]{64}|moved)$';
SELECT triple_check('t');
DELETE FROM t WHERE subject = 0 AND (p = 'moved' OR length(p) = 64);

ALTER TABLE t SET TABLESPACE regress_triples;
ALTER INDEX by_object SET TABLESPACE regress_triples;
SELECT is_sound_copy('t');

-- TRUNCATE, of an old file and of one that is new in the transaction, which starts ids afresh.
BEGIN;
TRUNCATE t;
INSERT INTO t VALUES (1, 'first', 1);
SELECT * FROM t WHERE p = 'first';
TRUNCATE t;
COPY t FROM STDIN (FREEZE);
2	second	2
\.
SELECT * FROM t WHERE p IN ('first', 'second');
ROLLBACK;
SELECT is_sound_copy('t');
DROP TABLE t;
DROP TABLESPACE regress_triples;

CREATE TEMPORARY TABLE scratch (s integer, p text, o integer) USING triplestore ON COMMIT DELETE ROWS;
CREATE INDEX ON scratch USING blockmask (o, p, s);
BEGIN;
INSERT INTO scratch TABLE source;
SELECT is_sound_copy('scratch');
COMMIT;
SELECT count(*) FROM scratch;

-- Partitions, with an index on the parent and rows that move between them.
CREATE TABLE parted (s integer, p text, o integer) PARTITION BY HASH (s);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0) USING triplestore;
CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1) USING triplestore;
CREATE INDEX ON parted USING blockmask (p, o, s);
INSERT INTO parted SELECT -s, p, o FROM source;
UPDATE parted SET s = -s;
SELECT is_sound_copy('parted');
VACUUM ANALYZE parted;
SELECT relation, entries FROM triple_stats('parted') WHERE part = 'triples' ORDER BY relation::text;
ALTER TABLE parted ADD COLUMN g text;

SELECT triple_stats('source');
SELECT triple_create('source');
SELECT triple_create('"Odd; name"');

SET client_min_messages = warning;
DROP SCHEMA ddl CASCADE;
