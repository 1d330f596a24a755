# Writers that reach an empty file together agree on one metapage, and do not deadlock over it.
use strict;
use warnings;

use IPC::Run qw(run timeout);
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node);

my $TABLES = 40;
my $WRITERS = 12;

my $node = start_node('first_writers', conf => 'autovacuum = off');

$node->safe_psql('postgres', join '',
	map { "CREATE TABLE t$_ (s integer, p integer, o integer) USING triplestore; CREATE INDEX ON t$_ USING blockmask (o, p, s);\n" }
	  1 .. $TABLES);

# The writers of each table queue behind a lock, so that all are woken at once.
my $script = $node->basedir . '/first.pgbench';
append_to_file($script, <<"SCRIPT");
\\set n :n + 1
\\if :client_id = 0
BEGIN;
LOCK t:n;
SELECT await_writers('t:n');
COMMIT;
\\else
SELECT await_lock('t:n');
INSERT INTO t:n VALUES (:client_id, 0, 0);
\\endif
SCRIPT

$node->safe_psql('postgres', <<"SQL");
CREATE FUNCTION await_lock(tbl regclass) RETURNS void LANGUAGE plpgsql AS \$\$
BEGIN
	WHILE NOT EXISTS (SELECT FROM pg_locks WHERE relation = tbl AND mode = 'AccessExclusiveLock') LOOP
		PERFORM pg_sleep(0.001);
	END LOOP;
END \$\$;
CREATE FUNCTION await_writers(tbl regclass) RETURNS void LANGUAGE plpgsql AS \$\$
BEGIN
	WHILE (SELECT count(*) FROM pg_locks WHERE relation = tbl AND NOT granted) < $WRITERS LOOP
		PERFORM pg_sleep(0.001);
	END LOOP;
END \$\$;
SQL

# A deadlock on buffer locks is not detected, and shows only as a timeout.
ok( eval {
		run [
			'pgbench', '--no-vacuum', '--define=n=0', '--client=' . ($WRITERS + 1),
			"--transactions=$TABLES", "--file=$script", $node->connstr('postgres')
		  ],
		  '>', \my $report, timeout($PostgreSQL::Test::Utils::timeout_default);
	},
	'all writers finish');

is( $node->safe_psql('postgres',
		'SELECT DISTINCT * FROM ('
		  . join(' UNION ALL ', map { "SELECT count(*), (SELECT count(*) FROM triple_check('t$_')) FROM t$_" } 1 .. $TABLES)
		  . ') counts',
		timeout => $PostgreSQL::Test::Utils::timeout_default),
	"$WRITERS|0",
	'every table has every row');

done_testing();
