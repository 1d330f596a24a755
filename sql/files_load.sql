-- triple_load, from large objects.  test/t/040_files.pl has files, compression and privileges.
CREATE SCHEMA files_load;
SET search_path = files_load, public;
\set SHOW_CONTEXT never

-- Messages name the large object, so it always gets the same OID.
CREATE FUNCTION file(content bytea) RETURNS oid LANGUAGE sql AS $$
	SELECT lo_unlink(oid) FROM pg_largeobject_metadata WHERE oid = 4000000000;
	SELECT lo_from_bytea(4000000000, content);
$$;
CREATE FUNCTION file(content text) RETURNS oid RETURN file(convert_to(content, 'UTF8'));

SELECT triple_create('kb'), triple_create('quads', quads => true);

-- A table is a set, but each load has blank nodes of its own.
SELECT file(E'<x:s> <x:p> <x:o> .\n<x:s> <x:p> <x:o> .\n_:a <x:p> _:a .') AS lo \gset
SELECT * FROM triple_load('kb', :lo);
SELECT * FROM triple_load('kb', lo => :'lo', format => 'ntriples');
SELECT count(DISTINCT s), max(length(s::text)) FROM kb WHERE s = o;
SELECT * FROM triple_load('kb', file('# nothing'));

-- A quoted OID is text, and so a path.
SELECT * FROM triple_load('kb', :'lo');
SELECT * FROM triple_load('kb', 4000000001);
SELECT * FROM triple_load('kb', NULL);
SELECT * FROM triple_load('kb', :lo, on_error => 'ignore');

-- An error leaves the table as it was.
TRUNCATE kb;
\set bad_lines 'file(''<x:s> <x:p> "1" .\n<x:s> <x:p> "2 .\n\n<x:s> <x:p> "caf\\351" .\n<> <x:p> "3" .\r\n<x:s> <x:p> "4" .\n<x:s> <x:p> 5 .\n<x:s> <x:p>''::bytea)'
SELECT * FROM triple_load('kb', :bad_lines, 'ntriples');
SELECT count(*) FROM kb;

-- Or bad lines are skipped, and the first hundred are reported.
SELECT * FROM triple_load('kb', :bad_lines, on_error => 'skip');
SELECT o FROM kb ORDER BY o;
SET client_min_messages = error;
SELECT * FROM triple_load('kb', file(repeat(E'bad\n<x:s> <x:p> "6" .\n', 30000)), on_error => 'skip');
SELECT * FROM triple_load('kb', file(E'name,age\nAda,36'), on_error => 'skip');
RESET client_min_messages;
SELECT * FROM triple_load('kb', file('@prefix x: <x:> .'), on_error => 'skip');

-- "graph" is for the statements that name none.
\set two_graphs 'file(E''<x:s> <x:p> "1" .\\n<x:s> <x:p> "2" <x:g> .'')'
SELECT * FROM triple_load('quads', :two_graphs);
SELECT * FROM triple_load('quads', :two_graphs, graph => '<x:h>');
SELECT * FROM quads ORDER BY o, g;
SELECT * FROM triple_load('quads', :two_graphs, graph => '"h"');
SELECT * FROM triple_load('kb', :two_graphs);
SELECT * FROM triple_load('kb', :two_graphs, graph => '<x:h>');
SELECT * FROM triple_load('kb', file(E'<x:g> {\n<x:s> <x:p> 1 }'));

-- Text and integer columns take their own literals, and nothing else.
CREATE TABLE ages (who rdfterm, what rdfterm, years smallint) USING triplestore;
SELECT * FROM triple_load('ages', file('<x:ada> <x:age> 36 .'));
SELECT * FROM triple_load('ages', file(E'<x:bo> <x:age> 1,\n 100000 .'));
SELECT * FROM triple_load('ages', file('<x:bo> <x:age> "old" .'), on_error => 'skip');
SELECT * FROM ages;

-- Constraints apply.
ALTER TABLE ages ADD CHECK (years >= 0);
SELECT * FROM triple_load('ages', file('<x:bo> <x:age> -1 .'));

-- Terms come back as they went in, even a zero byte and ten megabytes.
TRUNCATE kb;
SELECT * FROM triple_load('kb', file($$@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
	<x:s> <x:p> "\t\b\n\r\f\"\'\\\u0000\U0010FFFF", "x"^^xsd:integer, +007, 123456789012345678901234567890,
		"2020-01-01T00:00:00+05:30"^^xsd:dateTime, "2020-01-01Z"^^xsd:date .$$));
SELECT replace(o::text, U&'\+10FFFF', '(U+10FFFF)') AS o FROM kb ORDER BY o::text COLLATE "C";
TRUNCATE kb;
SELECT * FROM triple_load('kb', file('<x:s> <x:p> "a\000b" .'::bytea));
SELECT o FROM kb;
TRUNCATE kb;
SELECT * FROM triple_load('kb', file(format(E'<x:s> <x:p> "%1$s" .\n<x:s> <x:q> """%1$s""" .', repeat('é', 5000000))));
SELECT p, rdf_value(o) = repeat('é', 5000000) AS whole FROM kb ORDER BY p;

SELECT lo_unlink(4000000000);
SET client_min_messages = warning;
DROP SCHEMA files_load CASCADE;
