-- triple_export: what each format looks like, and that random terms come back from it.
CREATE SCHEMA files_export;
SET search_path = files_export, public;
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never

SELECT triple_create('kb'), triple_create('quads', quads => true);
INSERT INTO triple_prefix VALUES ('ex', 'http://example.org/'), ('exp', 'http://example.org/p/');
INSERT INTO kb SELECT s, p, o FROM triple_parse($$
	PREFIX : <http://example.org/>  PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
	:ada a :Person ; <http://example.org/p/says> "a \"b\" \\N &amp;\n"@en, 1, 1.5, true, "1."^^xsd:decimal .
	:bo :knows :ada, <http://example.org/a/b>, <http://example.org/c.> .$$);

SELECT triple_export('kb') ORDER BY 1;
SELECT triple_export('kb', 'turtle');
SELECT triple_export('kb', 'dot');
SELECT triple_export('kb', 'rdfxml');

INSERT INTO quads VALUES ('ex:s', 'ex:p', '1', NULL), ('ex:s', 'ex:p', '2', 'ex:g'),
	('ex:s', 'ex:p', '3', 'ex:g'), ('ex:s', 'ex:p', '4', '_:h');
SELECT triple_export('quads');
SELECT line FROM triple_export('quads', 'trig') line WHERE line NOT LIKE '@prefix%';

-- Nothing is dropped or bent to fit a format.
SELECT count(*) FROM triple_export('quads', 'turtle');
INSERT INTO kb VALUES ('1', 'ex:p', '2');
SELECT count(*) FROM triple_export('kb');

CREATE FUNCTION reload(source regclass, target regclass, format text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	file oid := lo_from_bytea(0, convert_to(string_agg(line, E'\n'), 'UTF8'))
		FROM triple_export(source, format) line;
	added bigint := added FROM triple_load(target, file);
BEGIN
	PERFORM lo_unlink(file);
	RETURN added;
END $$;

-- A graph without RDF has literals for subjects and predicates.
CREATE TABLE follows (who bigint, how text, whom bigint) USING triplestore;
CREATE TABLE follows_again (LIKE follows) USING triplestore;
INSERT INTO follows VALUES (1, 'likes', 2);
SELECT triple_export('follows');
SELECT triple_export('follows', 'dot');
SELECT reload('follows', 'follows_again', 'ntriples');
TABLE follows_again;

-- Random terms, through input, storage, export and load.
SELECT setseed(0.5);
CREATE FUNCTION pick(VARIADIC choices text[]) RETURNS text VOLATILE
	RETURN choices[1 + floor(random() * cardinality(choices))];
CREATE FUNCTION code_point(low int, high int) RETURNS text VOLATILE
	RETURN '\U' || lpad(to_hex(low + floor(random() * (high - low + 1))::int), 8, '0');
CREATE FUNCTION wide_character() RETURNS text VOLATILE
	RETURN pick(code_point(128, 2047), code_point(2048, 55295), code_point(57344, 1114111), '\uFEFF');
CREATE FUNCTION random_iri() RETURNS text VOLATILE LANGUAGE sql AS $$
	SELECT '<' || pick('http://example.org/', 'http://example.org/p/', 'urn:') || coalesce(string_agg(
		pick('a', 'true', '1', '.', '-', '_', ':', '/', '..', '#', '%', '%41', '~', '''', wide_character()), ''), '') || '>'
	FROM generate_series(1, (random() * 3)::int)
$$;
CREATE FUNCTION random_literal() RETURNS text VOLATILE LANGUAGE sql AS $$
	SELECT '"' || coalesce(string_agg(pick(code_point(0, 127), wide_character(), '\"', '\\', '\r', '\n',
			'0', '1', '7', '.', '-', '+', 'e', 'true', '2020-02-29', '99999999999999999999'), ''), '') || '"' ||
		pick('', '@en', '@de-AT', '^^xsd:integer', '^^xsd:decimal', '^^xsd:double', '^^xsd:boolean',
			'^^xsd:date', '^^rdf:langString', '^^' || random_iri())
	FROM generate_series(1, (random() * 4)::int)
$$;
CREATE TABLE wanted AS
SELECT DISTINCT random_iri()::rdfterm AS s, pick('rdf:type', 'ex:p', random_iri())::rdfterm AS p,
	pick(random_iri(), random_literal(), random_literal())::rdfterm AS o,
	pick(NULL, NULL, 'ex:g', random_iri())::rdfterm AS g
FROM generate_series(1, 2000);

TRUNCATE kb, quads;
INSERT INTO quads TABLE wanted;
INSERT INTO kb SELECT s, p, o FROM wanted;
CREATE FUNCTION differences(source regclass, format text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	result bigint;
BEGIN
	CREATE TABLE again (LIKE quads) USING triplestore;
	PERFORM reload(source, 'again', format);
	WITH expected AS (SELECT s, p, o, CASE WHEN source = 'quads'::regclass THEN g END FROM wanted)
	SELECT count(*) INTO result
	FROM ((TABLE expected EXCEPT TABLE again) UNION ALL (TABLE again EXCEPT TABLE expected)) d;
	DROP TABLE again;
	RETURN result;
END $$;
SELECT count(*) > 1900 FROM wanted;
SET work_mem = '64kB';
SELECT differences('kb', 'ntriples'), differences('kb', 'turtle'),
	differences('quads', 'nquads'), differences('quads', 'trig');

-- Each subject is written once, whether the rows are sorted or an index has them in order.
CREATE VIEW grouping_check AS
SELECT count(*) = (SELECT count(DISTINCT s) FROM wanted)
FROM triple_export('kb', 'turtle') line WHERE line ~ '^[^ @]';
TABLE grouping_check;
CREATE INDEX ON kb USING blockmask (s, p, o);
TABLE grouping_check;
SELECT differences('kb', 'turtle');

-- The fast path and serd read a line alike; a comment keeps it from the fast path.
WITH document AS (SELECT string_agg(l, E'\n') || E'\n' AS plain, string_agg(l, E' #\n') AS commented
	FROM triple_export('quads') l)
SELECT ARRAY(SELECT t FROM triple_parse(plain, 'nquads') t) =
	ARRAY(SELECT t FROM triple_parse(commented, 'nquads') t) FROM document;

-- An export may be abandoned, and keeps to its snapshot.
SELECT count(*) FROM (SELECT triple_export('quads', 'trig') LIMIT 20) some_lines;
BEGIN;
DECLARE lines CURSOR FOR SELECT triple_export('follows');
INSERT INTO follows VALUES (3, 'likes', 4);
FETCH ALL lines;
ROLLBACK;

DELETE FROM triple_prefix;
SET client_min_messages = warning;
DROP SCHEMA files_export CASCADE;
