-- Prefixes of one's own.
\pset format unaligned
\set SHOW_CONTEXT never
BEGIN;
INSERT INTO triple_prefix VALUES ('mine', 'http://example.org/'), ('', 'urn:default:'), ('schema', 'https://schema.org/');
SELECT 'mine:a'::rdfterm, ':a'::rdfterm, '"1"^^mine:unit'::rdfterm, 'schema:name'::rdfterm \gx

-- The search path plays no part, not even with a table of the same name in front.
CREATE TEMP TABLE triple_prefix AS SELECT 'mine' AS prefix, 'urn:other:' AS iri;
SET LOCAL search_path = pg_temp;
SELECT 'mine:a'::public.rdfterm;
ROLLBACK;
SELECT 'schema:name'::rdfterm;
SELECT 'mine:a'::rdfterm;

-- A function sees the prefix that it has just added.
DO $$
BEGIN
	INSERT INTO triple_prefix VALUES ('mine', 'urn:mine:');
	RAISE NOTICE '%', 'mine:a'::rdfterm;
END $$;

-- So do parallel workers.
BEGIN;
CREATE TABLE prefixed_names AS SELECT 'mine:a' AS name;
SELECT count(set_config(name, 'on', true)) FROM pg_settings
	WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT name::rdfterm FROM prefixed_names;
ROLLBACK;

-- Rows are checked, and the standards' own prefixes keep their meaning.
INSERT INTO triple_prefix VALUES ('bad:', 'urn:a:');
INSERT INTO triple_prefix VALUES ('bad', '<urn:a:>');
INSERT INTO triple_prefix VALUES ('xsd', 'urn:a:');
INSERT INTO triple_prefix VALUES ('xsd', 'http://www.w3.org/2001/XMLSchema#');

-- Everyone reads the table; the database's owner writes it.
CREATE ROLE regress_term_user;
SET ROLE regress_term_user;
SELECT 'mine:a'::rdfterm;
DELETE FROM triple_prefix;
RESET ROLE;
BEGIN;
ALTER DATABASE :"DBNAME" OWNER TO regress_term_user;
SET LOCAL ROLE regress_term_user;
UPDATE triple_prefix SET iri = 'urn:owner:' WHERE prefix = 'mine' RETURNING *;
ROLLBACK;

-- A full IRI does not read the table.
BEGIN;
REVOKE SELECT ON triple_prefix FROM PUBLIC;
SET LOCAL ROLE regress_term_user;
SELECT '"1"^^<urn:unit>'::rdfterm;
SELECT 'mine:a'::rdfterm;
ROLLBACK;

DROP ROLE regress_term_user;
DELETE FROM triple_prefix WHERE prefix IN ('mine', 'xsd');
