-- SPARQL queries: what the W3C's suites leave out, and what is particular to SQL
CREATE SCHEMA queries;
SET search_path = queries, public;
\pset null (null)
\set SHOW_CONTEXT never
INSERT INTO triple_prefix VALUES ('', 'http://e/');
SELECT triple_create('kb', quads => true);
SELECT * FROM sparql_update('kb', $$ INSERT DATA {
	:ann a :Cat; :name "Ann"; :age 3; :likes :bob, :cy; :home [ :in [ :name "Lima" ] ] .
	:bob a :Dog; :name "Bob"@en; :age 5.0; :likes :ann .
	:cy a :Cat; :age 5 .
	GRAPH :g1 { :ann :weight 4 . :bob :weight 9 }
	GRAPH :g2 { :ann :weight 4 . :g2 :by :cy }
} $$);

-- The solutions of a query, a line each.
CREATE FUNCTION run(query text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT replace(replace(replace(line, E'\t', ' | '), 'http://e/', ':'),
		'http://www.w3.org/2001/XMLSchema#', '')
	FROM string_to_table(left(sparql_document('kb', query, 'tsv'), -1), E'\n') AS line
$$;
\pset tuples_only on
\pset format unaligned

-- The result joins with SQL; an unbound variable is NULL.
SELECT who, name, age * 12 AS months FROM sparql('kb',
	'SELECT * { ?who :age ?age OPTIONAL { ?who :name ?name } FILTER (?age >= $1) } ORDER BY ?who', 4)
	AS m(who text, name text, age numeric);
SELECT sparql_json('kb', 'SELECT ?who ?name ?age { ?who :name ?name; :age ?age } ORDER BY ?who');
SELECT sparql_ask('kb', 'ASK { $1 :likes ?x }', ':cy'), sparql_ask('kb', 'ASK { $1 :likes ?x }', ':bob');
SELECT * FROM sparql_construct('kb', 'CONSTRUCT { ?b :likedBy ?a . ?n :nameOf ?a . :x :y $1 }
	WHERE { ?a :likes ?b; :name ?n }', 'z'::text);
SELECT rdf_kind(s), p, rdf_kind(o) FROM sparql_construct('kb', 'DESCRIBE ?x { ?x :age 3 }') ORDER BY 2, 1;
SELECT count(*) FROM sparql_construct('kb', 'DESCRIBE :cy :nobody $1', '{:bob}'::rdfterm[]);

-- Parameters in expressions and in clauses
SELECT * FROM sparql('kb', 'SELECT ?who { ?who :age ?a FILTER (?a IN ($1) && !BOUND($2)) } ORDER BY ?who',
	ARRAY[5, 6], NULL::int) AS m(who text);
SELECT * FROM sparql('kb', 'SELECT (COUNT(*) AS ?n) FROM $1 { ?s :weight ?w }', '{:g1,:g2}'::rdfterm[])
	AS m(n int);
SELECT sparql_ask('kb', 'ASK { FILTER ($1 > 2) }', ARRAY[1, 3]);

-- NULL never widens what matches.
SELECT sparql_ask('kb', 'ASK { VALUES (?who ?age) { ($1 $2) } ?who :age ?age }', ':ann', age),
	sparql_ask('kb', 'ASK { :bob :age ?age FILTER (?age NOT IN ($1)) }', age)
FROM unnest(ARRAY[3, NULL]) AS age;

-- NOW() is the same in all solutions, however they are fetched.
BEGIN;
DECLARE times CURSOR FOR SELECT t FROM sparql('kb', 'SELECT (NOW() AS ?t) { VALUES ?n { $1 } }',
	(SELECT array_agg(n) FROM generate_series(1, 3000) AS n)) AS m(t text);
FETCH times \gset first_
MOVE 2998 IN times;
FETCH times \gset last_
SELECT :'first_t' = :'last_t';
COMMIT;

-- Values that are equal tie in ORDER BY, and all kinds of term have their place.
SELECT run('SELECT ?who { ?who :age ?age } ORDER BY DESC(?age) ?who');
SELECT run('SELECT ?x { VALUES ?x { "b" "a"@en 10 -1e300 "NaN"^^xsd:double 9.5 true :a UNDEF -2 0.001 ""
	"a\u0000" "a" 123456789012345678901234567891 123456789012345678901234567890 "x"^^:t -10
	"2020-01-01T03:00:00+05:00"^^xsd:dateTime "2019-12-31T23:00:00Z"^^xsd:dateTime } } ORDER BY ?x');

-- Aggregates without GROUP BY give a row even when nothing can match.
SELECT run('SELECT (COUNT(*) AS ?n) (SUM(?a) AS ?sum) (MAX(?a) AS ?max) { ?s :age ?a FILTER BOUND(?none) }');
SELECT run('SELECT (COUNT(*) AS ?n) { ?s :age ?a FILTER (false) } GROUP BY ?none');
SELECT run('SELECT ?class (AVG(?a) AS ?mean) (COUNT(DISTINCT *) AS ?n) (MIN(?name) AS ?first)
	{ ?s a ?class; :age ?a OPTIONAL { ?s :name ?name } } GROUP BY ?class ORDER BY ?class');

-- A graph's variable is unbound inside GRAPH, whose pattern runs for each graph.
SELECT run('SELECT * { GRAPH ?g { SELECT (SUM(?w) AS ?total) { ?s :weight ?w } } } ORDER BY ?g');
SELECT run('SELECT * { GRAPH ?g { OPTIONAL { ?s :by ?who } FILTER (!BOUND(?g)) } } ORDER BY ?g');
SELECT run('SELECT ?g ?s { GRAPH ?g { ?s :weight ?w MINUS { ?x :by ?y } } } ORDER BY ?g ?s');

-- Expressions, each with its value
CREATE FUNCTION eval(VARIADIC expressions text[]) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT e || ' => ' || (SELECT run(format('SELECT (%s AS ?x) {}', e)) OFFSET 1) FROM unnest(expressions) AS e
$$;
SELECT eval('9223372036854775807 + 1', '-(-9223372036854775808)', '4611686018427387904 * 4 - 1',
	'1 / 3', '6 / 2', '1 / 0', '1e0 / 0', '0.1 + 0.2', '1 + "1.5"^^xsd:float', '"1"^^xsd:byte + 1',
	'"300"^^xsd:byte + 1', 'ROUND(-2.5)', 'ROUND(-0.2e0)', 'ROUND(0.49999999999999994e0)', 'CEIL(-0.5)');
SELECT eval('xsd:integer(" 12 ")', 'xsd:integer(-2.9e0)', 'xsd:integer("1.5")', 'xsd:byte(200)',
	'xsd:decimal(1e-7)', 'xsd:decimal("INF"^^xsd:double)', 'xsd:string(1.50e2)', 'xsd:string(1e7)',
	'xsd:boolean("NaN"^^xsd:float)', 'xsd:date("2020-02-29T24:00:00-05:30"^^xsd:dateTime)',
	'xsd:dateTime("2020-02-30T00:00:00")', 'TIMEZONE("2020-01-01-05:30"^^xsd:date)');
SELECT eval('UCASE("straße")', 'LCASE("ΟΔΟΣ"@el)', 'SUBSTR("añb😀c", 2, 3)', 'SUBSTR("abc", 0, 2)',
	'SUBSTR("abc", 1.5)', 'SUBSTR("abc", 2, -1)', 'STRLEN("a\u0000😀")', 'IRI("a b")', 'IRI("relative")',
	'STRLANG("a", "not a tag")', 'STRDT("a", rdf:langString)');
SELECT eval('REGEX("É", "é", "i")', 'REGEX("é", "^\\w$")', 'REGEX("_", "\\w")', 'REGEX("<", "\\w")', 'REGEX("٣", "\\d")',
	'REGEX("e", "[a-z-[aeiou]]")', 'REGEX("α", "\\p{IsGreek}")', 'REGEX("a", "\\p{Lu}")',
	'REGEX("a\nb", "a.b")', 'REGEX("a\nb", "a.b", "s")', 'REGEX("a\nb", "^b", "m")',
	'REGEX("ab", "a b", "x")', 'REGEX("a.b", "A.", "qi")', 'REGEX("abab", "^(ab)\\1$")',
	'REGEX("a", "(")', 'REGEX("a", "a", "z")', 'REGEX("a", "(?i)a")',
	'REPLACE("añb"@es, "(ñ)|z", "[$1\\$$2]")', 'REPLACE("aaa", "^a", "b")', 'REPLACE("<a><b>", "<.*?>", "x")',
	'REPLACE("a", "b*", "x")', 'REPLACE("a", "a", "$")');

-- The first alternative wins, each quantifier has its own appetite, and counts may be large.
SELECT eval('REPLACE("abc", "a|ab", "x")', 'REPLACE("a/b/c", ".*?/(.*)", "[$1]")',
	'REPLACE("abcd", "(a|ab)(c|bcd)(d*)", "$1-$2-$3")', 'REPLACE("😀a😀", "(.)a", "$1$1")',
	'REPLACE("a\n", "a$", "x")', 'REPLACE("a\na\n", "^a$", "x", "m")', 'REPLACE("\r\n", ".", "x", "s")',
	'REPLACE("a.A.", "a.", "$0", "qi")', 'REPLACE("a", "", "x")', 'REPLACE("", "a", "x")',
	'REPLACE("abac", "(a??)*?c", "x")', 'REPLACE("abac", "(|a)+?c", "x")',
	'REGEX("a", "\\p{Lu}", "i")', 'REGEX("éÉ", "(é)\\1", "i")', 'REGEX("aa\n", "(a)\\1$")');
SELECT sparql_ask('kb', 'ASK { FILTER REGEX($1, "^a{300}$") }', repeat('a', n)) FROM generate_series(299, 301) AS n;
SELECT sparql_ask('kb', 'ASK { FILTER (REPLACE("a", $1, "") = "") }', repeat('a*', 5000));
SELECT run('SELECT (COUNT(DISTINCT ?b) AS ?blanks) (COUNT(DISTINCT ?u) AS ?uuids) (COUNT(DISTINCT ?t) AS ?times)
	{ ?s :age ?a BIND (BNODE() AS ?b) BIND (UUID() AS ?u) BIND (NOW() AS ?t) }');

-- Documents escape what they must.
SELECT replace(sparql_document('kb', 'SELECT * { VALUES (?a ?b ?c) { ($1 UNDEF ""@en) (<http://e/?x&y> 1 $2) } }',
	format, E'<"a",\tb>\r\n\\'::text, '_:n'), E'\r', '(CR)') FROM unnest('{json,xml,csv,tsv}'::text[]) AS format;
SELECT sparql_document('kb', 'ASK {}', format) FROM unnest('{json,xml}'::text[]) AS format;
SELECT sparql_document('kb', 'CONSTRUCT WHERE { :cy ?p ?o }', 'turtle');
\set VERBOSITY sqlstate
SELECT sparql_document('kb', 'SELECT ("\u0001" AS ?x) {}', 'xml');
\set VERBOSITY default
SELECT sparql_document('kb', 'SELECT * {}', 'turtle');

-- Plans: patterns join before OPTIONAL, conditions go down, and NOT EXISTS is a join.
CREATE FUNCTION plan(query text) RETURNS SETOF text LANGUAGE sql AS $$
	SELECT line FROM triple_explain('kb', query) AS line
	WHERE line !~ '^ *(Step |Kernels|\d+ before)'
$$;
SELECT plan('SELECT ?s (STRLEN(?n) AS ?length) { ?s :age ?a OPTIONAL { ?s :name ?n } ?s a :Cat
	FILTER (?a < 9 && NOT EXISTS { ?s :likes :ann }) } ORDER BY DESC(?a) LIMIT 2');
SELECT plan('SELECT (COUNT(DISTINCT *) AS ?count) { ?s :age ?a OPTIONAL { ?s :name ?n } FILTER (!BOUND(?n)) }');
SELECT plan('SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o FILTER (?p IN (:age, :likes)) } GROUP BY ?p');
SELECT plan('SELECT * { VALUES ?s { :ann :cy } ?s :age ?a BIND (EXISTS { ?s :name ?n } AS ?named) }');

-- What is refused
SELECT run('SELECT * { SERVICE <http://example.org/sparql> { ?s ?p ?o } }');
SELECT run('SELECT * { :cy :age ?a SERVICE SILENT <http://example.org/sparql> { ?s ?p ?o } }');
SELECT run('SELECT (:f(1) AS ?x) {}');
SELECT run('SELECT (STRLEN() AS ?x) {}');
SELECT run('SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }');
SELECT run('SELECT * { ?s ?p ?o FILTER (COUNT(*) > 1) }');
SELECT run('SELECT * { ?s ?p ?o BIND (1 AS ?o) }');
SELECT run('SELECT * { ?s ?p ?o } LIMIT ten');
SELECT run('CLEAR ALL');
SELECT * FROM sparql('kb', 'DESCRIBE :ann') AS m(x text);
SELECT sparql_form('ASK {}'), sparql_form('DELETE WHERE { $1 ?p ?o }'), sparql_form('');

-- A long chain of operators needs stack, and is refused when there is too little.
SET max_stack_depth = '200kB';
\set VERBOSITY sqlstate
SELECT sparql_ask('kb', 'ASK { FILTER (' || repeat('1 + ', 100000) || '1) }');
\set VERBOSITY default
SELECT sparql_ask('kb', 'ASK { FILTER (' || repeat('false || ', 100000) || 'true) }');
RESET max_stack_depth;
SELECT sparql_ask('kb', 'ASK {} HAVING ' || repeat('(1)', 5001));
SELECT run('SELECT (COUNT(*) AS ?count) { ' || repeat('?s :age ?a OPTIONAL { ?s :name ?n } FILTER (?a > 3) ', 400) || '}');

-- Anything can be cancelled.
SET statement_timeout = '100ms';
SELECT sparql_ask('kb', 'ASK { FILTER REGEX($1, "^(.*)(.*)(.*)(.*)\\4\\3\\2\\1$") }', string_agg(md5(n::text), ''))
	FROM generate_series(1, 100) AS n;
SELECT sparql_ask('kb', 'ASK { FILTER (REPLACE($1, "(a*)*b", "") = "") }', repeat('a', 100));
SELECT sparql_ask('kb', 'ASK { FILTER REGEX("ab", "(((){9999999}){9999999}){9999999}b") }');
SELECT sparql_ask('kb', 'ASK {' || string_agg(format('?s%s ?p%1$s ?o%1$s .', n), '') || ' FILTER (STRLEN(STR(?s1)) < STRLEN(STR(?s9)) - 999) }')
	FROM generate_series(1, 9) AS n;
RESET statement_timeout;

SET client_min_messages = warning;
DROP SCHEMA queries CASCADE;
DELETE FROM triple_prefix WHERE prefix = '';
