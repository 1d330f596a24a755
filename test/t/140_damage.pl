# Files damaged on purpose: triple_check finds the block, and nothing crashes or answers wrongly.
use strict;
use warnings;

use File::Copy qw(copy);
use PostgreSQL::Test::Utils;
use Test::More;
use PageFile qw(overwrite_page update_checksum);
use TripleTest qw(start_node create_twins on_twins load_twins);

my $BLOCK = 8192;
my $OWNER = $BLOCK - 16;
my $CHECKSUM = $BLOCK - 8;
my $KIND = $BLOCK - 4;
my $VERSION = $BLOCK - 3;

my $node = start_node('damage', no_data_checksums => 1, conf => 'autovacuum = off');

sub query { my ($sql) = @_; return $node->safe_psql('postgres', $sql) }

create_twins($node);
query(load_twins(1, 20_000) . on_twins('DELETE FROM %t WHERE s % 20 = 0') . load_twins(30_001, 30_020));
my %path = map { $_ => $node->data_dir . '/' . query("SELECT pg_relation_filepath('$_')") } qw(graph by_object subject_predicates);

# The first block of each kind.
my %blocks = map { split /\|/ } split /\n/, query("SELECT kind, min(block) FROM triple_pages('graph') GROUP BY 1");
cmp_ok(scalar keys %blocks, '>=', 8, 'the table has pages of many kinds');
$node->stop;
copy($_, "$_.sound") for values %path;

sub overwrite
{
	my ($relation, @change) = @_;

	return overwrite_page($path{$relation}, @change);
}

sub with_damage
{
	my ($damage, $examine) = @_;

	$damage->();
	$node->start;
	$examine->();
	$node->stop;
	copy("$_.sound", $_) for values %path;
	return;
}

sub faults { return query("SELECT triple_check('graph')") }

with_damage(
	sub { overwrite("graph", $_, 40, "damage") for values %blocks },
	sub {
		my $faults = faults();

		like($faults, qr/block $blocks{$_} of relation "graph" is damaged/, "a changed $_ page is found")
		  for sort keys %blocks;
	});

my %single = (
	'a flipped byte' => [ 'graph', $blocks{leaf}, 4000, "\x55", qr/is damaged/ ],
	'a zeroed checksum' => [ 'graph', $blocks{leaf}, $CHECKSUM, "\0" x 4, qr/is damaged/ ],
	'a zeroed leaf' => [ 'graph', $blocks{leaf}, 0, "\0" x $BLOCK, qr/is damaged/ ],
	'a zeroed metapage' => [ 'graph', 0, 0, "\0" x $BLOCK, qr/is damaged/ ],
	'a later format' => [ 'graph', 0, $VERSION, "\x63", qr/has unknown format version 99/ ],
	'a damaged index' => [ 'by_object', 0, 100, "\x55", qr/is damaged/ ]);

for my $name (sort keys %single)
{
	my ($relation, $block, $offset, $bytes, $complaint) = @{ $single{$name} };

	with_damage(
		sub { overwrite($relation, $block, $offset, $bytes) },
		sub {
			like(faults(), qr/block $block of relation "$relation" $complaint/, "triple_check reports $name");
			like(
				($node->psql('postgres', 'SELECT disagreement()'))[2],
				qr/block $block of relation "$relation" $complaint/,
				"a query fails on $name");
		});
}

# VACUUM must not take a damaged page for one that is unused, and overwrite it.
my %disguises = (owner => [ $OWNER, "\x55" x 8 ], kind => [ $KIND, "\0" ]);
my $terms = $blocks{'dictionary leaf'};

for my $field (sort keys %disguises)
{
	with_damage(
		sub { overwrite('graph', $terms, @{ $disguises{$field} }) },
		sub {
			like(
				($node->psql('postgres', 'VACUUM graph'))[2],
				qr/block $terms of relation "graph" is damaged/,
				"VACUUM stops at a page with a wrong $field");
		});
}

with_damage(sub { truncate $path{graph}, $blocks{inner} * $BLOCK },
	sub { like(faults(), qr/block \d+ of relation "graph"|relation "graph": could not read block/, 'a short file is found') });

# An index from before a change is sound in itself, but not the table's.
with_damage(
	sub {
		$node->start;
		query('DELETE FROM graph WHERE s = 1');
		$node->stop;
		copy("$path{by_object}.sound", $path{by_object});
	},
	sub {
		is(faults(), 'index "by_object" disagrees with its table: It lacks 0 entries, and has 2 too many.',
			'a stale index is found');
		is(query("BEGIN; REINDEX INDEX by_object; SELECT triple_check('graph'); ROLLBACK"), '', 'REINDEX mends it');
	});

# With a checksum to match, only the decoders and the checks of structure stand in damage's way.
srand 1;
for my $kind (sort keys %blocks)
{
	with_damage(
		sub {
			overwrite('graph', $blocks{$kind}, 24 + int rand $_, chr int rand 256)
			  for (16) x 2, (200) x 20, ($BLOCK - 40) x 400;
			update_checksum($path{graph}, $blocks{$kind});
		},
		sub {
			like(faults(), qr/\A(?!.*checksum)./s, "garbage in a $kind page is found without its checksum");
			$node->psql(
				'postgres',
				"SELECT disagreement(); SELECT count(*) FROM triple_pages('graph'); "
				  . "INSERT INTO graph VALUES (1, 'p0', 'new'); DELETE FROM graph WHERE s < 30; ANALYZE graph",
				on_error_stop => 0);
		});
}
unlike(slurp_file($node->logfile), qr/terminated by signal/, 'no damage crashed the server');

done_testing();
