# The examples of the manual run as written: every ```sql block of a page, top to
# bottom, in a database of its own.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

my %script_of;
for my $page (grep { -f } 'README.md', glob 'docs/*.md')
{
	my @blocks = slurp_file($page) =~ /^ *```sql\n(.*?)^ *```$/msg;
	$script_of{$page} = join "\n", @blocks if @blocks;
}
plan skip_all => 'the manual has no examples' unless %script_of;

my $node = PostgreSQL::Test::Cluster->new('manual');
$node->init(extra => [ '--encoding=UTF8', '--no-locale' ]);
$node->start;

for my $page (sort keys %script_of)
{
	my $script = $script_of{$page};
	my $database = $page =~ s/\W/_/gr;

	$node->safe_psql('postgres', qq{CREATE DATABASE "$database"});
	$node->safe_psql($database, 'CREATE EXTENSION triplestore')
	  unless $script =~ /^CREATE EXTENSION triplestore\b/m;

	my ($status, undef, $errors) = $node->psql($database, $script);
	is($status, 0, "the examples of $page run") or diag $errors;
}

$node->stop;
done_testing();
