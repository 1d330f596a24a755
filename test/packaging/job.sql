-- The main job, for an installation to prove itself on: loads, joins, SPARQL and history, checked
-- against a heap table. It leaves the table kb. A blank line follows each statement, so that a
-- single-user server can read the file too.

CREATE EXTENSION triplestore;

CREATE TABLE edges AS
SELECT DISTINCT i % 1500 AS a, abs(hashint4(i) % 1500) AS b FROM generate_series(1, 20000) i;

SELECT triple_create('kb');

COPY (SELECT format('<urn:n:%s> foaf:knows <urn:n:%s> .', a, b) FROM edges)
TO PROGRAM '(echo "@prefix foaf: <http://xmlns.com/foaf/0.1/> ."; cat) | gzip >edges.ttl.gz';

DO $$
DECLARE
	triangles bigint := (SELECT count(*) FROM edges x, edges y, edges z
						 WHERE (x.b, y.b, z.b) = (y.a, z.a, x.a));
	reached bigint := (WITH RECURSIVE r(n) AS (SELECT b FROM edges WHERE a = 1
											   UNION SELECT b FROM r JOIN edges ON a = n)
					   SELECT count(*) FROM r);
BEGIN
	ASSERT triangles > 0 AND reached > 1000, 'the graph is dense enough';
	ASSERT (triple_load('kb', 'edges.ttl.gz')).added = (SELECT count(*) FROM edges), 'gzip';
	ASSERT triple_count('kb', '?x foaf:knows ?y . ?y foaf:knows ?z . ?z foaf:knows ?x') = triangles,
		'a pattern';
	ASSERT (SELECT count(*) FROM kb x, kb y, kb z WHERE (x.o, y.o, z.o) = (y.s, z.s, x.s)) = triangles,
		'a join in SQL';
	ASSERT triple_count('kb', '<urn:n:1> foaf:knows+ ?x') = reached, 'a path';
	PERFORM triple_commit('kb', 'Edges');
END $$;

DO $$
BEGIN
	ASSERT (triple_load('kb', lo_from_bytea(0, '<urn:n:1> <urn:name> "Ann" .'), 'turtle')).added = 1,
		'Turtle';
	ASSERT (triple_load('kb', lo_from_bytea(0,
		'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:u="urn:">
			<rdf:Description rdf:about="urn:n:2"><u:name>Bob</u:name></rdf:Description>
		 </rdf:RDF>'))).added = 1, 'RDF/XML';
	ASSERT ARRAY(SELECT name FROM sparql('kb',
			'SELECT (UCASE(?n) AS ?name) { [] <urn:name> ?n } ORDER BY ?n') AS m(name text))
		= '{ANN,BOB}', 'SPARQL';
	PERFORM triple_commit('kb', 'Names');
	ASSERT (SELECT count(*) FROM triple_diff('kb', 'HEAD~1', 'HEAD')) = 2, 'history';
	ASSERT NOT EXISTS (SELECT FROM triple_check('kb')), 'the check';
END $$;

SELECT triple_explain('kb', '?x foaf:knows ?y . ?y foaf:knows ?x');

