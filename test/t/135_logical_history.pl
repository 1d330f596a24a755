# What logical replication applies to a table is tracked by its history and checked by its schema.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use Test::More;
use TripleTest qw(start_node);

my $publisher = start_node('publisher', allows_streaming => 'logical', conf => 'max_prepared_transactions = 1');
my $subscriber = start_node('subscriber', conf => "max_prepared_transactions = 1\nwal_retrieve_retry_interval = 100ms");

# The publication takes in the extension's own tables, and so the records of the history of `frozen`.
$publisher->safe_psql('postgres', <<'SQL');
CREATE TABLE kb (s rdfterm, p rdfterm, o rdfterm);
ALTER TABLE kb REPLICA IDENTITY FULL;
INSERT INTO kb SELECT rdf_iri('e:' || i), '<e:boss>', '<e:0>' FROM generate_series(1, 2000) i;
CREATE TABLE ontology (LIKE kb);
CREATE TABLE frozen USING triplestore AS SELECT 1 AS s, 1 AS p, 1 AS o;
SELECT triple_commit('frozen', 'theirs');
CREATE PUBLICATION everything FOR ALL TABLES;
SQL

my $source = $publisher->connstr('postgres') =~ s/'/''/gr;
$subscriber->safe_psql('postgres', <<"SQL");
SELECT triple_create('kb'), triple_create('ontology');
INSERT INTO ontology VALUES ('<e:boss>', 'rdf:type', 'owl:FunctionalProperty');
SELECT triple_commit('kb', 'empty'), triple_enforce('kb', 'ontology');
CREATE TABLE frozen (s integer, p integer, o integer) USING triplestore;
SELECT triple_commit('frozen', 'ours');
CREATE SUBSCRIPTION copy CONNECTION '$source' PUBLICATION everything WITH (two_phase, disable_on_error);
SQL
$subscriber->wait_for_subscription_sync($publisher, 'copy');
$subscriber->poll_query_until('postgres', "SELECT subtwophasestate = 'e' FROM pg_subscription")
  or BAIL_OUT('the subscription did not start');

sub publish
{
	my ($sql) = @_;

	$publisher->safe_psql('postgres', $sql);
	return $publisher->wait_for_catchup('copy');
}

# Commit on the subscriber, and return how many rows that added and removed.
sub commit
{
	return $subscriber->safe_psql('postgres',
		"SELECT FROM triple_commit('kb', 'applied'); SELECT added, removed FROM triple_log('kb') LIMIT 1");
}

is(commit(), '2000|0', 'the first copy is tracked');
publish(<<'SQL');
BEGIN;
INSERT INTO kb VALUES ('<e:new>', '<e:boss>', '<e:0>'), ('<e:brief>', '<e:boss>', '<e:0>');
DELETE FROM kb WHERE s IN ('<e:1>', '<e:brief>');
INSERT INTO kb VALUES ('<e:2>', '<e:boss>', '<e:1>');
DELETE FROM kb WHERE s = '<e:2>' AND o = '<e:0>';
UPDATE kb SET o = '<e:1>' WHERE s = '<e:3>';
COMMIT;
SQL
is(commit(), '3|3', 'so is a transaction, which may break the schema on its way');
publish("BEGIN; DELETE FROM kb WHERE s = '<e:4>'; PREPARE TRANSACTION 'later'");
publish("COMMIT PREPARED 'later'");
is(commit(), '0|1', 'and a prepared one');
publish("BEGIN; TRUNCATE kb; INSERT INTO kb VALUES ('<e:5>', '<e:boss>', '<e:0>'), ('<e:a>', '<e:boss>', '<e:0>'); COMMIT");
is(commit(), '1|1998', 'and TRUNCATE');

publish(<<'SQL');
SELECT triple_tag('frozen', 'v1');
CREATE TEMPORARY TABLE brief (LIKE frozen) USING triplestore;
SELECT triple_commit('brief', 'only here');
SQL
is( $subscriber->safe_psql('postgres', <<'SQL'), "ours|0\nmain\n+", 'the publisher\'s history stays out of the subscriber\'s');
SELECT message, added FROM triple_log('frozen');
SELECT name FROM triple_labels('frozen');
SELECT op FROM triple_status('frozen');
SQL

for my $case (
	[ "INSERT INTO kb VALUES ('<e:a>', '<e:boss>', '<e:1>')", 'owl:FunctionalProperty' ],
	[ "UPDATE kb SET s = '<e:a>', o = '<e:2>' WHERE s = '<e:5>'", 'owl:FunctionalProperty' ],
	[ "INSERT INTO ontology VALUES ('<e:boss>', 'rdfs:range', '<e:Person>')", 'rdfs:range' ])
{
	my ($change, $rule) = @$case;
	my $logged = -s $subscriber->logfile;

	$publisher->safe_psql('postgres', $change);
	$subscriber->poll_query_until('postgres', 'SELECT NOT subenabled FROM pg_subscription');

	my ($lsn) = PostgreSQL::Test::Utils::slurp_file($subscriber->logfile, $logged) =~ /would break $rule.*?finished at (\S+)/s;
	ok($lsn, ($change =~ s/ (VALUES|SET).*//r) . " is refused for $rule");
	$subscriber->safe_psql('postgres', "ALTER SUBSCRIPTION copy SKIP (lsn = '$lsn'); ALTER SUBSCRIPTION copy ENABLE");
	$publisher->wait_for_catchup('copy');
}
is( $subscriber->safe_psql('postgres',
		"SELECT count(*) FROM kb; SELECT triple_status('kb'); SELECT triple_validate('kb', 'ontology')"),
	2,
	'and what was refused leaves no trace');

done_testing();
