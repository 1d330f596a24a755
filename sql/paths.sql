-- Property paths in patterns, and the functions that return closures and paths
CREATE SCHEMA paths;
SET search_path = paths, public;
\pset null (null)
INSERT INTO triple_prefix VALUES ('m', 'm:');
SELECT triple_create('map');

-- A ring of roads a, b, c; a road on to d and e; and a ferry from a to e
INSERT INTO map VALUES ('m:a', 'm:road', 'm:b'), ('m:b', 'm:road', 'm:c'), ('m:c', 'm:road', 'm:a'),
	('m:c', 'm:road', 'm:d'), ('m:d', 'm:road', 'm:e'), ('m:a', 'm:ferry', 'm:e'),
	('m:a', 'm:rail', 'm:b'), ('m:e', 'm:name', '"End"');

CREATE FUNCTION ends(pattern text) RETURNS text LANGUAGE sql AS $$
	SELECT string_agg(x, ' ' ORDER BY x COLLATE "C") FROM triple_match('map', pattern) AS m(x text)
$$;

-- "*", "+" and "?" give each node once, however many ways lead there; "|" and "/" keep repeats.
SELECT pattern, ends(pattern) FROM unnest(ARRAY[
	'm:a m:road+ ?x', 'm:d m:road+ ?x', 'm:d m:road* ?x', '?x m:road+ m:d', 'm:a (m:road|m:rail)? ?x',
	'm:a m:road?|m:rail ?x', 'm:a m:road*/m:name ?x', 'm:a (m:road/m:road)+ ?x', '?x m:road+ ?x',
	'm:a !m:ferry ?x', 'm:e !(m:road|^m:road) ?x', 'm:d !() ?x', 'm:a m:unknown* ?x']) pattern;

-- A path of no triples matches any term that the query names, but a variable only within the graph.
SELECT pattern, ends(pattern) FROM unnest(ARRAY[
	'm:new m:road* ?x', '?x m:road? 42', 'm:new m:road+ ?x', '?x m:unknown* ?x',
	'VALUES ?x { m:new m:a "End" m:road } ?x m:unknown* ?y', 'VALUES ?x { m:new m:d } ?x m:road* m:new',
	'VALUES ?x { m:new } FILTER EXISTS { ?x m:road* ?y }']) pattern;

-- The parts of a sequence meet in a variable, so it does not lead from such a term to itself.
SELECT source, ends(source || ' (m:ferry*/m:rail*)+ ?x'),
	ARRAY(SELECT node FROM triple_closure('map', source::rdfterm, 'm:ferry*/m:rail*')) AS closure
FROM unnest(ARRAY['m:new', 'm:d']) source;

-- Parameters
SELECT * FROM triple_match('map', '$1 $2* ?x', ARRAY['m:d', 'm:new']::rdfterm[], 'm:road') AS m(x text)
ORDER BY 1;
SELECT triple_count('map', '$1 m:road* ?x', NULL::rdfterm) AS null_end,
	triple_count('map', 'm:new m:road* m:new') AS same_term,
	triple_count('map', 'GRAPH ?g { m:a m:road* ?x }') AS no_graphs;

-- A bound end is used, whether it is a constant or comes from another pattern.
SELECT triple_explain('map', '?x (m:road|^m:ferry)+ ?y');
SELECT line FROM triple_explain('map', '?x m:road+ ?y . ?y m:name "End"') line WHERE line ~ 'Path|Walk';
SELECT triple_explain('map', 'm:b (m:road/!m:rail)* m:e');

-- Closures
SELECT * FROM triple_closure('map', 'm:a', 'm:road') ORDER BY depth, node;
SELECT * FROM triple_closure('map', 'm:e', '^m:road|^m:ferry', max_depth => 1) ORDER BY depth, node;
SELECT * FROM triple_closure('map', 'm:a', 'PREFIX : <m:> :road/:road') ORDER BY depth, node;
SELECT (SELECT count(*) FROM triple_closure('map', 'm:a', 'm:road', 0)) AS no_steps,
	(SELECT count(*) FROM triple_closure('map', 'm:new', 'm:road')) AS unknown_source,
	(SELECT count(*) FROM triple_closure('map', NULL, 'm:road')) AS null_source;

-- Triples are shown as they are stored, even where the path goes against them.
SELECT * FROM triple_shortest_path('map', 'm:a', 'm:d', 'm:road');
SELECT * FROM triple_shortest_path('map', 'm:b', 'm:e', '^m:rail|m:ferry');
SELECT * FROM triple_shortest_path('map', 'm:e', 'm:a', 'm:road');
SELECT * FROM triple_shortest_path('map', 'm:a', 'm:a', 'm:road');

-- A path comes once, in however many ways it matches.
SELECT path_no, string_agg(concat_ws(' ', s, p, o), ', ' ORDER BY step)
FROM triple_paths('map', 'm:a', 'm:e', 'm:road|m:road|m:rail|m:ferry', 4) GROUP BY 1 ORDER BY 1;
SELECT (SELECT max(path_no) FROM triple_paths('map', 'm:a', 'm:e', '!m:name', 3)) AS within_three,
	(SELECT max(path_no) FROM triple_paths('map', 'm:a', 'm:e', '!m:name', NULL, max_paths => 2)) AS two,
	(SELECT max(path_no) FROM triple_paths('map', 'm:a', 'm:a', 'm:road', 9)) AS cycles;

