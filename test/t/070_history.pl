# A history keeps its commits, names and uncommitted changes through a crash, a rewrite,
# a rename, replication and a dump, and under writers and committers that run at once.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node start_standby crash);

my $node = start_node('primary', allows_streaming => 1, conf => 'max_prepared_transactions = 2');
my $folder = PostgreSQL::Test::Utils::tempdir;

$node->safe_psql('postgres', <<'SQL');
CREATE ROLE curator LOGIN;
CREATE ROLE outsider LOGIN;
GRANT CREATE ON SCHEMA public TO curator, outsider;
SET ROLE curator;
CREATE TABLE kb (s integer, p text, o text) USING triplestore;
CREATE INDEX ON kb USING blockmask (o, p, s);
INSERT INTO kb SELECT i, 'p' || i % 3, md5(i::text) FROM generate_series(1, 3000) i;
SELECT triple_commit('kb', 'load');
SELECT triple_branch('kb', 'side');
DO $$
BEGIN
	FOR i IN 1 .. 20 LOOP
		UPDATE kb SET o = 'edit ' || i WHERE s IN (i, i + 1);
		PERFORM triple_commit('kb', 'edit ' || i);
	END LOOP;
END $$;
SELECT triple_checkout('kb', 'side');
DELETE FROM kb WHERE s > 2000;
SELECT triple_commit('kb', 'trim');
SELECT triple_merge('kb', 'main');
SELECT triple_tag('kb', 'première', 'main~20');
SELECT triple_rollup('kb');
DELETE FROM kb WHERE s = 100;
INSERT INTO kb VALUES (0, 'p0', 'uncommitted');

CREATE FUNCTION summary(t regclass) RETURNS text STABLE RETURN concat_ws(' ',
	(SELECT count(*) || '/' || sum(hash_record(l)) FROM triple_log(t) l),
	(SELECT sum(hash_record(l)) FROM triple_labels(t) l),
	(SELECT sum(hash_record(b)) FROM triple_blame(t, 'main') b),
	(SELECT sum(hash_record(m)) FROM triple_log(t) l,
		triple_match_at(t, l.id, '?s "p1" ?o') m (s integer, o text)),
	(SELECT string_agg(op::text || rdf_value(s), '' ORDER BY s) FROM triple_status(t)));
SQL

