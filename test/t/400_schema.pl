# Enforcement and triple_validate against a naive evaluator, on seeded random schemas and changes;
# and enforcement through prepared transactions and pg_dump.
use strict;
use warnings;

use List::Util qw(all any uniq);
use PostgreSQL::Test::Utils;
use Test::More;
use TripleTest qw(start_node);

srand($ENV{SCHEMA_SEED} // 1);

my $node = start_node('schema', conf => 'max_prepared_transactions = 1');
my @nodes = map { "n$_" } 1 .. 4;
my @classes = qw(A B C);
my @properties = qw(p q r);

# In every schema, B is a subclass of A and q a subproperty of p.
my %below = (A => [qw(A B)], B => ['B'], C => ['C'], p => [qw(p q)], q => ['q'], r => ['r']);
my %data;

sub pick { my @choices = @_; return $choices[ rand @choices ] }

sub values_of
{
	my ($x, $property, $inverse) = @_;

	return grep {
		my $y = $_;
		any { $data{ $inverse ? "$y $_ $x" : "$x $_ $y" } } @{ $below{$property} }
	} @nodes;
}

sub is_instance { my ($x, $class) = @_; return any { $data{"$x type $_"} } @{ $below{$class} } }

# A class expression, as Turtle and as a test of a node.
sub random_class
{
	my ($depth) = @_;
	my $form = $depth == 0 ? pick(qw(named named oneOf)) : pick(qw(named all some min max not union));
	my ($class, $property, $inverse, $count) = (pick(@classes), pick(@properties), rand() < 0.25, pick(1, 2));
	my @listed = uniq map { pick(@nodes) } 1 .. 3;

	return (":$class", sub { is_instance($_[0], $class) }) if $form eq 'named';
	return ('[ owl:oneOf (' . join(' ', map { ":$_" } @listed) . ') ]', sub { my ($x) = @_; any { $_ eq $x } @listed })
	  if $form eq 'oneOf';

	my ($inner, $holds) = random_class($depth - 1);
	my $on = 'owl:onProperty ' . ($inverse ? "[ owl:inverseOf :$property ]" : ":$property");
	my $matches = sub { scalar grep { $holds->($_) } values_of($_[0], $property, $inverse) };
	my %forms = (
		not => [ "owl:complementOf $inner", sub { !$holds->(@_) } ],
		union => [ "owl:unionOf (:$class $inner)", sub { is_instance($_[0], $class) || $holds->(@_) } ],
		all => [ "$on ; owl:allValuesFrom $inner", sub { all { $holds->($_) } values_of($_[0], $property, $inverse) } ],
		some => [ "$on ; owl:someValuesFrom $inner", sub { $matches->(@_) > 0 } ],
		min => [ "$on ; owl:onClass $inner ; owl:minQualifiedCardinality $count", sub { $matches->(@_) >= $count } ],
		max => [ "$on ; owl:onClass $inner ; owl:maxQualifiedCardinality $count", sub { $matches->(@_) <= $count } ]);

	return ("[ $forms{$form}[0] ]", $forms{$form}[1]);
}

sub share_a_value
{
	my ($x, $y, $property) = @_;
	my %own = map { $_ => 1 } values_of($x, $property);

	return any { $own{$_} } values_of($y, $property);
}

# An axiom, as Turtle and as a test that every node must pass.
sub random_axiom
{
	my ($class, $property) = (pick(@classes), pick(@properties));
	my ($text, $holds) = random_class(pick(1, 2));
	my $subclass = [ ":$class rdfs:subClassOf [ owl:intersectionOf ($text) ]", sub { !is_instance($_[0], $class) || $holds->(@_) } ];
	my $has_rival = sub {
		my ($x) = @_;
		any { $_ ne $x && is_instance($_, $class) && share_a_value($x, $_, $property) && share_a_value($x, $_, 'p') } @nodes;
	};

	return pick(
		$subclass, $subclass,
		[ ":$property rdfs:domain $text", sub { !values_of($_[0], $property) || $holds->(@_) } ],
		[ ":$property rdfs:range $text", sub { !values_of($_[0], $property, 1) || $holds->(@_) } ],
		[ ":$class owl:disjointWith $text", sub { !is_instance($_[0], $class) || !$holds->(@_) } ],
		[ ":$property a owl:FunctionalProperty", sub { values_of($_[0], $property) <= 1 } ],
		[ ":$property a owl:InverseFunctionalProperty", sub { values_of($_[0], $property, 1) <= 1 } ],
		[ ":$class owl:hasKey (:$property :p)", sub { !is_instance($_[0], $class) || !$has_rival->(@_) } ]);
}

# Toggle a few triples, and return the SQL that does the same to table "%t".
sub random_change
{
	my $sql = '';

	for (1 .. pick(1, 1, 2, 4))
	{
		my $triple = join ' ', pick(@nodes), rand() < 0.35 ? ('type', pick(@classes)) : (pick(@properties), pick(@nodes));
		my $row = join ', ', map { $_ eq 'type' ? "'rdf:type'" : "'<e:$_>'" } split ' ', $triple;

		$data{$triple} = !$data{$triple};
		$sql .= $data{$triple} ? "INSERT INTO %t VALUES ($row);" : "DELETE FROM %t WHERE (s, p, o) = ($row);";
	}
	return $sql;
}

$node->safe_psql('postgres', "SELECT triple_create(name) FROM unnest('{kb,free,ontology}'::text[]) name");
$node->safe_psql('postgres', "SELECT triple_enforce('kb', 'ontology')");

my ($script, @expected) = ('');
for my $round (1 .. 40)
{
	my @axioms = map { random_axiom() } 1 .. 2;
	my $turtle = join " .\n", '@prefix : <e:>', '@prefix owl: <http://www.w3.org/2002/07/owl#>',
	  '@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#>', ':B rdfs:subClassOf :A', ':q rdfs:subPropertyOf :p',
	  (map { $_->[0] } @axioms), '';

	%data = ();
	$script .= "TRUNCATE kb, free, ontology; INSERT INTO ontology SELECT s, p, o FROM triple_parse('$turtle');\n";
	for my $step (1 .. 40)
	{
		my %before = %data;
		my $change = random_change();
		my $conforms = all { my $x = $_; all { $_->[1]->($x) } @axioms } @nodes;

		%data = %before unless $conforms;
		push @expected, "$round.$step " . ($conforms ? 'f false' : 't true');
		$script .= 'BEGIN;' . $change =~ s/%t/free/gr;
		$script .= "SELECT count(*) > 0 AS invalid FROM triple_validate('free', 'ontology') \\gset\n";
		$script .= $conforms ? 'COMMIT;' : 'ROLLBACK;';
		$script .= 'BEGIN;' . $change =~ s/%t/kb/gr . "COMMIT;\n\\echo $round.$step :invalid :ERROR\n";
	}
}

my (undef, $output, $errors) = $node->psql('postgres', $script, on_error_stop => 0);
is_deeply([ split /\n/, $output ], \@expected, 'validation and enforcement both agree with the naive evaluator');
is(join('', grep { !/would break/ } $errors =~ /^.*(?:ERROR|WARNING).*$/mg), '', 'nothing fails for another reason');
cmp_ok(scalar(grep { /$_/ } @expected), '>', 200, "many changes end in \"$_\"") for qw(true false);

$node->safe_psql('postgres', <<'SQL');
TRUNCATE kb, ontology;
INSERT INTO ontology VALUES ('<e:boss>', 'rdf:type', 'owl:FunctionalProperty');
BEGIN;
INSERT INTO kb VALUES ('<e:a>', '<e:boss>', '<e:b>');
PREPARE TRANSACTION 'first';
SQL
my $second_boss = "INSERT INTO kb VALUES ('<e:a>', '<e:boss>', '<e:c>')";
like(($node->psql('postgres', "SET lock_timeout = '50ms'; $second_boss"))[2],
	qr/lock timeout/, 'a commit waits for one that has been checked and is not yet visible');
$node->safe_psql('postgres', "COMMIT PREPARED 'first'; CREATE DATABASE restored");

my $dump = PostgreSQL::Test::Utils::tempdir . '/dump';
$node->command_ok([ 'pg_dump', '--format=custom', "--file=$dump", 'postgres' ], 'pg_dump');
$node->command_ok([ 'pg_restore', '--jobs=2', '--exit-on-error', '--dbname=restored', $dump ], 'pg_restore');
like(($node->psql('restored', $second_boss))[2], qr/would break owl:FunctionalProperty/, 'the data is guarded after a restore');
like(
	($node->psql('restored', "INSERT INTO ontology VALUES ('<e:boss>', 'rdfs:range', '<e:Person>')"))[2],
	qr/would break rdfs:range/, 'and so is the schema');

done_testing();
