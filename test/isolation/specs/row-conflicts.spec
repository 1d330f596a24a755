# Two writers of one row meet as they would in a heap table, and writers of
# different rows, and readers, do not meet at all.

setup
{
	CREATE TABLE t (s integer, p text, o integer) USING triplestore;
	CREATE INDEX ON t USING blockmask (o, p, s);
	INSERT INTO t SELECT i, 'other', 0 FROM generate_series(10, 100) i;
	INSERT INTO t VALUES (1, 'n', 1), (1, 'n', 2), (2, 'n', 0);
}

teardown { DROP TABLE t; }

session a
setup { BEGIN; }
step a_shift { UPDATE t SET o = o + 1 WHERE s = 1; }
step a_keep { UPDATE t SET o = o WHERE s = 2; }
step a_move { UPDATE t SET s = 3 WHERE s = 2; }
step a_delete { DELETE FROM t WHERE s = 2; }
step a_insert { INSERT INTO t VALUES (2, 'n', 0), (4, 'n', 0); }
step a_load { INSERT INTO t SELECT i, 'load', 0 FROM generate_series(1, 2000) i; }
step a_savepoint { SAVEPOINT undo; }
step a_undo { ROLLBACK TO undo; }
step a_commit { COMMIT; }
step a_rollback { ROLLBACK; }

session b
setup { BEGIN; }
step b_repeatable { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM t; }
step b_shift { UPDATE t SET o = o + 10 WHERE s = 1; }
step b_update { UPDATE t SET o = o + 10 WHERE s = 2 RETURNING *; }
step b_merge
{
	MERGE INTO t USING (VALUES (2)) v(s) ON t.s = v.s
	WHEN MATCHED THEN UPDATE SET o = o + 10
	WHEN NOT MATCHED THEN INSERT VALUES (v.s, 'n', 99);
}
step b_delete { DELETE FROM t WHERE s = 2 RETURNING *; }
step b_insert { INSERT INTO t VALUES (2, 'n', 0), (4, 'n', 0); }
step b_load { INSERT INTO t SELECT i, 'load', 0 FROM generate_series(1001, 3000) i; }
step b_count { SELECT count(*) FROM t; }
step b_commit { COMMIT; }

session reader
step show { SELECT s, o FROM t WHERE p = 'n' ORDER BY s, o; }
step check { SELECT count(*), (SELECT count(*) FROM triple_check('t')) AS faults FROM t; }

# READ COMMITTED follows each row to its own new version, even where keys overlap.
permutation a_shift b_shift show a_commit b_commit show check
permutation a_shift b_shift a_rollback b_commit show
permutation a_keep b_update a_commit b_commit show
permutation a_keep a_keep b_merge a_commit b_commit show

# The new version is tested against the conditions again.
permutation a_move b_update a_commit b_commit show
permutation a_delete b_delete a_commit b_commit show
permutation a_delete b_merge a_commit b_commit show

# Rolling back to a savepoint lets the waiter go on.
permutation a_savepoint a_delete b_update a_undo a_commit b_commit show

# REPEATABLE READ keeps its snapshot, and fails rather than lose an update.
permutation b_repeatable a_load a_delete a_commit b_count b_update b_commit
permutation b_repeatable a_keep b_delete a_commit b_commit show

# Different rows, and insertions of any row, never wait.
permutation a_shift b_delete a_commit b_commit show
permutation a_insert b_insert b_commit a_rollback show
permutation a_delete b_insert a_commit b_commit show check
permutation a_load b_load b_count b_commit a_commit check
permutation a_load b_load a_rollback b_commit check
