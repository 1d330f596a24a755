-- Canonical integers and dates live in their ids; every other spelling needs the dictionary.
CREATE SCHEMA term_id;
SET search_path = term_id, public;
\pset format unaligned

CREATE TABLE inline (o rdfterm);
INSERT INTO inline VALUES ('0'), ('-1'), ('4611686018427387903'), ('-4611686018427387904'),
	('"-0001-01-02"^^xsd:date'), ('"0000-02-29"^^xsd:date');
INSERT INTO inline SELECT date '2000-01-01' + i FROM generate_series(-2400000, 3000000, 1009) AS i;
CREATE TABLE spelt (o rdfterm);
INSERT INTO spelt VALUES ('-0'), ('+1'), ('01'), ('4611686018427387904'), ('-4611686018427387905'),
	('18446744073709551617'), ('""^^xsd:integer'), ('"-"^^xsd:integer'), ('"1"^^xsd:int'),
	('"2000-01-02Z"^^xsd:date'), ('"02000-01-02"^^xsd:date'), ('"-0000-01-02"^^xsd:date'),
	('"2001-02-29"^^xsd:date'), ('"99999999-01-02"^^xsd:date');

CREATE TABLE kb (s rdfterm, p rdfterm, o rdfterm) USING triplestore;
INSERT INTO kb SELECT 1, 1, o FROM inline;
SELECT coalesce(sum(entries), 0) AS in_dictionary FROM triple_stats('kb') WHERE part = 'dictionary';
INSERT INTO kb SELECT 1, 1, o FROM spelt;
SELECT sum(entries) AS in_dictionary FROM triple_stats('kb') WHERE part = 'dictionary';

-- Either way, each comes back as it went in.
SELECT o FROM kb FULL JOIN (TABLE inline UNION TABLE spelt) AS given USING (o)
WHERE kb.o IS NULL OR given.o IS NULL;

SET client_min_messages = warning;
DROP SCHEMA term_id CASCADE;
