# SERIALIZABLE stops write skew, however the rows are read and written, and lets
# transactions on unrelated rows through.

setup
{
	CREATE TABLE t (s integer, p text, o text) USING triplestore;
	CREATE INDEX ON t USING blockmask (p, o, s);
	INSERT INTO t SELECT i, 'status', CASE WHEN i <= 2 THEN 'on call' ELSE 'away' END
	FROM generate_series(1, 100) i;
	CREATE TABLE wide (s integer, p integer, o integer) USING triplestore;
	INSERT INTO wide SELECT i % 2, i % 1000, i FROM generate_series(1, 20000) i UNION ALL VALUES (7, 7, 7);
}

setup { VACUUM wide; }
setup { CREATE INDEX ON wide USING blockmask (s, p); }

teardown { DROP TABLE t, wide; }

session a
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step a_read { SELECT count(*) FROM t WHERE p = 'status' AND o = 'on call'; }
step a_read_unknown { SELECT count(*) FROM t WHERE o = 'chief'; }
step a_leave { DELETE FROM t WHERE s = 1 AND p = 'status'; }
step a_promote { INSERT INTO t VALUES (1, 'rank', 'chief'); }
step a_load { INSERT INTO t SELECT i, 'status', 'on call' FROM generate_series(1001, 3000) i; }
step a_open
{
	DECLARE c NO SCROLL CURSOR FOR
	SELECT v, ARRAY(SELECT DISTINCT p FROM wide WHERE s = v) FROM (VALUES (8), (7)) v(v);
	FETCH c;
}
step a_fetch { FETCH c; }
step a_commit { COMMIT; }

session b
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_read { SELECT count(*) FROM t WHERE p = 'status' AND o = 'on call'; }
step b_read_unknown { SELECT count(*) FROM t WHERE o = 'chief'; }
step b_leave { DELETE FROM t WHERE s = 2 AND p = 'status'; }
step b_promote { INSERT INTO t VALUES (2, 'rank', 'chief'); }
step b_insert_again { INSERT INTO t VALUES (1, 'status', 'on call'); }
step b_remove_wide { DELETE FROM wide WHERE s = 7 AND p = 7; }
step b_commit { COMMIT; }

permutation a_read b_read a_leave b_leave a_commit b_commit
permutation a_leave b_leave a_read b_read a_commit b_commit
permutation a_read b_read a_load b_leave a_commit b_commit
permutation a_read a_load b_leave b_read a_commit b_commit

# Looking for a term that the table has never had is a read too.
permutation a_read_unknown b_read_unknown a_promote b_promote a_commit b_commit
permutation a_read_unknown a_promote b_read_unknown b_promote a_commit b_commit

permutation a_leave b_leave a_commit b_commit

# The remover has read the row, so it must come first; but then the insertion would stand.
permutation b_insert_again a_leave b_commit a_commit

# An index on fewer columns would not show the reader a removal that came before its lock.
permutation b_read a_open b_remove_wide a_fetch a_leave a_commit b_commit
