-- Terms go in as Turtle and come out as canonical N-Triples.
CREATE SCHEMA term;
SET search_path = term, public;
\pset format unaligned

SELECT input, input::rdfterm AS term, rdf_kind(input::rdfterm) FROM (VALUES
	('<http://example.org/a>'), ('<urn:\u00e9\U0001F600>'), ('rdf:type'), ('foaf:'), ('skos:a.b\~c%20:d'),
	('_:b1'), ('_:1.é'), ('"Berlin"@DE-ch'), ('"a"^^xsd:string'), ('"01"^^xsd:integer'),
	('"five"^^xsd:int'), ('"a" ^^ <urn:type>'), ('"a"^^rdf:langString'), ('""'),
	('"""a "quoted" word"""'), ('"\t\b\n\r\f\"\''\\\u0000\u001f\u007f\u00e9"'),
	('  42 '), ('+007'), ('-.5'), ('1.e3'), ('123456789012345678901234567890'), ('true')
) AS v(input);
SELECT $$'single "quotes"'$$::rdfterm, E'"""two\nlines"""'::rdfterm;

-- An error gives its place and a hint.
SELECT 'Berlin'::rdfterm;
SELECT '"é" x'::rdfterm;

CREATE FUNCTION refusal(input text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	RETURN 'accepted as ' || input::rdfterm;
EXCEPTION WHEN invalid_text_representation THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN substring(SQLERRM FROM 'character (\d+)') || ' ' || detail;
END $$;
SELECT input, refusal(input) FROM (VALUES
	(''), ('<a>'), ('<urn:a'), ('<urn:a b>'), ('<urn:\u0020>'), ('<urn:\n>'), ('http://example.org/a'),
	('nope:a'), ('rdf:a.'), ('rdf:%2'), ('_:'), ('_:a.'), ('_:-a'), ('"a'), ('"a\'), ('"\x"'), ('"\uD800"'),
	('"\U00110000"'), ('"\u12"'), (E'"a\nb"'), ('"a"@'), ('"a"@en-'), ('"a"@en^^xsd:string'), ('"a"^^'),
	('"a"^^"b"'), ('1.'), ('1e'), ('--1'), ('TRUE'), ('truer'), ('1 2')
) AS v(input);

-- The builders never parse their text.
SELECT rdf_iri('rdf:type'), rdf_literal('<urn:a>'), rdf_literal('42'), rdf_literal(42), rdf_literal('a\n"', 'EN'),
	rdf_literal('a', ''), rdf_typed('1', 'xsd:byte'), rdf_typed('a', 'xsd:string') \gx
SELECT rdf_iri('http://example.org/a b');
SELECT rdf_iri('relative');
SELECT rdf_literal('a', 'en_US');
SELECT rdf_typed('a', '"b"');
SELECT rdf_literal('rdf:type'::rdfterm);

SELECT rdf_value(t), rdf_kind(t), rdf_lang(t), rdf_datatype(t)
FROM unnest('{<urn:a>, _:b, "\"c\"", "\"d\"@en", 01, "\"e\"^^<urn:t>"}'::rdfterm[]) AS t;
SELECT rdf_value('"a\u0000b"');

-- A well-known datatype takes one byte, and short values get short headers.
CREATE TABLE stored (t rdfterm);
INSERT INTO stored VALUES ('"5"^^xsd:nonNegativeInteger'), ('<urn:a>'), ('"a"@en');
SELECT pg_column_size(t), rdfterm_send(t) = '\x01'::bytea || convert_to(t::text, 'UTF8') AS binary_form FROM stored;

-- Large literals are compressed or moved out of line, and come back whole.
TRUNCATE stored;
CREATE TABLE large AS
	SELECT repeat(E'é"\n', 2500000) AS body
	UNION ALL SELECT string_agg(md5(i::text), '') FROM generate_series(1, 10000) AS i;
INSERT INTO stored SELECT rdf_literal(body, 'en')::text::rdfterm FROM large;
SELECT octet_length(body), rdf_value(t) = body AS whole, rdfterm_hash(t) = rdfterm_hash(rdf_literal(body, 'en')) AS same_hash
FROM stored JOIN large ON t = rdf_literal(body, 'en') ORDER BY t;

SET client_min_messages = warning;
DROP SCHEMA term CASCADE;
