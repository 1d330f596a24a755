-- What holds for every object of the extension.
CREATE SCHEMA members;
SET search_path = members, public;

-- Its members, and what they are made of.  Array and row types, TOAST tables and the
-- members of operator families are left out, as are PostgreSQL 18's NOT NULL constraints.
CREATE VIEW member AS
	SELECT classid, objid FROM pg_depend
	WHERE refclassid = 'pg_extension'::regclass AND deptype = 'e'
		AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'triplestore');
CREATE VIEW object AS
	WITH own_table AS (SELECT objid FROM member WHERE classid = 'pg_class'::regclass)
	SELECT classid, objid, 0 AS objsubid FROM member
		WHERE NOT EXISTS (SELECT FROM pg_type
			WHERE (tableoid, oid) = (classid, objid) AND (typelem <> 0 OR typrelid <> 0))
	UNION SELECT 'pg_class'::regclass, attrelid, attnum FROM pg_attribute
		WHERE attrelid IN (TABLE own_table) AND attnum > 0 AND NOT attisdropped
	UNION SELECT 'pg_class'::regclass, indexrelid, 0 FROM pg_index WHERE indrelid IN (TABLE own_table)
	UNION SELECT tableoid, oid, 0 FROM pg_constraint WHERE conrelid IN (TABLE own_table) AND contype <> 'n'
	UNION SELECT tableoid, oid, 0 FROM pg_trigger WHERE tgrelid IN (TABLE own_table);
CREATE VIEW uncommented AS
	SELECT pg_describe_object(classid, objid, objsubid) FROM object
	WHERE (classid, objid, objsubid) NOT IN (SELECT classoid, objoid, objsubid FROM pg_description);

SELECT DISTINCT (pg_identify_object(classid, objid, objsubid)).type FROM object ORDER BY 1;

-- Each has a comment, and a missing one would show.
TABLE uncommented;
BEGIN;
COMMENT ON COLUMN triple_prefix.iri IS NULL;
COMMENT ON OPERATOR FAMILY text_ops USING blockmask IS NULL;
TABLE uncommented ORDER BY 1;
ROLLBACK;

-- Names stay within a few families, so that they clash with no other extension's.
CREATE VIEW own_function AS
	SELECT p.* FROM pg_proc p JOIN member ON (classid, objid) = (p.tableoid, p.oid);
SELECT DISTINCT proname FROM own_function
WHERE proname !~ '^(triple|rdf|rdfterm|sparql)_|_rdfterm$' ORDER BY 1;

-- No function runs with another's privileges.
SELECT proname FROM own_function WHERE prosecdef;

-- A function that is not strict takes NULL for any argument without an internal error.
SELECT triple_create('kb');
INSERT INTO kb VALUES ('<x:a>', '<x:p>', '<x:b>');
SELECT triple_commit('kb', 'first') IS NOT NULL AS committed;
CREATE FUNCTION example(name text, type regtype) RETURNS text RETURN
	CASE WHEN type = 'regclass'::regtype THEN 'kb'
		WHEN type = 'rdfterm'::regtype OR name = 'path' THEN '<x:p>'
		WHEN name = 'pattern' THEN '?s ?p ?o'
		WHEN name = 'query' THEN 'SELECT * { ?s ?p ?o }'
		WHEN name = 'format' THEN 'turtle'
		WHEN type = 'text'::regtype THEN 'main'
		ELSE '1' END;
CREATE VIEW call_with_null AS
	SELECT format('SELECT * FROM %s(%s) %s', proname,
		(SELECT string_agg(format('%L::%s', CASE WHEN n <> missing THEN example(name, type) END,
				replace(type::text, '"any"', 'integer')), ', ' ORDER BY n)
			FROM unnest(proargtypes::regtype[], proargnames[:pronargs]) WITH ORDINALITY a(type, name, n)),
		CASE WHEN prorettype = 'record'::regtype AND (proargmodes && '{o,t}') IS NOT TRUE
			THEN 'AS m(s rdfterm)' END) AS call
	FROM own_function, generate_series(1, pronargs) missing WHERE NOT proisstrict;
CREATE FUNCTION outcome(call text) RETURNS text LANGUAGE plpgsql SET client_min_messages = error AS $$
BEGIN
	EXECUTE call;
	RAISE SQLSTATE 'UNDO0';
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE;
END
$$;
SELECT count(*) > 100 AS many, bool_or(state = 'UNDO0') AS some_ran, bool_or(state = '22004') AS some_refused,
	string_agg(call, '; ') FILTER (WHERE state ~ '^XX|^42883') AS faulty
FROM call_with_null, outcome(call) state;

-- Whatever takes a SPARQL query may meet RAND().
SELECT proname FROM own_function WHERE 'query' = ANY (proargnames) AND provolatile <> 'v';

-- A policy that is parallel unsafe works under the functions as it does under SELECT.
CREATE ROLE regress_reader;
CREATE SEQUENCE reads;
GRANT USAGE ON SCHEMA members TO regress_reader;
GRANT ALL ON kb, reads TO regress_reader;
ALTER TABLE kb ENABLE ROW LEVEL SECURITY;
CREATE POLICY counted ON kb USING (nextval('reads') > 0);
BEGIN;
SELECT count(set_config(name, 'on', true)) FROM pg_settings
WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SET LOCAL ROLE regress_reader;
SELECT count(*) FROM kb;
SELECT triple_count('kb', '?s ?p ?o');
SELECT sparql_ask('kb', 'ASK { ?s ?p ?o }');
SELECT * FROM triple_closure('kb', '<x:a>', '<x:p>');
SELECT triple_export('kb', 'ntriples');
SELECT count(*) FROM triple_validate('kb', 'kb');
ROLLBACK;

-- Only functions that refuse such a role, and so run no policy, may be part of a parallel query.
SELECT DISTINCT proname FROM own_function
WHERE 'regclass'::regtype = ANY (proargtypes) AND proparallel <> 'u' ORDER BY 1;

RESET search_path;
SET client_min_messages = warning;
DROP SCHEMA members CASCADE;
DROP ROLE regress_reader;
