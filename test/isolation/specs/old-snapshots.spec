# An old snapshot, and an open cursor, see the same rows whatever upkeep is done.

setup
{
	CREATE TABLE t (s integer, p text, o integer) USING triplestore;
	INSERT INTO t SELECT i, 'old', hashint4(i) FROM generate_series(1, 20000) i;
}

teardown { DROP TABLE t; }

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
step commit { COMMIT; }

session upkeep
step vacuum { VACUUM t; }
step vacuum_full { VACUUM FULL t; }
step index { CREATE INDEX ON t USING blockmask (o, p, s); }
step index_concurrently { CREATE INDEX CONCURRENTLY ON t USING blockmask (o, p, s); }
step pending { SELECT entries FROM triple_stats('t') WHERE part = 'pending' AND relation = 't'::regclass; }

permutation snapshot change vacuum pending index read read_by_object check done vacuum pending read check
permutation snapshot change index vacuum_full read read_by_object check done read check

# The cursor's pages are replaced, but not reused, while it is open.
permutation remove_last open vacuum change vacuum fetch done vacuum check

# A concurrent build waits for a writer that does not know of the index, and gets its changes.
permutation begin change index_concurrently commit read_by_object check
