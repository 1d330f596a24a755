-- Looking inside a table
--
-- These refuse a role that row security restricts.  The table may be temporary, so no worker can
-- run them, and triple_check starts subtransactions.

CREATE FUNCTION triple_stats(tbl regclass)
	RETURNS TABLE (relation regclass, part text, entries bigint, bytes bigint)
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED ROWS 10;
COMMENT ON FUNCTION triple_stats(regclass) IS 'where the bytes of a table and its indexes go';

CREATE FUNCTION triple_pages(relation regclass)
	RETURNS TABLE (block bigint, kind text, entries integer, mask text, bits_per_entry real,
		bytes integer)
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL RESTRICTED;
COMMENT ON FUNCTION triple_pages(regclass) IS 'a row for each page of a table or an index';

CREATE FUNCTION triple_check(tbl regclass) RETURNS SETOF text
	AS 'MODULE_PATHNAME' LANGUAGE C VOLATILE STRICT PARALLEL UNSAFE ROWS 1;
COMMENT ON FUNCTION triple_check(regclass) IS
	'the faults in a table, its dictionary and its indexes';

