
-- History

-- The records of all histories.  The functions below check the privileges on each triple table.
CREATE TABLE triple_history_commits (
	tbl oid NOT NULL,
	kind "char" NOT NULL,
	name bytea NOT NULL,
	part bigint NOT NULL,
	data bytea NOT NULL
) USING heap;
ALTER TABLE triple_history_commits ALTER data SET STORAGE MAIN, REPLICA IDENTITY FULL;
CREATE INDEX triple_history_commits_key ON triple_history_commits (tbl, kind, name, part);
COMMENT ON TABLE triple_history_commits IS 'commits, their layers and their roll-ups';
COMMENT ON COLUMN triple_history_commits.tbl IS 'the triple table';
COMMENT ON COLUMN triple_history_commits.kind IS 'c for a commit, l for its layer, r for a roll-up';
COMMENT ON COLUMN triple_history_commits.name IS 'the commit''s name; for a roll-up, also its level';
COMMENT ON COLUMN triple_history_commits.part IS 'the place of this row in a record of several';
COMMENT ON COLUMN triple_history_commits.data IS 'the bytes of this part';
COMMENT ON INDEX triple_history_commits_key IS 'the records of a history, in order';

CREATE TABLE triple_history_state (
	tbl oid NOT NULL,
	kind "char" NOT NULL,
	name bytea NOT NULL,
	part bigint NOT NULL,
	data bytea NOT NULL
) USING heap;
ALTER TABLE triple_history_state ALTER data SET STORAGE MAIN, REPLICA IDENTITY FULL;
CREATE INDEX triple_history_state_key ON triple_history_state (tbl, kind, name, part);
COMMENT ON TABLE triple_history_state IS 'heads, labels and uncommitted changes';
COMMENT ON COLUMN triple_history_state.tbl IS 'the triple table';
COMMENT ON COLUMN triple_history_state.kind IS 'h for the head, n for a label, p for changes, t for TRUNCATE';
COMMENT ON COLUMN triple_history_state.name IS 'the label; empty for the other kinds';
COMMENT ON COLUMN triple_history_state.part IS 'the place of this row in a record of several';
COMMENT ON COLUMN triple_history_state.data IS 'the bytes of this part';
COMMENT ON INDEX triple_history_state_key IS 'the records of a history, in order';

-- A publication FOR ALL TABLES takes these in, and would mix two servers' histories.
CREATE FUNCTION triple_history_ignore()
	RETURNS trigger
	AS 'MODULE_PATHNAME', 'triple_history_marker' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_history_ignore() IS 'passes over a row';

CREATE TRIGGER not_replicated BEFORE INSERT OR DELETE ON triple_history_commits
	FOR EACH ROW EXECUTE FUNCTION triple_history_ignore();
CREATE TRIGGER not_replicated BEFORE INSERT OR DELETE ON triple_history_state
	FOR EACH ROW EXECUTE FUNCTION triple_history_ignore();
ALTER TABLE triple_history_commits ENABLE REPLICA TRIGGER not_replicated;
ALTER TABLE triple_history_state ENABLE REPLICA TRIGGER not_replicated;
COMMENT ON TRIGGER not_replicated ON triple_history_commits IS 'keeps a publisher''s records out';
COMMENT ON TRIGGER not_replicated ON triple_history_state IS 'keeps a publisher''s records out';

CREATE FUNCTION triple_history_marker()
	RETURNS trigger
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_history_marker() IS
	'marks a table whose changes are tracked';

CREATE FUNCTION triple_history_rewrite_guard()
	RETURNS event_trigger
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_history_rewrite_guard() IS
	'refuses to let ALTER TABLE rewrite a table that has a history';

CREATE EVENT TRIGGER triple_history_rewrite_guard ON table_rewrite
	EXECUTE FUNCTION triple_history_rewrite_guard();
ALTER EVENT TRIGGER triple_history_rewrite_guard ENABLE ALWAYS;
COMMENT ON EVENT TRIGGER triple_history_rewrite_guard IS
	'keeps ALTER TABLE from changing rows behind the back of their history';

