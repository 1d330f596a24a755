-- triple_parse: the text formats, and what their errors say.
\pset format unaligned
\pset tuples_only on
\set SHOW_CONTEXT never

-- Statements as lines, without the random start of blank node labels.
CREATE FUNCTION pg_temp.parse(document text, format text = 'turtle', base text = NULL)
RETURNS SETOF text LANGUAGE sql AS $$
	SELECT regexp_replace(concat_ws(' ', s, p, o, g), '_:\w{11}', '_:', 'g')
	FROM triple_parse(document, format, base)
$$;

SELECT pg_temp.parse($$
	@prefix : <x:> . BASE <http://example.org/a/b>
	<c> a :T ; :p "s"@EN-gb, 'q', 01, -1.50, 1e3, true ; :q [ :r (<../d> _:n) ] .$$);
SELECT pg_temp.parse('<x:s> <x:p> <x:o> . <x:g> { <x:s> <x:p> 1 }', 'TriG');
SELECT pg_temp.parse(E'<x:s> <x:p> "\\u00E9\\t" _:g.\n_:g <x:p> <x:o> . # note', 'N-Quads');
SELECT count(*) FROM triple_parse(NULL);
SELECT count(*) FROM triple_parse('');

-- Valid documents that serd by itself misreads or refuses.
SELECT pg_temp.parse('<x:s> <x:p> 42.');
SELECT pg_temp.parse('_:B1 <x:p> _:b1, [] .');
SELECT pg_temp.parse('@prefix true1: <x:> . <x:s> <x:p> true1:a, true.');
SELECT pg_temp.parse('_:base <x:p> 1 . <graph> <x:p> 2 .', base => 'x:/');
SELECT pg_temp.parse('<x:s> <x:p> """a"\n""", "b" @en, "c" ^^ <x:t> .');
SELECT pg_temp.parse('PREFIX a:<x:>a:s a:p("" "x").');

-- Blank nodes of two calls differ.
SELECT a.s = a.o, a.s = b.s FROM triple_parse('_:a <x:p> _:a .') a, triple_parse('_:a <x:p> _:a .') b;

-- Without a format, it is told from the content, even far into the document.
SELECT pg_temp.parse('<x:s> <x:p> <x:o> <x:g> .', NULL);
SELECT pg_temp.parse('GRAPH <x:g> { <x:s> <x:p> <x:o> }', NULL);
SELECT pg_temp.parse(E'<x:s>\n<x:p>\n<o> .', NULL, 'x:/');
SELECT count(*), count(DISTINCT s)
FROM triple_parse(repeat(E'_:s <x:p> <x:o> .\n', 20000) || '_:s <x:p> 1, 2 .', NULL);
SELECT count(*) FROM triple_parse('<x:s> <x:p> 0' || repeat(', 1', 100000) || '.', NULL);

-- Errors give the line, the column in characters, and the cause.
SELECT pg_temp.parse(E'<x:é> <x:p> 1 .\n<x:é> foaf:name "a" .');
SELECT pg_temp.parse(E'<x:s> <x:p> 1\n\n# note\n<x:s> <x:p> 2 .');
SELECT pg_temp.parse(E'<x:s> <x:p> 1 .\r\n<x:s> <x:p> 2 .\r<x:s> <x:p> .');
SELECT pg_temp.parse('<x:s> <x:p> [ <x:q> 1');
SELECT pg_temp.parse('<s> <x:p> 1 .');
SELECT pg_temp.parse('<x:s> <x:p> <x:a b> .');
SELECT pg_temp.parse('<x:s> <x:p> "C:\dir" .');
SELECT pg_temp.parse('<x:s> <x:p> "\uD83D\uDE00" .');
SELECT pg_temp.parse(E'<x:s> <x:p> """a\nb .');
SELECT pg_temp.parse('<x:s> <x:p> yes .');
\set VERBOSITY sqlstate
SELECT pg_temp.parse('true <x:p> 1 .'); -- serd's releases notice it at different points
\set VERBOSITY default
SELECT pg_temp.parse('<< <x:s> <x:p> 1 >> <x:p> 2 .');
SELECT pg_temp.parse('<x:g> { <x:s> <x:p> 1 }');
SELECT pg_temp.parse('<x:s> <x:p> <x:o>', 'ntriples');
SELECT pg_temp.parse('<x:s> <x:p> <x:o> <x:g> .', 'ntriples');
SELECT pg_temp.parse('<x:s> a <x:o> .', 'ntriples');
SELECT pg_temp.parse('<x:s> <x:p> <o> .', 'ntriples', 'x:/');
SELECT pg_temp.parse(repeat(E'<x:s> <x:p> <x:o> .\n', 20000) || '"s" <x:p> <x:o> .', 'nquads');

-- What is not read is named.
SELECT pg_temp.parse('{ "@id": "x:s" }');
SELECT pg_temp.parse('<!DOCTYPE html><title>404</title>', NULL);
SELECT pg_temp.parse(E'name,age\nAda,36', NULL);
SELECT pg_temp.parse('<?xml version="1.0"?><a/>');
SELECT pg_temp.parse('', 'jsonld');
SELECT pg_temp.parse('', base => 'data/');

-- Nesting has a limit, and so has the stack if it is smaller.
SELECT count(*) FROM triple_parse('<x:s> <x:p> ' || repeat('[ <x:p> ', 2000) || 1 || repeat(']', 2000) || '.');
SELECT count(*) FROM triple_parse('<x:s> <x:p> ' || repeat('(', 1000000));
SET max_stack_depth = '100kB';
\set VERBOSITY sqlstate
SELECT count(*) FROM triple_parse('<x:s> <x:p> ' || repeat('[ <x:p> ', 2000));
\set VERBOSITY default
RESET max_stack_depth;
