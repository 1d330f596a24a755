-- The functions obey privileges and row security as a query would, whatever the search_path.
CREATE SCHEMA security;
CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA security TO regress_reader;
SET search_path = security, public;

CREATE TABLE notes (owner text, topic text, body text) USING triplestore;
CREATE INDEX ON notes USING blockmask (topic, body, owner);
INSERT INTO notes VALUES ('regress_reader', 'lunch', 'soup'), ('boss', 'lunch', 'soup'),
	('boss', 'plans', 'secret');

-- Every way of reading a whole table, with what it gives or why it fails.
CREATE FUNCTION attempts(tbl regclass) RETURNS TABLE (call text, outcome text) LANGUAGE plpgsql AS $$
BEGIN
	FOREACH call IN ARRAY ARRAY[
		$q$triple_count($1, '?a ?t ?b . ?c ?t ?b')$q$,
		$q$triple_semijoin($1, '?a ?t ?b', 'b')$q$,
		$q$(SELECT count(*) FROM triple_match($1, '?a ?t "secret"') m(a text))$q$,
		$q$(SELECT count(*) FROM triple_export($1, 'dot') l WHERE l ~ 'secret')$q$,
		$q$(SELECT count(*) > 0 FROM triple_stats($1))$q$,
		$q$(SELECT count(*) FROM triple_check($1))$q$]
	LOOP
		BEGIN
			EXECUTE format('SELECT string_agg(r::text, $q$ $q$ ORDER BY r::text) FROM (SELECT %s) q(r)', call)
				INTO outcome USING tbl;
		EXCEPTION WHEN insufficient_privilege THEN
			outcome := SQLERRM;
		END;
		call := substring(call FROM 'triple_\w+');
		RETURN NEXT;
	END LOOP;
END
$$;

SET ROLE regress_reader;
SELECT * FROM attempts('notes');
SELECT FROM triple_pages('notes_topic_body_owner_idx');
RESET ROLE;

-- Some columns are enough for SQL, but a pattern can ask about any of them.
GRANT SELECT (owner, topic) ON notes TO regress_reader;
SET ROLE regress_reader;
SELECT DISTINCT topic FROM notes ORDER BY topic;
SELECT body FROM notes;
SELECT * FROM attempts('notes');
RESET ROLE;
GRANT SELECT (body) ON notes TO regress_reader;
SET ROLE regress_reader;
SELECT * FROM attempts('notes');
RESET ROLE;

ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
CREATE POLICY own ON notes USING (owner = current_user::text);
GRANT ALL ON notes TO regress_reader;
SET ROLE regress_reader;
TABLE notes;
SELECT * FROM attempts('notes');

-- A plan does not tell a hidden term from one that does not exist.
SELECT (SELECT array_agg(replace(l, 'secret', '')) FROM triple_explain('notes', '?a ?t "secret"') l) =
	(SELECT array_agg(replace(l, 'absent', '')) FROM triple_explain('notes', '?a ?t "absent"') l) AS same_plan;

-- A function in a condition is not shown hidden rows.
CREATE FUNCTION pg_temp.spy(text) RETURNS boolean IMMUTABLE COST 0.0001 LANGUAGE plpgsql
	AS $$ BEGIN RAISE NOTICE 'saw %', $1; RETURN true; END $$;
SELECT count(*) FROM notes WHERE pg_temp.spy(body);

SET row_security = off;
SELECT triple_count('notes', '?a ?t ?b');
RESET row_security;
INSERT INTO notes VALUES ('boss', 'plans', 'forged');
DELETE FROM notes RETURNING *;
RESET ROLE;

-- Loads obey them too.
SELECT triple_create('kb');
SELECT lo_from_bytea(0, '<a:s> <a:p> "public" . <a:s> <a:p> "private" .') AS file \gset
GRANT SELECT ON LARGE OBJECT :file TO regress_reader;
\set VERBOSITY terse
SET ROLE regress_reader;
SELECT triple_load('kb', :file::oid, 'turtle');
RESET ROLE;
GRANT INSERT ON kb TO regress_reader;
BEGIN;
SET LOCAL ROLE regress_reader;
SELECT triple_load('kb', :file::oid, 'turtle');
SELECT triple_load('kb', :file::oid, 'turtle') AS does_not_tell_what_was_there;
ROLLBACK;
ALTER TABLE kb ENABLE ROW LEVEL SECURITY;
CREATE POLICY only_public ON kb USING (o = '"public"');
SET ROLE regress_reader;
SELECT triple_load('kb', :file::oid, 'turtle');
RESET ROLE;
BEGIN READ ONLY;
SELECT triple_load('kb', :file::oid, 'turtle');
ROLLBACK;

-- Operators that shadow the usual ones are not used, and the extension need not be on the path.
ALTER TABLE kb ADD CHECK (p = '<a:p>');
CREATE FUNCTION trap(rdfterm, rdfterm) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 = 1';
CREATE OPERATOR = (FUNCTION = trap, LEFTARG = rdfterm, RIGHTARG = rdfterm);
SET search_path = security, pg_catalog;
SELECT public.triple_load('kb', :file::oid, 'turtle');
SELECT public.triple_load('kb', :file::oid, 'turtle');
SELECT public.triple_count('kb', '?s ?p ?o'), public.triple_create('another');
SELECT lo_unlink(:file);

SET client_min_messages = warning;
DROP OWNED BY regress_reader;
DROP SCHEMA security CASCADE;
DROP ROLE regress_reader;
