# What the tests of storage share: a server with the extension, and a triple table
# `graph` beside a heap `twin` that must always show the same rows.
package TripleTest;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils qw(slurp_file);
use Test::More;
use Time::HiRes qw(usleep);

our @EXPORT_OK = qw(start_node start_standby create_twins on_twins load_twins twins_agree crash);

# Options: `conf`, lines for postgresql.conf; anything else is passed to init.
sub start_node
{
	my ($name, %options) = @_;
	my $conf = delete $options{conf} // '';
	my $node = PostgreSQL::Test::Cluster->new($name);

	# A standby that lags must not lose its WAL to a checkpoint.
	$conf .= "\nwal_keep_size = 1GB" if $options{allows_streaming};
	$node->init(%options, extra => [ '--encoding=UTF8', '--no-locale', @{ $options{extra} // [] } ]);
	$node->append_conf('postgresql.conf', "log_statement = none\njit = off\nshared_buffers = 16MB\n$conf");
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION triplestore');
	return $node;
}

# A hot standby of a node that allows streaming, with further lines for postgresql.conf.
sub start_standby
{
	my ($primary, $conf) = @_;
	my $standby = PostgreSQL::Test::Cluster->new('standby');

	$primary->backup('base');
	$standby->init_from_backup($primary, 'base', has_streaming => 1);
	$standby->append_conf('postgresql.conf', $conf // '');
	$standby->start;
	return $standby;
}

# disagreement() is null if one snapshot sees the same through the table, the index and a join.
sub create_twins
{
	my ($node) = @_;

	$node->safe_psql('postgres', <<'SQL');
CREATE TABLE graph (s integer, p text, o text) USING triplestore;
CREATE INDEX by_object ON graph USING blockmask (o, p, s);
CREATE INDEX subject_predicates ON graph USING blockmask (s, p);
CREATE TABLE twin (LIKE graph);
CREATE INDEX ON twin (s);

CREATE FUNCTION disagreement() RETURNS text LANGUAGE sql STABLE AS $$
	WITH expected AS MATERIALIZED (SELECT DISTINCT * FROM twin),
	probe AS (SELECT DISTINCT o FROM expected ORDER BY o LIMIT 40),
	found (source, differs) AS (VALUES
		('scan', (SELECT (count(*), sum(hash_record(g))) FROM graph g)
			IS DISTINCT FROM (SELECT (count(*), sum(hash_record(e))) FROM expected e)),
		('index', (SELECT (count(*), sum(s)) FROM probe,
					LATERAL (SELECT s FROM graph WHERE graph.o = probe.o OFFSET 0) g)
			IS DISTINCT FROM (SELECT (count(*), sum(s)) FROM expected WHERE o <= (SELECT max(o) FROM probe))),
		('join', (SELECT (count(*), sum(s + hashtext(o)::bigint))
					FROM triple_match('graph', '?s "p0" ?o . ?s "p1" ?o') m(s integer, o text))
			IS DISTINCT FROM (SELECT (count(*), sum(s + hashtext(o)::bigint))
					FROM (SELECT s, o FROM expected WHERE p IN ('p0', 'p1') GROUP BY s, o HAVING count(*) = 2) e)))
	SELECT string_agg(source, ', ') FROM found WHERE differs
$$;
SQL
	return;
}

# SQL that does the same to both; "%t" stands for the table.
sub on_twins
{
	my ($statement) = @_;

	return join '', map { $statement =~ s/%t/$_/gr . ";\n" } qw(graph twin);
}

# SQL that loads rows numbered from `first` to `last`, with many new terms, into both.
sub load_twins
{
	my ($first, $last) = @_;

	return on_twins("INSERT INTO %t SELECT i / 2, 'p' || i % 2, md5((i / 3)::text) "
		  . "FROM generate_series($first, $last) i");
}

sub twins_agree
{
	my ($node, $when) = @_;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return is(
		$node->safe_psql(
			'postgres', "SELECT disagreement(), EXISTS (TABLE twin); SELECT triple_check('graph')"),
		'|t',
		"the table is whole $when");
}

# kill -9 the server and all of its processes, and start it again.
sub crash
{
	my ($node) = @_;
	my ($postmaster) = slurp_file($node->data_dir . '/postmaster.pid') =~ /^(\d+)/;

	kill 'STOP', $postmaster;
	my @children = split ' ', slurp_file("/proc/$postmaster/task/$postmaster/children");
	kill 'KILL', @children;
	$node->kill9;

	# The killed processes hold the shared memory and the lock files until they are gone.
	unlink $node->data_dir . '/postmaster.pid', $node->host . '/.s.PGSQL.' . $node->port . '.lock';
	for (1 .. 100)
	{
		return if $node->start(fail_ok => 1);
		usleep(100_000);
	}
	return BAIL_OUT('the server did not start after a crash');
}

1;