-- Costs by predicate
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road|m:rail|m:ferry',
	'{"m:road": 1, "m:rail": 0.5, "m:ferry": 4}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road|m:ferry', '{"m:road": 1, "m:ferry": 3}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road|m:ferry', '{"m:road": 1}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road', '{"m:road": -1}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road', '{"m:road": "far"}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road', '{"m:road": 1, "<m:road>": 2}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road', '{"m:road": 1e308}');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road', '[1]');
SELECT * FROM triple_cheapest_path('map', 'm:a', 'm:e', 'm:road');

-- Costs in a fourth column, on a table without RDF
CREATE TABLE flights (origin int, airline text, destination int, fare rdfterm) USING triplestore;
INSERT INTO flights VALUES (1, 'red', 2, '90'), (1, 'red', 2, '40'), (2, 'blue', 3, '19.5'),
	(1, 'red', 3, '6.0e1'), (3, 'blue', 4, '0');
SELECT step, s::int, rdf_value(p), o::int, cost, total
FROM triple_cheapest_path('flights', '1', '4', '"red"|"blue"');

-- A bad cost is refused even where the search would have stopped before it.
INSERT INTO flights VALUES (8, 'debt', 9, '-2'), (8, 'free', 9, NULL), (8, 'word', 9, '"5"'),
	(8, 'void', 9, '"NaN"^^xsd:double');
SELECT * FROM triple_cheapest_path('flights', '1', '2', '"red"|"debt"');
SELECT * FROM triple_cheapest_path('flights', '1', '2', '"red"|"free"');
SELECT * FROM triple_cheapest_path('flights', '1', '2', '"red"|"word"');
SELECT * FROM triple_cheapest_path('flights', '1', '2', '"red"|"void"');
SELECT * FROM triple_cheapest_path('flights', '1', '2', '"red"', graph => '40');

-- A path stays within one graph, unless graphs are merged.
SELECT triple_create('quads', quads => true);
INSERT INTO quads VALUES ('m:a', 'm:road', 'm:b', NULL), ('m:b', 'm:road', 'm:c', 'm:g1'),
	('m:c', 'm:road', 'm:d', 'm:g2'), ('m:g2', 'm:road', 'm:c', 'm:g2');
SELECT * FROM triple_match('quads', 'GRAPH ?g { m:b m:road* ?x }') AS m(g text, x text) ORDER BY 1, 2;
SELECT * FROM triple_match('quads', 'GRAPH ?g { ?g m:road+ ?x }') AS m(g text, x text) ORDER BY 1, 2;
SELECT triple_count('quads', 'GRAPH m:nowhere { m:a m:road* ?x }') AS missing_graph,
	triple_count('quads', 'SELECT * FROM NAMED m:g2 { GRAPH m:g1 { m:b m:road+ ?x } }') AS left_out;
SELECT * FROM triple_closure('quads', 'm:b', 'm:road', graph => 'm:g1');
SELECT * FROM triple_closure('quads', 'm:a', 'm:road');
SET triplestore.union_default_graph = on;
SELECT * FROM triple_closure('quads', 'm:a', 'm:road');
RESET triplestore.union_default_graph;

-- Bad input
SELECT * FROM triple_closure('map', 'm:a', 'm:road//m:rail');
SELECT * FROM triple_closure('map', 'm:a', 'm:road|$1');
SELECT * FROM triple_closure('map', 'm:a', '?p');
SELECT * FROM triple_closure('map', 'm:a', '');
SELECT * FROM triple_closure('map', 'm:a', repeat('(', 1000) || 'm:road' || repeat(')*', 1000));
SELECT * FROM triple_closure('map', 'm:a', 'm:road' || repeat('/m:road', 5000));
SELECT * FROM triple_closure('map', 'm:a', 'm:road', -1);
SELECT * FROM triple_closure('pg_class', 'm:a', 'm:road');
SELECT count(*) FROM triple_closure('map', 'm:a', repeat('(', 190) || 'm:road' || repeat(')*', 190));

-- Privileges and row security
CREATE ROLE regress_traveller;
GRANT USAGE ON SCHEMA paths TO regress_traveller;
SET ROLE regress_traveller;
SELECT * FROM triple_closure('map', 'm:a', 'm:road');
RESET ROLE;
GRANT SELECT ON map TO regress_traveller;
ALTER TABLE map ENABLE ROW LEVEL SECURITY;
CREATE POLICY closed ON map USING (o <> 'm:d');
SET ROLE regress_traveller;
SELECT * FROM triple_closure('map', 'm:a', 'm:road');
RESET ROLE;

SET client_min_messages = warning;
DELETE FROM triple_prefix WHERE prefix = 'm';
DROP SCHEMA paths CASCADE;
DROP ROLE regress_traveller;
