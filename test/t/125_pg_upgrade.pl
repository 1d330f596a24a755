# pg_upgrade, by copying and by linking. OLD_POSTGRES names the folder above the old server's
# `bin`; without it, the server is upgraded to its own version.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

# Both clusters must agree on data checksums, which are on by default from PostgreSQL 18.
sub new_node
{
	my ($name, $install_path) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name, install_path => $install_path);

	$node->init(extra => [ '--encoding=UTF8', '--no-locale', $node->pg_version >= 18 ? '--no-data-checksums' : () ]);
	$node->append_conf('postgresql.conf', qq{autovacuum = off\nsearch_path = 'public, "graph tools"'});
	return $node;
}

my $old = new_node('old', $ENV{OLD_POSTGRES});

$old->start;
$old->safe_psql('postgres', <<'SQL');
CREATE SCHEMA "graph tools";
CREATE EXTENSION triplestore SCHEMA "graph tools";
INSERT INTO triple_prefix VALUES ('ex', 'http://example.org/');

-- Packed runs and a packed dictionary, and then changes that stay pending.
SELECT triple_create('kb', quads => true);
CREATE INDEX subject_predicates ON kb USING blockmask (s, p);
CREATE INDEX substrings ON kb USING blockmask (o substring_ops);
INSERT INTO kb SELECT rdf_iri('http://example.org/' || i / 4), rdf_iri('http://example.org/p' || i % 4),
	CASE i % 4 WHEN 0 THEN rdf_literal(i) WHEN 1 THEN rdf_iri('http://example.org/' || i / 8)
		ELSE rdf_literal(md5(i::text), 'en') END,
	CASE WHEN i % 7 = 0 THEN 'ex:g'::rdfterm END
	FROM generate_series(1, 20000) i;
VACUUM ANALYZE kb;
INSERT INTO kb VALUES ('ex:new', 'ex:p2', '"a pending abc1"');
DELETE FROM kb WHERE s = 'ex:7';
SELECT FROM kb WHERE s = 'ex:8' FOR UPDATE;
BEGIN;
INSERT INTO kb VALUES ('ex:aborted', 'ex:p2', '"abc1"');
DELETE FROM kb WHERE s = 'ex:9';
ROLLBACK;

SELECT triple_create('people'), triple_create('ontology');
INSERT INTO ontology VALUES ('foaf:knows', 'rdfs:range', 'foaf:Person');
INSERT INTO people VALUES ('ex:ann', 'foaf:knows', 'ex:bob'), ('ex:bob', 'rdf:type', 'foaf:Person');
SELECT triple_enforce('people', 'ontology');
SELECT triple_commit('people', 'first'), triple_branch('people', 'side'), triple_tag('people', 'v1');
SELECT triple_checkout('people', 'side');
INSERT INTO people VALUES ('ex:cy', 'rdf:type', 'foaf:Person');
SELECT triple_commit('people', 'on the side');
SELECT triple_checkout('people', 'main');
INSERT INTO people VALUES ('ex:bob', 'foaf:name', '"uncommitted"');

CREATE VIEW numbered AS SELECT s, o FROM kb WHERE p = 'ex:p0';
SELECT triple_view('matched', 'kb', '?a ex:p1 ?b . ?b ex:p0 ?n');

CREATE TABLE parted (s bigint, p text, o integer) PARTITION BY HASH (s);
CREATE TABLE even PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0) USING triplestore;
CREATE TABLE odd PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1) USING triplestore;
INSERT INTO parted SELECT i, 'p' || i % 3, i / 2 FROM generate_series(1, 5000) i;
CREATE TABLE by_term (LIKE people) PARTITION BY HASH (s);
CREATE TABLE half PARTITION OF by_term FOR VALUES WITH (MODULUS 2, REMAINDER 0) USING triplestore;
CREATE TABLE other_half PARTITION OF by_term FOR VALUES WITH (MODULUS 2, REMAINDER 1) USING triplestore;
CREATE INDEX ON by_term USING blockmask (p, o, s);
INSERT INTO by_term SELECT s, p, o FROM kb WHERE p = 'ex:p1';

CREATE UNLOGGED TABLE scratch (s text, p text, o text) USING triplestore;
INSERT INTO scratch VALUES ('a', 'b', 'c');
SQL

my %queries = (
	'rows' => 'TABLE kb',
	'runs and pending changes' => q{SELECT relation, part, entries FROM triple_stats('kb')},
	'rows by an index' => q{SELECT * FROM kb WHERE p = 'ex:p1' AND o = 'ex:100'},
	'pairs' => 'SELECT DISTINCT s, p FROM kb',
	'substrings' => q{SELECT * FROM kb WHERE rdf_value(o) LIKE '%abc1%'},
	'a view' => 'TABLE numbered',
	'a view of a pattern' => 'TABLE matched',
	'prefixes' => 'TABLE triple_prefix',
	'commits' => q{SELECT id, message FROM triple_log('people', 'side')},
	'labels' => q{SELECT * FROM triple_labels('people')},
	'a branch' => q{SELECT * FROM triple_at('people', 'side')},
	'uncommitted changes' => q{SELECT * FROM triple_status('people')},
	'partitions' => 'SELECT tableoid::regclass, * FROM parted',
	'the pruning of partitions' =>
	  q{SELECT b.* FROM numbered n, LATERAL (SELECT * FROM by_term WHERE s = n.s OFFSET 0) b},
	'an unlogged table' => 'TABLE scratch');

