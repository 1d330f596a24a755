# Row locks: their modes, NOWAIT, SKIP LOCKED, deadlocks, and outliving a VACUUM.

setup
{
	CREATE TABLE t (s integer, p text, o integer) USING triplestore;
	INSERT INTO t SELECT i, 'job', 0 FROM generate_series(1, 100) i;
}

teardown { DROP TABLE t; }

session a
setup { BEGIN; SET LOCAL deadlock_timeout = '100s'; }
step a_for_update { SELECT s FROM t WHERE s = 1 FOR UPDATE; }
step a_for_share { SELECT s FROM t WHERE s = 1 FOR SHARE; }
step a_key_share { SELECT s FROM t WHERE s = 1 FOR KEY SHARE; }
step a_update { UPDATE t SET o = 7 WHERE s = 1; }
step a_delete_2 { DELETE FROM t WHERE s = 2; }
step a_commit { COMMIT; }

session b
setup { BEGIN; SET LOCAL deadlock_timeout = '10ms'; }
step b_for_update { SELECT s, o FROM t WHERE s = 1 FOR UPDATE; }
step b_for_share { SELECT s FROM t WHERE s = 1 FOR SHARE; }
step b_no_key { SELECT s FROM t WHERE s = 1 FOR NO KEY UPDATE; }
step b_nowait { SELECT s FROM t WHERE s = 1 FOR UPDATE NOWAIT; }
step b_skip { SELECT s FROM t ORDER BY s LIMIT 1 FOR UPDATE SKIP LOCKED; }
step b_joined { SELECT x.o, y.s FROM t x JOIN t y ON y.s = x.s + 1 WHERE x.s = 1 FOR UPDATE OF x; }
step b_delete_1 { DELETE FROM t WHERE s = 1; }
step b_delete_2 { DELETE FROM t WHERE s = 2; }
step b_deadlock
{
	DO $$ BEGIN DELETE FROM t WHERE s = 1;
	EXCEPTION WHEN deadlock_detected THEN RAISE NOTICE 'deadlock detected'; END $$;
}
step b_commit { COMMIT; }

session upkeep
step vacuum { VACUUM t; }

permutation a_for_update b_nowait a_commit b_commit
permutation a_for_update b_skip a_commit b_commit
permutation a_for_share b_for_share b_delete_1 a_commit b_commit
permutation a_key_share b_no_key a_commit b_commit
permutation a_for_share b_no_key a_commit b_commit

# A holder can strengthen its lock while another waits, who then gets the new version.
permutation a_for_share b_for_update a_update a_commit b_commit
permutation a_update b_joined a_commit b_commit

permutation a_for_update vacuum b_delete_1 a_commit b_commit
permutation a_for_update b_delete_2 a_delete_2 b_deadlock(*) b_commit a_commit
