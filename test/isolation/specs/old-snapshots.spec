# An old snapshot, and an open cursor, see the same rows whatever upkeep is done.

setup
{
	CREATE TABLE t (s integer, p text, o integer) USING triplestore;
	INSERT INTO t SELECT i, 'old', hashint4(i) FROM generate_series(1, 20000) i;
	CREATE TABLE loaded_by AS SELECT pg_current_xact_id()::xid;
	CREATE TABLE kb (s rdfterm, p rdfterm, o rdfterm) USING triplestore;
	CREATE TABLE file AS SELECT lo_from_bytea(0, '<a:s> <a:p> <a:o> .') AS lo;
	INSERT INTO kb VALUES ('<a:s>', '<a:p>', '<a:o>');
}

teardown
{
	DO 'BEGIN PERFORM lo_unlink(lo) FROM file; END';
	DROP TABLE t, loaded_by, kb, file;
}

session reader
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS started; }
step read
{
	SELECT p, count(*) FROM t GROUP BY p ORDER BY p;
}
step read_by_object { SELECT s, p FROM t WHERE o = hashint4(5) ORDER BY p; }
step open { BEGIN; DECLARE c NO SCROLL CURSOR FOR SELECT s FROM t; FETCH c; }
step fetch { MOVE 19997 c; FETCH ALL c; }
step check { SELECT triple_check('t'); }
step load { SELECT triple_load('kb', lo, 'turtle') FROM file; }
step count { SELECT count(*) FROM kb; }
step done { COMMIT; }

session writer
step begin { BEGIN; }
step change
{
	DELETE FROM t WHERE s <= 100;
	INSERT INTO t VALUES (5, 'single', hashint4(5));
	INSERT INTO t SELECT i, 'load', hashint4(i) FROM generate_series(1, 20000) i;
}
step remove_last { DELETE FROM t WHERE s = 20000; }
step hold { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM kb; }
step remove_triple { DELETE FROM kb; }
step add_triple { INSERT INTO kb VALUES ('<a:s>', '<a:p>', '<a:o>'); }
step commit { COMMIT; }
step rollback { ROLLBACK; }

session upkeep
step vacuum { VACUUM t; }
step vacuum_full { VACUUM FULL t; }
step index { CREATE INDEX ON t USING blockmask (o, p, s); }
step index_concurrently { CREATE INDEX CONCURRENTLY ON t USING blockmask (o, p, s); }
step frozen
{
	SELECT age(relfrozenxid) < age(xid) AS frozen FROM pg_class, loaded_by l(xid) WHERE relname = 't';
}
step triples { TABLE kb; }
step add_terms
{
	INSERT INTO kb SELECT '<a:s>', '<a:p>', format('"%s %s"', pg_current_xact_id(), md5(i::text))::rdfterm
	FROM generate_series(1, 500) i;
}
step vacuum_kb { VACUUM kb; }
step freed { SELECT bool_or(kind = 'free') AS freed FROM triple_pages('kb'); }
step pending { SELECT entries FROM triple_stats('t') WHERE part = 'pending' AND relation = 't'::regclass; }

permutation snapshot change vacuum pending index read read_by_object check done vacuum pending read check
permutation snapshot change index vacuum_full read read_by_object check done read check

# The cursor's pages are replaced, but not reused, while it is open.
permutation remove_last open vacuum change vacuum fetch done vacuum check

# A concurrent build waits for a writer that does not know of the index, and gets its changes.
permutation begin change index_concurrently commit read_by_object check

# The cursor may yet look up the xids of what has been folded.
permutation open vacuum frozen done vacuum frozen

# Pages are freed even though some reader is always older than the VACUUM before.
permutation add_terms snapshot count vacuum_kb add_terms hold vacuum_kb done vacuum_kb freed commit

# A load under an old snapshot does not rely on an insertion that is rolled back.
permutation snapshot remove_triple begin add_triple load rollback done triples