sub answer
{
	my ($node, $name) = @_;

	return $node->safe_psql('postgres',
		"SELECT count(*), md5(string_agg(r::text, ',' ORDER BY r::text)) FROM ($queries{$name}) r");
}

sub faults
{
	my ($node) = @_;

	return $node->safe_psql('postgres',
		q{SELECT triple_check(t) FROM unnest('{kb,people,ontology,parted,by_term,scratch}'::regclass[]) t});
}

my %answers = map { $_ => answer($old, $_) } keys %queries;

is(join(', ', grep { $answers{$_} =~ /^0/ } sort keys %answers), '', 'every query finds rows');

# Linking comes last, because it uses up the old cluster.
my @modes = qw(copy link);
my %targets = map { $_ => new_node($_) } @modes;

# Minor releases such as 15.20 give every column an option that older ones such as 18.6 refuse, so no
# table at all can be upgraded between the two. Debian's suites are not always in step.
my $versioned = q{attoptions[1] LIKE 'pg_attver=%'};

$targets{copy}->start;
if ($targets{copy}->safe_psql('postgres', "SELECT count(*) FROM pg_attribute WHERE $versioned") == 0)
{
	note 'the new server knows no versions of columns, so any that the old one has are dropped';
	$old->safe_psql('postgres', "UPDATE pg_attribute SET attoptions = NULL WHERE $versioned");
}
$targets{copy}->stop;
$old->stop;

for my $mode (@modes)
{
	my $new = $targets{$mode};

	chdir $new->basedir or BAIL_OUT("cannot enter the new cluster's folder: $!");
	command_ok(
		[
			'pg_upgrade', '--no-sync', $mode eq 'link' ? '--link' : (),
			'--old-datadir' => $old->data_dir,
			'--new-datadir' => $new->data_dir,
			'--old-bindir' => $old->config_data('--bindir'),
			'--socketdir' => $new->host,
			'--old-port' => $old->port,
			'--new-port' => $new->port
		],
		"$mode: pg_upgrade from " . $old->pg_version . ' to ' . $new->pg_version);
	$new->start;
	is(answer($new, $_), $answers{$_}, "$mode: keeps $_") for sort keys %queries;
	is(faults($new), '', "$mode: the tables are sound");

	# The manual asks for this step before 17, where the array type does not follow its element.
	$new->safe_psql('postgres', 'ALTER EXTENSION triplestore ADD TYPE rdfterm[]') if $new->pg_version < 17;
	is($new->safe_psql('postgres', q{SELECT count(*) FROM pg_depend WHERE deptype = 'e' AND objid = 'rdfterm[]'::regtype}),
		1, "$mode: lists of terms can still be sent to shards");

	my (undef, undef, $error) =
	  $new->psql('postgres', q{INSERT INTO people VALUES ('ex:bob', 'foaf:knows', 'ex:stranger')});
	like($error, qr/rdfs:range|rdf-schema#range/, "$mode: the schema is still enforced");

	is($new->safe_psql('postgres', <<'SQL'), "first,on the side,second,merged\n4", "$mode: the history goes on");
SELECT FROM triple_commit('people', 'second') \gset
SELECT FROM triple_merge('people', 'side', message => 'merged') \gset
SELECT string_agg(message, ',' ORDER BY message <> 'first', message = 'merged', message) FROM triple_log('people');
SELECT count(*) FROM people;
SQL

	is($new->safe_psql('postgres', <<'SQL'), "0\n0", "$mode: changes and VACUUM agree with a heap");
CREATE TABLE twin AS TABLE kb;
SELECT format($$
	INSERT INTO %1$s SELECT s, 'ex:p4', rdf_literal('fresh ' || rdf_value(o)) FROM numbered;
	UPDATE %1$s SET p = 'ex:p5' WHERE s IN ('ex:8', 'ex:9', 'ex:new');
	DELETE FROM %1$s WHERE p = 'ex:p3'$$, t) FROM unnest('{twin,kb}'::text[]) t \gexec
VACUUM (FREEZE, ANALYZE) kb, people, parted, by_term;
SELECT count(*) FROM (TABLE kb EXCEPT TABLE twin) extra;
SELECT count(*) FROM (TABLE twin EXCEPT TABLE kb) lost;
SQL
	is(faults($new), '', "$mode: the tables are still sound");
	$new->stop;
}
chdir '/' or BAIL_OUT("cannot leave the cluster's folder: $!");

done_testing();
