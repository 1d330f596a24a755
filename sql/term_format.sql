-- The bytes, the binary form and the hash of a term are stored, so no release may change them.
BEGIN;
\pset format unaligned
CREATE CAST (rdfterm AS bytea) WITHOUT FUNCTION;
CREATE CAST (bytea AS rdfterm) WITHOUT FUNCTION;

SELECT t, t::bytea AS stored, left(rdfterm_send(t)::text, 24) AS sent
FROM unnest('{_:b,<e:a>,\"a\",\"a\"@EN,\"a\"^^<e:t>,01}'::rdfterm[]) t;

-- Every datatype that has a tag of its own.
SELECT tag, regexp_replace(rdf_value(rdf_datatype(set_byte('?', 0, tag)::rdfterm)), '.*/', '') AS datatype
FROM generate_series(6, 43) tag;

-- The hash is PostgreSQL's own, of those bytes.
SELECT rdfterm_hash('<e:a>') = hashtext(E'\x02e:a' COLLATE "C") AS hash,
	rdfterm_hash_extended('<e:a>', 7) = hashtextextended(E'\x02e:a' COLLATE "C", 7) AS extended;

-- A later version's terms already have their place, after all others, and cannot be misread.
SELECT '\x2c'::bytea::rdfterm > '"z"^^rdf:JSON' AS last;
SELECT '\x2c'::bytea::rdfterm;
ROLLBACK;
