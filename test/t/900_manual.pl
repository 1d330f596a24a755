# The manual is true to the extension.  Its examples run as written: every ```sql block of a
# page, top to bottom, in a database of its own.  Its reference is complete, and its links lead somewhere.
use strict;
use warnings;

use File::Basename qw(dirname);
use PostgreSQL::Test::Utils;
use Releases qw(same_lines);
use Test::More;
use TripleTest qw(start_node);

my $node = start_node('manual');
my @pages = ('README.md', glob 'docs/*.md');
my $FENCED = qr/^ *```([^\n]*)\n(.*?)^ *```$/ms;

sub examples_run
{
	my ($page) = @_;
	my @blocks = slurp_file($page) =~ /$FENCED/g;
	my $database = $page =~ s/\W/_/gr;
	my ($script, @unmarked) = ('');

	while (my ($language, $block) = splice @blocks, 0, 2)
	{
		$script .= $block if $language eq 'sql';
		push @unmarked, $block if $language !~ /^(sql|text|sh|python|java|js|javascript)$/;
	}
	is_deeply(\@unmarked, [], "every block of $page names its language");
	return if $script eq '';

	$node->safe_psql('postgres', qq{CREATE DATABASE "$database"});
	$node->safe_psql($database, 'CREATE EXTENSION triplestore') unless $script =~ /^CREATE EXTENSION triplestore\b/m;

	my ($status, undef, $errors) = $node->psql($database, $script);
	return is($status, 0, "the examples of $page run") || diag $errors;
}

sub prose_of { my ($page) = @_; return slurp_file($page) =~ s/$FENCED//gr; }

# As GitHub makes them from headings.
sub anchors_of
{
	my ($page) = @_;
	my %seen;

	return map { $seen{$_}++ ? "$_-" . ($seen{$_} - 1) : $_ }
	  map { lc s/[^\w -]//gr =~ tr/ /-/r } prose_of($page) =~ /^#+ (.*)$/mg;
}

sub leads_somewhere
{
	my ($page, $link) = @_;
	my ($path, $anchor) = split /#/, $link;
	my $target = $path eq '' ? $page : dirname($page) . "/$path";

	return -e $target && (!defined $anchor || grep { $_ eq $anchor } anchors_of($target));
}

sub links_work
{
	my ($page) = @_;
	my @links = grep { !/^\w+:/ } (prose_of($page) =~ s/`[^`\n]*`//gr) =~ /\]\(([^)\s]+)\)/g;

	# A test may run on a copy of the manual and the tests, without the sources.
	return is_deeply([ grep { (-d 'src' || /^#|\.(md|svg)\b/ && !m{examples/}) && !leads_somewhere($page, $_) } @links ],
		[], "the links of $page work");
}

# Its tables give each function with the names and defaults of its arguments.
sub reference_is_complete
{
	my $reference = slurp_file('docs/reference.md');
	my @functions = split /\n/, $node->safe_psql('postgres', <<'SQL');
SELECT DISTINCT proname || '(' || coalesce((
		SELECT string_agg(name || coalesce(' = ' || split_part(pg_get_function_arg_default(p.oid, n::int), '::', 1), ''),
			', ' ORDER BY n)
		FROM unnest(proargnames[:pronargs - (provariadic <> 0)::int]) WITH ORDINALITY a(name, n)), '') || ')'
FROM pg_proc p
WHERE pronamespace = 'public'::regnamespace AND prokind = 'f' AND proname !~ 'rdfterm'
	AND prorettype <> ALL ('{trigger, event_trigger}'::regtype[]) AND 'internal'::regtype <> ALL (proargtypes)
	AND proname NOT IN ('triple_prefix_check', 'triple_history_dump')
SQL
	my @settings = split /\n/, $node->safe_psql('postgres', <<'SQL');
LOAD 'triplestore';
SELECT name || ' ' || current_setting(name) FROM pg_settings WHERE name ^@ 'triplestore.'
SQL
	my @listed_settings;

	push @listed_settings, "$1 $2" while $reference =~ /^\| \[`(triplestore\.\w+)`\]\S+ \| `(.*?)` \|/mg;
	same_lines([ map {s/, …//r} $reference =~ /`((?:triple|rdf|sparql)\w*\(.*?\))`/g ], \@functions,
		'the reference has the functions of the extension');
	return same_lines(\@listed_settings, \@settings, 'and its settings');
}

cmp_ok(scalar @pages, '>', 10, 'the manual is here');
reference_is_complete();
for my $page (@pages)
{
	examples_run($page);
	links_work($page);
}

done_testing();
