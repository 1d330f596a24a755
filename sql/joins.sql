-- Joins: triple_match and its kin
CREATE SCHEMA joins;
SET search_path = joins, public;
\pset null (null)
INSERT INTO triple_prefix VALUES ('tv', 'http://example.org/tv/');
SELECT triple_create('kb');
INSERT INTO kb SELECT s, p, o FROM triple_parse($$
	@prefix : <http://example.org/tv/> .
	@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
	:Jerry a :Person; :name "Jerry"; :age 41; :hasFriend :Julia, :Larry, :Jerry .
	:Julia a :Person; :name "Julia"@en; :age 34; :actedIn :Seinfeld, :Veep .
	:Larry a :Person; :actedIn :Curb; :born "1947-07-02"^^xsd:date .
	:Seinfeld :location :NYC; :cast (:Jerry :Julia) .
	:Veep :location :DC .
	:Curb :location :LA .
$$);

-- The column list picks variables by name, in any order, and converts them.
SELECT * FROM triple_match('kb', 'tv:Jerry tv:hasFriend ?friend . ?friend tv:actedIn ?show')
	AS m(show text, friend rdfterm) ORDER BY 1;
SELECT * FROM triple_match('kb', '?who a tv:Person; tv:age ?Age; tv:name ?name')
	AS m(age smallint, name varchar(10)) ORDER BY 1;
SELECT born + 1 AS next_day FROM triple_match('kb', '[] tv:born ?born') AS m(born date);
SELECT * FROM triple_match('kb', '?x tv:hasFriend ?X . ?X tv:born []') AS m(x text, "X" text);

-- Abbreviations, a variable twice, a variable predicate, parts that share nothing
SELECT * FROM triple_match('kb', 'PREFIX : <http://example.org/tv/> ?show :cast (?lead [ :age ?age ])')
	AS m(show text, lead text, age int);
SELECT * FROM triple_match('kb', '?x ?p ?x') AS m(x text, p text);
SELECT triple_count('kb', '?a a tv:Person . ?b tv:location ?c') AS product,
	triple_count('kb', '') AS empty_pattern,
	triple_count('kb', '?a tv:unheardOf ?b') AS unknown_term,
	triple_count('kb', 'tv:Jerry tv:age 41') AS no_variables;

-- Sequences, inverses and alternatives keep their repeats; a semi-join drops them.
SELECT * FROM triple_match('kb', 'tv:Jerry tv:hasFriend/tv:actedIn/tv:location ?city')
	AS m(city text) ORDER BY 1;
SELECT triple_count('kb', '?who tv:name|tv:age ?x') AS either,
	triple_count('kb', '?who tv:age|tv:age ?x') AS twice,
	triple_count('kb', 'tv:Julia ^tv:hasFriend|tv:actedIn/tv:location ?x') AS mixed;
SELECT triple_semijoin('kb', '?who tv:actedIn/tv:location ?city', 'who') ORDER BY 1;
SELECT triple_semijoin('kb', '?who a tv:Person OPTIONAL { ?who tv:age ?age }', '?age') ORDER BY 1;

-- Parameters: an untyped literal is a term, text is a string, other types are cast.
SELECT triple_count('kb', '$1 tv:hasFriend ?x', 'tv:Jerry') AS untyped,
	triple_count('kb', '$1 tv:hasFriend ?x', 'tv:Jerry'::text) AS text_is_no_iri,
	triple_count('kb', '?x tv:name $1', 'Jerry'::text) AS text,
	triple_count('kb', '?x tv:age $1', 41) AS integer,
	triple_count('kb', '?x $2 $1', date '1947-07-02', 'tv:born') AS date,
	triple_count('kb', '?x tv:name $1', '"Jerry" . ?a ?b ?c'::text) AS never_spliced;

-- An array is any of its elements, and the same one wherever it stands.  NULL matches nothing.
SELECT triple_count('kb', '?x tv:age $1', ARRAY[34, 41, 41, NULL, 99]) AS any_of,
	triple_count('kb', '?x tv:age $1', '{}'::int[]) AS none,
	triple_count('kb', '?x tv:age $1', NULL::int) AS null_value,
	triple_count('kb', '?x tv:age $1', NULL::int[]) AS null_array,
	triple_count('kb', '?x tv:age $1', NULL) AS untyped_null,
	triple_count('kb', '$1 tv:hasFriend $1', '{tv:Jerry,tv:Julia}'::rdfterm[]) AS same_element,
	triple_count('kb', '$1 $2 ?x', VARIADIC '{tv:Julia,tv:actedIn}'::rdfterm[]) AS spread;
SELECT * FROM triple_match('kb', 'VALUES ?who { $1 } ?who tv:actedIn ?show',
	'{tv:Larry,tv:Nobody}'::rdfterm[]) AS m(who text, show text);
SELECT who, m.n FROM unnest('{tv:Julia,tv:Larry}'::rdfterm[]) AS who,
	LATERAL triple_count('kb', '$1 tv:actedIn []', who) AS m(n);
SELECT triple_count(NULL, '?s ?p ?o'), triple_count('kb', NULL),
	(SELECT count(*) FROM triple_match('kb', NULL) AS m(x text)),
	(SELECT count(*) FROM triple_semijoin('kb', '?s ?p ?o', NULL)),
	(SELECT count(*) FROM triple_explain(NULL, ''));

