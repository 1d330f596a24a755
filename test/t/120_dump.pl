# pg_dump in every format.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node);

my $node = start_node('dumped', conf => 'autovacuum = off');
my $folder = PostgreSQL::Test::Utils::tempdir;

$node->safe_psql('postgres', <<'SQL');
DROP EXTENSION triplestore;
CREATE SCHEMA "graph tools";
CREATE EXTENSION triplestore SCHEMA "graph tools";
SET search_path = public, "graph tools";
SELECT triple_create('kb', quads => true);
INSERT INTO kb SELECT rdf_iri('http://e/' || i / 5), rdf_iri('http://e/p' || i % 5),
	CASE i % 3 WHEN 0 THEN rdf_literal(i) ELSE rdf_literal(E'tab\t"' || md5(i::text), 'en') END,
	CASE WHEN i % 7 = 0 THEN rdf_iri('http://e/g') END
	FROM generate_series(1, 12000) i;
CREATE TABLE follows (who bigint, how text, whom integer CHECK (whom > 0)) USING triplestore;
INSERT INTO follows VALUES (1, E'line\nbreak', 2), (2, '', 3), (3, 'gone', 4);
DELETE FROM follows WHERE who = 3;
SQL

sub contents
{
	my ($server, $database, @tables) = @_;

	return $server->safe_psql(
		$database,
		join '',
		map {
			    "SELECT count(*), md5(string_agg(t::text, '' ORDER BY t::text)) FROM $_ t;"
			  . "SELECT amname FROM pg_class c JOIN pg_am a ON a.oid = relam WHERE relname ^@ '$_' ORDER BY 1;"
			  . "SELECT \"graph tools\".triple_check('$_');"
		} @tables);
}

sub layout
{
	my ($database) = @_;

	return $node->safe_psql($database,
		q{SELECT part, sum(entries), sum(bytes) FROM "graph tools".triple_stats('kb') GROUP BY 1 ORDER BY 1});
}

my $original = contents($node, 'postgres', qw(kb follows));
my %dumps = (
	plain => [ ['--format=plain'] ],
	inserts => [ [ '--format=plain', '--inserts' ] ],
	custom => [ ['--format=custom'], ['--jobs=2'] ],
	directory => [ [ '--format=directory', '--jobs=2' ], ['--jobs=2'] ],
	tar => [ ['--format=tar'], ['--single-transaction'] ]);

for my $name (sort keys %dumps)
{
	my ($dump_options, $restore_options) = @{ $dumps{$name} };
	my @restore =
	  $restore_options
	  ? ('pg_restore', '--exit-on-error', @$restore_options, "$folder/$name")
	  : ('psql', '-Xq', '--set=ON_ERROR_STOP=1', "--file=$folder/$name");

	$node->safe_psql('postgres', "CREATE DATABASE from_$name");
	$node->command_ok([ 'pg_dump', @$dump_options, "--file=$folder/$name", 'postgres' ], "$name dump");
	$node->command_ok([ @restore, "--dbname=from_$name" ], "$name restore");
	is(contents($node, "from_$name", qw(kb follows)), $original, "$name has the same rows and indexes");

	# Single INSERTs leave their terms in the dictionary's tail, which only a rewrite packs.
	$node->safe_psql("from_$name", 'VACUUM FULL kb') if $name eq 'inserts';
	is(layout("from_$name"), layout('postgres'), "$name is packed as the original is");
}

$node->safe_psql('postgres', 'CREATE DATABASE one_table');
$node->safe_psql('one_table', 'CREATE SCHEMA "graph tools"; CREATE EXTENSION triplestore SCHEMA "graph tools"');
$node->command_ok([ 'pg_dump', '--table=kb', "--file=$folder/one", 'postgres' ], 'dump of one table');
$node->command_ok([ 'psql', '-Xq', '--set=ON_ERROR_STOP=1', "--file=$folder/one", 'one_table' ], 'its restore');
is(contents($node, 'one_table', 'kb'), contents($node, 'postgres', 'kb'), 'pg_dump -t is a full copy');

done_testing();
