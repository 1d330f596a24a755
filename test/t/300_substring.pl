# The substring index finds what a heap does after a crash, on a standby and after a restore.
use strict;
use warnings;

use Test::More;
use TripleTest qw(start_node start_standby create_twins load_twins crash);

my $primary = start_node('primary', allows_streaming => 1, conf => 'autovacuum = off');
create_twins($primary);
$primary->safe_psql('postgres',
	load_twins(1, 9000) . 'CREATE INDEX words ON graph USING blockmask (o text_substring_ops)');

my $standby = start_standby($primary);

# Without the index, thousands of terms would be tested in vain.
sub finds_substrings
{
	my ($node, $database, $when) = @_;
	my $search = "SELECT count(*), sum(s) FROM (SELECT DISTINCT * FROM %s WHERE o LIKE '%%abc%%') m";
	my $plan = $node->safe_psql($database, "EXPLAIN ANALYZE SELECT s FROM graph WHERE o LIKE '%abc%'");
	my ($in_vain) = $plan =~ /Rows Removed by Term Filter: (\d+)/;

	is( $node->safe_psql($database, sprintf $search, 'graph'),
		$node->safe_psql($database, sprintf $search, 'twin'),
		"the rows are right $when");
	cmp_ok($in_vain // 0, '<', 500, "the index is used $when");
	is($node->safe_psql($database, "SELECT triple_check('graph')"), '', "the index is sound $when");
	return;
}

# Each VACUUM adds a run, merges some, and reuses the pages of earlier ones.
for my $round (1 .. 4)
{
	$primary->safe_psql('postgres', load_twins($round * 10_000, $round * 10_000 + 6000) . 'VACUUM graph');
}
$primary->safe_psql('postgres', load_twins(100_000, 100_300));
$primary->wait_for_catchup($standby);
finds_substrings($standby, 'postgres', 'on a standby');
$standby->stop;

crash($primary);
finds_substrings($primary, 'postgres', 'after a crash');

my $dump = $primary->basedir . '/dump.sql';
$primary->command_ok([ 'pg_dump', '--file', $dump, 'postgres' ], 'the table is dumped');
$primary->safe_psql('postgres', 'CREATE DATABASE restored');
$primary->safe_psql('restored', "\\i $dump");
finds_substrings($primary, 'restored', 'after a restore');

$primary->stop;
done_testing();
