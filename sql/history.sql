-- History: what the model test leaves out.  Commit names differ from run to run, so none is shown.
CREATE SCHEMA history;
SET search_path = history, public;
\pset format unaligned

CREATE FUNCTION failure(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	detail text;
BEGIN
	EXECUTE statement;
	RETURN 'succeeded';
EXCEPTION WHEN OTHERS THEN
	GET STACKED DIAGNOSTICS detail = PG_EXCEPTION_DETAIL;
	RETURN regexp_replace(concat_ws(' | ', SQLSTATE, SQLERRM, nullif(detail, '')),
		'[0-9a-f]{40}', 'COMMIT', 'g');
END $$;
CREATE FUNCTION changes(regclass) RETURNS text
	RETURN (SELECT string_agg(op::text || rdf_value(o), ' ' ORDER BY o) FROM triple_status($1));
CREATE FUNCTION objects(regclass, text) RETURNS text
	RETURN (SELECT string_agg(rdf_value(o), ' ' ORDER BY o) FROM triple_at($1, $2));
CREATE FUNCTION message(regclass, text) RETURNS text
	RETURN (SELECT message FROM triple_log($1, $2) LIMIT 1);

-- A table that never commits has no history, and nothing is recorded for it.
CREATE TABLE t (s int, p text, o int) USING triplestore;
INSERT INTO t VALUES (1, 'p', 1);
SELECT failure($$SELECT triple_status('t')$$);
SELECT count(*) FROM triple_history_state WHERE tbl = 't'::regclass;
SELECT count(*) FROM triple_stats('t') WHERE part = 'history';

SELECT triple_commit('t', 'one') AS one \gset
SELECT :'one' ~ '^[0-9a-f]{40}$' AS named, triple_commit('t', 'nothing') = :'one' AS unchanged;

-- Every route into the table is tracked.
COPY t FROM stdin;
1	p	1
2	p	2
\.
SELECT lo_from_bytea(0, '"3"^^<http://www.w3.org/2001/XMLSchema#integer> "p" "3"^^<http://www.w3.org/2001/XMLSchema#integer> .') AS lo \gset
SELECT added FROM triple_load('t', :lo::oid, 'ntriples'), lo_unlink(:lo);
MERGE INTO t USING (VALUES (1), (4)) v (n) ON s = n
	WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT VALUES (n, 'p', n);
SET session_replication_role = replica;
ALTER TABLE t DISABLE TRIGGER ALL;
INSERT INTO t VALUES (5, 'p', 5);
SELECT changes('t');
SELECT FROM triple_commit('t', 'two');
BEGIN;
INSERT INTO t VALUES (6, 'p', 6);
DELETE FROM t WHERE s = 2;
TRUNCATE t;
COPY t FROM stdin (FREEZE);
3	p	3
7	p	7
\.
SELECT changes('t');
COMMIT;
RESET session_replication_role;
SELECT changes('t'), objects('t', 'HEAD'), objects('t', 'HEAD~');
SELECT FROM triple_commit('t', 'three');
SELECT message, added, removed, cardinality(parents) FROM triple_log('t');
SELECT entries, bytes BETWEEN 500 AND 2000 AS small FROM triple_stats('t') WHERE part = 'history';

BEGIN;
CREATE TABLE thawed (LIKE t) USING triplestore;
SELECT FROM triple_commit('thawed', 'empty');
COPY thawed FROM stdin (FREEZE);
1	p	1
\.
COMMIT;
SELECT changes('thawed'), objects('thawed', 'HEAD');

CREATE TABLE parted (s int, p text, o int) PARTITION BY RANGE (s);
CREATE TABLE low PARTITION OF parted FOR VALUES FROM (0) TO (10) USING triplestore;
CREATE TABLE high PARTITION OF parted FOR VALUES FROM (10) TO (20) USING triplestore;
INSERT INTO parted VALUES (1, 'p', 1);
SELECT count(triple_commit(part, 'start')) FROM unnest('{low,high}'::regclass[]) part;
INSERT INTO parted VALUES (2, 'p', 2);
UPDATE parted SET s = 11 WHERE s = 1;
SELECT changes('low'), changes('high');

-- A statement sees the history as of its own start.  It cannot write after committing.
INSERT INTO t VALUES (8, 'p', 8);
BEGIN;
INSERT INTO t VALUES (9, 'p', 9);
SELECT triple_commit('t', 'four') IS NOT NULL AS done,
	(SELECT count(*) FROM triple_status('t')) AS changes_seen;
SELECT changes('t');
ROLLBACK;
SELECT changes('t');
SELECT failure($$INSERT INTO t SELECT 9, triple_commit('t', 'inside'), 9$$);
CREATE FUNCTION commit_now() RETURNS trigger LANGUAGE plpgsql AS
	$$BEGIN PERFORM triple_commit(TG_RELID, TG_OP); RETURN NULL; END$$;
CREATE TRIGGER commit_now AFTER INSERT ON t EXECUTE FUNCTION commit_now();
INSERT INTO t VALUES (9, 'p', 9);
DROP TRIGGER commit_now ON t;
SELECT message('t', 'HEAD'), objects('t', 'HEAD'), changes('t');

-- Revisions
SELECT FROM triple_tag('t', 'v2', 'HEAD~2'), triple_branch('t', 'side', 'v2');
SELECT at AS two_at FROM triple_log('t') WHERE message = 'two' \gset
SELECT message('t', rev) FROM unnest(ARRAY['main', 'v2', 'HEAD~0', 'main~1~1', 'side^', 'HEAD^^0',
	:'one', upper(left(:'one', 9)), 'main@{infinity}', 'main@{' || :'two_at' || '}',
	'main@{' || :'two_at'::timestamptz - interval '1 microsecond' || '}']) rev;
SELECT failure(format('SELECT triple_at(%L, %L)', 't', rev)) FROM unnest(ARRAY['', 'nope', 'HEAD~4',
	'HEAD~99999999999999999999999', 'HEAD^2', 'HEAD~x', 'main@', 'main@{soon}', 'main@{2001-01-01}']) rev;
SELECT failure(format('SELECT triple_branch(%L, %L)', 't', name))
FROM unnest(ARRAY['', 'HEAD', 'a b', 'a~1', 'v2', NULL]) name;
SELECT failure($$SELECT triple_checkout('t', 'v2')$$), failure($$SELECT triple_drop_label('t', 'main')$$);
SELECT name, kind, current FROM triple_labels('t');

-- Uncommitted changes are not lost by accident.
DELETE FROM t WHERE s = 9;
SELECT failure(format('SELECT triple_%s(%L, %L)', action, 't', 'side'))
FROM unnest('{checkout,merge,rebase,revert}'::text[]) action;
SELECT FROM triple_reset('t', 'HEAD');

-- The table's own triggers have a say in a checkout, and the difference shows as uncommitted.
CREATE FUNCTION skip_row() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RETURN NULL; END$$;
CREATE TRIGGER skip_five BEFORE INSERT ON t FOR EACH ROW WHEN (NEW.s = 5) EXECUTE FUNCTION skip_row();
BEGIN;
SELECT FROM triple_checkout('t', 'side');
SELECT changes('t'), objects('t', 'HEAD');
ROLLBACK;
DROP TRIGGER skip_five ON t;

-- What a trigger commits in the middle of a checkout does not stay on the branch that is left.
BEGIN;
CREATE TRIGGER commit_now AFTER INSERT OR DELETE ON t EXECUTE FUNCTION commit_now();
SELECT objects('t', 'main'), objects('t', 'side');
SELECT FROM triple_checkout('t', 'side');
SELECT objects('t', 'main'), objects('t', 'side'), changes('t');
ROLLBACK;

-- Patches
SELECT triple_create('kb');
SELECT FROM triple_commit('kb', 'empty');
SELECT FROM triple_branch('kb', 'next');
SELECT FROM triple_patch('kb', 'next', E'H id <uuid:1> .\nPA "x" <x:> .\n# A comment\nTX .\r\n'
	'A _:b <x:p> "kept" .\r  A<x:s> <x:p> "undone" . # and another\nD <x:s> <x:p> "undone" .\n'
	'D <x:s> <x:p> "absent" .\nTC .\nTX\nA <x:s> <x:p> "aborted" .\nTA\nA <x:s> <x:p> "last"@EN .', 'patch');
SELECT op, s, o FROM triple_diff('kb', 'main', 'next') ORDER BY o;
SELECT failure(format('SELECT triple_patch(%L, %L, %L, %L)', 'kb', 'next', patch, 'bad'))
FROM unnest(ARRAY[E'\n X <x:s> <x:p> <x:o> .', E'A <x:s> <x:p> <x:o> .\nD <x:s> <x:p> oops .', 'A', '<x:s>',
	E'TX .\nA <x:s> <x:p> <x:o> .', 'TC .', E'TX\nTX', 'A <x:s> <x:p> <x:o> <x:g> .',
	E'\nD {"json": 1}', E'\nA <xml like="this"/>']) patch;
SELECT failure($$SELECT triple_patch('t', 'side', 'A <x:s> "p" <x:o> .', 'bad')$$);
SELECT failure($$SELECT triple_patch('kb', 'main', '', 'bad')$$);
SELECT FROM triple_patch('kb', 'next', U&'\FEFFD <x:s> <x:p> "absent" .', 'after a byte-order mark');

-- Conflicts
INSERT INTO kb VALUES ('<x:s>', '<x:p>', '"ours"');
SELECT FROM triple_commit('kb', 'ours');
SELECT failure($$SELECT triple_merge('kb', 'next')$$), failure($$SELECT triple_merge('kb', 'next', 'mine')$$);
SELECT failure($$SELECT triple_rebase('kb', 'next')$$);
SELECT FROM triple_merge('kb', 'next', 'both');
SELECT message('kb', 'HEAD'), message('kb', 'HEAD^2'), objects('kb', 'HEAD');
SELECT * FROM sparql_at('kb', 'HEAD~', 'SELECT ?o { $1 ?p ?o }', '<x:s>') AS (o text);
SELECT count(*) FROM triple_match_at('kb', NULL, '?s ?p ?o') AS (o text);

-- Queries of a revision stream, also with another revision for each outer row.
EXPLAIN (COSTS OFF) SELECT * FROM triple_match_at('kb', 'next', '?s ?p ?o') AS (o text) LIMIT 1;
SELECT rev, string_agg(o, ' ' ORDER BY o) AS streamed,
	(SELECT count(*) FROM ROWS FROM (sparql_at('kb', rev, 'SELECT * { ?s ?p ?o }') AS (o text))
		WITH ORDINALITY) AS stored
FROM unnest('{next,HEAD,HEAD~}'::text[]) rev, triple_match_at('kb', rev, '?s ?p ?o') AS (o text)
GROUP BY rev ORDER BY rev;

-- A cached revision stays right when a term that only it had comes back to the table.
SELECT FROM triple_reset('kb', 'HEAD~');
VACUUM FULL kb;
PREPARE kept AS SELECT * FROM triple_match_at('kb', 'next', '?s ?p "kept"') AS (s rdfterm);
EXECUTE kept;
INSERT INTO kb VALUES ('_:b', '<x:p>', '"kept"'), ('<x:new>', '<x:p>', '"kept"');
EXECUTE kept;

-- Large changes take several chunks, and go to temporary files.
CREATE TABLE big (s int, p text, o text) USING triplestore;
CREATE INDEX ON big USING blockmask (o, p, s);
SELECT FROM triple_commit('big', 'empty');
SET work_mem = '64kB';
SET maintenance_work_mem = '1MB';
SET triplestore.history_cache_size = '64kB';
INSERT INTO big SELECT i, 'p' || i % 3, (i * 7919 % 70001)::text FROM generate_series(1, 70000) i;
INSERT INTO big SELECT 0, 'long', repeat(i::text, 3000000) FROM generate_series(1, 3) i;
SELECT FROM triple_commit('big', 'load');
TRUNCATE big;
SELECT FROM triple_commit('big', 'truncate');
SELECT count(*), sum(s), sum(length(o)) FROM triple_match_at('big', 'HEAD~', '?s ?p ?o') AS (s int, o text);
SELECT FROM triple_revert('big', 'HEAD');
SELECT count(*), sum(s), sum(length(o)) FROM big;
SELECT added, removed FROM triple_log('big');
RESET work_mem;
RESET maintenance_work_mem;
RESET triplestore.history_cache_size;

-- Roll-ups of two levels, on a trunk and on a branch, and then forgetting.
CREATE TABLE deep (s int, p text, o int) USING triplestore;
CREATE FUNCTION count_up(first int, last int) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
	FOR i IN first .. last LOOP
		DELETE FROM deep;
		INSERT INTO deep VALUES (1, 'p', i);
		PERFORM triple_commit('deep', i::text);
	END LOOP;
END $$;
SELECT FROM count_up(0, 300);
SELECT FROM triple_branch('deep', 'fork', 'HEAD~50'), triple_tag('deep', 'early', 'HEAD~290');
SELECT FROM triple_checkout('deep', 'fork');
SELECT FROM count_up(1251, 1290);
SELECT triple_rollup('deep'), triple_rollup('deep');
SELECT bool_and(objects('deep', 'main~' || n) = (300 - n)::text) AS by_count,
	bool_and(message('deep', 'main@{' || at || '}') = message) AS by_time
FROM triple_log('deep', 'main'), LATERAL (SELECT 300 - message::int) back (n);
SELECT failure($$SELECT triple_forget('deep', 'main~10')$$);
SELECT triple_forget('deep', 'main~200');
SELECT objects('deep', 'main~200'), message('deep', 'early'), count(*) FROM triple_log('deep', 'main');
SELECT failure($$SELECT triple_at('deep', 'early')$$), failure($$SELECT triple_bundle('deep')$$);
SELECT message('deep', id) FROM triple_blame('deep', 'main~200');
SELECT triple_rollup('deep'), entries FROM triple_stats('deep') WHERE part = 'history';
SELECT FROM triple_merge('deep', 'main', 'both');
SELECT objects('deep', 'HEAD');

-- Bundles: clone, pull and push.
CREATE TABLE clone (LIKE t) USING triplestore;
SELECT FROM triple_unbundle('clone', triple_bundle('t', 'side'));
SELECT name, objects('clone', name), changes('clone') FROM triple_labels('clone');
SELECT failure($$SELECT triple_unbundle('clone', triple_bundle('t', 'main', 'main~'))$$);
SELECT FROM triple_merge('clone', triple_unbundle('clone', triple_bundle('t', 'main', 'side')));
SELECT count(*) FROM ((TABLE t EXCEPT TABLE clone) UNION (TABLE clone EXCEPT TABLE t)) differences;
INSERT INTO clone VALUES (10, 'p', 10);
SELECT FROM triple_commit('clone', 'pushed');
SELECT FROM triple_unbundle('t', triple_bundle('clone'), 'main');
SELECT message('t', 'main'), max(o) FROM t;
SELECT failure($$SELECT triple_unbundle('t', triple_bundle('clone', 'HEAD~'), 'main')$$);
CREATE TABLE target (LIKE t) USING triplestore;
SELECT failure($$SELECT triple_unbundle('target', triple_bundle('kb'))$$);

-- Any damage is refused whole.  With its checksum mended, only the branch's name may change.
CREATE FUNCTION sealed(body bytea) RETURNS bytea RETURN body || substr(sha256(body), 1, 20);
CREATE FUNCTION outcome(bundle bytea) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
	PERFORM triple_unbundle('target', bundle);
	RAISE 'took it';
EXCEPTION WHEN OTHERS THEN
	RETURN SQLSTATE;
END $$;
CREATE TABLE sample AS SELECT whole, substr(whole, 1, length(whole) - 20) AS body
FROM triple_bundle('t', 'side') whole;
SELECT outcome(whole), whole = sealed(body) FROM sample;
SELECT DISTINCT outcome(set_byte(whole, i, get_byte(whole, i) # (1 << i % 8))), outcome(substr(whole, 1, i))
FROM sample, generate_series(0, length(whole) - 1) i;
SELECT array_agg(DISTINCT outcome(damaged))
FROM sample, generate_series(14, length(body) - 1) i,
	unnest(ARRAY[sealed(set_byte(body, i, get_byte(body, i) # (1 << i % 8))), sealed(substr(body, 1, i))]) damaged;
SELECT count(*) FROM triple_history_commits WHERE tbl = 'target'::regclass;

-- A well-formed commit is refused on a parent whose rows it does not fit.
SELECT triple_commit('target', 'empty') AS empty \gset
CREATE TABLE source (LIKE t) USING triplestore;
INSERT INTO source VALUES (1, 'p', 1);
SELECT triple_commit('source', 'full') AS full \gset
DELETE FROM source;
SELECT FROM triple_commit('source', 'removal');
SELECT failure(format('SELECT triple_unbundle(%L, %L)', 'target',
	sealed(overlay(body PLACING decode(:'empty', 'hex') FROM position(decode(:'full', 'hex') IN body)))))
FROM triple_bundle('source', 'HEAD', 'HEAD~') whole, substr(whole, 1, length(whole) - 20) body;

-- What a table with a history cannot do, and tables that cannot have one.
SELECT failure(statement) FROM unnest(ARRAY['ALTER TABLE t ALTER o TYPE bigint USING o + 1',
	'ALTER TABLE t SET UNLOGGED', 'ALTER TABLE t SET ACCESS METHOD heap',
	$$SELECT triple_commit('parted', 'no')$$, $$SELECT triple_commit('sample', 'no')$$,
	$$CREATE UNLOGGED TABLE u (LIKE t) USING triplestore; SELECT triple_commit('u', 'no')$$,
	$$SET TRANSACTION READ ONLY; SELECT triple_tag('t', 'no')$$]) statement;

-- Temporary tables
CREATE TEMPORARY TABLE scratch (LIKE t) USING triplestore ON COMMIT DELETE ROWS;
BEGIN;
INSERT INTO scratch VALUES (1, 'p', 1);
SELECT FROM triple_commit('scratch', 'one');
INSERT INTO scratch VALUES (2, 'p', 2);
COMMIT;
SELECT changes('scratch'), objects('scratch', 'HEAD');

-- Privileges and row security
CREATE ROLE regress_history_user;
GRANT USAGE ON SCHEMA history TO regress_history_user;
CREATE FUNCTION allowed() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	call text;
	names text[];
BEGIN
	FOREACH call IN ARRAY ARRAY['status(%L)', 'log(%L)', 'blame(%L)', 'labels(%L)', 'bundle(%L)',
		'at(%L, ''side'')', 'diff(%L, ''side'', ''main'')', 'conflicts(%L, ''side'')',
		'match_at(%L, ''side'', ''?s ?p ?o'') AS (s int)', 'commit(%L, '''')', 'tag(%L, ''x'')',
		'branch(%L, ''x'')', 'rollup(%L)', 'checkout(%L, ''side'')', 'merge(%L, ''side'')',
		'reset(%L, ''side'', false)', 'revert(%L, ''HEAD'')', 'rebase(%L, ''side'')',
		'squash(%L, ''side'', '''')', 'patch(%L, ''side'', '''', '''')', 'drop_label(%L, ''v2'')',
		'unbundle(%L, (SELECT whole FROM sample))', 'forget(%L, ''side'')', 'drop_history(%L)']
	LOOP
		BEGIN
			EXECUTE format('SELECT FROM triple_' || call, 't');
			RAISE division_by_zero;
		EXCEPTION
			WHEN division_by_zero THEN names := names || split_part(call, '(', 1);
			WHEN insufficient_privilege THEN NULL;
		END;
	END LOOP;
	RETURN concat_ws(' ', VARIADIC names ||
		(SELECT 'dump' FROM triple_history_dump() WHERE tbl = 'history.t' LIMIT 1));
END $$ SET client_min_messages = warning SET role = regress_history_user;
GRANT SELECT ON sample TO regress_history_user;
GRANT SELECT (s, p), INSERT, DELETE ON t TO regress_history_user;
SELECT allowed();
REVOKE ALL ON t FROM regress_history_user;
GRANT SELECT ON t TO regress_history_user;
SELECT allowed();
GRANT INSERT ON t TO regress_history_user;
SELECT allowed();
GRANT DELETE ON t TO regress_history_user;
SELECT allowed();
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY everything ON t USING (true);
SELECT allowed();

-- The writes of a role that cannot read the history are tracked all the same.
CREATE TABLE fresh (LIKE t) USING triplestore;
GRANT SELECT, INSERT ON fresh TO regress_history_user;
SET ROLE regress_history_user;
INSERT INTO t VALUES (11, 'p', 11);
SELECT failure(statement) FROM unnest(ARRAY[$$SELECT triple_log('t')$$, $$SELECT triple_commit('fresh', '')$$,
	'TABLE triple_history_commits', 'TABLE triple_history_state',
	$$INSERT INTO triple_history_transfer VALUES ('fresh', 'h', '', 0, '')$$]) statement;
RESET ROLE;
SELECT changes('t');
DELETE FROM t WHERE s = 11;
ALTER TABLE t OWNER TO regress_history_user;
SELECT allowed();
SELECT failure($$INSERT INTO triple_history_transfer VALUES ('fresh', 'l', '', 1, 'junk')$$);

-- A history goes with its table, with its trigger, or on request, and can start again.
SELECT triple_drop_history('t');
SELECT failure($$SELECT triple_log('t')$$);
SELECT FROM triple_commit('t', 'again');
SELECT message, added FROM triple_log('t');
CREATE TRIGGER spare AFTER TRUNCATE ON clone EXECUTE FUNCTION triple_history_marker();
DROP TRIGGER spare ON clone;
SELECT message('clone', 'HEAD');
DROP TRIGGER triple_history ON clone;
SELECT count(*) FROM triple_history_commits WHERE tbl = 'clone'::regclass;
DISCARD TEMP;
SET client_min_messages = warning;
DROP SCHEMA history CASCADE;
DROP ROLE regress_history_user;
SELECT count(*) FROM (TABLE triple_history_commits UNION ALL TABLE triple_history_state) records;
