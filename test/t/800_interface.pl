# The installed extension has the interface that is recorded for its version, and still
# serves that of every release.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use Releases qw(released_versions same_lines);
use Test::More;
use TripleTest qw(start_node);

my $node = start_node('interface');

sub installed
{
	my ($database) = @_;

	return split /\n/, $node->safe_psql($database, slurp_file('test/releases/interface.sql'));
}

sub recorded { my ($version) = @_; return split /\n/, slurp_file("test/releases/$version/interface.txt"); }
sub promises { my @lines = @_; return grep { $_ ne 'internal' } map {s/ -- .*//r} @lines; }

# The rest belongs to the library and its package, whichever version a database has.
sub in_catalogs { my @lines = @_; return grep { !/^(setting|script) / } @lines; }

my $current = $node->safe_psql('postgres', q{SELECT extversion FROM pg_extension WHERE extname = 'triplestore'});
my @fresh = installed('postgres');
my %is_served = map { $_ => 1 } promises(@fresh);

same_lines(\@fresh, [ -d "test/releases/$current" ? recorded($current) : () ], "the interface of $current is as recorded")
  or diag 'docs/releases.md says how to change it.';

for my $version (released_versions())
{
	my @promised = promises(recorded($version));

	same_lines([ grep { $is_served{$_} } @promised ], \@promised, "all that $version promised is served");

	# Creating a function fails if the library has lost its symbol.
	$node->safe_psql('postgres', qq{CREATE DATABASE "$version"});
	$node->safe_psql($version, "CREATE EXTENSION triplestore VERSION '$version'");
	same_lines([ in_catalogs(installed($version)) ], [ in_catalogs(recorded($version)) ], "$version can be installed");
	$node->safe_psql($version, 'ALTER EXTENSION triplestore UPDATE');
	same_lines([ installed($version) ], \@fresh, "$version and an update equal a fresh install");
}

# A schema with an awkward name, in which the scripts must not pick up the wrong operator or function.
my $schema = q{"it's a ""$chema"" \ %s"};

$node->safe_psql('postgres', 'CREATE ROLE visitor LOGIN; CREATE DATABASE awkward; CREATE DATABASE restored');
$node->safe_psql('awkward', "CREATE SCHEMA $schema; GRANT USAGE ON SCHEMA $schema TO PUBLIC; SET search_path = $schema;" . <<'SQL');
ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO visitor, PUBLIC;
DO $$
DECLARE
	types text[] := '{oid, integer, regclass, text, name}';
	a text;
	b text;
	symbol text;
BEGIN
	FOREACH a IN ARRAY types LOOP
		FOREACH b IN ARRAY types LOOP
			EXECUTE pg_catalog.format('CREATE FUNCTION format(%s, %s) RETURNS boolean LANGUAGE plpgsql AS %L',
				a, b, $f$BEGIN RAISE 'a decoy was called'; END$f$);
			FOREACH symbol IN ARRAY '{=, <>, ||}'::text[] LOOP
				EXECUTE pg_catalog.format('CREATE OPERATOR %s (LEFTARG = %s, RIGHTARG = %s, FUNCTION = format)',
					symbol, a, b);
			END LOOP;
		END LOOP;
	END LOOP;
END
$$;
SQL
my (undef, undef, $errors) = $node->psql('awkward', "CREATE EXTENSION triplestore SCHEMA $schema");
is($errors, '', 'the scripts use nothing that they find in their schema');

$node->safe_psql('awkward', <<'SQL');
SELECT 'DROP FUNCTION ' || oid::regprocedure || ' CASCADE' FROM pg_proc
WHERE proname = 'format' AND prosrc ~ 'decoy' \gexec
SQL
same_lines([ installed('awkward') ], \@fresh, 'the interface is the same there, whatever the default privileges');

my $dump = PostgreSQL::Test::Utils::tempdir() . '/awkward.sql';

$node->safe_psql('awkward', <<"SQL");
SELECT $schema.triple_create('kb');
INSERT INTO kb VALUES ('<x:a>', 'rdf:type', '<x:b>');
SELECT $schema.triple_enforce('kb', 'kb'), $schema.triple_commit('kb', 'first');
SELECT $schema.triple_view('typed', 'kb', '?s a []');
SQL
$node->command_ok([ 'pg_dump', "--file=$dump", 'awkward' ], 'it can be dumped from there');
$node->safe_psql('restored', slurp_file($dump));
is($node->safe_psql('restored', "SELECT s, message FROM typed, $schema.triple_log('kb')"), '<x:a>|first', 'and restored');

done_testing();