-- What pg_dump reads and restores.  It is always empty: see src/history/transfer.c.
CREATE TABLE triple_history_transfer (
	tbl text,
	kind "char",
	name bytea,
	part bigint,
	data bytea,
	CONSTRAINT restored_with_triggers_enabled CHECK (false)
) USING heap;
COMMENT ON TABLE triple_history_transfer IS 'how pg_dump carries histories; always empty';
COMMENT ON COLUMN triple_history_transfer.tbl IS 'the qualified name of the triple table';
COMMENT ON COLUMN triple_history_transfer.kind IS 'the kind of record';
COMMENT ON COLUMN triple_history_transfer.name IS 'the name of the record';
COMMENT ON COLUMN triple_history_transfer.part IS 'the place of this row in a record of several';
COMMENT ON COLUMN triple_history_transfer.data IS 'the bytes of this part';
COMMENT ON CONSTRAINT restored_with_triggers_enabled ON triple_history_transfer IS
	'refuses the rows that the trigger did not take, so that none is lost silently';

CREATE FUNCTION triple_history_dump()
	RETURNS TABLE (tbl text, kind "char", name bytea, part bigint, data bytea)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_history_dump() IS
	'the records of all histories that the user may read';

CREATE FUNCTION triple_history_restore()
	RETURNS trigger
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_history_restore() IS
	'files a dumped record in the history of its table';

CREATE TRIGGER restore BEFORE INSERT ON triple_history_transfer
	FOR EACH ROW EXECUTE FUNCTION triple_history_restore();
ALTER TABLE triple_history_transfer ENABLE ALWAYS TRIGGER restore;
COMMENT ON TRIGGER restore ON triple_history_transfer IS 'takes every row in its place';

-- PostgreSQL's own placeholder for the schema would refuse a name with a quote or a dollar sign.
SELECT pg_catalog.pg_extension_config_dump('triple_history_transfer',
	pg_catalog.format('UNION ALL SELECT * FROM %I.triple_history_dump()', pg_catalog.current_schema()));

-- Reading.  These run no row security policy, but see this transaction's own changes, which a
-- parallel worker could not.

