-- SPARQL updates are writes like any other
CREATE SCHEMA updates;
SET search_path = updates, public;
INSERT INTO triple_prefix VALUES ('', 'http://e/');
SELECT triple_create('kb', quads => true), triple_create('triples');
CREATE VIEW contents AS
	SELECT replace(concat_ws(' ', rdf_value(s), rdf_value(p), rdf_value(o), rdf_value(g)), 'http://e/', ':') AS quad
	FROM kb ORDER BY 1;

-- The counts are of rows that changed, and each operation sees those before it.
SELECT * FROM sparql_update('kb', 'INSERT DATA { :a :p :b . :b :p :a . :a :p :b . :b :p :c };
	INSERT { GRAPH :g { ?s :q ?o } } WHERE { ?s :p ?o }; DELETE DATA { :b :p :c . :no :such :triple }');
TABLE contents;

-- All deletions come before all insertions, so a pair that swaps places stays.
SELECT * FROM sparql_update('kb', 'DELETE { ?s :p ?o } INSERT { ?o :p ?s } WHERE { ?s :p ?o }');
SELECT count(*) FROM kb WHERE p = ':p';

-- Parameters are terms, and blank nodes are new each time.
SELECT * FROM sparql_update('triples', 'INSERT DATA { $1 :says $2; :has [], $3 }', ':a', '" } ; CLEAR ALL #'::text, NULL);
SELECT * FROM sparql_update('triples', 'INSERT DATA { $1 :says $2; :has [], $3 }', ':a', '" } ; CLEAR ALL #'::text, NULL);
SELECT (sparql_update('triples', 'DELETE DATA { :a :has $1 }', o)).removed FROM triples WHERE p = ':has';
TABLE triples;

-- They belong to the caller's transaction, and a request fails as a whole.
BEGIN;
SELECT * FROM sparql_update('kb', 'MOVE :g TO DEFAULT');
TABLE contents;
ROLLBACK;
SELECT * FROM sparql_update('kb', 'CLEAR ALL; LOAD <http://example.org/data.ttl>');
SELECT * FROM sparql_update('kb', 'LOAD SILENT <http://example.org/data.ttl>');
SELECT count(*) FROM kb;

-- What would lose data is refused.
SELECT * FROM sparql_update('kb', 'COPY :misspelled TO DEFAULT');
SELECT * FROM sparql_update('kb', 'COPY SILENT :misspelled TO DEFAULT');
SELECT * FROM sparql_update('kb', 'MOVE :g TO $1', NULL);
SELECT * FROM sparql_update('kb', 'MOVE :g TO $1', 'http://e/h'::text);
SELECT * FROM sparql_update('kb', 'CLEAR GRAPH $1', NULL);
SELECT * FROM sparql_update('kb', 'CREATE GRAPH :g');
SELECT * FROM sparql_update('kb', 'INSERT DATA { $1 :p 1 }', 'http://e/a'::text);
SELECT * FROM sparql_update('kb', 'INSERT DATA { ?s :p 1 }');
SELECT * FROM sparql_update('triples', 'INSERT DATA { GRAPH :g { :a :p 1 } }');

-- Graph management takes the default graph as it is stored.
SET triplestore.union_default_graph = on;
SELECT * FROM sparql_update('kb', 'COPY DEFAULT TO :copy; DROP GRAPH :copy');
RESET triplestore.union_default_graph;

-- Tables without RDF
CREATE TABLE follows (who int, how text, whom int) USING triplestore;
SELECT * FROM sparql_update('follows', 'INSERT DATA { 1 "likes" 2 };
	INSERT { ?b "likes" ?c } WHERE { ?a "likes" ?b BIND (?b + 1 AS ?c) }');
SELECT * FROM follows ORDER BY 1;
SELECT * FROM sparql_update('follows', 'INSERT DATA { 1 "likes" :a }');

-- Triggers fire.
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
	RAISE NOTICE '% %', TG_OP, coalesce(NEW, OLD);
	RETURN NULL;
END $$;
CREATE TRIGGER tell AFTER INSERT OR DELETE ON follows FOR EACH ROW EXECUTE FUNCTION tell();
SELECT * FROM sparql_update('follows', 'DELETE { 1 ?p ?o } INSERT { 1 "blocks" ?o } WHERE { 1 ?p ?o }');

-- Privileges apply, and only a WHERE clause needs SELECT.
CREATE ROLE regress_sparql_writer;
GRANT USAGE ON SCHEMA updates TO regress_sparql_writer;
GRANT INSERT ON kb TO regress_sparql_writer;
SET ROLE regress_sparql_writer;
SELECT * FROM sparql_update('kb', 'INSERT DATA { :c :p :d }');
SELECT * FROM sparql_update('kb', 'INSERT { :c :p ?o } WHERE { ?s ?p ?o }');
SELECT * FROM sparql_update('kb', 'DELETE DATA { :c :p :d }');
RESET ROLE;
BEGIN READ ONLY;
SELECT * FROM sparql_update('kb', 'INSERT DATA { :c :p :e }');
ROLLBACK;

SET client_min_messages = warning;
DROP SCHEMA updates CASCADE;
DROP ROLE regress_sparql_writer;
DELETE FROM triple_prefix WHERE prefix = '';