sub summary
{
	my ($server, $database, $table) = @_;

	return $server->safe_psql($database // 'postgres', "SELECT summary('" . ($table // 'kb') . "')");
}

sub records
{
	return $node->safe_psql('postgres',
		'SELECT count(*) FROM (TABLE triple_history_commits UNION ALL TABLE triple_history_state) r');
}

my $expected = summary($node);
like($expected, qr{^23/\S+ \S+ \S+ \S+ \+0-100$}, 'there are commits and uncommitted changes');

# A crash loses an open transaction's commit, and keeps a prepared transaction's changes.
$node->safe_psql('postgres', "BEGIN; DELETE FROM kb WHERE s = 200; PREPARE TRANSACTION 'later'");
my $open = $node->background_psql('postgres');
$open->query_safe("BEGIN; CREATE TABLE lost (LIKE kb) USING triplestore; "
	  . "SELECT triple_commit('lost', 'lost'); DELETE FROM kb WHERE s = 300; CHECKPOINT");
crash($node);
$open->{run}->kill_kill;
is(summary($node), $expected, 'a crash changes nothing');
$node->safe_psql('postgres', "COMMIT PREPARED 'later'");
$expected .= '-200';
is(summary($node), $expected, 'a prepared transaction is tracked');

$node->safe_psql('postgres', 'VACUUM FULL kb; VACUUM FULL triple_history_commits');
is(summary($node), $expected, 'VACUUM FULL changes nothing');
$node->safe_psql('postgres',
	'CREATE SCHEMA "odd schema" AUTHORIZATION curator; ALTER TABLE kb RENAME TO "K.B"; '
	  . 'ALTER TABLE "K.B" SET SCHEMA "odd schema"');
my $table = '"odd schema"."K.B"';
is(summary($node, 'postgres', $table), $expected, 'nor does a new name');

my $standby = start_standby($node);
$node->safe_psql('postgres', "SELECT triple_commit('$table', 'streamed'); DELETE FROM $table WHERE s = 5");
$expected = summary($node, 'postgres', $table);
$node->wait_for_catchup($standby);
is(summary($standby, 'postgres', $table), $expected, 'a standby reads every revision');
like(($standby->psql('postgres', "SELECT triple_tag('$table', 'no')"))[2],
	qr/read-only transaction/, 'and changes none');
$standby->stop;

# Dump with some options, and restore into a new database.  Returns what was complained of.
my $copies = 0;

sub copy_database
{
	my ($dump, $restore, $prepare) = @_;
	my $name = 'copy' . ++$copies;
	my $errors = '';

	$node->safe_psql('postgres', "CREATE DATABASE $name");
	$node->safe_psql($name, $prepare) if $prepare;
	$node->command_ok([ 'pg_dump', '-Fc', '-f', "$folder/$name", @$dump, 'postgres' ], "pg_dump @$dump");
	IPC::Run::run([ 'pg_restore', '-d', $node->connstr($name), @$_, "$folder/$name" ], '2>>', \$errors)
	  for @$restore;
	return ($name, $errors);
}

for my $case (
	[ 'a parallel restore', [], [ ['-j4'] ] ],
	[ 'a dump by the table\'s owner, with --inserts', [ '-U', 'curator', '--inserts' ], [ [] ] ],
	[ 'a restore in one transaction', [], [ ['--single-transaction'] ] ],
	[ 'a second restore with --clean', [], [ [], ['--clean'] ] ])
{
	my ($title, @options) = @$case;
	my ($copy, $errors) = copy_database(@options);

	is($errors . summary($node, $copy, $table), $expected, "$title keeps the history");
	like($node->safe_psql($copy, "DELETE FROM $table WHERE s = 6; SELECT summary('$table')"),
		qr/ -5-6$/, 'and goes on tracking');
}

my ($copy, $errors) =
  copy_database([ '-t', $table ], [ [] ], 'CREATE EXTENSION triplestore; CREATE SCHEMA "odd schema"');
like($errors . ($node->psql($copy, "SELECT triple_log('$table')"))[2],
	qr/^psql.*has no history/, 'pg_dump -t carries no history');
is( $node->safe_psql(
		$copy, "DELETE FROM $table WHERE s > 10; SELECT FROM triple_commit('$table', 'anew'); "
		  . "SELECT message, added FROM triple_log('$table')"),
	'anew|10',
	'and a new one can start');

($copy, $errors) = copy_database([ '-t', $table, '-t', 'triple_history_transfer' ],
	[ [] ], 'CREATE EXTENSION triplestore; CREATE SCHEMA "odd schema"');
is( $errors . $node->safe_psql($copy, "SELECT triple_log('$table')"),
	$node->safe_psql('postgres', "SELECT triple_log('$table')"),
	'unless it is asked for');

($copy, $errors) = copy_database([ '-U', 'outsider', '-N', '"odd schema"' ], [ [] ]);
is($errors . $node->safe_psql($copy, 'SELECT count(*) FROM triple_history_commits'),
	'0', 'a role that cannot read the table can dump the rest, and gets none of its history');
($copy, $errors) = copy_database([ '-T', $table ], [ ['--verbose'] ]);
like($errors, qr/^(?!.*error).*WARNING: .* there is no such table/s, 'a history without its table is passed over');

# Data alone, where the trigger is there already.
($copy, $errors) = copy_database([], [ ['--schema-only'], ['--data-only'] ]);
is($errors . summary($node, $copy, $table), $expected, 'a history may follow its rows');
($copy, $errors) = copy_database([], [ ['--schema-only'], [ '--data-only', '--single-transaction' ] ]);
is($errors . summary($node, $copy, $table), $expected, 'even in their transaction');
($copy, $errors) = copy_database([ '--exclude-table-data', $table ], [ ['--schema-only'], ['--data-only'] ]);
like($errors, qr/cannot restore the history of "K.B" without its rows/, 'but not come before them');

# Each of these is the first thing that its session does.
$node->safe_psql('postgres', "DROP TABLE $table");
is(records(), 0, 'DROP TABLE takes the history along');
$node->safe_psql('postgres',
	"CREATE TEMP TABLE t (s int, p int, o int) USING triplestore; SELECT triple_commit('t', 'brief')");
ok($node->poll_query_until('postgres', 'SELECT NOT EXISTS (TABLE triple_history_commits)'),
	'so does the end of a temporary table\'s session');

# Every client writes to the same few rows and commits, at each level of isolation.
$node->safe_psql('postgres',
	"CREATE TABLE busy (s int, p int, o int) USING triplestore; SELECT triple_commit('busy', 'start')");
my %scripts;
for my $level ('READ COMMITTED', 'REPEATABLE READ', 'SERIALIZABLE')
{
	$scripts{ 'history_' . $level =~ tr/ /_/r } = <<"SQL";
\\set row random(1, 6)
\\set dice random(1, 6)
BEGIN ISOLATION LEVEL $level;
\\if :dice % 2 = 0
INSERT INTO busy VALUES (:row, 0, 0);
\\else
DELETE FROM busy WHERE s = :row;
\\endif
\\if :dice <= 2
SELECT triple_commit('busy', 'work');
\\endif
SELECT 1 / (count(*) = 0)::int FROM (
	SELECT FROM (SELECT s::int, 1 FROM triple_at('busy', 'HEAD')
		UNION ALL SELECT s::int, CASE op WHEN '+' THEN 1 ELSE -1 END FROM triple_status('busy')
		UNION ALL SELECT s, -1 FROM busy) terms (s, sign)
	GROUP BY s HAVING sum(sign) <> 0) wrong;
COMMIT;
SQL
}

# Retries have no pause, so one that waits out a descheduled rival can take hundreds of tries.
$node->pgbench('--no-vacuum --client=4 --transactions=150 --max-tries=100000 --random-seed=1',
	0, [qr{processed: 600/600}], [qr/^(?!.*ERROR)/s], 'writers and committers at once', \%scripts);

# A clone starts from nothing, and refuses a commit that repeats a change or misses one.
is( $node->safe_psql('postgres', <<'SQL'), 't|t', 'the commits add up to the table');
SELECT FROM triple_commit('busy', 'end');
CREATE TABLE replay (LIKE busy) USING triplestore;
SELECT FROM triple_unbundle('replay', triple_bundle('busy'));
SELECT ARRAY(SELECT s FROM busy ORDER BY s) = ARRAY(SELECT s FROM replay ORDER BY s), count(*) > 20
FROM triple_log('replay');
SQL

$node->safe_psql('postgres', 'DROP EXTENSION triplestore CASCADE');
is($node->safe_psql('postgres', "SELECT to_regclass('busy')"), '', 'the extension can be dropped');

done_testing();