CREATE FUNCTION triple_status(tbl regclass)
	RETURNS TABLE (op "char", s rdfterm, p rdfterm, o rdfterm, g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_status(regclass) IS
	'the changes since the last commit';

CREATE FUNCTION triple_diff(tbl regclass, old text, new text)
	RETURNS TABLE (op "char", s rdfterm, p rdfterm, o rdfterm, g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_diff(regclass, text, text) IS
	'the changes between two revisions';

CREATE FUNCTION triple_log(tbl regclass, rev text = 'HEAD')
	RETURNS TABLE (id text, parents text[], author name, at timestamptz, message text,
		added bigint, removed bigint)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_log(regclass, text) IS
	'a revision and its ancestors, newest first';

CREATE FUNCTION triple_blame(tbl regclass, rev text = 'HEAD')
	RETURNS TABLE (s rdfterm, p rdfterm, o rdfterm, g rdfterm, id text)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_blame(regclass, text) IS
	'the commit that brought each row';

CREATE FUNCTION triple_at(tbl regclass, rev text)
	RETURNS TABLE (s rdfterm, p rdfterm, o rdfterm, g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_at(regclass, text) IS
	'the rows of a revision';

CREATE FUNCTION triple_labels(tbl regclass)
	RETURNS TABLE (name text, kind text, id text, current boolean)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_labels(regclass) IS
	'the branches and tags of a table';

CREATE FUNCTION triple_conflicts(tbl regclass, rev text)
	RETURNS TABLE (s rdfterm, p rdfterm, base rdfterm[], ours rdfterm[], theirs rdfterm[],
		g rdfterm)
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_conflicts(regclass, text) IS
	'what a merge of a revision would stop on';

CREATE FUNCTION triple_match_at(tbl regclass, rev text, pattern text)
	RETURNS SETOF record
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL RESTRICTED COST 1000
	SUPPORT triple_rows_support;
COMMENT ON FUNCTION triple_match_at(regclass, text, text) IS
	'a row for each match of a pattern in a revision';

CREATE FUNCTION triple_match_at(tbl regclass, rev text, pattern text, VARIADIC parameters "any")
	RETURNS SETOF record
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL RESTRICTED COST 1000
	SUPPORT triple_rows_support;
COMMENT ON FUNCTION triple_match_at(regclass, text, text, VARIADIC "any") IS
	'a row for each match of a pattern in a revision, with values for $1, $2, ...';

CREATE FUNCTION sparql_at(tbl regclass, rev text, query text)
	RETURNS SETOF record
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL RESTRICTED COST 1000
	SUPPORT triple_rows_support;
COMMENT ON FUNCTION sparql_at(regclass, text, text) IS
	'the solutions of a SELECT query in a revision';

CREATE FUNCTION sparql_at(tbl regclass, rev text, query text, VARIADIC parameters "any")
	RETURNS SETOF record
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL RESTRICTED COST 1000
	SUPPORT triple_rows_support;
COMMENT ON FUNCTION sparql_at(regclass, text, text, VARIADIC "any") IS
	'the solutions of a SELECT query in a revision, with values for $1, $2, ...';

CREATE FUNCTION triple_bundle(tbl regclass, rev text = 'HEAD', since text = NULL)
	RETURNS bytea
	AS 'MODULE_PATHNAME' LANGUAGE C STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_bundle(regclass, text, text) IS
	'the commits that one revision has and another lacks, for triple_unbundle';

-- Changing.  None is strict: doing nothing for a NULL would pass for success.

CREATE FUNCTION triple_commit(tbl regclass, message text)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_commit(regclass, text) IS
	'record the changes since the last commit; the first call starts the history';

CREATE FUNCTION triple_branch(tbl regclass, name text, rev text = 'HEAD')
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_branch(regclass, text, text) IS
	'start a branch at a revision';

CREATE FUNCTION triple_tag(tbl regclass, name text, rev text = 'HEAD')
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_tag(regclass, text, text) IS
	'give a revision a lasting name';

CREATE FUNCTION triple_drop_label(tbl regclass, name text)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_drop_label(regclass, text) IS
	'drop a branch or a tag';

CREATE FUNCTION triple_checkout(tbl regclass, branch text)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_checkout(regclass, text) IS
	'make a table the working copy of a branch';

CREATE FUNCTION triple_patch(tbl regclass, branch text, patch text, message text)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_patch(regclass, text, text, text) IS
	'commit an RDF Patch to a branch that is not checked out';

CREATE FUNCTION triple_merge(tbl regclass, rev text, prefer text = NULL, message text = NULL)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_merge(regclass, text, text, text) IS
	'merge a revision into the current branch';

CREATE FUNCTION triple_reset(tbl regclass, rev text, hard boolean = true)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_reset(regclass, text, boolean) IS
	'move the current branch and, if hard, the table to a revision';

CREATE FUNCTION triple_revert(tbl regclass, rev text, prefer text = NULL)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_revert(regclass, text, text) IS
	'commit the opposite of a commit';

CREATE FUNCTION triple_rebase(tbl regclass, onto text, prefer text = NULL)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_rebase(regclass, text, text) IS
	'make the commits of the current branch again, after another revision';

CREATE FUNCTION triple_squash(tbl regclass, since text, message text)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_squash(regclass, text, text) IS
	'replace the commits after a revision by one';

CREATE FUNCTION triple_unbundle(tbl regclass, bundle bytea, branch text = NULL)
	RETURNS text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_unbundle(regclass, bytea, text) IS
	'add the commits of a bundle; an empty table without history becomes a clone';

CREATE FUNCTION triple_rollup(tbl regclass)
	RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_rollup(regclass) IS
	'combine stretches of commits, so that old revisions are reached sooner';

CREATE FUNCTION triple_forget(tbl regclass, before text)
	RETURNS bigint
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_forget(regclass, text) IS
	'drop the rows of the revisions before one, and keep their log';

CREATE FUNCTION triple_drop_history(tbl regclass)
	RETURNS void
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION triple_drop_history(regclass) IS
	'drop the history of a table, and stop tracking its changes';