-- Tables without RDF
CREATE TABLE follows (who bigint, how text, whom bigint) USING triplestore;
INSERT INTO follows VALUES (1, 'likes', 2), (2, 'likes', 3), (3, 'blocks', 1);
SELECT * FROM triple_match('follows', '1 $1 ?b . ?b ?how ?c', 'likes'::text)
	AS m(b bigint, how text, c rdfterm);
SELECT * FROM triple_match('follows', '1 "likes" ?b . ?b "likes"/"blocks" ?c') AS m(b bigint, c bigint);

-- Graphs
SELECT triple_create('quads', quads => true);
INSERT INTO quads VALUES ('tv:a', 'tv:p', '1', NULL), ('tv:a', 'tv:p', '1', 'tv:g1'),
	('tv:a', 'tv:p', '2', 'tv:g1'), ('tv:a', 'tv:p', '2', 'tv:g2');
SELECT * FROM triple_match('quads', 'GRAPH ?g { ?s ?p ?o }') AS m(g text, o int) ORDER BY 1, 2;
SELECT triple_count('quads', '?s ?p ?o') AS default_graph,
	triple_count('quads', 'GRAPH tv:g1 { ?s ?p ?o }') AS g1,
	triple_count('quads', 'GRAPH tv:g3 { ?s ?p ?o }') AS unknown_graph,
	triple_count('quads', 'GRAPH $1 { ?s ?p ?o }', NULL) AS null_graph,
	triple_count('quads', 'GRAPH $1 { ?s ?p ?o }', '{tv:g1,tv:g2}'::rdfterm[]) AS either_graph,
	triple_count('kb', 'GRAPH ?g { ?s ?p ?o }') AS three_columns;
SET triplestore.union_default_graph = on;
SELECT o FROM triple_match('quads', '?s ?p ?o') AS m(o int) ORDER BY 1;
RESET triplestore.union_default_graph;

-- Plans
SET triplestore.enable_vector_kernels = off;
SELECT triple_explain('kb', '$1 tv:hasFriend ?friend . ?friend tv:actedIn ?show', 'tv:Jerry');
SELECT triple_explain('kb', '?a tv:unheardOf ?b');
RESET triplestore.enable_vector_kernels;

-- Mistakes in the pattern
SELECT triple_count('kb', E'?a tv:age ?b .\n  ?a tv:name');
SELECT triple_count('kb', '?a tv:age ?b ?a tv:name ?c');
SELECT triple_count('kb', '?a knows ?b');
SELECT triple_count('kb', '?é nope:knows ?b');
SELECT triple_count('kb', '?a <knows> ?b');
SELECT triple_count('kb', '?a <http://example.org/a b> ?b');
SELECT triple_count('kb', '?a tv:name "Jerry');
SELECT triple_count('kb', '?a tv:name "\d"');
SELECT triple_count('kb', '?a tv:name ~');
SELECT triple_count('kb', 'GRAPH ?g { ?a ?b ?c');
SELECT triple_count('kb', '?a tv:age $2', 1);
SELECT triple_count('kb', '?a tv:name $1', 'Jerry');
SELECT triple_count('kb', 'ASK {}');
SELECT triple_count('kb', '?s ?p ?o FILTER (RAND() < 0.5)');

-- Mistakes in the call
SELECT * FROM triple_match('kb', '?a tv:age ?b') AS m(c text);
SELECT * FROM triple_match('kb', '?Age tv:age ?AGE') AS m(age text);
SELECT * FROM triple_match('kb', 'tv:Jerry tv:name ?name') AS m(name int);
SELECT triple_match('kb', '?a tv:age ?b');
SELECT triple_semijoin('kb', '?a tv:age ?b', 'c');
CREATE TABLE plain (s rdfterm, p rdfterm, o rdfterm);
SELECT triple_count('plain', '?s ?p ?o');

-- Limits
SELECT triple_count('kb', repeat('{', 200) || repeat('}', 200));
SELECT triple_count('kb', repeat('{', 100000));
SELECT triple_count('kb', repeat(' ', 17000000));
SELECT triple_count('kb', 'FILTER (' || repeat('1 && ', 5000) || '1)');
SELECT triple_count('kb', repeat('?s ?p ?o . ', 5001));
SELECT triple_count('kb', repeat('[] tv:p 1 . ', 2001));

-- The caller's privileges and row security apply.
CREATE ROLE regress_joins_reader;
GRANT USAGE ON SCHEMA joins TO regress_joins_reader;
SET ROLE regress_joins_reader;
SELECT triple_count('kb', '?s ?p ?o');
SELECT triple_explain('kb', '?s ?p ?o');
RESET ROLE;
GRANT SELECT ON kb TO regress_joins_reader;
ALTER TABLE kb ENABLE ROW LEVEL SECURITY;
CREATE POLICY no_ages ON kb USING (p <> 'tv:age');
SET ROLE regress_joins_reader;
SELECT * FROM triple_match('kb', 'tv:Julia ?p ?o') AS m(p text, o text) ORDER BY 1, 2;
RESET ROLE;

SET client_min_messages = warning;
DROP SCHEMA joins CASCADE;
DROP ROLE regress_joins_reader;
DELETE FROM triple_prefix WHERE prefix = 'tv';
