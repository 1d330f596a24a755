# An UPDATE may turn several rows into one. READ COMMITTED then comes to that row
# once, as if all but one of them had been deleted.

setup
{
	CREATE TABLE t (s integer, p text, o integer) USING triplestore;
	INSERT INTO t VALUES (1, 'n', 1), (1, 'n', 2), (1, 'n', 3);
}

teardown { DROP TABLE t; }

session a
setup { BEGIN; }
step into_new { UPDATE t SET o = 9 WHERE o < 3; }
step into_later { UPDATE t SET o = 3 WHERE o = 1; }
step into_earlier { UPDATE t SET o = 1 WHERE o = 3; }
step into_first { UPDATE t SET o = 1; }
step shift { UPDATE t SET o = o + 1; }
step move_last { UPDATE t SET o = 9 WHERE o = 3; }
step delete_last { DELETE FROM t WHERE o = 3; }
step a_commit { COMMIT; }

session b
step lock { SELECT o FROM t FOR UPDATE; }
step lock_join { SELECT o, n FROM t, generate_series(1, 2) n ORDER BY o, n FOR SHARE OF t; }
step update { UPDATE t SET o = o + 10 RETURNING o; }
step delete { DELETE FROM t RETURNING o; }
step show { SELECT o FROM t ORDER BY o; }

permutation into_new lock a_commit
permutation into_later lock a_commit
permutation into_earlier lock a_commit
permutation into_first lock a_commit
permutation into_later move_last lock a_commit

# Rows that merely take each other's places stay apart.
permutation shift lock a_commit
permutation delete_last into_later lock a_commit

# A join still has the row once for each of its partners.
permutation into_new lock_join a_commit

permutation into_new update a_commit show
permutation into_later update a_commit show
permutation into_earlier update a_commit show
permutation into_later delete a_commit show
