# Restarts, crashes, prepared transactions, base backups and point-in-time recovery.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node create_twins on_twins load_twins twins_agree crash);

my $node = start_node(
	'primary',
	allows_streaming => 1,
	has_archiving => 1,
	extra => ['--data-checksums'],
	conf => 'max_prepared_transactions = 2');

sub query { my ($sql) = @_; return $node->safe_psql('postgres', $sql) }

create_twins($node);
query(load_twins(1, 30_000) . on_twins('DELETE FROM %t WHERE s % 9 = 0'));
$node->backup('base');
$node->stop;
$node->start;
twins_agree($node, 'after a restart');

query(load_twins(30_001, 50_000) . load_twins(60_001, 60_010) . 'VACUUM graph;');
query(<<'SQL');
CREATE UNLOGGED TABLE fleeting USING triplestore AS TABLE twin;
CREATE INDEX ON fleeting USING blockmask (o, p, s);
SQL
my $count_at_mark = query('SELECT count(*) FROM graph');
query("SELECT pg_create_restore_point('mark')");

query('BEGIN;'
	  . load_twins(70_001, 75_000)
	  . on_twins('DELETE FROM %t WHERE s = 1')
	  . "PREPARE TRANSACTION 'kept';");
query("BEGIN; INSERT INTO graph VALUES (-5, 'p0', 'dropped'); PREPARE TRANSACTION 'dropped';");
query(on_twins('UPDATE %t SET s = -s WHERE s BETWEEN 100 AND 400'));
crash($node);
twins_agree($node, 'after kill -9');

query('VACUUM graph');
like(
	($node->psql('postgres', 'SELECT FROM graph WHERE s = 1 FOR UPDATE NOWAIT'))[2],
	qr/could not obtain lock on row/,
	'a prepared transaction keeps its row locks through a crash and a VACUUM');
query("COMMIT PREPARED 'kept'; ROLLBACK PREPARED 'dropped'");
twins_agree($node, 'once the prepared transactions have ended');
is(query('SELECT count(*) FROM graph WHERE s > 35000'), 4999, 'a prepared load appears at its commit');

is( query(<<'SQL'), "0\n1", 'an unlogged table is empty and usable after a crash');
SELECT count(*) FROM fleeting;
INSERT INTO fleeting VALUES (1, 'p', 'new');
SELECT s FROM fleeting WHERE o = 'new';
SELECT triple_check('fleeting');
SQL

# The function's read makes a subtransaction write its parent's rows.
query(<<'SQL');
CREATE TABLE unfinished (s integer, p integer, o integer) USING triplestore;
CREATE FUNCTION peek(i integer) RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
	PERFORM FROM unfinished;
	RETURN i;
EXCEPTION WHEN division_by_zero THEN
	RETURN 0;
END $$;
SQL
my $writer = $node->background_psql('postgres');
$writer->query_safe('BEGIN; INSERT INTO unfinished SELECT peek(i), 0, 0 FROM generate_series(1, 3) i '
	  . 'WHERE i < 3 OR peek(i) = 0');
query('SELECT pg_switch_wal()');
crash($node);
$writer->{run}->kill_kill;
query('SELECT pg_current_xact_id();' x 3);
is(query('SELECT count(*) FROM unfinished'), 0, 'the id of a transaction that crashed is not used again');

query('VACUUM graph; SELECT pg_switch_wal()');
$node->stop;
command_ok([ 'pg_checksums', '--check', '-D', $node->data_dir ], 'data checksums hold');

my $restored = PostgreSQL::Test::Cluster->new('restored');
$restored->init_from_backup($node, 'base', has_restoring => 1, standby => 0);
$restored->append_conf('postgresql.conf',
	"recovery_target_name = 'mark'\nrecovery_target_action = promote\narchive_mode = off");
$restored->start;
$restored->poll_query_until('postgres', 'SELECT NOT pg_is_in_recovery()') or BAIL_OUT('no promotion');
is($restored->safe_psql('postgres', 'SELECT count(*) FROM graph'), $count_at_mark, 'recovery stops at the mark');
$restored->safe_psql('postgres', load_twins(80_001, 82_000) . 'VACUUM graph');
twins_agree($restored, 'after point-in-time recovery and further writes');
$restored->stop;

# With wal_level = minimal, a new file is synced or logged whole at commit instead.
my $minimal = start_node('minimal', conf => "wal_level = minimal\nmax_wal_senders = 0");
create_twins($minimal);
for my $threshold ('0', '1GB')
{
	$minimal->safe_psql('postgres',
			"SET wal_skip_threshold = '$threshold'; BEGIN; TRUNCATE graph, twin;"
		  . load_twins(1, 9000)
		  . on_twins('DELETE FROM %t WHERE s < 50')
		  . 'COMMIT;');
	crash($minimal);
	twins_agree($minimal, "after kill -9 with minimal WAL and wal_skip_threshold $threshold");
}

done_testing();
