-- The extension's interface as sorted lines, the same in any schema and on any PostgreSQL.
-- What a line says before " -- " is promised to every later release; the rest may change.
LOAD 'triplestore';
SELECT set_config('search_path', extnamespace::regnamespace::text, false) AS schema
FROM pg_extension WHERE extname = 'triplestore' \gset

WITH extension AS (
	SELECT * FROM pg_extension WHERE extname = 'triplestore'
), member AS (
	SELECT classid, objid FROM pg_depend, extension
	WHERE (refclassid, refobjid, deptype) = ('pg_extension'::regclass, extension.oid, 'e')
), own_function AS (
	SELECT p.* FROM pg_proc p JOIN member ON (classid, objid) = (p.tableoid, p.oid)
), own_table AS (
	SELECT c.* FROM pg_class c JOIN member ON (classid, objid) = (c.tableoid, c.oid)
), own_family AS (
	SELECT f.oid, format('%s using %s', opfname, amname) AS name
	FROM pg_opfamily f JOIN member ON (classid, objid) = (f.tableoid, f.oid) JOIN pg_am a ON a.oid = opfmethod
), privilege AS (
	SELECT name, object, CASE grantee WHEN 0 THEN 'public' ELSE grantee::regrole::text END AS grantee,
		lower(privilege_type) AS action, is_grantable
	FROM (SELECT relname, relname::text, relowner, coalesce(relacl, acldefault('r', relowner)) FROM own_table
		UNION ALL
		SELECT proname, oid::regprocedure::text, proowner, coalesce(proacl, acldefault('f', proowner))
		FROM own_function) o(name, object, owner, acl), aclexplode(acl)
	WHERE grantee <> owner
), entry(name, promised, detail) AS (
	SELECT proname,
		format('%s %s(%s) returns %s', CASE prokind WHEN 'a' THEN 'aggregate' ELSE 'function' END, proname,
			pg_get_function_arguments(oid), pg_get_function_result(oid))
		|| concat(CASE WHEN proisstrict THEN ', strict' END,
			CASE WHEN prosecdef THEN ', security definer' END,
			(SELECT ', for ' || string_agg(grantee, ' and ' ORDER BY grantee) FROM privilege
				WHERE object = oid::regprocedure::text)),
		concat_ws(', ',
			CASE provolatile WHEN 'i' THEN 'immutable' WHEN 's' THEN 'stable' ELSE 'volatile' END,
			'parallel ' || CASE proparallel WHEN 's' THEN 'safe' WHEN 'r' THEN 'restricted' ELSE 'unsafe' END,
			CASE WHEN proleakproof THEN 'leakproof' END,
			'support ' || nullif(prosupport, 0)::regproc,
			CASE WHEN probin IS NOT NULL AND prosrc <> proname THEN 'symbol ' || prosrc END,
			(SELECT format('step %s, combine %s, sort %s', aggtransfn, aggcombinefn, aggsortop::regoperator)
				FROM pg_aggregate WHERE aggfnoid = oid))
	FROM own_function
UNION ALL
	SELECT typname, format('type %s (length %s, alignment %s, input %s, output %s, receive %s, send %s)',
			typname, typlen, typalign, typinput, typoutput, typreceive, typsend),
		format('storage %s', typstorage)
	FROM pg_type t JOIN member ON (classid, objid) = (t.tableoid, t.oid) WHERE typelem = 0 AND typrelid = 0
UNION ALL
	SELECT oprname, format('operator %s returns %s', o.oid::regoperator, oprresult::regtype),
		concat_ws(', ', oprcode, 'commutator ' || nullif(oprcom, 0)::regoperator,
			'negator ' || nullif(oprnegate, 0)::regoperator, oprrest, oprjoin,
			CASE WHEN oprcanhash THEN 'hashes' END, CASE WHEN oprcanmerge THEN 'merges' END)
	FROM pg_operator o JOIN member ON (classid, objid) = (o.tableoid, o.oid)
UNION ALL
	SELECT NULL, format('cast %s as %s, %s', castsource::regtype, casttarget::regtype,
			CASE castcontext WHEN 'e' THEN 'explicit' WHEN 'a' THEN 'in assignments' ELSE 'implicit' END),
		castfunc::regproc::text
	FROM pg_cast c JOIN member ON (classid, objid) = (c.tableoid, c.oid)
UNION ALL
	SELECT amname, format('access method %s for %s', amname, CASE amtype WHEN 't' THEN 'tables' ELSE 'indexes' END),
		amhandler::text
	FROM pg_am a JOIN member ON (classid, objid) = (a.tableoid, a.oid)
UNION ALL
	SELECT opcname, format('operator class %s for %s%s, in family %s', opcname, opcintype::regtype,
			CASE WHEN opcdefault THEN ' by default' END, f.name),
		'stores ' || nullif(opckeytype, 0)::regtype
	FROM pg_opclass JOIN own_family f ON f.oid = opcfamily
UNION ALL
	SELECT NULL, format('operator family %s: operator %s %s', f.name, amopstrategy, amopopr::regoperator), NULL
	FROM pg_amop JOIN own_family f ON f.oid = amopfamily
UNION ALL
	SELECT NULL, format('operator family %s: function %s %s', f.name, amprocnum, amproc::regprocedure), NULL
	FROM pg_amproc JOIN own_family f ON f.oid = amprocfamily
UNION ALL
	SELECT relname, format('table %s: column %s %s %s%s', relname, attnum, attname,
			format_type(atttypid, atttypmod), CASE WHEN attnotnull THEN ' not null' END),
		format('storage %s', attstorage)
	FROM own_table t JOIN pg_attribute ON attrelid = t.oid WHERE attnum > 0 AND NOT attisdropped
UNION ALL
	SELECT relname, format('table %s: constraint %s %s', relname, conname, pg_get_constraintdef(c.oid, true)), NULL
	FROM own_table t JOIN pg_constraint c ON conrelid = t.oid WHERE contype <> 'n'
UNION ALL
	SELECT relname, format('table %s: %s', relname, pg_get_indexdef(indexrelid, 0, true)), NULL
	FROM own_table t JOIN pg_index ON indrelid = t.oid
UNION ALL
	SELECT relname, format('table %s: %s', relname, pg_get_triggerdef(g.oid, true)), format('enabled %s', tgenabled)
	FROM own_table t JOIN pg_trigger g ON tgrelid = t.oid
UNION ALL
	SELECT relname, format('table %s: dumped', relname), nullif(replace(condition, :'schema' || '.', ''), '')
	FROM extension, unnest(extconfig, extcondition) d(tbl, condition) JOIN own_table t ON t.oid = tbl
UNION ALL
	SELECT name, format('table %s: grant %s to %s%s', name, action, grantee,
		CASE WHEN is_grantable THEN ' with grant option' END), NULL
	FROM privilege WHERE action <> 'execute'
UNION ALL
	SELECT evtname, format('event trigger %s on %s', evtname, evtevent),
		format('%s, enabled %s', evtfoid::regproc, evtenabled)
	FROM pg_event_trigger e JOIN member ON (classid, objid) = (e.tableoid, e.oid)
UNION ALL
	-- A kind of object that this query does not know yet.
	SELECT NULL, pg_describe_object(classid, objid, 0), NULL FROM member
	WHERE classid <> ALL ('{pg_proc, pg_type, pg_operator, pg_cast, pg_am, pg_opclass, pg_opfamily, pg_class,
		pg_event_trigger}'::regclass[])
UNION ALL
	SELECT name, format('setting %s %s, default %s', name, vartype, boot_val || coalesce(' ' || unit, ''))
		|| concat(', from ' || min_val || ' to ' || max_val, ', one of ' || enumvals::text, ', context ', context),
		NULL
	FROM pg_settings WHERE name ^@ 'triplestore.'
UNION ALL
	SELECT NULL, format('script %s sha256 %s', file,
		encode(sha256(pg_read_binary_file(setting || '/extension/' || file)), 'hex')), NULL
	FROM pg_config, pg_ls_dir(setting || '/extension') file
	WHERE name = 'SHAREDIR' AND file LIKE 'triplestore--%.sql'
)
SELECT line FROM entry,
	-- Neither a program nor a dump names these.
	LATERAL (SELECT CASE WHEN name IN ('triple_history_commits', 'triple_history_state', 'triple_history_dump',
			'triple_history_ignore', 'triple_history_restore', 'triple_history_rewrite_guard',
			'triple_rows_support')
		THEN 'internal -- ' END) i(prefix),
	concat(prefix, promised, ' -- ' || detail) line
ORDER BY line COLLATE "C";
