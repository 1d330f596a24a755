# The records under test/releases, which say what each release must keep.
package Releases;

use strict;
use warnings;

use Exporter 'import';
use File::Basename qw(basename);
use Test::More;

our @EXPORT_OK = qw(released_versions same_lines);

sub released_versions
{
	my @versions = map { basename $_ } grep {-d} glob 'test/releases/[0-9]*';

	BAIL_OUT('test/releases has no records') unless @versions;
	return @versions;
}

# Compares two lists of lines in any order, and shows the first that differ.
sub same_lines
{
	my ($got, $expected, $name) = @_;
	my %excess;

	$excess{$_}++ for @$got;
	$excess{$_}-- for @$expected;

	my @differences = map { ($excess{$_} > 0 ? 'extra:   ' : 'missing: ') . substr($_, 0, 300) }
	  sort grep { $excess{$_} } keys %excess;

	local $Test::Builder::Level = $Test::Builder::Level + 1;
	return ok(!@differences, $name) || diag join "\n", grep {defined} @differences[ 0 .. 19 ];
}

1;
