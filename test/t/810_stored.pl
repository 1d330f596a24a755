# The files and the dump that each release wrote of its sample database open, whole, and can
# be written to.  test/releases/sample.pl says what they hold.
use strict;
use warnings;

use Config;
use File::Basename qw(basename);
use File::Copy qw(copy);
use IPC::Run;
use PageFile qw(overwrite_page);
use PostgreSQL::Test::Utils;
use Releases qw(released_versions same_lines);
use Test::More;
use TripleTest qw(start_node);

plan skip_all => 'the files are those of a little-endian 64-bit machine' if $Config{byteorder} ne '12345678';

my $VERSION_OFFSET = 8189;
my @PAGE_KINDS = ('meta', 'leaf', 'inner', 'pending', 'pending inner', 'free',
	map {"dictionary $_"} qw(segment leaf inner tail overflow));

# What the subroutines work on.
my ($node, $database, %answer_to);

sub sql { my ($script) = @_; return $node->safe_psql($database, $script); }
sub lines_of { my ($query) = @_; return [ split /\n/, sql($query) ]; }
sub error_of { my ($script) = @_; return ($node->psql($database, "\\set VERBOSITY verbose\n$script"))[2]; }

sub unpacked
{
	my ($file) = @_;

	IPC::Run::run([ 'xz', '-dc', $file ], '>', \my $contents) or BAIL_OUT("cannot unpack $file");
	return $contents;
}

# Each query stands on a line after "-- ", and is followed by its rows.
sub by_query
{
	my ($text) = @_;

	return map { my ($query, @rows) = split /\n/; ($query => \@rows) } grep {length} split /^-- /m, $text;
}

# Puts the files under the empty relations of the same names.  They need the outcomes of their
# transactions, and a cluster whose transaction ids and WAL have passed theirs.
sub transplant
{
	my ($version, $stored) = @_;

	sql("DROP EXTENSION triplestore; CREATE EXTENSION triplestore VERSION '$version'");
	sql(slurp_file("$stored/schema.sql"));
	sql("\\copy triple_prefix FROM '$stored/prefixes.txt'");
	sql(<<"SQL") for map { basename $_ } glob "$stored/history/*";
CREATE TEMP TABLE named (tbl regclass, kind "char", name bytea, part bigint, data bytea);
\\copy named FROM '$stored/history/$_'
INSERT INTO $_ TABLE named;
SQL

	my %path_of = map { split /\|/ } @{ lines_of(
			q{SELECT relname, pg_relation_filepath(oid) FROM pg_class
			WHERE relnamespace = 'public'::regnamespace AND relfilenode <> 0}) };
	my $data = $node->data_dir;

	$node->stop;
	for my $file (glob "$stored/relations/*")
	{
		my ($name, $fork) = basename($file) =~ /^(.*?)(_fsm|_vm|)$/;

		copy($file, "$data/$path_of{$name}$fork") or BAIL_OUT("cannot copy $file: $!");
	}
	copy($_, "$data/pg_xact/") or BAIL_OUT("cannot copy $_: $!") for glob "$stored/pg_xact/*";
	system_or_bail('pg_resetwal', '-x', 2 << 20, '-l', '000000010000000100000000', $data);
	$node->start;
	return sql('ALTER EXTENSION triplestore UPDATE');
}

sub triple_tables
{
	return @{ lines_of(q{SELECT relname FROM pg_class c JOIN pg_am a ON a.oid = relam WHERE amname = 'triplestore'}) };
}

sub is_whole
{
	my ($when) = @_;
	my %result_of = by_query(sql(join '', map {"SELECT \$q\$-- $_\$q\$; $_;\n"} keys %answer_to));

	same_lines($result_of{$_}, $answer_to{$_}, "$when: $_") for sort keys %answer_to;
	return is(sql(join '', map {"SELECT triple_check('$_');"} triple_tables()), '', "$when: triple_check finds no fault");
}

sub has_every_structure
{
	same_lines(
		lines_of(q{SELECT DISTINCT kind FROM unnest('{kb, notes}'::regclass[]) tbl, triple_pages(tbl)}),
		\@PAGE_KINDS, 'the files have every kind of page');
	is( sql(q{SELECT count(*) FILTER (WHERE kind = 'inner') >= 2, bool_or(kind = 'pending')
			FROM triple_pages('kb_p_o_s_g_idx')}),
		't|t', 'an index has several runs of two levels, and pending changes');
	return is(sql(q{SELECT entries FROM triple_pages('dense') WHERE kind = 'leaf' ORDER BY 1 LIMIT 1}),
		100, 'a table has a run of removals');
}

