-- Casts between terms and SQL values, which no setting affects.
CREATE SCHEMA term_cast;
SET search_path = term_cast, public;
SET datestyle = 'ISO, DMY';
SET timezone = 'Asia/Tokyo';
SET extra_float_digits = -5;
\pset format unaligned

CREATE FUNCTION outcome(expression text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	result text;
BEGIN
	EXECUTE format('SELECT (%s)::text', expression) INTO result;
	RETURN regexp_replace(result, '<http://www.w3.org/2001/XMLSchema#(.*)>', '\1');
EXCEPTION WHEN data_exception THEN
	RETURN 'error ' || SQLSTATE;
END $$;

SELECT value, outcome('(' || value || ')::rdfterm') FROM (VALUES
	('1::int2'), ('-9223372036854775808'), ('1.50'), ($$numeric 'NaN'$$), ($$numeric '-Infinity'$$),
	('0.1::float8 + 0.2'), ('1200::float8'), ('0.015::float8'), ('1e300::float8'), ($$float8 '-0'$$), ('0.1::real'), ('true'),
	($$date '2020-02-29'$$), ($$date '0001-01-01 BC'$$), ($$date '0044-03-15 BC'$$), ($$date 'infinity'$$),
	($$timestamp '1999-12-31 23:59:59.25'$$), ($$timestamptz '2020-01-01 00:00'$$), ($$timestamptz '-infinity'$$)
) AS v(value);

CREATE DOMAIN age AS integer;
SELECT value, outcome('rdf_literal(' || value || ')') FROM (VALUES
	('7::age'), ($$'a '::varchar$$), ($$'a'::char(3)$$), ($$time '01:02:03.5'$$), ($$timetz '01:02-05:30'$$),
	($$timetz '01:02+15'$$), ($$interval '14 months 3 days 04:05:06.7'$$), ($$interval '-1 day'$$), ($$interval '0'$$),
	($$interval '1 day -1 hour'$$), ($$bytea '\x00ff'$$), ($$jsonb '{"a":1}'$$), ('ARRAY[1, 2]')
) AS v(value);

RESET extra_float_digits;
SELECT term, type, outcome(format('%L::rdfterm::%s', term, type)) FROM (VALUES
	('"+05"^^xsd:byte', 'int2'), ('32768', 'int2'), ('2.5', 'int'), ('-2.5', 'int'), ('2.5e0', 'int'),
	('-9223372036854775808', 'int8'), ('9223372036854775807.5', 'int8'), ('"NaN"^^xsd:double', 'int8'),
	('"5"', 'int'), ('"5.0"^^xsd:integer', 'int'), ('<urn:a>', 'int'),
	('123456789012345678901234567890.10', 'numeric'), ('0.30000000000000004e0', 'numeric'), ('"-INF"^^xsd:float', 'numeric'),
	('0.1', 'float8'), ('1e999', 'float8'), ('1e300', 'real'), ('1e-300', 'real'),
	('"1"^^xsd:boolean', 'bool'), ('1', 'bool'), ('"TRUE"^^xsd:boolean', 'bool'),
	('"2020-01-01+14:00"^^xsd:date', 'date'), ('"0000-02-29"^^xsd:date', 'date'), ('"1900-02-29"^^xsd:date', 'date'),
	('"9999999-01-01"^^xsd:date', 'date'), ('"2020-01-01T00:30:00+02:00"^^xsd:dateTime', 'date'),
	('"2020-01-01T00:30:00+02:00"^^xsd:dateTime', 'timestamp'), ('"2020-01-01"^^xsd:date', 'timestamptz'),
	('"2019-12-31T23:59:59.9999995"^^xsd:dateTime', 'timestamptz'), ('"2020-01-01T00:00:00"^^xsd:dateTimeStamp', 'timestamptz'),
	('"300000-01-01T00:00:00Z"^^xsd:dateTime', 'timestamptz')
) AS v(term, type);
SELECT '"five"^^xsd:int'::rdfterm::integer;

-- INSERT casts by itself.
CREATE TABLE facts (o rdfterm);
INSERT INTO facts VALUES (42), (date '2020-01-01'), ('rdf:nil');
TABLE facts;

SET client_min_messages = warning;
DROP SCHEMA term_cast CASCADE;
