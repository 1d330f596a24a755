-- Relational tables as triples, and patterns as views.
CREATE SCHEMA planner_import;
SET search_path = planner_import, public;
\pset format unaligned
SELECT triple_create('kb');

-- A composite foreign key that refers to a key other than the primary one.
CREATE TABLE "Dept" (id int PRIMARY KEY, name text, city text, UNIQUE (name, city));
CREATE TABLE people ("first name" text, no numeric, height real, born date, photo bytea, member boolean,
	dept text, city text, extra int, home rdfterm,
	PRIMARY KEY (no, "first name"), FOREIGN KEY (city, dept) REFERENCES "Dept" (city, name));
ALTER TABLE people DROP extra;
INSERT INTO "Dept" VALUES (23, 'sales', 'Köln');
INSERT INTO people VALUES ('Zoë a/b;c=d', 1.50, 1.7, '1990-02-03', '\x0aff', true, 'sales', 'Köln', '<http://e/home>'),
	('Al', 2, NULL, NULL, NULL, NULL, 'sales', NULL, NULL);
SELECT triple_import('kb', '"Dept"', 'http://e/'), triple_import('kb', 'people', 'http://e/');
SELECT * FROM kb ORDER BY s, p;
SELECT triple_import('kb', 'people', 'http://e/') AS again;

-- Rows without a key are blank nodes: equal rows stay apart, and references find theirs.
TRUNCATE kb;
CREATE TABLE tags (tag text UNIQUE, weight int);
CREATE TABLE uses (tag text REFERENCES tags (tag));
INSERT INTO tags VALUES ('a', 1), ('b', 2);
INSERT INTO uses VALUES ('b'), ('b'), (NULL);
SELECT triple_import('kb', 'uses', 'http://e/'), triple_import('kb', 'tags', 'http://e/'),
	triple_import('kb', 'uses', 'http://e/') AS again;
SELECT rdf_kind(row), weight FROM triple_match('kb', '?row <http://e/uses#ref-tag> [<http://e/tags#weight> ?weight]')
	AS m(row rdfterm, weight int);

-- A key to a partitioned table gives one reference.
TRUNCATE kb;
CREATE TABLE parts (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE parts_low PARTITION OF parts FOR VALUES FROM (0) TO (10);
CREATE TABLE orders (id int PRIMARY KEY, part bigint REFERENCES parts);
INSERT INTO parts VALUES (1);
INSERT INTO orders VALUES (7, 1);
SELECT triple_import('kb', 'orders', 'http://e/');
SELECT * FROM kb ORDER BY s, p;

SELECT triple_import('kb', 'orders', 'shop/');
SELECT triple_import('kb', 'orders', 'http://e/#');
SELECT triple_import('orders', 'orders', 'http://e/');
SELECT triple_import('kb', 'orders_pkey', 'http://e/');

-- The caller's privileges and row security apply to the source.
CREATE ROLE regress_importer;
GRANT USAGE ON SCHEMA planner_import TO regress_importer;
GRANT ALL ON kb TO regress_importer;
ALTER TABLE tags ENABLE ROW LEVEL SECURITY;
CREATE POLICY light ON tags USING (weight = 1);
GRANT SELECT ON tags TO regress_importer;
SET ROLE regress_importer;
SELECT triple_import('kb', 'parts', 'http://e/');
SELECT triple_import('kb', 'tags', 'http://e/');
RESET ROLE;

-- Views
SELECT triple_view('order_parts', 'kb', '?theOrder <http://e/orders#ref-part> ?part . FILTER (?part != "it''s")');
SELECT * FROM order_parts;
SELECT triple_view('"Sizes"', 'kb', 'SELECT ?p (COUNT(*) AS ?P) { <http://e/orders/id=7> ?p ?o } GROUP BY ?p');
SELECT * FROM "Sizes" ORDER BY p;
SELECT triple_view('dice', 'kb', 'SELECT (RAND() AS ?r) {}');
SELECT r < 1 AS is_below_one FROM dice;

-- A view keeps the meaning that its prefixes had, and follows its table.
INSERT INTO triple_prefix VALUES ('shop', 'http://e/');
SELECT triple_view('classes', 'kb', 'SELECT ?class { [] a ?class } VALUES ?class { shop:orders rdf:nil }');
DELETE FROM triple_prefix WHERE prefix = 'shop';
SELECT DISTINCT * FROM classes;
SELECT substring(pg_get_viewdef('classes') FROM 'triple_match.*');
ALTER TABLE kb RENAME TO renamed;
SELECT count(*) FROM order_parts;
DROP TABLE renamed;

SELECT triple_view('v', 'renamed', '?s ?p $1');
SELECT triple_view('v', 'renamed', 'ASK { ?s ?p ?o }');
SELECT triple_view('v', 'renamed', '[] a <http://e/orders>');
SELECT triple_view('v', 'renamed', '?s ?p ?' || repeat('o', 64));
SELECT triple_view('v', 'orders', '?s ?p ?o');
SELECT triple_view('dice', 'renamed', '?s ?p ?o');

SET client_min_messages = warning;
DROP SCHEMA planner_import CASCADE;
DROP ROLE regress_importer;
