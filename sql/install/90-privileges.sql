
-- Privileges

-- ALTER DEFAULT PRIVILEGES must not open the extension's tables to anyone.
DO $$
DECLARE
	granted record;
BEGIN
	FOR granted IN
		SELECT DISTINCT c.oid::pg_catalog.regclass AS tbl, a.grantee
		FROM pg_catalog.pg_class c, pg_catalog.aclexplode(c.relacl) a
		WHERE c.oid = ANY ('{triple_prefix, triple_history_commits, triple_history_state,
				triple_history_transfer}'::pg_catalog.regclass[]::oid[])
			AND a.grantee <> c.relowner
	LOOP
		EXECUTE pg_catalog.format('REVOKE ALL ON %s FROM %s', granted.tbl,
			CASE granted.grantee WHEN 0::oid THEN 'PUBLIC'
				ELSE granted.grantee::pg_catalog.regrole::text END);
	END LOOP;
END
$$;

-- A prefix decides what everyone's queries mean, so the database's owner says who may set one.
GRANT SELECT ON triple_prefix TO PUBLIC;
GRANT SELECT, INSERT, UPDATE, DELETE, TRUNCATE ON triple_prefix TO pg_database_owner WITH GRANT OPTION;

-- Whoever runs pg_dump or restores a dump needs these, even where functions are closed by default.
GRANT SELECT, INSERT ON triple_history_transfer TO PUBLIC;
GRANT EXECUTE ON FUNCTION triple_history_dump() TO PUBLIC;
