# Logical replication carries changes into a triple table, and refuses to lose any out of one.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TripleTest qw(start_node);

my $publisher = start_node('publisher', allows_streaming => 'logical');
my $subscriber = start_node('subscriber');

$publisher->safe_psql('postgres', <<'SQL');
CREATE TABLE edges (s integer, p text, o integer);
ALTER TABLE edges REPLICA IDENTITY FULL;
INSERT INTO edges SELECT i, 'first', 0 FROM generate_series(1, 2000) i;
CREATE TABLE kb USING triplestore AS TABLE edges;
ALTER TABLE kb REPLICA IDENTITY FULL;
CREATE PUBLICATION both_tables FOR TABLE edges, kb;
SQL

for my $change ("INSERT INTO kb VALUES (0, 'x', 0)", 'UPDATE kb SET o = 1', 'DELETE FROM kb',
	"COPY kb FROM STDIN;\n1\tx\t1\n\\.\n")
{
	like(
		($publisher->psql('postgres', $change))[2],
		qr/cannot change triple table "kb" because it is published/,
		'a published table refuses ' . ($change =~ s/ .*//sr));
}

my $source = $publisher->connstr('postgres') =~ s/'/''/gr;
$subscriber->safe_psql('postgres', <<"SQL");
CREATE TABLE edges (s integer, p text, o integer) USING triplestore;
CREATE INDEX ON edges USING blockmask (p, o, s);
CREATE TABLE kb (LIKE edges) USING triplestore;
CREATE SUBSCRIPTION copy CONNECTION '$source' PUBLICATION both_tables;
SQL
$subscriber->wait_for_subscription_sync($publisher, 'copy');
is($subscriber->safe_psql('postgres', 'SELECT count(*) FROM kb'), 2000, 'a published triple table is copied whole');

my $summary = "SELECT md5(string_agg(e::text, '' ORDER BY e::text)), count(*) FROM edges e";
for my $changes (
	"INSERT INTO edges VALUES (0, 'new', 0); UPDATE edges SET o = 5 WHERE s < 20; DELETE FROM edges WHERE s > 1990",
	"INSERT INTO edges VALUES (-1, 'lost', 0); TRUNCATE edges; INSERT INTO edges VALUES (-2, 'last', 0)")
{
	$publisher->safe_psql('postgres', "BEGIN; $changes; COMMIT");
	$publisher->wait_for_catchup('copy');
	is( $subscriber->safe_psql('postgres', "$summary; SELECT triple_check('edges')"),
		$publisher->safe_psql('postgres', $summary),
		'a subscribing triple table follows its heap');
}

is( $publisher->safe_psql(
		'postgres', 'ALTER PUBLICATION both_tables DROP TABLE kb; DELETE FROM kb WHERE s > 1; SELECT count(*) FROM kb'),
	1,
	'a table that has left its publication can be changed again');

done_testing();