sub terms_keep_their_places
{
	my $terms = @{ $answer_to{'TABLE sorted'} };
	my $by_index = 'SET enable_seqscan = off; SET enable_bitmapscan = off; SET enable_sort = off;';
	my $in_order = 'SELECT term FROM sorted ORDER BY term';

	like(sql("$by_index EXPLAIN $in_order"), qr/sorted_pkey/, 'a B-tree is read');
	is(sql("$by_index $in_order"), sql("SET enable_indexscan = off; $in_order"), 'and has the order of a sort');
	for ([ hashed => qr/hashed_term_idx/ ], [ spread => qr/never executed/ ])
	{
		my ($table, $uses_hash) = @$_;
		my $look_up = "SELECT term, (SELECT count(*) FROM $table t WHERE t.term = s.term) FROM sorted s";

		like(sql("$by_index EXPLAIN ANALYZE $look_up LIMIT 1"), $uses_hash, "$table is searched by hash");
		is(sql("$by_index SELECT count(*) FROM ($look_up) q WHERE count = 1"), $terms, 'and has each term in its place');
	}
	return is(sql(q{SELECT count(*) FROM sorted WHERE rdfterm_send(term) = '\x01' || convert_to(term::text, 'UTF8')}),
		$terms, 'terms have their binary form');
}

# A stored term that could no longer be looked up would get a second id, and its rows would double.
sub rewriting_some_rows
{
	my ($table) = @_;

	return <<"SQL";
BEGIN;
CREATE TEMP TABLE again ON COMMIT DROP AS TABLE $table LIMIT 20000;
DELETE FROM $table WHERE (s, p, o) IN (SELECT s, p, o FROM again WHERE hashtext(again::text) % 20 = 0);
INSERT INTO $table TABLE again;
COMMIT;
SQL
}

sub history_goes_on
{
	my $head = sql(q{SELECT id FROM triple_labels('atlas') WHERE current});

	sql(q{SELECT triple_commit('atlas', 'Later')});
	is(sql(q{SELECT parents, added, removed FROM triple_log('atlas') LIMIT 1}), "{$head}|1|1", 'a commit follows the head');
	sql(q{SELECT triple_checkout('atlas', 'side')});
	return same_lines(lines_of('TABLE atlas'), $answer_to{q{SELECT * FROM triple_at('atlas', 'side')}},
		'a branch can be checked out');
}

sub works
{
	is_whole('as found');
	terms_keep_their_places();
	like(error_of(q{INSERT INTO staff VALUES ('ex:ann', 'ex:boss', 'ex:cy')}), qr/23514/, 'the schema is enforced');

	sql(join '', map { rewriting_some_rows($_) } triple_tables());
	is(sql(q{INSERT INTO kb VALUES ('ex:new', 'ex:has', '"plain"'); VACUUM;
			DELETE FROM kb WHERE s = 'ex:new' RETURNING o}), '"plain"', 'a new row is kept');
	sql('VACUUM');
	is_whole('after writes and VACUUM');
	return history_goes_on();
}

sub bundle_opens
{
	my ($bundle) = @_;
	my ($log) = grep {/triple_log\('atlas'\)/} keys %answer_to;

	sql("SELECT triple_create('clone', quads => true); SELECT triple_unbundle('clone', '$bundle')");
	same_lines(lines_of('TABLE clone'), $answer_to{q{SELECT * FROM triple_at('atlas', 'main')}}, 'a bundle has its rows');
	return same_lines(lines_of($log =~ s/atlas/clone/r), $answer_to{$log}, 'and its commits');
}

sub newer_formats_are_refused
{
	my ($bundle) = @_;
	my $file = $node->data_dir . '/' . sql(q{SELECT pg_relation_filepath('edges')});

	like(error_of("SELECT triple_unbundle('clone', set_byte('$bundle', 8, 127))"),
		qr/0A000: bundle has format 127/, 'a bundle in a newer format is refused');
	sql(q{UPDATE triple_history_state SET data = set_byte(data, 0, 127) WHERE tbl = 'ledger'::regclass AND kind = 'h'});
	like(error_of(q{SELECT triple_log('ledger')}), qr/0A000: history of "ledger" has format 127/, 'so is a history');

	$node->stop;
	overwrite_page($file, 0, $VERSION_OFFSET, chr 127);
	$node->start;
	like(error_of($_), qr/0A000: .*"edges" has unknown format version 127.*HINT: +Install the release/s, "so is a table: $_")
	  for 'TABLE edges', q{INSERT INTO edges VALUES (1, 'next', 1)}, 'VACUUM edges';
	return;
}

for my $version (released_versions())
{
	my $record = "test/releases/$version";
	my $stored = PostgreSQL::Test::Utils::tempdir;

	system_or_bail('tar', '-C', $stored, '-xJf', "$record/stored.tar.xz");
	my $bundle = slurp_file("$stored/bundle.txt") =~ s/\n//r;

	$node = start_node('from_' . $version =~ tr/./_/r, no_data_checksums => 1, conf => 'autovacuum = off');
	%answer_to = by_query(unpacked("$record/answers.txt.xz"));

	subtest "the files of $version" => sub {
		$database = 'postgres';
		transplant($version, $stored);
		has_every_structure();
		works();
		bundle_opens($bundle);
		newer_formats_are_refused($bundle);
	};

	subtest "the dump of $version" => sub {
		sql('CREATE DATABASE restored');
		$database = 'restored';
		is(error_of(unpacked("$record/dump.sql.xz")), '', 'it restores without a warning');

		# A million rows would make the dump large.
		delete @answer_to{ grep {/FROM dense/} keys %answer_to };
		works();
	};
	$node->stop;
}

done_testing();
