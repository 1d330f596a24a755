-- The order of terms, and comparisons with SQL values.
CREATE SCHEMA term_order;
SET search_path = term_order, public;
\pset format unaligned

CREATE FUNCTION brief(t rdfterm) RETURNS text LANGUAGE sql
	RETURN regexp_replace(t::text, '<http://www.w3.org/2001/XMLSchema#(.*)>', '\1');
CREATE TABLE terms (o rdfterm);
INSERT INTO terms VALUES
	('"z"^^<urn:t>'), ('"ten"^^xsd:integer'), ('"300"^^xsd:byte'), ('"2021-02-29"^^xsd:date'),
	('"b"@de'), ('"a"@en'), ('"a"@de'), ('"é"'), ('"a"'), ('"Z"'), ('""'),
	('"2020-01-01T01:00:00+02:00"^^xsd:dateTime'), ('"2019-12-31T24:00:00Z"^^xsd:dateTime'),
	('"2020-01-01T00:00:00.0000001"^^xsd:dateTime'), ('"2020-01-01"^^xsd:date'), ('"2020-01-01+14:00"^^xsd:date'),
	('"-0044-03-15"^^xsd:date'), ('"13800000000-01-01"^^xsd:date'), ('true'), ('"0"^^xsd:boolean'),
	('"NaN"^^xsd:double'), ('"INF"^^xsd:float'), ('"-INF"^^xsd:double'), ('9007199254740993'),
	('9007199254740992e0'), ('9007199254740992'), ('100'), ('0100'), ('1e2'), ('"100"^^xsd:byte'), ('9'),
	('0.1'), ('1e-1'), ('"0.1"^^xsd:float'), ('-5'), ('<urn:b>'), ('<urn:a>'), ('_:z');
SELECT brief(o) FROM terms ORDER BY o;
SELECT min(o), max(o) FROM terms;

-- Between terms, = is identity.  Against a SQL value, it compares values.
SELECT brief(o) FROM terms WHERE o = '100';
SELECT brief(o) FROM terms WHERE o = 100 ORDER BY o;
SELECT brief(o) FROM terms WHERE 0.1 = o ORDER BY o;
SELECT brief(o) FROM terms WHERE o > 9007199254740992 ORDER BY o;
SELECT brief(o) FROM terms WHERE o IN (9, -5) OR o < -1e300::float8 ORDER BY o;
SELECT brief(o) FROM terms WHERE o = date '2020-01-01' ORDER BY o;
SELECT brief(o) FROM terms WHERE o < timestamp '2020-01-01' ORDER BY o;
SET timezone = 'Asia/Tokyo';
SELECT brief(o) FROM terms WHERE o > timestamptz '2020-01-01 09:00' ORDER BY o;

-- Every comparison is false for a term of another kind, so NOT does not turn it into its opposite.
SELECT count(*) FILTER (WHERE o < 100) AS lt, count(*) FILTER (WHERE o >= 100) AS ge,
	count(*) FILTER (WHERE NOT o < 100) AS not_lt, count(*) FILTER (WHERE o <> 100) AS ne,
	count(*) FILTER (WHERE o < date 'infinity') AS moments, count(*) FILTER (WHERE o < numeric 'Infinity') AS finite
FROM terms;

-- Indexes, both kinds of join, and hash partitioning.
SELECT amname, amvalidate(c.oid) FROM pg_opclass c JOIN pg_am a ON a.oid = opcmethod
WHERE opcname = 'rdfterm_ops' AND amname IN ('btree', 'hash') ORDER BY 1;
CREATE UNIQUE INDEX ON terms (o);
ANALYZE terms;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT o FROM terms WHERE o < '<urn:z>' ORDER BY o DESC LIMIT 1;
SELECT max(o) FROM terms WHERE o < '<urn:z>';
RESET enable_seqscan;
SET enable_nestloop = off;
SET enable_mergejoin = off;
CREATE VIEW other_terms AS SELECT o FROM terms OFFSET 0; -- or the planner may see a needless self-join
EXPLAIN (COSTS OFF) SELECT count(*) FROM terms a JOIN other_terms b USING (o);
SELECT count(*) FROM terms a JOIN other_terms b USING (o);
RESET enable_mergejoin;
SET enable_hashjoin = off;
SELECT count(*) FROM terms a JOIN other_terms b USING (o);

CREATE TABLE parted (o rdfterm) PARTITION BY HASH (o);
CREATE TABLE even PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE odd PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted TABLE terms;
SELECT count(DISTINCT tableoid) AS partitions,
	bool_and(rdfterm_hash(o)::bit(32) = rdfterm_hash_extended(o, 0)::bit(32)) AS hashes_agree FROM parted;
SELECT o FROM parted WHERE o = '"a"@EN';

SET client_min_messages = warning;
DROP SCHEMA term_order CASCADE;
