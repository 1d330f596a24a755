-- RDF/XML: entities, languages, limits and errors.
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never

CREATE FUNCTION pg_temp.parse(body text, dtd text = '', base text = NULL)
RETURNS SETOF text LANGUAGE sql AS $$
	SELECT regexp_replace(concat_ws(' ', s, p, o), '_:\w{11}', '_:', 'g')
	FROM triple_parse(format(
		E'<!DOCTYPE rdf:RDF [%s]>\n<rdf:RDF xmlns:rdf="%s" xmlns:x="x:">\n%s\n</rdf:RDF>',
		dtd, 'http://www.w3.org/1999/02/22-rdf-syntax-ns#', body), 'rdfxml', base)
$$;

-- Entities that the file declares, within one another and with markup.
SELECT pg_temp.parse('<x:T rdf:about="&s;">&p;<x:q>&lt;&n;&amp;<![CDATA[<&>]]>&#13;</x:q></x:T>',
	'<!ENTITY ns "x:"><!ENTITY s "&ns;s?a&amp;b"><!ENTITY n "é"><!ENTITY p "<x:p>&n;</x:p>">');

-- A property attribute keeps its white space, and has the language of its element.
SELECT pg_temp.parse('<rdf:Description rdf:about="x:s" xml:lang="EN" x:p=" a  \s&#10;b ">
	<x:q xml:lang="" x:r="c"/><x:q rdf:parseType="Literal"><b x:y="z">d</b></x:q>
	</rdf:Description>');

-- Labels never meet those that are made up, and text need not be normalized.
SELECT pg_temp.parse('<rdf:Description rdf:nodeID="genid1"><x:p x:q="e&#x301;"/>
	<x:p rdf:nodeID="a."/><x:p rdf:nodeID="a._"/></rdf:Description>');
SELECT pg_temp.parse('<x:T rdf:ID="a"/>', base => 'http://example.org/doc');

-- Text is already decoded, whatever it declares.
SELECT o FROM triple_parse('<?xml version="1.0" encoding="ISO-8859-1"?>
	<x:T xmlns:x="x:" x:p="é"/>', 'rdfxml') WHERE p = '<x:p>';

SELECT length(rdf_value(o)) FROM triple_parse('<x:T xmlns:x="x:"><x:p>' || repeat('é&amp;', 100000)
	|| '</x:p><x:p><![CDATA[' || repeat('a', 1000000) || ']]></x:p></x:T>', 'rdfxml') WHERE p = '<x:p>';

-- Where libxml2 passes on a CDATA section in parts, it may be of any size. Newer releases have a limit.
DO $$
DECLARE
	detail text;
BEGIN
	ASSERT (SELECT length(rdf_value(o)) = 10500000 FROM triple_parse('<x:T xmlns:x="x:"><x:p><![CDATA['
		|| repeat('a', 10500000) || ']]></x:p></x:T>', 'rdfxml') WHERE p = '<x:p>');
EXCEPTION WHEN program_limit_exceeded THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	ASSERT detail = 'A CDATA section is longer than 10 MB.', detail;
END $$;

SELECT pg_temp.parse('<x:T rdf:about="#a"/>');
SELECT pg_temp.parse('<x:T rdf:about="x:a b"/>');
SELECT pg_temp.parse('<x:T xml:lang="en_US"/>');
SELECT pg_temp.parse(E'<x:T>\n<x:p></x:q></x:T>');
SELECT pg_temp.parse('<x:T><x:p>&nbsp;</x:p></x:T>');
SELECT pg_temp.parse('<x:T><name>a</name></x:T>');
SELECT pg_temp.parse('<x:T><x:p>a <x:b/></x:p></x:T>');
SELECT pg_temp.parse('<x:T>stray text</x:T>');
SELECT * FROM triple_parse('<x:T xmlns:x="x:"><x:p>', 'rdfxml');
SELECT * FROM triple_parse('', 'rdfxml');
SELECT * FROM triple_parse('<svg xmlns="http://www.w3.org/2000/svg"/>', NULL);
SELECT * FROM triple_parse('<Ontology xmlns="http://www.w3.org/2002/07/owl#"/>', 'rdfxml');

-- Limits: entities that multiply, one entity many times, defaults, depth and attributes.
\set VERBOSITY sqlstate
SELECT pg_temp.parse('<x:T x:p="&e12;"/>', '<!ENTITY e0 "ha">' ||
	string_agg(format('<!ENTITY e%s "%s">', i, repeat(format('&e%s;', i - 1), 10)), ''))
FROM generate_series(1, 12) i;
SELECT pg_temp.parse('<x:T><x:p>&e12;</x:p></x:T>', '<!ENTITY e0 "ha">' ||
	string_agg(format('<!ENTITY e%s "%s">', i, repeat(format('&e%s;', i - 1), 10)), ''))
FROM generate_series(1, 12) i;
\set VERBOSITY default
SELECT pg_temp.parse('<x:T><x:p>' || repeat('&e;', 100000) || '</x:p></x:T>',
	format('<!ENTITY e "%s">', repeat('a', 100000)));
SELECT pg_temp.parse('<x:T><x:p rdf:parseType="Literal">' || repeat('<a/>', 100000) || '</x:p></x:T>',
	format('<!ATTLIST a b CDATA "%s">', repeat('a', 100000)));
SELECT count(*) FROM pg_temp.parse(repeat('<x:T><x:p>', 999) || repeat('</x:p></x:T>', 999));
SELECT count(*) FROM pg_temp.parse(repeat('<x:T><x:p>', 100000));
SELECT pg_temp.parse('<x:T' || string_agg(format(' x:p%s="1"', i), '') || '/>')
FROM generate_series(1, 200000) i;
