# Writers and committers at once.  Each change must land in exactly one commit, or else stay
# in the status.  "show" lists what every commit did, and then what is uncommitted.

setup
{
	CREATE TABLE t (s int, p text, o int) USING triplestore;
	CREATE TABLE fresh (LIKE t) USING triplestore;
	INSERT INTO t VALUES (1, 'p', 1);
	SELECT FROM triple_commit('t', 'start');
	SELECT FROM triple_branch('t', 'side');
	SELECT FROM triple_patch('t', 'side', 'A "7"^^<http://www.w3.org/2001/XMLSchema#integer> "p" "7"^^<http://www.w3.org/2001/XMLSchema#integer> .', 'seven');

	CREATE FUNCTION status(regclass) RETURNS text RETURN
		(SELECT string_agg(op::text || rdf_value(o), ' ' ORDER BY o) FROM triple_status($1));
	CREATE FUNCTION story(regclass) RETURNS text RETURN
		(SELECT string_agg(message || ': ' || coalesce(
			(SELECT string_agg(op::text || rdf_value(o), ' ' ORDER BY o)
				FROM triple_diff($1, parents[1], id)),
			added || ' rows'), ', ' ORDER BY at) FROM triple_log($1));
}

teardown
{
	DROP FUNCTION status, story;
	DROP TABLE t, fresh;
}

session a
step a_begin		{ BEGIN; }
step a_repeatable	{ BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM t LIMIT 0; }
step a_serializable	{ BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT FROM t LIMIT 0; }
step a_add2			{ INSERT INTO t VALUES (2, 'p', 2); }
step a_remove1		{ DELETE FROM t WHERE s = 1; }
step a_fill			{ INSERT INTO fresh VALUES (1, 'p', 1); }
step a_record		{ DO $$BEGIN PERFORM triple_commit('t', 'a'); END$$; }
step a_start		{ DO $$BEGIN PERFORM triple_commit('fresh', 'a'); END$$; }
step a_tag			{ DO $$BEGIN PERFORM triple_tag('t', 'v1'); END$$; }
step a_show			{ SELECT story('t'), status('t'), (SELECT count(*) FROM triple_at('t', 'HEAD')); }
step a_commit		{ COMMIT; }
step a_rollback		{ ROLLBACK; }

session b
step b_begin		{ BEGIN; }
step b_serializable	{ BEGIN ISOLATION LEVEL SERIALIZABLE; }
step b_add1			{ INSERT INTO t VALUES (1, 'p', 1); }
step b_add2			{ INSERT INTO t VALUES (2, 'p', 2); }
step b_add3			{ INSERT INTO t VALUES (3, 'p', 3); }
step b_remove2		{ DELETE FROM t WHERE s = 2; }
step b_truncate		{ TRUNCATE t; }
step b_fill			{ INSERT INTO fresh VALUES (2, 'p', 2); }
step b_record		{ DO $$BEGIN PERFORM triple_commit('t', 'b'); END$$; }
step b_start		{ DO $$BEGIN PERFORM triple_commit('fresh', 'b'); END$$; }
step b_tag			{ DO $$BEGIN PERFORM triple_tag('t', 'v1'); END$$; }
step b_checkout		{ DO $$BEGIN PERFORM triple_checkout('t', 'side'); END$$; }
step b_commit		{ COMMIT; }

session c
step c_repeatable	{ BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS snapshot; }
step show			{ SELECT story('t'), status('t'); }
step show_fresh		{ SELECT story('fresh'), status('fresh'); }
step c_rollback		{ ROLLBACK; }

# A commit neither waits for an open transaction's changes nor takes them.
permutation a_begin a_add2 b_add3 b_record a_commit show

# Two transactions add one row, and a commit comes between them: it is recorded once.
permutation a_begin a_add2 b_add2 b_record a_commit show
permutation a_begin a_add2 b_add2 b_record b_remove2 a_commit show

# One removes a row while another adds it again.
permutation a_begin a_remove1 b_add1 a_commit show
permutation b_begin b_add1 a_remove1 a_record b_commit show

# Both write and then commit: they take turns, without a deadlock.
permutation a_begin b_begin a_add2 b_add2 b_add3 a_record b_record a_commit b_commit show
permutation a_begin b_begin a_add2 b_add3 a_record b_record a_rollback b_commit show

# A writer ends after the commit that is under way.
permutation a_begin a_remove1 a_record b_add3 a_commit show

# An old snapshot keeps its own head, and its writes count against the newest.
permutation a_repeatable b_add2 b_record a_add2 a_show a_commit show
permutation a_serializable b_add2 b_record a_add2 a_show a_commit show

# It cannot commit or label over what it does not see.
permutation a_repeatable b_add3 a_add2 a_record a_rollback show
permutation a_repeatable b_add3 b_record a_record a_rollback show
permutation a_repeatable b_tag a_tag a_rollback
permutation a_begin a_tag b_tag a_commit

# Tracking adds no conflict between serializable writers.
permutation a_serializable b_serializable a_add2 b_add3 a_commit b_commit show

# Changes that are in flight during a checkout end up uncommitted on the new branch.
permutation a_begin a_add2 b_checkout a_commit show

# The first commit waits for untracked writers, and tracks those that wait for it.
permutation a_begin a_fill b_start a_commit show_fresh
permutation a_begin a_fill a_start b_fill a_commit show_fresh
permutation a_begin a_fill a_start b_start a_commit show_fresh
permutation a_repeatable b_fill a_start a_rollback

# TRUNCATE leaves an older snapshot nothing to work the past out from.
permutation c_repeatable b_truncate show c_rollback show
