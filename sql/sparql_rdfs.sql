-- RDFS reasoning gives what a table that stores all consequences gives
CREATE SCHEMA rdfs;
SET search_path = rdfs, public;
INSERT INTO triple_prefix VALUES ('', 'http://e/');
SELECT triple_create('kb', quads => true), triple_create('closed', quads => true);

-- Random hierarchies with cycles, in the default graph and in one more
SELECT setseed(0.25);
CREATE FUNCTION some_term(kind text, count int) RETURNS rdfterm
	RETURN rdf_iri('http://e/' || kind || floor(random() * count));
INSERT INTO kb SELECT s, p, o, g FROM unnest('{NULL,:g}'::rdfterm[]) AS g, LATERAL (
	SELECT some_term('C', 9), 'rdfs:subClassOf'::rdfterm, some_term('C', 9), g FROM generate_series(1, 9)
	UNION ALL SELECT some_term('p', 6), 'rdfs:subPropertyOf', some_term('p', 6), g FROM generate_series(1, 5)
	UNION ALL SELECT some_term('x', 12), 'rdf:type', some_term('C', 9), g FROM generate_series(1, 12)
	UNION ALL SELECT some_term('x', 12), some_term('p', 6), some_term('x', 12), g FROM generate_series(1, 30)
	UNION ALL SELECT some_term('x', 12), ':isA', some_term('C', 9), g FROM generate_series(1, 3)
	UNION ALL SELECT ':isA', 'rdfs:subPropertyOf', 'rdf:type', g) AS t(s, p, o, each_graph);

-- The rules, applied in SQL until nothing changes
INSERT INTO closed SELECT * FROM kb;
DO $$ BEGIN LOOP
	INSERT INTO closed
	SELECT a.s, CASE WHEN a.p = b.s THEN b.o ELSE a.p END, CASE WHEN a.p = b.s THEN a.o ELSE b.o END, a.g
	FROM closed a JOIN closed b ON a.g IS NOT DISTINCT FROM b.g AND (
		a.o = b.s AND b.p = 'rdfs:subClassOf' AND a.p IN ('rdf:type', 'rdfs:subClassOf')
		OR b.p = 'rdfs:subPropertyOf' AND (a.p = b.s OR a.o = b.s AND a.p = b.p))
	EXCEPT SELECT * FROM closed;
	EXIT WHEN NOT FOUND;
END LOOP; END $$;

CREATE FUNCTION answer(tbl regclass, pattern text, reasoning text) RETURNS jsonb[] LANGUAGE sql AS $$
	SELECT set_config('triplestore.rdfs_reasoning', reasoning, true);
	SELECT array_agg(j ORDER BY j) FROM sparql_json(tbl, 'SELECT * { ' || pattern || ' }') AS j
$$;
SELECT pattern, answer('kb', pattern, 'on') = answer('closed', pattern, 'off') AS same,
	answer('kb', pattern, 'on') IS DISTINCT FROM answer('kb', pattern, 'off') AS derives
FROM unnest(ARRAY['?s ?p ?o', 'GRAPH ?g { ?s ?p ?o }', '?s a ?c', '?s ?p ?s', '?a rdfs:subClassOf ?b',
	'?a rdfs:subPropertyOf ?b', '?s a ?c; ?p [ a ?c ]', '?s :p0|:p1|:p2|a ?o', '?s (:p3|:p4|:p5)/a ?c',
	'?s :isA ?c', '?c rdfs:subClassOf [] BIND (EXISTS { :x1 a ?c } AS ?has)']) AS pattern;

-- Within paths, in each graph by its own hierarchies
SELECT path, bool_and(answer('kb', pattern, 'on') = answer('closed', pattern, 'off')) AS same,
	bool_or(answer('kb', pattern, 'on') <> answer('kb', pattern, 'off')) AS derives
FROM unnest(ARRAY['(:p0|:p1)+', '(:p2|^:p3)*', 'a?', '(^a|:p4)+', '(a/^a)+', 'rdfs:subClassOf?',
	'(:p5/a/rdfs:subClassOf)+', '^rdfs:subPropertyOf?', '!(:p0|:p1|:p2|:p3)', '!(a|:p4|^:p5|^:isA)',
	'(!(rdfs:subClassOf|:p1|:p2|:p3|:p4))+']) AS path,
	unnest(ARRAY['?s %s ?o', 'GRAPH ?g { ?s %s ?o }', 'GRAPH :g { ?s %s ?o }',
		'GRAPH ?g { [] a ?c BIND (EXISTS { :x1 %s ?c } AS ?has) }']) AS shape,
	format(shape, path) AS pattern
GROUP BY path ORDER BY path;

-- A partitioned table is asked only for the rows that a query needs, which include these.
CREATE TABLE parted (LIKE kb) PARTITION BY HASH (s);
CREATE TABLE part0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0) USING triplestore;
CREATE TABLE part1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1) USING triplestore;
INSERT INTO parted SELECT * FROM kb;
SELECT bool_and(answer('parted', pattern, 'on') IS NOT DISTINCT FROM answer('closed', pattern, 'off')) AS same
FROM generate_series(0, 5) AS n, unnest(ARRAY['?s :p%s+ ?o', ':x%s a? ?c', ':C%s rdfs:subClassOf* ?c']) AS shape,
	format(shape, n) AS pattern;

-- Every class and property as a constant
SELECT count(*) AS patterns,
	bool_and(answer('kb', pattern, 'on') IS NOT DISTINCT FROM answer('closed', pattern, 'off')) AS same
FROM (SELECT format(shape, n) FROM generate_series(0, 8) AS n, unnest(ARRAY['?s a :C%s', '?s :p%s ?o',
	'?s ?p :C%s', 'GRAPH :g { :x%s a :C%1$s }', '?s a :C%s MINUS { ?s :p%1$s [] }']) AS shape) AS t(pattern);

-- Graph management copies only what is stored.
SET triplestore.rdfs_reasoning = on;
SELECT added = (SELECT count(*) FROM kb WHERE g IS NULL) AS only_stored
FROM sparql_update('kb', 'COPY DEFAULT TO :copy');
RESET triplestore.rdfs_reasoning;

SET client_min_messages = warning;
DROP SCHEMA rdfs CASCADE;
DELETE FROM triple_prefix WHERE prefix = '';
