# A hot standby answers correctly while the primary folds changes and reuses pages.
use strict;
use warnings;

use Test::More;
use TripleTest qw(start_node start_standby create_twins on_twins load_twins twins_agree);

my $primary = start_node(
	'primary',
	allows_streaming => 1,
	conf => "autovacuum = off\nwal_consistency_checking = generic\nwal_receiver_status_interval = 1");
create_twins($primary);
$primary->safe_psql('postgres', load_twins(1, 40_000));

my $standby = start_standby($primary, "hot_standby_feedback = on\nmax_standby_streaming_delay = 0");

my $round = 0;

# Each round frees the pages of the one before, and writes over them.
sub churn
{
	for (1 .. 2)
	{
		$round++;
		$primary->safe_psql('postgres',
				on_twins("DELETE FROM %t WHERE s % 100 = $round")
			  . load_twins($round * 100_000, $round * 100_000 + 3000)
			  . 'VACUUM (TRUNCATE false) graph;');
	}
	$primary->wait_for_catchup($standby);
	return;
}

sub open_cursor
{
	my $session = $standby->background_psql('postgres', on_error_stop => 0);

	$session->query_safe('BEGIN ISOLATION LEVEL REPEATABLE READ; '
		  . 'DECLARE c NO SCROLL CURSOR FOR SELECT s FROM graph; FETCH c');
	return $session;
}

twins_agree($standby, 'on a new standby');
like(
	($standby->psql('postgres', "INSERT INTO graph VALUES (1, 'a', 'b')"))[2],
	qr/read-only transaction/, 'the standby refuses writes');

my @reads = (
	q{sparql_json('graph', 'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p')},
	q{sparql_construct('graph', 'CONSTRUCT WHERE { 7 ?p ?o }')},
	q{triple_closure('graph', '7', '"p1"/^"p0"')},
	q{triple_shortest_path('graph', '7', '8', '"p1"/^"p0"|"p0"/^"p1"')},
	q{triple_semijoin('graph', '?s "p0" ?o ; "p1" ?o', 's')},
	q{triple_export('graph', 'dot')},
	q{triple_stats('graph')});
for my $call (@reads)
{
	my $query = "SELECT count(*), sum(hashtext(r::text)) FROM $call r";

	is($standby->safe_psql('postgres', $query), $primary->safe_psql('postgres', $query) =~ s/^0\|/no rows/r,
		"the standby gives the primary's rows for $call");
}

my $session = open_cursor();
my $xmin = $session->query_safe('SELECT pg_snapshot_xmin(pg_current_snapshot())');
$primary->poll_query_until('postgres', "SELECT backend_xmin = '$xmin' FROM pg_stat_replication")
  or BAIL_OUT('no feedback');
churn();
is($session->query_safe("MOVE ALL c;\n\\echo :ROW_COUNT\n"), 39_999, 'with feedback, an open cursor runs to its end');
is($session->query_safe('SELECT disagreement(), count(*) FROM graph'), '|40000', 'and its snapshot keeps its rows');
$session->quit;
twins_agree($standby, 'on the standby for a new snapshot');

$standby->safe_psql('postgres', 'ALTER SYSTEM SET hot_standby_feedback = off; SELECT pg_reload_conf()');
$primary->poll_query_until('postgres', 'SELECT backend_xmin IS NULL FROM pg_stat_replication')
  or BAIL_OUT('feedback did not stop');
$session = open_cursor();
my $log_start = -s $standby->logfile;
churn();
ok( $standby->wait_for_log(qr/User query might have needed to see row versions that must be removed/, $log_start),
	'without feedback, the old snapshot gets a recovery conflict rather than a wrong answer');
$session->{run}->kill_kill;

# Checking would add two page images to each of these many deletions.
$primary->safe_psql('postgres', "SET wal_consistency_checking = '';" . on_twins('DELETE FROM %t WHERE s > 300'));
$primary->safe_psql('postgres', 'VACUUM graph;' . load_twins(1, 10));
$primary->wait_for_catchup($standby);
twins_agree($standby, 'on the standby after the files have shrunk');

$primary->stop;
$standby->promote;
$standby->safe_psql('postgres', load_twins(1, 20_000) . 'VACUUM graph;');
twins_agree($standby, 'after promotion and further writes');

done_testing();
