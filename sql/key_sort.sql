-- Loads sort their keys in memory or through a temporary file, and pack them with vector or
-- scalar kernels.  Every way must store the same set as a heap table holds.
CREATE SCHEMA key_sort;
SET search_path = key_sort, public;

-- Scattered rows that repeat, then a stretch in order, then rows too wide for one word.
CREATE TABLE source AS
SELECT (i * 919 % 1009)::bigint AS s, (i % 7)::bigint AS p, (i * 31 % 13)::bigint AS o
FROM generate_series(1, 350000) AS i
UNION ALL
SELECT i, 100, i / 3 FROM generate_series(1, 100000) AS i
UNION ALL
SELECT hashint8extended(i, 1) / 4, i % 5 - 2, hashint8extended(i, 2) / 4
FROM generate_series(1, 50000) AS i;
CREATE TABLE expected AS SELECT DISTINCT * FROM source;
SELECT count(*) FROM expected;

CREATE TABLE stored (s bigint, p bigint, o bigint) USING triplestore;
CREATE VIEW comparison AS
SELECT count(*) AS rows, count(*) FILTER (WHERE stored.s IS NULL OR expected.s IS NULL) AS unmatched
FROM stored FULL JOIN expected USING (s, p, o);

-- In memory.
SET maintenance_work_mem = '64MB';
INSERT INTO stored SELECT * FROM source;
TABLE comparison;

-- The scalar kernels read what the vector kernels wrote.
SET triplestore.enable_vector_kernels = off;
TABLE comparison;

-- Spilled in more batches than one merge can take, and written by the scalar kernels.
TRUNCATE stored;
SET maintenance_work_mem = '1MB';
INSERT INTO stored SELECT * FROM source;
RESET triplestore.enable_vector_kernels;
TABLE comparison;

RESET maintenance_work_mem;
RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA key_sort CASCADE;
